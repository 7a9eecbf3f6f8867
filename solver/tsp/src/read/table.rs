//! Takes a table through its last three stages: shape, meaning and problem.

use super::cells::{Crop, Table};
use super::costs::{edges, matrix, triangle};
use super::error::ReadError;
use super::points;
use super::remarks::Remarks;
use super::settings::ReadSettings;
use super::shape::{Shape, Square, is_remark, labels_first};
use super::stops::{self, Sheet};
use super::value::headings::is_matrix_total;
use super::value::quantity::Unit;
use crate::Problem;

pub fn read(
    table: &Table,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    let has_roads = settings.matrix.is_some() || settings.durations.is_some();
    if has_roads && stops::has_no_places(table, settings) && !is_matrix(table, settings) {
        return stops::read_unplaced(table, settings, remarks);
    }
    if let Some(text) = labels_first(table) {
        // The line that was moved is line 0, so that the others keep their numbers.
        let moved = Table::counting_from(0, &text, table.separator)?;
        if let Ok(Shape::Matrix(moved, square)) =
            Shape::of(&moved, settings, &mut Remarks::default())
            && !square.column_labels.is_empty()
            && square.rows == square.columns
            && square.has_blank_diagonal(&moved)
        {
            remarks.note("labels from the last line");
            return matrix::read(&moved, &square, settings, remarks);
        }
    }
    match Shape::of(table, settings, remarks)? {
        Shape::Points => points::read(table, settings, remarks),
        Shape::Edges(list) => {
            remarks.has_labels = true;
            edges::read(table, &list, settings, remarks)
        }
        Shape::Triangle(staircase) => triangle::read(table, &staircase, settings, remarks),
        Shape::Matrix(costs, square) => {
            let problem = matrix::read(&costs, &square, settings, remarks)?;
            let header = costs.sample[..square.first_row].last();
            let corner = header
                .filter(|_| square.first_column == 1)
                .map(|row| row.cell(0));
            remarks.unit = remarks.unit.or_else(|| Unit::closing(corner?));
            match beside_matrix(table, &costs, &square, problem.cities())? {
                Some(sheet) => stops::keep(problem, sheet, settings, remarks),
                None => Ok(problem),
            }
        }
    }
}

/// Whether the table is a matrix with the same labels on both sides.
fn is_matrix(table: &Table, settings: &ReadSettings) -> bool {
    let shape = Shape::of(table, settings, &mut Remarks::default());
    matches!(shape, Ok(Shape::Matrix(costs, square)) if square.sides_agree(&costs))
}

/// The columns that were cropped from either side of a matrix, if it has a header.
fn beside_matrix(
    table: &Table,
    costs: &Table,
    square: &Square,
    cities: usize,
) -> Result<Option<Sheet>, ReadError> {
    let (
        Crop::Block {
            label,
            costs: block,
        },
        Some(header),
    ) = (&costs.crop, costs.sample[..square.first_row].last())
    else {
        return Ok(None);
    };
    let Some(at) = table.sample.iter().position(|row| row.line == header.line) else {
        return Ok(None);
    };
    let is_used = |column| {
        let source = table.crop.source(column);
        block.contains(&source)
            || *label == Some(source)
            || is_matrix_total(table.sample[at].cell(column))
    };
    let mut sheet = Sheet::new(
        table,
        &table.sample[at..=at],
        &table.sample[at + 1..],
        is_used,
    );
    let rows = table
        .rows_from(at + 1)
        .filter(|row| !row.as_ref().is_ok_and(is_remark));
    for row in rows.take(cities) {
        sheet.add(&row?);
    }
    Ok((sheet.rows() == cities).then_some(sheet))
}
