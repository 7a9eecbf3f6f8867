//! Gathers a table's other columns row by row, remembering where each cell stood.

use super::roles::Key;
use crate::own_columns::OwnColumn;
use crate::read::cells::{Row, SAMPLE_ROWS, Separator, Table};
use crate::read::container::sheet::as_shown;
use crate::read::error::quoted;
use crate::read::settings::Decimal;
use crate::read::value::kind::{NOTHING, counts_up};
use crate::read::value::number::{self, Number};

/// The most columns that are kept whatever their headings, and the most in all.
const ANY_COLUMNS: usize = 64;
const MOST_COLUMNS: usize = 100;

pub struct Column {
    pub cells: OwnColumn,
    pub key: Key,
    /// Its index in a row, and its number as the user counts.
    index: usize,
    pub number: usize,
}

impl Column {
    /// A row's cell, unless it says nothing.
    pub fn filled(&self, row: usize) -> Option<&str> {
        Some(self.cells.cell(row as u32)).filter(|cell| !NOTHING.contains(cell))
    }

    pub fn all_filled(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len()).filter_map(|row| self.filled(row))
    }
}

pub struct Sheet {
    pub columns: Vec<Column>,
    /// How many columns there was no room for.
    pub left_out: usize,
    /// The decimal mark, if the opening rows show one.
    pub decimal: Option<Decimal>,
    lines: Vec<usize>,
    is_workbook: bool,
    counts: &'static str,
}

impl Sheet {
    /// For the columns that are not `used`. `above` is the header and any row of units below it.
    pub fn new(
        table: &Table,
        above: &[Row],
        data: &[Row],
        is_used: impl Fn(usize) -> bool,
    ) -> Self {
        let width = above.iter().chain(data).map(Row::width).max().unwrap_or(0);
        let column = |index: usize| {
            let number = table.column_number(index);
            let heading = match above {
                [header, unit] if !["", "-"].contains(&unit.cell(index)) => {
                    format!("{} ({})", header.cell(index), unit.cell(index))
                }
                [header, ..] if !header.cell(index).is_empty() => header.cell(index).into(),
                _ => format!("column {number}"),
            };
            Column {
                key: Key::new(&heading),
                cells: OwnColumn::new(&heading, [""; 0]),
                index,
                number,
            }
        };
        let free = (0..width).filter(|&index| !is_used(index));
        let kept = free.clone().map(column).enumerate();
        let kept = kept.filter(|(count, it)| *count < ANY_COLUMNS || it.key.role().is_some());
        let columns: Vec<_> = kept.map(|(_, it)| it).take(MOST_COLUMNS).collect();
        let cells = data
            .iter()
            .flat_map(Row::opening)
            .filter(|_| !columns.is_empty());
        let mut marks = cells.filter_map(|cell| match number::parse(cell) {
            Number::Sure(_, mark) => mark,
            _ => None,
        });
        let decimal = marks
            .next()
            .filter(|&first| marks.all(|mark| mark == first));
        Self {
            left_out: free.count() - columns.len(),
            columns,
            decimal,
            lines: Vec::new(),
            is_workbook: table.separator == Separator::Sheet,
            counts: table.counts(),
        }
    }

    /// For rows that have these headings and no other cells, and are numbered as `counts` says.
    pub fn with_headings(headings: &[&str], counts: &'static str) -> Self {
        let column = |(index, heading): (usize, &&str)| Column {
            key: Key::new(heading),
            cells: OwnColumn::new(heading, [""; 0]),
            index,
            number: index + 1,
        };
        let columns: Vec<_> = headings
            .iter()
            .enumerate()
            .map(column)
            .take(MOST_COLUMNS)
            .collect();
        Self {
            left_out: headings.len() - columns.len(),
            columns,
            decimal: Some(Decimal::Point),
            lines: Vec::new(),
            is_workbook: false,
            counts,
        }
    }

    pub fn add(&mut self, row: &Row) {
        if !self.columns.is_empty() {
            self.lines.push(row.line);
        }
        for column in &mut self.columns {
            let cell = row.cell(column.index);
            (column.cells).push(if self.is_workbook {
                as_shown(cell)
            } else {
                cell
            });
        }
    }

    /// Drops the columns with nothing in them, and one without a heading that only counts the rows.
    pub fn trim(&mut self) {
        let only_counts = |column: &Column| {
            column.cells.heading() == format!("column {}", column.number)
                && counts_up(column.all_filled().take(SAMPLE_ROWS))
        };
        (self.columns).retain(|column| !column.cells.is_blank() && !only_counts(column));
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    /// The mark by which to read `1,200`. A workbook's own numbers have points.
    pub fn settle_decimal(&mut self, given: Option<Decimal>) {
        self.decimal = given
            .or(self.decimal)
            .or(self.is_workbook.then_some(Decimal::Point));
    }

    /// A message about one cell: where it is, what it says, and then the `reason`.
    pub fn fault(&self, column: &Column, row: usize, reason: &str) -> String {
        let (line, counts) = (self.lines[row], self.counts);
        let heading = quoted(column.cells.heading());
        let cell = quoted(column.cells.cell(row as u32));
        if self.is_workbook && counts == "line" {
            let letters = letters(column.number);
            format!("line {line}, column {heading} (cell {letters}{line}): {cell} {reason}")
        } else {
            format!("{counts} {line}, column {heading}: {cell} {reason}")
        }
    }
}

/// A column's name in a spreadsheet, from its number.
fn letters(number: usize) -> String {
    match number.checked_sub(1) {
        Some(index) => format!(
            "{}{}",
            letters(index / 26),
            char::from(b'A' + (index % 26) as u8)
        ),
        None => String::new(),
    }
}
