//! What the two formats of Excel share.

use std::fmt::Display;

use calamine::{Data, ExcelDateTime, SheetType, SheetVisible};

use super::sheet::{date_cell, number_cell, text_cell};
use crate::read::error::ReadError;
use crate::units::DAY;

/// The number of the last day of the year 9999.
const LAST_DAY: f64 = 2_958_465.0;

pub fn sheets(sheets: &[calamine::Sheet]) -> Vec<(String, bool)> {
    let is_shown = |sheet: &calamine::Sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    };
    sheets
        .iter()
        .map(|sheet| (sheet.name.clone(), is_shown(sheet)))
        .collect()
}

pub fn cell(value: &Data) -> Option<String> {
    Some(match value {
        Data::Empty => return None,
        Data::Int(number) => number.to_string(),
        Data::Float(number) => number_cell(number.to_string()),
        Data::Bool(truth) => truth.to_string(),
        Data::Error(error) => error.to_string(),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text_cell(text),
        Data::DateTime(date) => date_cell(shown(date)),
    })
}

/// A time as `9:30`, and a date as `2026-04-01` or `2026-04-01 9:30`.
fn shown(date: &ExcelDateTime) -> String {
    let days = date.as_f64();
    let time = |seconds: u64| match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (hour, minute, 0) => format!("{hour}:{minute:02}"),
        (hour, minute, second) => format!("{hour}:{minute:02}:{second:02}"),
    };
    let seconds = (days * DAY).round() as u64;
    match days {
        0.0..2.0 => time(seconds),
        2.0..=LAST_DAY if date.is_duration() => time(seconds),
        2.0..=LAST_DAY => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            match seconds % DAY as u64 {
                0 => format!("{year}-{month:02}-{day:02}"),
                seconds => format!("{year}-{month:02}-{day:02} {}", time(seconds)),
            }
        }
        _ => days.to_string(),
    }
}

pub fn damaged(format: &str, cause: impl Display) -> ReadError {
    ReadError::new(format!(
        "the file is not a readable {format} workbook: {cause}"
    ))
}
