//! Where a table keeps its points.

use super::angles::AngleColumns;
use super::axes::{Axes, Basis};
use super::header_row::{first_data, heading_row, is_units, line_up};
use super::ids::id_column;
use super::{by_content, by_flag, by_heading};
use crate::read::cells::{Header, Row, Table};
use crate::read::error::{ReadError, listed, quoted};
use crate::read::remarks::Remarks;
use crate::read::settings::{Coordinates, ReadSettings};
use crate::read::value::headings::{Heading, Vocabulary};

pub struct Layout<'a> {
    /// The header, lined up with the rows below it.
    pub header: Option<Header<'a>>,
    /// The index in the sample of the first row of data.
    pub first_row: usize,
    pub axes: Axes,
    /// How the latitude and the longitude are written, if they have columns of their own.
    pub angles: Option<[AngleColumns; 2]>,
    pub id: Option<usize>,
    pub basis: Basis,
}

impl<'a> Layout<'a> {
    pub fn of(
        table: &Table<'a>,
        settings: &ReadSettings,
        remarks: &mut Remarks,
    ) -> Result<Self, ReadError> {
        let below_header = below_header(table, settings)?;
        // A second row of headings is passed over here, and joined to the first below.
        let units = table
            .sample
            .get(below_header)
            .filter(|row| below_header > 0 && is_units(row));
        let first_row = below_header + usize::from(units.is_some());
        let data = &table.sample[first_row..];
        if data.is_empty() {
            return Err(ReadError::new(
                "the table has a header, but no rows below it",
            ));
        }
        let header = (below_header.checked_sub(1))
            .and_then(|index| line_up(table, &table.sample[index], data));
        table.note_title(below_header - usize::from(header.is_some()), remarks);
        let header = header.map(|header| with_units(header, units));

        let wanted_id = settings.columns.id.as_deref();
        let wanted_id = wanted_id
            .map(|name| by_flag::locate(table, header.as_ref(), data, "id", name))
            .transpose()?;
        let (axes, basis, numbering) =
            match by_flag::axes(table, header.as_ref(), data, &settings.columns)? {
                Some(axes) => (axes, Basis::Flag, None),
                None => find_axes(header.as_ref(), data, wanted_id)?,
            };
        let axes = overridden(axes, settings.coordinates);
        let headings = header.as_ref().map_or(&[][..], |header| &header.headings);
        let angles = match axes {
            Axes::Globe(columns) => Some(AngleColumns::pair(
                columns,
                headings,
                data,
                settings.coordinates,
                remarks,
            )),
            _ => None,
        };
        let mut layout = Self {
            header,
            first_row,
            axes,
            angles,
            id: None,
            basis,
        };
        let vocabulary = if basis == Basis::OtherHeadings {
            Vocabulary::Wider
        } else {
            Vocabulary::Usual
        };
        let taken = layout.used_columns();
        layout.id = (wanted_id
            .or_else(|| id_column(layout.header.as_ref(), data, &taken, vocabulary)))
        .or(numbering);
        layout.describe(table, remarks);
        Ok(layout)
    }

    pub fn used_columns(&self) -> Vec<usize> {
        let angles = self.angles.iter().flatten().flat_map(AngleColumns::columns);
        (self.axes.columns().iter().copied())
            .chain(angles)
            .chain(self.id)
            .collect()
    }

    /// A column as `--columns` takes it: its heading, or else its number.
    pub fn name(&self, table: &Table, column: usize) -> String {
        match self.header.as_ref().map(|header| header.row.cell(column)) {
            None | Some("") => table.column_number(column).to_string(),
            Some(heading) => quoted(heading),
        }
    }

