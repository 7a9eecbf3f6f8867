//! The time windows in a table's columns.

use super::sheet::{Column, Sheet};
use crate::clock::{self, LAST_HOUR, Span, Typed};
use crate::date::Calendar;
use crate::details::Needs;
use crate::read::error::quoted;
use crate::stop::Window;
use crate::units::{DAY, TimeUnit};

/// A window that closes before it opens passes midnight, if it then lasts no longer than this.
const LONGEST_NIGHT: f64 = DAY / 2.0;

/// The columns that hold windows.
pub struct WindowColumns<'a> {
    pub opens: Vec<&'a Column>,
    pub closes: Vec<&'a Column>,
    pub hours: Vec<&'a Column>,
}

/// One end of a window, and the column that it stands in.
type End<'a> = Option<(Typed, &'a Column)>;

impl<'a> WindowColumns<'a> {
    /// Gives each stop its windows, and `needs` their unit. `is_on_clock` says that they can only
    /// be times of day.
    pub fn read(&self, sheet: &Sheet, is_on_clock: bool, needs: &mut Needs) -> Result<(), String> {
        let rows = (0..sheet.rows()).map(|row| self.typed(sheet, row));
        let mut rows = rows.collect::<Result<Vec<_>, _>>()?;
        for (typed, column) in rows.iter_mut().flatten().flatten().flatten() {
            if is_on_clock
                && column.key.seconds.is_none()
                && let Some(dated) = typed.as_excel_date()
            {
                *typed = dated;
            }
        }
        let ends = || rows.iter().flatten().flatten().flatten();
        if ends().next().is_none() {
            return Ok(());
        }
        let is_on_clock = is_on_clock
            || ends().any(|(typed, column)| column.key.seconds.is_some() || is_clock(typed))
            || ends().all(|(typed, _)| is_fraction_of_day(typed))
            || ends().all(|(typed, _)| is_packed(typed));
        needs.time = if is_on_clock {
            TimeUnit::Clock
        } else {
            TimeUnit::Plain
        };
        let dates = ends().filter_map(|(typed, _)| match typed {
            Typed::Clock { day, .. } => *day,
            Typed::Bare(..) => None,
        });
        let calendar = Calendar::of(&Vec::from_iter(dates));
        for (row, windows) in rows.iter().enumerate() {
            let time = |end: &End, open: f64| match end {
                None => Ok(open),
                Some((Typed::Bare(value, _), _)) if !is_on_clock => Ok(*value),
                Some((typed, column)) => seconds(typed, column, calendar).ok_or_else(|| {
                    let advice = "write it as in 9:30, or put its unit in the heading, as in (min)";
                    sheet.fault(column, row, &format!("is not a time of day; {advice}"))
                }),
            };
            for [first, last] in windows {
                let (opens, mut closes) =
                    (time(first, -f64::INFINITY)?, time(last, f64::INFINITY)?);
                if is_on_clock && closes == 0.0 {
                    closes = DAY;
                }
                if let (true, Some((_, opening)), Some((_, closing))) =
                    (closes < opens, first, last)
                {
                    let opening = match std::ptr::eq(*opening, *closing) {
                        true => String::new(),
                        false => format!(" at {}", quoted(opening.cells.cell(row as u32))),
                    };
                    let fault = sheet.fault(
                        closing,
                        row,
                        &format!("closes the window before it opens{opening}"),
                    );
                    closes += DAY;
                    if !is_on_clock || closes < opens {
                        return Err(fault);
                    }
                    if closes - opens > LONGEST_NIGHT {
                        let advice =
                            "write the afternoon as in 17:00, or the next day as in 9:00+1";
                        needs
                            .fault_by_day
                            .get_or_insert(format!("{fault}; {advice}"));
                    }
                }
                needs.stops[row].windows.push(Window { opens, closes });
            }
        }
        Ok(())
    }

    /// A row's windows as they were typed.
    fn typed(&self, sheet: &Sheet, row: usize) -> Result<Vec<[End<'a>; 2]>, String> {
        let filled = |column: &'a Column| column.filled(row).filter(|it| !clock::is_any_time(it));
        let mut windows = Vec::new();
        let mut add_spans = |spans: Vec<Span>, column: &'a Column| {
            windows.extend(
                spans
                    .into_iter()
                    .map(|span| span.map(|end| Some((end?, column)))),
            );
        };
        for &column in &self.hours {
            if let Some(cell) = filled(column) {
                let fault = || sheet.fault(column, row, "is not a time window, such as 9:00-12:00");
                add_spans(clock::spans(cell).ok_or_else(fault)?, column);
            }
        }
        for pair in 0..self.opens.len().max(self.closes.len()) {
            let times = |columns: &[&'a Column]| {
                let Some((column, cell)) =
                    columns.get(pair).and_then(|&it| Some((it, filled(it)?)))
                else {
                    return Ok(Vec::new());
                };
                let fault = || {
                    sheet.fault(
                        column,
                        row,
                        "is not a time, such as 9:30 or 2026-04-01 9:30",
                    )
                };
                let times = clock::moments(cell).ok_or_else(fault)?;
                Ok::<_, String>(times.into_iter().map(|time| (time, column)).collect())
            };
            let (opens, closes) = (times(&self.opens)?, times(&self.closes)?);
            let count = opens.len().max(closes.len());
            if count > 1 && opens.len() != closes.len() {
                let (_, column) = if opens.len() == count {
                    &opens[0]
                } else {
                    &closes[0]
                };
                return Err(sheet.fault(
                    column,
                    row,
                    "needs as many closing times as opening times",
                ));
            }
            windows.extend((0..count).map(|at| [opens.get(at).cloned(), closes.get(at).cloned()]));
        }
        Ok(windows)
    }
}

fn seconds(typed: &Typed, column: &Column, calendar: Calendar) -> Option<f64> {
    match (typed, column.key.seconds) {
        // Hours may be a heading's last word, and not its unit.
        (Typed::Bare(value, _), Some(unit)) if unit < 3600.0 => Some(value * unit),
        (
            Typed::Clock {
                seconds,
                day: Some(day),
            },
            _,
        ) => Some(seconds + calendar.day(*day)? as f64 * DAY),
        _ => typed.on_clock(),
    }
}

/// Whether it is written as only a time of day is: `9:30` or `0930`.
fn is_clock(typed: &Typed) -> bool {
    match typed {
        Typed::Clock { .. } => true,
        Typed::Bare(_, digits) => {
            digits.len() == 4 && digits.starts_with('0') && !digits.contains('.')
        }
    }
}

fn is_fraction_of_day(typed: &Typed) -> bool {
    matches!(typed, Typed::Bare(value, _) if *value < 2.0)
}

/// Whether it looks like `930` or `1700`.
fn is_packed(typed: &Typed) -> bool {
    let is_quarter = |value: f64| [0.0, 15.0, 30.0, 45.0].contains(&(value % 100.0));
    matches!(typed, Typed::Bare(value, _) if (500.0..LAST_HOUR * 50.0).contains(value) && is_quarter(*value))
}
