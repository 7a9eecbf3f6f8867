//! A table whose separator is known, with a sample of its opening rows.

use super::rows::{Crop, Row, Rows};
use super::separator::Separator;
use crate::read::error::ReadError;
use crate::read::remarks::Remarks;

/// How many rows are sampled. A title and a header must lie within them.
pub const SAMPLE_ROWS: usize = 100;

#[derive(Clone)]
pub struct Table<'a> {
    pub text: &'a str,
    pub separator: Separator,
    pub crop: Crop,
    pub sample: Vec<Row<'a>>,
    first_line: usize,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Result<Self, ReadError> {
        Self::counting_from(1, text, separator)
    }

    /// A table whose first line has this number in messages.
    pub fn counting_from(
        first_line: usize,
        text: &'a str,
        separator: Separator,
    ) -> Result<Self, ReadError> {
        let unsampled = Self {
            text,
            separator,
            crop: Crop::None,
            sample: Vec::new(),
            first_line,
        };
        let table = unsampled.cropped(Crop::None)?;
        let indents = table
            .sample
            .iter()
            .filter(|row| row.filled() > 1)
            .map(Row::indent);
        match indents.min() {
            None | Some(0) => Ok(table),
            Some(margin) => table.cropped(Crop::Margin(margin)),
        }
    }

    /// The same text, with these of its columns.
    pub fn cropped(&self, crop: Crop) -> Result<Self, ReadError> {
        let mut table = Self {
            crop,
            sample: Vec::new(),
            ..*self
        };
        table.sample = table
            .rows_from(0)
            .take(SAMPLE_ROWS)
            .collect::<Result<_, _>>()?;
        Ok(table)
    }

    /// The rows from this index of the sample to the end of the table.
    pub fn rows_from(&self, first: usize) -> Rows<'a> {
        let mut rows =
            Rows::new(self.text, self.separator, self.crop.clone()).counting_from(self.first_line);
        rows.by_ref().take(first).for_each(drop);
        rows
    }

    /// What the numbers of its rows count. A table that was made from JSON starts at 0.
    pub fn counts(&self) -> &'static str {
        if self.first_line == 0 { "item" } else { "line" }
    }

    /// A column's number as the user counts: from 1, and with the columns that were cropped.
    pub fn column_number(&self, column: usize) -> usize {
        self.crop.source(column) + 1
    }

    /// The index in the sample of the first row that could be a point.
    pub fn first_numbers(&self) -> Option<usize> {
        (self.sample.iter().position(Row::has_numbers))
            .or_else(|| self.sample.iter().position(Row::has_coordinates))
    }

    /// The last row, which may lie beyond the sample, and the text above it.
    pub fn split_last(&self) -> Option<(&'a str, Row<'a>)> {
        let (above, last) = self.text.trim_end().rsplit_once('\n')?;
        let row = Rows::new(last, self.separator, self.crop.clone()).next()?;
        Some((above, row.ok()?))
    }

    /// Notes the rows above the table, if there are any.
    pub fn note_title(&self, rows: usize, remarks: &mut Remarks) {
        if let Some(last) = self.sample[..rows].last() {
            remarks.note(format!("title down to line {}", last.line));
        }
    }
}

/// The opening rows under a separator that is only being tried, up to any that it cannot split.
pub fn trial_sample(text: &str, separator: Separator) -> Vec<Row<'_>> {
    Rows::new(text, separator, Crop::None)
        .take(SAMPLE_ROWS)
        .map_while(Result::ok)
        .collect()
}
