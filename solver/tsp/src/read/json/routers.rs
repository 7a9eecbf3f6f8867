//! The matrices and the stops in the JSON of OSRM, openrouteservice, VROOM and their like.

use serde_json::value::RawValue;

use super::records::Records;
use super::source::{Members, Source, first_item, item_opening, scalar};
use crate::limits::MAX_MATRIX_CITIES;
use crate::read::container::sheet::{number_cell, text_cell};
use crate::read::error::{ReadError, listed, quoted};
use crate::read::remarks::Remarks;
use crate::read::value::kind::first_repeat;

/// The last words of a matrix's name, the preferred one first.
const MATRICES: [&str; 8] = [
    "costs",
    "durations",
    "times",
    "distances",
    "matrix",
    "weights",
    "cost",
    "distance",
];

/// The names of a list that labels a matrix's cities.
const LABELS: [&str; 10] = [
    "ids",
    "names",
    "labels",
    "cities",
    "nodes",
    "stops",
    "places",
    "locations",
    "addresses",
    "sources",
];

/// Every matrix in an object, with its name. VROOM keeps some for each kind of vehicle.
pub fn matrices<'a>(
    source: Source<'a>,
    object: &Members<'a>,
) -> Result<Vec<(String, &'a RawValue)>, ReadError> {
    let own = |prefix: &str, object: &Members<'a>| {
        let ranked = object
            .0
            .iter()
            .filter(|(_, value)| item_opening(value.get()) == Some('['))
            .filter_map(|(name, value)| {
                let rank = MATRICES
                    .iter()
                    .position(|word| name.to_ascii_lowercase().ends_with(word))?;
                Some((rank, format!("{prefix:.100}{name}"), *value))
            });
        ranked.collect::<Vec<_>>()
    };
    let mut found = own("", object);
    if let Some(profiles) = object
        .get("matrices")
        .filter(|value| value.get().starts_with('{'))
    {
        for (profile, value) in source.members(profiles.get())?.0 {
            found.extend(own(&format!("{profile}."), &source.members(value.get())?));
        }
    }
    found.sort_by_key(|&(rank, ..)| rank);
    Ok(found
        .into_iter()
        .map(|(_, name, value)| (name, value))
        .collect())
}

/// Writes out the object's matrix, and says whether it has one.
pub fn matrix<'a>(
    source: Source<'a>,
    object: &Members<'a>,
    wanted: Option<&str>,
    records: &mut Records<'a>,
    remarks: &mut Remarks,
) -> Result<bool, ReadError> {
    let matrices = matrices(source, object)?;
    let (name, matrix) = match (wanted, &matrices[..]) {
        (_, []) => return Ok(false),
        (None, [only]) => only,
        (None, [first, second, ..]) => {
            remarks.warn(format!(
                "the costs are the {}; for others, pass --columns cost={}",
                quoted(&first.0),
                quoted(&second.0)
            ));
            first
        }
        (Some(wanted), _) => {
            let is_wanted = |name: &str| name == wanted || name.rsplit('.').next() == Some(wanted);
            let unknown = || {
                ReadError::new(format!(
                    "--columns cost: {} is not among {}",
                    quoted(wanted),
                    listed(matrices.iter().map(|(name, _)| name))
                ))
            };
            matrices
                .iter()
                .find(|(name, _)| is_wanted(name))
                .ok_or_else(unknown)?
        }
    };
    remarks.note(format!("the matrix {}", quoted(name)));
    check_ends(source, object)?;
    let labels = labels(source, object)?;
    if !labels.is_empty() {
        records.set_headings(
            [String::new()]
                .into_iter()
                .chain(labels.iter().cloned())
                .collect(),
        );
    }
    let mut rows = 0;
    source.each(matrix.get(), |row| {
        rows += 1;
        records.add(labels.get(rows - 1).map(String::as_str), row)
    })?;
    if !labels.is_empty() && labels.len() != rows {
        return Err(ReadError::new(format!(
            "there are {} names for the {rows} rows of {}",
            labels.len(),
            quoted(name)
        )));
    }
    if object.get("vehicles").is_some() {
        remarks.warn("only the matrix is read: all its places are visited, whatever the jobs and vehicles say");
    }
    Ok(true)
}

