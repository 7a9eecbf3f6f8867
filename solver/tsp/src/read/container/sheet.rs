//! Cells that come with their places, written out as CSV to be read as any other table.

use std::iter::repeat_n;

use super::unpack::Budget;
use crate::read::error::ReadError;
use crate::read::value::number::{self, Number};

/// The CSV of a sheet. Its rows stop at their last filled cell.
#[derive(Default)]
pub struct Sheet {
    pub csv: String,
    last: Option<(usize, usize)>,
}

impl Sheet {
    /// Adds a cell that comes after all others. The budget bounds far-flung and repeated cells.
    pub fn put(
        &mut self,
        (row, column): (usize, usize),
        cell: &str,
        budget: &mut Budget,
    ) -> Result<(), ReadError> {
        if self.last >= Some((row, column)) {
            return Err(ReadError::new(
                "the workbook is damaged: its cells are out of order",
            ));
        }
        let (last_row, last_column) = self.last.replace((row, column)).unwrap_or((0, 0));
        let newlines = row - last_row;
        let commas = if newlines > 0 {
            column
        } else {
            column - last_column
        };
        budget.spend(newlines.saturating_add(commas).saturating_add(cell.len()))?;
        self.csv
            .extend(repeat_n('\n', newlines).chain(repeat_n(',', commas)));
        self.csv.push_str(cell);
        Ok(())
    }
}

pub fn text_cell(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('"', "\"\"").replace(['\n', '\r'], " ")
    )
}

/// A number as programs write it. A fourth decimal shows that 1.234 is not a number of thousands.
pub fn number_cell(digits: String) -> String {
    match number::parse(&digits) {
        Number::Ambiguous { .. } => digits + "0",
        _ => digits,
    }
}

/// A spreadsheet turns a typed 3.5 into the 3rd of May, which must not pass for a coordinate.
pub fn date_cell(value: impl std::fmt::Display) -> String {
    text_cell(&format!("{DATE}{value})"))
}

const DATE: &str = "a date or time (";

/// A cell as its user sees it, without what [`number_cell`] and [`date_cell`] add.
pub fn as_shown(cell: &str) -> &str {
    let is_padded = |digits: &&str| {
        digits.contains('.') && matches!(number::parse(digits), Number::Ambiguous { .. })
    };
    (cell
        .strip_prefix(DATE)
        .and_then(|rest| rest.strip_suffix(')')))
    .or_else(|| cell.strip_suffix('0').filter(is_padded))
    .unwrap_or(cell)
}

/// A file with named sheets.
pub trait Workbook {
    /// Every sheet's name, and whether it is a visible sheet of cells.
    fn sheets(&self) -> Vec<(String, bool)>;

    fn sheet(&mut self, name: &str, budget: &mut Budget) -> Result<Sheet, ReadError>;
}
