//! A data frame's columns as the CSV file that the readers of sheets take.

use std::fmt::{self, Write};

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::apart::apart;
use crate::errors::Fault;

enum Column {
    Fractions(Vec<f64>),
    Whole(Vec<i64>),
    Texts(Vec<String>),
}

impl Column {
    fn new(cells: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(if let Ok(buffer) = PyBuffer::get(cells) {
            Self::Fractions(buffer.to_vec(cells.py())?)
        } else if let Ok(buffer) = PyBuffer::get(cells) {
            Self::Whole(buffer.to_vec(cells.py())?)
        } else {
            // A lone surrogate is no UTF-8, and a file with a NUL is not taken for text.
            let text = |cell: &Bound<'_, PyString>| cell.to_string_lossy().replace('\0', " ");
            let cells: Vec<Bound<'_, PyString>> = cells.extract()?;
            Self::Texts(cells.iter().map(text).collect())
        })
    }

    fn write(&self, row: usize, is_padded: bool, out: &mut String) {
        // Writing to a string cannot fail.
        let _ = match self {
            Self::Fractions(cells) => (cells.get(row).filter(|cell| !cell.is_nan()))
                .map_or(Ok(()), |&cell| write_fraction(cell, is_padded, out)),
            Self::Whole(cells) => cells.get(row).map_or(Ok(()), |cell| write!(out, "{cell}")),
            Self::Texts(cells) => {
                write_text(cells.get(row).map_or("", String::as_str), out);
                Ok(())
            }
        };
    }
}

fn write_fraction(number: f64, is_padded: bool, out: &mut String) -> fmt::Result {
    let start = out.len();
    write!(out, "{number}")?;
    let decimals = out[start..].split_once('.').map(|(_, it)| it.len());
    if is_padded && decimals == Some(3) {
        out.push('0');
    }
    Ok(())
}

fn write_text(text: &str, out: &mut String) {
    if !text.trim().is_empty() {
        out.extend(["\"", &text.replace('"', "\"\""), "\""]);
    }
}

/// UTF-8 with a byte-order mark, which leaves nothing to guess. A column is a buffer of doubles or
/// of 64-bit integers, or a list of strings.
///
/// If it is `padded`, 1.125 is written 1.1250, which is no thousand under a decimal comma either.
#[pyfunction]
#[pyo3(signature = (headings, columns, rows, *, padded = false))]
pub fn sheet(
    py: Python<'_>,
    headings: Vec<String>,
    columns: Vec<Bound<'_, PyAny>>,
    rows: usize,
    padded: bool,
) -> PyResult<Vec<u8>> {
    let columns: Vec<_> = columns.iter().map(Column::new).collect::<PyResult<_>>()?;
    apart(py, move || {
        let mut text = String::from('\u{feff}');
        write_line(&headings, &mut text, |heading, out| {
            write_text(heading, out)
        });
        let mut empty_row = None;
        for row in 0..rows {
            let start = text.len();
            write_line(&columns, &mut text, |column, out| {
                column.write(row, padded, out)
            });
            if text.len() - start == columns.len() {
                empty_row.get_or_insert(row);
            } else if let Some(empty) = empty_row {
                // The readers pass over it, and the positions of all later rows would be wrong.
                let reason = format!("the row at position {empty} is empty; drop it");
                return Err(Fault::invalid("problem", reason));
            }
        }
        Ok(text.into_bytes())
    })
}

fn write_line<T>(cells: &[T], out: &mut String, write: impl Fn(&T, &mut String)) {
    for (column, cell) in cells.iter().enumerate() {
        write(cell, out);
        out.push(if column + 1 < cells.len() { ',' } else { '\n' });
    }
}