/// The `[longitude, latitude]` of each place in one of a table's lists.
pub fn locations<'a>(
    source: Source<'a>,
    object: &Members<'a>,
    name: &str,
) -> Result<Vec<Vec<f64>>, ReadError> {
    let mut locations = Vec::new();
    if let Some(list) = object
        .get(name)
        .filter(|list| item_opening(list.get()) == Some('{'))
    {
        source.each(list.get(), |place: Members| {
            let location = place
                .get("location")
                .map(|location| source.parse::<Vec<f64>>(location.get()));
            locations.extend(location.and_then(Result::ok));
            Ok(())
        })?;
    }
    Ok(locations)
}

/// A table between two different lists of places is not a problem's matrix, even if it is square.
pub fn check_ends<'a>(source: Source<'a>, object: &Members<'a>) -> Result<(), ReadError> {
    let sources = locations(source, object, "sources")?;
    let destinations = locations(source, object, "destinations")?;
    if sources == destinations || sources.is_empty() || destinations.is_empty() {
        return Ok(());
    }
    Err(ReadError::new(
        "the sources are not the destinations; a tour needs the table from every place to every place",
    ))
}

/// The cities' names, if each has one of its own. OSRM's are streets, which may repeat.
pub fn labels<'a>(source: Source<'a>, object: &Members<'a>) -> Result<Vec<String>, ReadError> {
    let lists = LABELS
        .iter()
        .filter_map(|name| Some((*name, object.get(name)?)));
    for (name, list) in lists.filter(|(_, list)| list.get().starts_with('[')) {
        let mut labels = Vec::new();
        source.each(list.get(), |item: &RawValue| {
            let label = match item.get().starts_with('{') {
                true => {
                    let record = source.members(item.get())?;
                    record.get("name").or(record.get("id")).and_then(scalar)
                }
                false => scalar(item).filter(|_| name != "sources"),
            };
            labels.extend((labels.len() <= MAX_MATRIX_CITIES).then_some(label));
            Ok(())
        })?;
        let labels: Vec<_> = labels
            .into_iter()
            .collect::<Option<_>>()
            .unwrap_or_default();
        if !labels.is_empty() && first_repeat(&labels).is_none() {
            return Ok(labels);
        }
    }
    Ok(Vec::new())
}

/// Writes out the places of a request, which are `[longitude, latitude]`, and says whether it is one.
pub fn stops<'a>(
    source: Source<'a>,
    object: &Members<'a>,
    records: &mut Records<'a>,
    remarks: &mut Remarks,
) -> Result<bool, ReadError> {
    let mut add = |id: &str, location: &'a RawValue| {
        let [longitude, latitude] = source
            .parse::<[f64; 2]>(location.get())?
            .map(|angle| number_cell(angle.to_string()));
        records.add_row(&[text_cell(id), longitude, latitude])
    };
    let has_location = |jobs: &&RawValue| {
        first_item(jobs.get()).is_some_and(|job| {
            source.members(job.get()).is_ok_and(|job| {
                job.get("location")
                    .is_some_and(|at| at.get().starts_with('['))
            })
        })
    };
    if let (Some(jobs), Some(vehicles)) = (
        object.get("jobs").filter(has_location),
        object.get("vehicles"),
    ) {
        let vehicle = first_item(vehicles.get())
            .map(|vehicle| source.members(vehicle.get()))
            .transpose()?;
        let [start, end] = ["start", "end"].map(|name| vehicle.as_ref()?.get(name));
        let position = |at: Option<&'a RawValue>| source.parse::<[f64; 2]>(at?.get()).ok();
        let end = end.filter(|_| position(end) != position(start));
        for (id, location) in [("start", start), ("end", end)] {
            location.map(|location| add(id, location)).transpose()?;
        }
        source.each(jobs.get(), |job: &RawValue| {
            let members = source.members(job.get())?;
            let location = members
                .get("location")
                .ok_or_else(|| source.error(job.get(), "the job has no location"))?;
            add(
                &members.get("id").and_then(scalar).unwrap_or_default(),
                location,
            )
        })?;
        remarks.warn("only the places of the jobs and of the first vehicle are read; loads, times and shipments are not");
    } else if let (Some(locations), Some(_)) = (object.get("locations"), object.get("metrics")) {
        source.each(locations.get(), |location| add("", location))?;
    } else {
        return Ok(false);
    }
    records.set_headings(["id", "lon", "lat"].map(String::from).into());
    Ok(true)
}
