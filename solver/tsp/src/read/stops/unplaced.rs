//! A table of stops that has no coordinates, since a matrix gives the way between them.

use super::needs::keep;
use super::roles::Key;
use super::sheet::Sheet;
use crate::limits::MAX_MATRIX_CITIES;
use crate::read::cells::{Header, Row, Table};
use crate::read::columns::{heading_row, id_column, locate, wanted_axes};
use crate::read::error::ReadError;
use crate::read::remarks::Remarks;
use crate::read::settings::ReadSettings;
use crate::read::value::headings::{Heading, Vocabulary, is_totals};
use crate::read::value::kind::is_position;
use crate::{Norm, Problem, ProblemError, Rounding};

/// The index in the sample of a header that names ids or needs.
fn header_row(table: &Table) -> Option<usize> {
    let is_telling = |cell: &str| {
        Key::new(cell).role().is_some() || Heading::new(cell).id_rank(Vocabulary::Wider).is_some()
    };
    let is_header = |row: &Row| row.numbers().next().is_none() && row.opening().any(is_telling);
    table.sample.iter().position(is_header)
}

/// Whether the table has a header, and nothing in it or in the settings names coordinates.
pub fn has_no_places(table: &Table, settings: &ReadSettings) -> bool {
    let has_positions = |at: usize| {
        let is_headed = |&column: &usize| Heading::new(table.sample[at].cell(column)).is_position();
        let mut columns = (0..table.sample[at].opening().count()).filter(is_headed);
        columns.any(|column| {
            table.sample[at..]
                .iter()
                .any(|row| is_position(row.cell(column)))
        })
    };
    wanted_axes(&settings.columns).is_empty()
        && heading_row(table, Vocabulary::Wider).is_none()
        && header_row(table).is_some_and(|at| !has_positions(at))
}

/// The stops, all at the origin until a matrix is attached.
pub fn read_unplaced(
    table: &Table,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    let at = header_row(table).unwrap_or(0);
    let (above, data) = (&table.sample[at..=at], &table.sample[at + 1..]);
    if data.is_empty() {
        return Err(ReadError::new(
            "the table has a header, but no rows below it",
        ));
    }
    let header = Header::new(above[0].clone());
    let id = match &settings.columns.id {
        Some(name) => Some(locate(table, Some(&header), data, "id", name)?),
        None => id_column(Some(&header), data, &[], Vocabulary::Wider),
    };
    let mut sheet = Sheet::new(table, above, data, |column| Some(column) == id);
    let mut ids = Vec::new();
    let mut rows = table.rows_from(at + 1).peekable();
    while let Some(row) = rows.next().transpose()? {
        if rows.peek().is_none() && is_totals(row.texts()) {
            remarks.warn(format!("the totals on line {} are left out", row.line));
            break;
        }
        ProblemError::check_size(ids.len() + 1, MAX_MATRIX_CITIES)?;
        sheet.add(&row);
        ids.push(match id.map_or("", |column| row.cell(column)) {
            "" => (ids.len() + 1).to_string(),
            id => id.into(),
        });
    }
    remarks.note("stops without coordinates");
    let problem = Problem::from_points(Norm::Euclidean, Rounding::None, vec![[0.0; 3]; ids.len()])?;
    keep(problem.with_ids(ids)?, sheet, settings, remarks)
}