    fn describe(&self, table: &Table, remarks: &mut Remarks) {
        let roles: &[_] = match self.axes {
            Axes::Plane(_) => &["x", "y", "z"],
            Axes::Globe(_) => &["lat", "lon"],
            Axes::OneCell(..) => &["both coordinates"],
        };
        let axes = roles.iter().zip(self.axes.columns());
        for (role, &column) in self.id.iter().map(|column| (&"id", column)).chain(axes) {
            let heading = self
                .header
                .as_ref()
                .map(|header| format!(", {}", quoted(header.row.cell(column))));
            remarks.note(format!(
                "{role} from column {}{}",
                table.column_number(column),
                heading.unwrap_or_default()
            ));
        }
        for angle in self.angles.iter().flatten() {
            let name = angle.name();
            if let Some(packing) = angle.packing {
                remarks.note(format!("{name} as {}", packing.name()));
            }
            for (part, &column) in ["minutes", "seconds"].iter().zip(&angle.parts) {
                remarks.note(format!(
                    "{part} of {name} from column {}",
                    table.column_number(column)
                ));
            }
            if let Some(column) = angle.hemisphere {
                remarks.note(format!(
                    "hemisphere of {name} from column {}",
                    table.column_number(column)
                ));
            }
        }
        let (used, data) = (self.used_columns(), &table.sample[self.first_row..]);
        let width = data.iter().map(Row::width).max().unwrap_or(0);
        let is_unused = |column: &usize| {
            !used.contains(column) && data.iter().any(|row| !row.cell(*column).is_empty())
        };
        let unused = (0..width).filter(is_unused).map(|column| {
            match self.header.as_ref().map(|header| header.row.cell(column)) {
                None | Some("") => format!("column {}", table.column_number(column)),
                Some(heading) => heading.into(),
            }
        });
        let unused = listed(unused);
        if !unused.is_empty() {
            remarks.note(format!("not used: {unused}"));
        }
    }
}

/// The index in the sample of the row after the header, or of the first row of data.
fn below_header(table: &Table, settings: &ReadSettings) -> Result<usize, ReadError> {
    let wanted = by_flag::wanted_axes(&settings.columns);
    let names_wanted = |row: &Row| {
        let is_heading = |&(_, name): &(&str, &str)| {
            name.parse::<usize>().is_err()
                && row.texts().any(|cell| cell.eq_ignore_ascii_case(name))
        };
        (row.filled() > 1 || wanted.len() == 1) && wanted.iter().any(is_heading)
    };
    let header = (table.sample.iter().position(names_wanted))
        .or_else(|| heading_row(table, Vocabulary::Usual))
        .or_else(|| heading_row(table, Vocabulary::Wider));
    header.map_or_else(|| first_data(table), |header| Ok(header + 1))
}

/// Lets a unit under a heading count as one beside it.
fn with_units<'a>(mut header: Header<'a>, units: Option<&Row>) -> Header<'a> {
    for (column, unit) in units.iter().flat_map(|row| row.texts().enumerate()) {
        let joined = match (header.row.cell(column), unit) {
            (text, "") | ("", text) => Heading::new(text),
            (text, unit) => Heading::new(&format!("{text} ({unit})")),
        };
        match header.headings.get_mut(column) {
            Some(heading) => *heading = joined,
            None => header.headings.push(joined),
        }
    }
    header
}

/// The coordinates, what their choice rests on, and any column that numbers the rows.
fn find_axes(
    header: Option<&Header>,
    data: &[Row],
    id: Option<usize>,
) -> Result<(Axes, Basis, Option<usize>), ReadError> {
    if let Some(header) = header {
        if let Some(axes) = by_heading::usual(header, data)? {
            return Ok((axes, Basis::UsualHeadings, None));
        }
        if let Some(axes) = by_heading::globe(header, data, Vocabulary::Wider)? {
            return Ok((axes, Basis::OtherHeadings, None));
        }
    }
    if let Some(axes) = by_heading::one_cell(header, data)?.or_else(|| by_content::sided(data)) {
        return Ok((axes, Basis::OtherHeadings, None));
    }
    match (by_content::numeric(header, data, id), header) {
        (Ok((axes, numbering)), _) => Ok((axes, Basis::Content, numbering)),
        (Err(error), Some(header)) => match by_heading::plane(header, data, Vocabulary::Wider) {
            Ok(Some(axes)) => Ok((axes, Basis::OtherHeadings, None)),
            _ => Err(error),
        },
        (Err(error), None) => Err(error),
    }
}

/// The same columns, measuring what `--coordinates` says. On a map, x is the longitude.
fn overridden(axes: Axes, coordinates: Option<Coordinates>) -> Axes {
    match (axes, coordinates) {
        (Axes::Globe([lat, lon]), Some(Coordinates::Plane)) => Axes::Plane(vec![lon, lat]),
        (axes, None | Some(Coordinates::Plane)) => axes,
        (Axes::Plane(columns), Some(_)) => Axes::Globe([columns[1], columns[0]]),
        (axes, Some(_)) => axes,
    }
}
