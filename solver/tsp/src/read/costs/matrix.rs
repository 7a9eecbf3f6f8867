//! Reads a table of costs: the row is the city left, and the column the city reached.

use super::grid::{EMPTY, Grid, check_room};
use super::margins;
use crate::limits::MAX_MATRIX_CITIES;
use crate::read::cells::{Numbers, Row, Separator, Table};
use crate::read::error::{ReadError, quoted};
use crate::read::remarks::Remarks;
use crate::read::settings::ReadSettings;
use crate::read::shape::{Square, is_remark};
use crate::read::value::kind::{is_infinite, is_no_cost};
use crate::{Problem, ProblemError};

pub fn read(
    table: &Table,
    shape: &Square,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    let cities = shape.columns;
    ProblemError::check_size(cities, MAX_MATRIX_CITIES)?;
    if shape.rows != cities {
        let rows = if shape.rows > cities {
            "more".into()
        } else {
            shape.rows.to_string()
        };
        return Err(ReadError::new(format!(
            "a matrix is square, but this one has {cities} columns of costs and {rows} rows; \
             if the rows are points, name their coordinates with --columns"
        )));
    }
    if table.separator == Separator::Sheet {
        // A sheet spends nothing on its empty cells.
        check_room(cities, table.text.len())?;
    }
    describe(table, shape, remarks);

    let mut reader = MatrixReader::new(table, shape, settings);
    let mut first_remark = None;
    for row in table.rows_from(shape.first_row) {
        match row? {
            row if is_remark(&row) => first_remark = first_remark.or(Some(row.line)),
            row if shape.has_totals_row && reader.costs.len() == cities * cities => {
                remarks.warn(format!("the totals on line {} are left out", row.line));
            }
            row => reader.add(&row)?,
        }
    }
    if let Some(line) = first_remark {
        remarks.warn(format!(
            "lines with no costs are left out, the first being line {line}"
        ));
    }
    reader.numbers.report(remarks);
    let MatrixReader {
        costs,
        row_labels,
        short_row,
        ..
    } = reader;
    let mut grid = Grid::new(cities, costs);
    (grid.row_labels, grid.column_labels) = (row_labels, shape.column_labels.clone());
    margins::strip(&mut grid, settings, remarks);
    grid.match_labels(remarks)?;
    remarks.has_labels = !grid.row_labels.is_empty();
    if !grid.mirror_triangle(settings, remarks)
        && let Some(error) = short_row
    {
        return Err(error);
    }
    grid.finish(settings, remarks)
}

struct MatrixReader<'a> {
    table: &'a Table<'a>,
    shape: &'a Square,
    numbers: Numbers<'a>,
    rows_may_stop_short: bool,
    /// Grown as rows are found, so that a short file allocates little.
    costs: Vec<f64>,
    row_labels: Vec<String>,
    /// The first row that stops short, which is an error unless only a triangle is given.
    short_row: Option<ReadError>,
}

impl<'a> MatrixReader<'a> {
    fn new(table: &'a Table<'a>, shape: &'a Square, settings: &ReadSettings) -> Self {
        let columns = (shape.first_column..).take(shape.columns).collect();
        Self {
            table,
            shape,
            numbers: Numbers::new(table, shape.first_row, columns, settings.decimal),
            rows_may_stop_short: table.separator == Separator::Sheet,
            costs: Vec::new(),
            row_labels: Vec::new(),
            short_row: None,
        }
    }

    fn add(&mut self, row: &Row) -> Result<(), ReadError> {
        let Square {
            columns: cities,
            first_column,
            ..
        } = *self.shape;
        let from = self.costs.len() / cities;
        if from == cities {
            return Err(row.error(format!(
                "a matrix of {cities} columns has no room for this row"
            )));
        }
        let wrong_width = |cells: usize| {
            row.error(format!(
                "the row has {} costs, not {cities}",
                cells.saturating_sub(first_column)
            ))
        };
        if row.width() > first_column + cities {
            return Err(wrong_width(row.width()));
        }
        if row.cells.len() < first_column + cities && !self.rows_may_stop_short {
            // Even a triangle reaches its diagonal, so a small file cannot claim a large matrix.
            if row.cells.len() < first_column + from {
                return Err(wrong_width(row.cells.len()));
            }
            self.short_row
                .get_or_insert_with(|| wrong_width(row.cells.len()));
        }
        let label = (first_column == 1).then(|| row.cell(0));
        self.row_labels.extend(label.map(str::to_owned));
        for to in 0..cities {
            let cell = row.cell(first_column + to);
            // Where both sides are labelled, they need not be in the same order.
            let on_diagonal = || {
                label
                    .zip(self.shape.column_labels.get(to))
                    .is_some_and(|(row, column)| row == column)
            };
            let cost = match self.numbers.parse(row.line, cell)? {
                Some(cost) => cost,
                None if is_infinite(cell) => f64::INFINITY,
                None if is_no_cost(cell) || to == from || on_diagonal() => EMPTY,
                None => {
                    let (cell, column) =
                        (quoted(cell), self.table.column_number(first_column + to));
                    return Err(row.error(format!(
                        "{cell} in column {column} is not a cost; for a missing edge, write inf or nothing"
                    )));
                }
            };
            self.costs.push(cost);
        }
        Ok(())
    }
}

fn describe(table: &Table, shape: &Square, remarks: &mut Remarks) {
    let has_header = !shape.column_labels.is_empty();
    table.note_title(shape.first_row - usize::from(has_header), remarks);
    remarks.note(match (shape.first_column == 1, has_header) {
        (true, true) => "a matrix with labelled rows and columns",
        (true, false) => "a matrix with labelled rows",
        (false, true) => "a matrix with labelled columns",
        (false, false) => "a matrix without labels",
    });
}
