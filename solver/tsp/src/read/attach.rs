//! The files that go with a problem's own: its matrices and its fleet.

use super::cells::{self, Separator, Table};
use super::container::text;
use super::container::unpack::{self, Budget};
use super::container::workbook::{self, Unpacked};
use super::error::ReadError;
use super::remarks::{Reading, Remarks};
use super::roads::{self, Roads};
use super::settings::{Content, ReadSettings};
use super::value::quantity::Unit;
use super::{file, json, stops};
use crate::details::OwnFleet;
use crate::units::LengthUnit;
use crate::{Problem, Weights};

/// So small a square of numbers does not show whether it is a matrix.
const FEW_PLACES: usize = 5;

/// Adds the matrices and the fleet in `settings` to a problem that was not read with them.
pub fn attach(problem: Problem, settings: &ReadSettings) -> Result<Reading, ReadError> {
    let mut remarks = Remarks::default();
    let problem = attach_files(problem, settings, &mut remarks)?;
    Ok(remarks.on(problem))
}

pub(super) fn attach_files(
    mut problem: Problem,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    if let Some(bytes) = &settings.matrix {
        problem = with_matrix(problem, bytes, false, settings, remarks)
            .map_err(|it| it.within("--matrix"))?;
    }
    if let Some(bytes) = &settings.durations {
        problem = with_matrix(problem, bytes, true, settings, remarks)
            .map_err(|it| it.within("--durations"))?;
    }
    if let Some(bytes) = &settings.fleet {
        read_fleet_file(&mut problem, bytes, settings, remarks)
            .map_err(|it| it.within("--fleet"))?;
    }
    Ok(problem)
}

fn with_matrix(
    mut problem: Problem,
    bytes: &[u8],
    is_time: bool,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    let (distances, durations) = match router_table(bytes)? {
        Some(table) => {
            roads::check_locations(&problem, &table.locations, remarks)?;
            let among = |costs: Problem| {
                let is_labelled = !table.labels.is_empty();
                let costs = costs.with_ids(table.labels.clone())?;
                Roads { costs, is_labelled }.among(&problem, 1.0)
            };
            let distances = table
                .distances
                .filter(|_| !is_time)
                .map(among)
                .transpose()?;
            let durations = table.durations.map(among).transpose()?;
            if is_time && durations.is_none() {
                return Err(ReadError::new("it has distances, but no durations"));
            }
            (distances.map(|it| (it, LengthUnit::Metres)), durations)
        }
        None => {
            let (roads, unit) = plain_matrix(bytes, settings, remarks)?;
            let size = |name| unit?.convert(1.0, Unit::named(name)?);
            match (size("s"), size("m")) {
                (Some(seconds), _) => (None, Some(roads.among(&problem, seconds)?)),
                (_, Some(_)) if is_time => {
                    return Err(ReadError::new("it holds lengths, and not times"));
                }
                _ if is_time => (None, Some(roads.among(&problem, 60.0)?)),
                (_, Some(1000.0)) => (
                    Some((roads.among(&problem, 1.0)?, LengthUnit::Kilometres)),
                    None,
                ),
                (_, Some(metres)) => (
                    Some((roads.among(&problem, metres)?, LengthUnit::Metres)),
                    None,
                ),
                (None, None) => {
                    let matrix = roads.among(&problem, 1.0)?;
                    let unit = roads::guess_unit(&problem, &matrix);
                    (Some((matrix, unit)), None)
                }
            }
        }
    };
    let has_distances = match problem.weights() {
        Weights::Points { points, .. } => points.iter().any(|&point| point != [0.0; 3]),
        Weights::Matrix(_) => true,
    };
    match (distances, durations) {
        (Some((distances, unit)), durations) => {
            remarks.note("distances from the matrix");
            problem.details_mut().durations = durations;
            roads::replace_distances(problem, distances, unit)
        }
        (None, Some(durations)) if !is_time || !has_distances => {
            remarks.warn("the matrix has times and no distances, so lengths are seconds of travel");
            roads::replace_distances(problem, durations, LengthUnit::Seconds)
        }
        (None, durations) => {
            remarks.note("travel times from the matrix");
            problem.details_mut().durations = durations;
            Ok(problem)
        }
    }
}

fn router_table(bytes: &[u8]) -> Result<Option<json::RouterTable>, ReadError> {
    let mut remarks = Remarks::default();
    let bytes = unpack::gunzip(bytes, &mut remarks)?;
    match text::decode(&bytes, None, &mut remarks) {
        Ok((text, _)) => json::router_table(&json::uncommented(&text)),
        Err(_) => Ok(None),
    }
}

/// A matrix or an edge list in any form that a problem's own file may have, and its unit.
fn plain_matrix(
    bytes: &[u8],
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<(Roads, Option<Unit>), ReadError> {
    let read = |format| {
        let settings = ReadSettings {
            format,
            decimal: settings.decimal,
            missing: settings.missing,
            edges: settings.edges,
            matrix_labels: settings.matrix_labels,
            ..ReadSettings::default()
        };
        let mut own = Remarks::default();
        file::read(bytes, &settings, &mut own).map(|(costs, _)| (costs, own))
    };
    let (costs, own) = match read(None) {
        // A few rows could be points, and are then read with a warning that does not apply here.
        Ok((costs, own)) if costs.cities() <= FEW_PLACES => {
            let is_matrix = matches!(costs.weights(), Weights::Matrix(_));
            match read(Some(Content::Matrix)) {
                Ok(told) if !is_matrix || told.0 == costs => told,
                _ if is_matrix => (costs, own),
                told => told?,
            }
        }
        Ok((costs, own)) if matches!(costs.weights(), Weights::Matrix(_)) => (costs, own),
        _ => read(Some(Content::Matrix))?,
    };
    let (is_labelled, unit) = (own.has_labels, own.unit);
    remarks.take_warnings("the matrix", own);
    Ok((Roads { costs, is_labelled }, unit))
}

fn read_fleet_file(
    problem: &mut Problem,
    bytes: &[u8],
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<(), ReadError> {
    let (mut unheard, budget) = (Remarks::default(), Budget::for_file(bytes));
    let bytes = unpack::gunzip(bytes, &mut unheard)?;
    let bytes = match workbook::open(&bytes, file::choice(None), budget, &mut unheard)? {
        Unpacked::Sheets { main, fleet } => {
            return file::read_fleet(problem, &fleet.unwrap_or(main), settings, remarks);
        }
        Unpacked::File(bytes) => bytes.into(),
        Unpacked::Plain => bytes,
    };
    let (text, _) = text::decode(&bytes, settings.encoding.as_deref(), &mut unheard)?;
    // Its rows need have no numbers, by which a problem's separator is found.
    let separators = [Separator::Tab, Separator::Semicolon, Separator::Comma];
    let tables = separators
        .into_iter()
        .filter_map(|it| Table::new(&text, it).ok());
    let is_split = |table: &Table| {
        table
            .sample
            .iter()
            .all(|row| row.cells.len() > 1 || row.line == 1)
    };
    let (spaced, separator) = cells::split(&text, &mut unheard);
    let table = match tables
        .filter(is_split)
        .find(|it| it.sample.len() > 1 && stops::is_fleet_table(it))
    {
        Some(table) => table,
        None => Table::new(&spaced, separator)?,
    };
    let vehicles = stops::read_fleet(&table, problem, settings.decimal, remarks)?;
    problem.details_mut().fleet = OwnFleet::Listed(vehicles);
    Ok(())
}
