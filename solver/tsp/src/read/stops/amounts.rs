//! Cells that hold a demand, a capacity, a service time or a priority.

use crate::clock::{self, plain};
use crate::limits::{MAX_MAGNITUDE, MAX_PRIORITY};
use crate::read::settings::Decimal;
use crate::read::value::number::{self, Number};
use crate::read::value::vocabulary::is_in;
use crate::units::DAY;

/// Words for priorities, from the lowest up.
const LEVELS: [&str; 4] = [
    "low no false 低 低い",
    "medium normal mid standard 中 普通 通常",
    "high yes true 高 高い ○",
    "urgent critical must 至急 緊急 最優先 必須",
];

/// A number that is not negative, or why the cell is not one.
pub fn amount(cell: &str, decimal: Option<Decimal>) -> Result<f64, String> {
    let value = match (number::parse(cell), decimal) {
        (
            Number::Ambiguous {
                fraction, whole, ..
            },
            None,
        ) => {
            let advice = "pass --decimal point or --decimal comma";
            return Err(format!("could be {fraction} or {whole}; {advice}"));
        }
        (number, decimal) => number.with(decimal.unwrap_or(Decimal::Point)),
    };
    match value {
        None => Err("is not a number".into()),
        Some(value) if value < 0.0 => Err("is negative, but must be zero or more".into()),
        Some(value) if value > MAX_MAGNITUDE => Err("is above the limit of 1e15".into()),
        Some(value) => Ok(value),
    }
}

/// A load, and whatever stands beside it as its unit, as in `12 kg` and `¥5,000`.
pub fn load(cell: &str, decimal: Option<Decimal>) -> Result<(f64, String), String> {
    let digits = cell.trim_start_matches(['€', '$', '£', '¥', '￥']);
    let unit = &digits[digits.trim_end_matches(|c: char| !c.is_numeric()).len()..];
    let value = amount(digits[..digits.len() - unit.len()].trim(), decimal)?;
    Ok((value, plain(unit).trim_end_matches('s').into()))
}

/// How long a service lasts.
#[derive(Clone, Copy)]
pub enum Duration {
    Seconds(f64),
    /// A number in the column's own unit.
    Bare(f64),
}

/// `unit` is the seconds in the unit that the column's heading names.
pub fn duration(
    cell: &str,
    unit: Option<f64>,
    decimal: Option<Decimal>,
) -> Result<Duration, String> {
    if number::parse(cell) != Number::Invalid {
        let value = amount(cell, decimal)?;
        // Excel keeps a time as a fraction of a day, and a cell without its format shows that.
        let minutes = value * DAY / 60.0;
        let is_of_day = value < 0.5 && cell.len() > 6 && (minutes - minutes.round()).abs() < 0.01;
        return Ok(match unit {
            Some(unit) => Duration::Seconds(value * unit),
            None if is_of_day => Duration::Seconds(minutes.round() * 60.0),
            None => Duration::Bare(value),
        });
    }
    let text = plain(cell);
    let parts = text
        .split(':')
        .map(|part| part.parse::<u16>().ok().map(f64::from));
    let seconds = match parts.collect::<Option<Vec<_>>>().as_deref() {
        Some(&[hours, minutes, seconds]) => Some(hours * 3600.0 + minutes * 60.0 + seconds),
        Some(&[minutes, seconds]) if unit == Some(60.0) && minutes > 0.0 => {
            Some(minutes * 60.0 + seconds)
        }
        Some(&[hours, minutes]) => Some(hours * 3600.0 + minutes * 60.0),
        _ => clock::duration(&text).or_else(|| clock::duration(text.strip_prefix("pt")?)),
    };
    match seconds.filter(|&seconds| seconds <= MAX_MAGNITUDE) {
        Some(seconds) => Ok(Duration::Seconds(seconds)),
        None if text.starts_with('-') => Err("is negative, but must be zero or more".into()),
        None => Err("is not a duration, such as 15, 15 min or 0:15".into()),
    }
}

pub fn priority(cell: &str) -> Result<u32, String> {
    let word = plain(cell);
    if let Some(level) = LEVELS.iter().position(|words| is_in(words, &word)) {
        return Ok(level as u32);
    }
    let is_usable = |value: &f64| value.fract() == 0.0 && *value <= MAX_PRIORITY.into();
    let value = amount(cell, Some(Decimal::Point)).ok().filter(is_usable);
    value.map(|value| value as u32).ok_or_else(|| {
        format!("is not a whole number from 0 to {MAX_PRIORITY}, nor low, medium, high or urgent")
    })
}
