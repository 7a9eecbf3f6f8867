//! Reads the points of a table whose layout is known.

use super::body::{check_width, each_point_row};
use super::doubts;
use super::one_cell::OneCell;
use crate::limits::MAX_POINTS;
use crate::read::cells::{Numbers, Row, Table};
use crate::read::columns::{Axes, Layout};
use crate::read::error::ReadError;
use crate::read::remarks::Remarks;
use crate::read::settings::ReadSettings;
use crate::read::stops::{self, Sheet};
use crate::read::value::quantity::Unit;
use crate::read::value::{angle, number};
use crate::units::LengthUnit;
use crate::{Norm, Problem, Rounding};

pub fn read(
    table: &Table,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    let layout = Layout::of(table, settings, remarks)?;
    let (mut points, mut ids) = (Vec::new(), Vec::new());
    let (above, data) = table.sample.split_at(layout.first_row);
    let mut above = Vec::from_iter(above.last().filter(|_| layout.header.is_some()).cloned());
    if let Some(header) = &layout.header {
        // What is left is a row of units.
        above.retain(|row| row.line != header.row.line);
        above.insert(0, header.row.clone());
    }
    let used = layout.used_columns();
    let mut sheet = Sheet::new(table, &above, data, |column| used.contains(&column));
    let mut body = Body {
        sheet: &mut sheet,
        table,
        layout: &layout,
        totals: settings.totals,
        points: &mut points,
        ids: &mut ids,
    };
    let norm = match (&layout.axes, &layout.angles) {
        (_, Some([latitude, longitude])) => {
            body.read(remarks, |row| {
                angle::on_globe(latitude.read(row)?, longitude.read(row)?)
                    .map_err(|reason| row.error(reason))
            })?;
            if latitude.packing.is_none() && settings.coordinates.is_none() {
                doubts::packed_angles(&points, remarks);
            }
            Norm::GreatCircle
        }
        (&Axes::OneCell(column, order), _) => {
            let mut cells = OneCell::new(column, order);
            body.read(remarks, |row| cells.read(row))?;
            cells.place(
                &mut points,
                &layout.name(table, column),
                settings.coordinates,
                remarks,
            )?
        }
        (axes, None) => {
            let numbers = Numbers::new(
                table,
                layout.first_row,
                axes.columns().into(),
                settings.decimal,
            );
            body.read(remarks, |row| in_space(axes.columns(), &numbers, row))?;
            numbers.report(remarks);
            doubts::unheaded_space(table, &layout, remarks);
            if settings.coordinates.is_none() && !numbers.has_units() {
                doubts::degrees_in_plane(table, &layout, &points, remarks);
            }
            Norm::Euclidean
        }
    };
    let problem = Problem::from_points(norm, Rounding::None, points)?.with_ids(ids)?;
    let mut problem = stops::keep(problem, sheet, settings, remarks)?;
    // A speed needs the unit. A problem with no other column does without, and so keeps its id.
    if norm == Norm::Euclidean && !problem.need_headings().is_empty() {
        let heading = above.last().map(|row| row.cell(layout.axes.columns()[0]));
        let unit = remarks.unit.or_else(|| Unit::closing(heading?));
        problem.details_mut().length_unit = match unit.map(Unit::name) {
            Some("m") => LengthUnit::Metres,
            Some("km") => LengthUnit::Kilometres,
            Some("mi") => LengthUnit::Miles,
            _ => LengthUnit::Unknown,
        };
    }
    Ok(problem)
}

/// The rows of data, and what has been read from them.
struct Body<'a> {
    table: &'a Table<'a>,
    layout: &'a Layout<'a>,
    totals: Option<bool>,
    points: &'a mut Vec<[f64; 3]>,
    ids: &'a mut Vec<String>,
    sheet: &'a mut Sheet,
}

impl Body<'_> {
    fn read(
        &mut self,
        remarks: &mut Remarks,
        mut point: impl FnMut(&Row) -> Result<[f64; 3], ReadError>,
    ) -> Result<(), ReadError> {
        let Self {
            table,
            layout,
            totals,
            points,
            ids,
            sheet,
        } = self;
        let model = layout
            .header
            .as_ref()
            .map_or(&table.sample[layout.first_row], |header| &header.row);
        // Spaces cannot mark an empty cell, so one that is left out moves the others.
        let (may_shift, mut short_line) = (table.separator.is_blank(), None);
        each_point_row(table, layout, *totals, remarks, |row| {
            if points.len() == MAX_POINTS {
                return Err(row.error(format!(
                    "there are more points than the limit of {MAX_POINTS}"
                )));
            }
            check_width(table, model, &row)?;
            if may_shift && row.cells.len() < model.cells.len() {
                short_line.get_or_insert(row.line);
            }
            points.push(point(&row)?);
            sheet.add(&row);
            ids.extend(layout.id.map(|column| match row.cell(column) {
                "" => points.len().to_string(),
                id => id.to_owned(),
            }));
            Ok(())
        })?;
        if let Some(line) = short_line {
            remarks.warn(format!(
                "line {line} has fewer cells than line {}, so its columns may be shifted; \
                 see meguri check, and give their numbers with --columns if they are",
                model.line
            ));
        }
        Ok(())
    }
}

fn in_space(columns: &[usize], numbers: &Numbers, row: &Row) -> Result<[f64; 3], ReadError> {
    let mut point = [0.0; 3];
    for ((coordinate, &column), name) in point.iter_mut().zip(columns).zip(["x", "y", "z"]) {
        let cell = row.cell(column);
        if cell.is_empty() {
            return Err(row.error(format!("{name} is missing")));
        }
        *coordinate = number::coordinate(row.line, cell, numbers.parse(row.line, cell)?)?;
    }
    Ok(point)
}
