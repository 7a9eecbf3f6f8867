//! What the input says of each place besides its id: its own columns, and where on the globe it is.

use meguri_tsp::{OwnColumn, Problem};

use crate::cell::Cell;

const COORDINATES: [&str; 2] = ["Latitude", "Longitude"];

#[derive(Clone, Copy)]
pub(crate) struct Own<'a> {
    pub problem: &'a Problem,
}

impl<'a> Own<'a> {
    pub fn len(self) -> usize {
        let coordinates = if self.problem.is_on_globe() {
            COORDINATES.len()
        } else {
            0
        };
        self.problem.own_columns().len() + coordinates
    }

    pub fn heading(self, column: usize) -> &'a str {
        let given = self.problem.own_columns();
        match given.get(column) {
            Some(given) => given.heading(),
            None => COORDINATES[column - given.len()],
        }
    }

    pub fn cell(self, city: u32, column: usize) -> Cell<'a> {
        let given = self.problem.own_columns();
        let Some(own) = given.get(column) else {
            // Seven decimals are a centimetre.
            let degrees = self.problem.position(city)[1 - (column - given.len())];
            return Cell::Number((degrees * 1e7).round() / 1e7);
        };
        let text = own.cell(city);
        match text.parse::<f64>() {
            _ if text.is_empty() => Cell::Empty,
            // A demand can be summed in a sheet. Anything else may only look like a number.
            Ok(number) if self.is_need(own) && number.is_finite() && number.to_string() == text => {
                Cell::Number(number)
            }
            _ => Cell::Text(text.into()),
        }
    }

    /// The columns that are for people alone, such as an address.
    pub fn remarks(self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&column| self.is_remark(column))
    }

    /// The columns that the plan was made from.
    pub fn figures(self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&column| !self.is_remark(column))
    }

    /// Whether the stops' needs came from such columns, and not from a benchmark's sections.
    pub fn has_needs(self) -> bool {
        !self.problem.need_headings().is_empty()
    }

    /// Whether those columns show a stop's hours as a clock does, and not as `570` or `0.395833`.
    pub fn shows_clock(self, city: u32) -> bool {
        let mut columns = self.problem.own_columns().iter();
        columns.any(|own| self.is_need(own) && own.cell(city).contains(':'))
    }

    fn is_remark(self, column: usize) -> bool {
        let given = self.problem.own_columns().get(column);
        given.is_some_and(|own| !self.is_need(own))
    }

    fn is_need(self, column: &OwnColumn) -> bool {
        let mut headings = self.problem.need_headings().iter();
        headings.any(|heading| heading == column.heading())
    }
}
