//! Both matrices of a router's table: its distances in metres and its durations in seconds.

use serde_json::value::RawValue;

use super::routers::{check_ends, labels, locations, matrices};
use super::source::{Source, scalar, with_nulls};
use crate::Problem;
use crate::limits::MAX_MATRIX_CITIES;
use crate::read::error::{ReadError, quoted};

/// What OSRM, openrouteservice and VROOM say of the way between places.
#[derive(Default)]
pub struct RouterTable {
    pub distances: Option<Problem>,
    pub durations: Option<Problem>,
    /// The places' names, if they are the user's own and not those of streets.
    pub labels: Vec<String>,
    /// Each place's longitude and latitude, if they are given.
    pub locations: Vec<Vec<f64>>,
}

/// The table, if the text is an object with such matrices.
pub fn router_table(text: &str) -> Result<Option<RouterTable>, ReadError> {
    if !text.trim_start().starts_with('{') {
        return Ok(None);
    }
    let strict = with_nulls(text);
    let source = Source(strict.as_deref().unwrap_or(text));
    let mut object = source.members(source.0)?;
    let matrices = matrices(source, &object)?;
    let read = |word: &str| {
        let found = matrices.iter().find(|(name, _)| name.ends_with(word));
        found
            .map(|(name, rows)| square(source, name, rows))
            .transpose()
    };
    let (distances, durations) = (read("distances")?, read("durations")?);
    if distances.is_none() && durations.is_none() {
        let [code, message] = ["code", "message"].map(|name| object.get(name).and_then(scalar));
        return match (code, message) {
            (Some(code), Some(message)) => Err(ReadError::new(format!(
                "it holds the router's error {}: {}",
                quoted(&code),
                quoted(&message)
            ))),
            _ => Ok(None),
        };
    }
    check_ends(source, &object)?;
    let locations = locations(source, &object, "sources")?;
    object.0.retain(|(name, _)| name != "sources");
    Ok(Some(RouterTable {
        distances,
        durations,
        labels: labels(source, &object)?,
        locations,
    }))
}

fn square<'a>(source: Source<'a>, name: &str, rows: &'a RawValue) -> Result<Problem, ReadError> {
    let (mut costs, mut count, mut width) = (Vec::new(), 0, None);
    source.each(rows.get(), |row: Vec<Option<f64>>| {
        count += 1;
        let expected = *width.get_or_insert(row.len());
        if row.len() != expected || expected.max(count) > MAX_MATRIX_CITIES {
            return Err(ReadError::new(format!(
                "row {count} of {} has {} values; each needs one for every place, up to {MAX_MATRIX_CITIES}",
                quoted(name),
                row.len()
            )));
        }
        costs.extend(row.into_iter().map(|cost| cost.unwrap_or(f64::INFINITY)));
        Ok(())
    })?;
    match width.unwrap_or(0) {
        width if width == count => Ok(Problem::from_matrix(count, costs)?),
        width => Err(ReadError::new(format!(
            "{} has {count} rows of {width}, and so is not square",
            quoted(name)
        ))),
    }
}
