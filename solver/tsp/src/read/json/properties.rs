//! The properties of GeoJSON points, as the columns of a table of stops.

use serde_json::value::RawValue;

use super::source::{Source, scalar};
use crate::Problem;
use crate::read::cells::Row;
use crate::read::error::ReadError;
use crate::read::remarks::Remarks;
use crate::read::settings::ReadSettings;
use crate::read::stops::{self, Sheet};

/// Keeps the properties with these `names`, if any says what a stop needs. Otherwise they are left
/// out: a map's layer has many that mean nothing to a driver.
pub fn keep<'a>(
    problem: Problem,
    source: Source<'a>,
    mut names: Vec<&str>,
    of_points: &[Option<&'a RawValue>],
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    if !names.iter().any(|name| stops::is_need(name)) && !stops::names_needs(&settings.columns) {
        return Ok(problem);
    }
    names.sort_by_cached_key(|&name| (!stops::is_need(name), name));
    let mut sheet = Sheet::with_headings(&names, "point");
    for (line, properties) in (1..).zip(of_points) {
        let json = properties
            .map(RawValue::get)
            .filter(|it| it.starts_with('{'));
        let members = source.members(json.unwrap_or("{}"))?;
        let cell = |name: &&str| {
            members
                .get(name)
                .and_then(scalar)
                .unwrap_or_default()
                .into()
        };
        let cells = names[..sheet.columns.len()].iter().map(cell).collect();
        sheet.add(&Row { line, cells });
    }
    stops::keep(problem, sheet, settings, remarks)
}
