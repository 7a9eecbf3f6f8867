//! Opens a file's containers, and hands what is inside to its reader.

use super::cells::{self, Row, Separator, Table};
use super::container::unpack::{self, Budget};
use super::container::workbook::{self, Choice, Unpacked};
use super::container::{text, xml};
use super::error::ReadError;
use super::excellon::{self, DrillFile};
use super::remarks::Remarks;
use super::settings::{Content, ReadSettings};
use super::{json, solomon, stops, table, tsplib, waypoints};
use crate::Problem;
use crate::details::OwnFleet;

/// The problem in one file, and that file if it is a drill file.
pub fn read(
    bytes: &[u8],
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<(Problem, Option<DrillFile>), ReadError> {
    // One limit holds however the containers are nested.
    let budget = Budget::for_file(bytes);
    let bytes = unpack::gunzip(bytes, remarks)?;
    match workbook::open(&bytes, choice(settings.sheet.as_deref()), budget, remarks)? {
        Unpacked::Sheets { main, fleet } => {
            let mut problem =
                table::read(&Table::new(&main, Separator::Sheet)?, settings, remarks)?;
            if let Some(fleet) = fleet.filter(|_| settings.fleet.is_none()) {
                read_fleet(&mut problem, &fleet, settings, remarks)
                    .map_err(|error| error.within("the sheet of vehicles"))?;
            }
            Ok((problem, None))
        }
        Unpacked::File(bytes) => read_text(&bytes, settings, budget, remarks),
        Unpacked::Plain => read_text(&bytes, settings, budget, remarks),
    }
}

/// How a workbook's sheets are told apart.
pub fn choice(name: Option<&str>) -> Choice<'_> {
    Choice {
        name,
        has_data: |csv| Ok((Table::new(csv, Separator::Sheet)?.sample.iter()).any(Row::has_numbers)),
        may_be_fleet: stops::is_fleet_name,
        is_fleet: |csv| {
            Table::new(csv, Separator::Sheet).is_ok_and(|it| stops::is_fleet_table(&it))
        },
    }
}

/// Gives a problem the vehicles in the CSV of a sheet.
pub fn read_fleet(
    problem: &mut Problem,
    csv: &str,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<(), ReadError> {
    let table = Table::new(csv, Separator::Sheet)?;
    let vehicles = stops::read_fleet(&table, problem, settings.decimal, remarks)?;
    problem.details_mut().fleet = OwnFleet::Listed(vehicles);
    Ok(())
}

fn read_text(
    bytes: &[u8],
    settings: &ReadSettings,
    budget: Budget,
    remarks: &mut Remarks,
) -> Result<(Problem, Option<DrillFile>), ReadError> {
    let (text, encoding) = text::decode(bytes, settings.encoding.as_deref(), remarks)?;
    let uncommented = json::uncommented(&text);
    let problem = match settings.format {
        Some(Content::Tsplib) => tsplib::read(&text, settings, remarks)?,
        format if format == Some(Content::GeoJson) || json::recognises(&uncommented) => {
            json::read(&uncommented, settings, budget, remarks)?
        }
        _ if xml::recognises(&text) => waypoints::read(&text, remarks)?,
        None if tsplib::recognises(&text) => tsplib::read(&text, settings, remarks)?,
        None if solomon::recognises(&text) => solomon::read(&text, remarks)?,
        None if excellon::recognises(&text) => {
            let drill = DrillFile::read(text.into(), encoding, settings, budget, remarks)?;
            return Ok((drill.problem()?, Some(drill)));
        }
        _ => {
            let (text, separator) = cells::split(&text, remarks);
            table::read(&Table::new(&text, separator)?, settings, remarks)?
        }
    };
    Ok((problem, None))
}
