//! Decides whether `1,234` and `1.234` are fractions or thousands, and brings units to one.

use std::cell::{Cell, OnceCell};

use super::separator::Separator;
use super::table::Table;
use crate::read::error::{ReadError, quoted};
use crate::read::remarks::Remarks;
use crate::read::settings::Decimal;
use crate::read::value::number::{self, Number};
use crate::read::value::quantity::{self, Unit};

/// Parses a table's numbers, consulting the whole table the first time that one is ambiguous.
pub struct Numbers<'a> {
    table: &'a Table<'a>,
    first_row: usize,
    /// The columns that hold the numbers in question, in rising order.
    columns: Vec<usize>,
    given: Option<Decimal>,
    /// Whether any number can only have a decimal point, and whether any can only have a comma.
    evidence: OnceCell<(bool, bool)>,
    /// The first unit that was met, into which any other is converted.
    unit: Cell<Option<Unit>>,
    has_other_units: Cell<bool>,
    /// Whether a number other than 0 had no unit.
    has_bare: Cell<bool>,
}

impl<'a> Numbers<'a> {
    pub fn new(
        table: &'a Table<'a>,
        first_row: usize,
        mut columns: Vec<usize>,
        given: Option<Decimal>,
    ) -> Self {
        columns.sort_unstable();
        Self {
            table,
            first_row,
            columns,
            given,
            evidence: OnceCell::new(),
            unit: Cell::new(None),
            has_other_units: Cell::new(false),
            has_bare: Cell::new(false),
        }
    }

    /// The value of a cell, or `None` if it is not a number.
    pub fn parse(&self, line: usize, cell: &str) -> Result<Option<f64>, ReadError> {
        let number = number::parse(cell);
        if number == Number::Invalid {
            return self.parse_quantity(line, cell);
        }
        self.has_bare
            .set(self.has_bare.get() || !matches!(number, Number::Sure(0.0, _)));
        self.settle(line, cell, number)
    }

    #[cold]
    fn parse_quantity(&self, line: usize, cell: &str) -> Result<Option<f64>, ReadError> {
        let Some((number, unit)) = quantity::parse(cell) else {
            return Ok(None);
        };
        let first = self.unit.get().unwrap_or(unit);
        self.unit.set(Some(first));
        self.has_other_units
            .set(self.has_other_units.get() || unit != first);
        let convert = |value| {
            unit.convert(value, first).ok_or_else(|| {
                let (cell, first) = (quoted(cell), first.name());
                ReadError::at(
                    line,
                    format!("{cell} cannot be compared with the numbers in {first} before it"),
                )
            })
        };
        self.settle(line, cell, number)?.map(convert).transpose()
    }

    pub fn has_units(&self) -> bool {
        self.unit.get().is_some()
    }

    /// Tells of the units that were met.
    pub fn report(&self, remarks: &mut Remarks) {
        let Some(unit) = self.unit.get().map(Unit::name) else {
            return;
        };
        remarks.unit = self.unit.get();
        remarks.note(match self.has_other_units.get() {
            true => format!("numbers converted to {unit}"),
            false => format!("numbers in {unit}"),
        });
        if self.has_bare.get() {
            remarks.warn(format!(
                "some numbers have no unit, and are taken to be in {unit}"
            ));
        }
    }

    fn settle(&self, line: usize, cell: &str, number: Number) -> Result<Option<f64>, ReadError> {
        match number {
            Number::Invalid => Ok(None),
            Number::Sure(value, _) => Ok(Some(value)),
            number @ Number::Ambiguous {
                mark,
                fraction,
                whole,
            } => match self.decimal(mark) {
                Some(decimal) => Ok(number.with(decimal)),
                None => Err(ReadError::at(
                    line,
                    format!(
                        "{} could be {fraction} or {whole}; pass --decimal point or --decimal comma",
                        quoted(cell)
                    ),
                )),
            },
        }
    }

    /// The decimal mark by which to read a number that has only this `mark`.
    fn decimal(&self, mark: Decimal) -> Option<Decimal> {
        let separator = self.table.separator;
        if self.given.is_some() {
            return self.given;
        }
        let customary = match separator {
            Separator::Semicolon => Decimal::Comma,
            _ => Decimal::Point,
        };
        match self.evidence.get_or_init(|| self.gather_evidence()) {
            (true, false) => Some(Decimal::Point),
            (false, true) => Some(Decimal::Comma),
            (true, true) => None,
            // Only the separator's custom is left, which is not trusted to make thousands.
            (false, false) => (mark == customary).then_some(mark),
        }
    }

    fn gather_evidence(&self) -> (bool, bool) {
        let (mut point, mut comma) = (false, false);
        let Table {
            text, separator, ..
        } = *self.table;
        let has_commas_in_cells = match separator {
            Separator::Comma => text.contains('"'),
            _ => text.contains(','),
        };
        if separator != Separator::Semicolon && !has_commas_in_cells && text.is_ascii() {
            // Nothing could speak against the decimal point, which saves a pass.
            return (true, false);
        }
        for row in self.table.rows_from(self.first_row).map_while(Result::ok) {
            for &column in self
                .columns
                .iter()
                .take_while(|&&column| column < row.cells.len())
            {
                let number = match number::parse(row.cell(column)) {
                    Number::Invalid => quantity::parse(row.cell(column)).map(|(number, _)| number),
                    number => Some(number),
                };
                if let Some(Number::Sure(_, Some(mark))) = number {
                    point |= mark == Decimal::Point;
                    comma |= mark == Decimal::Comma;
                }
            }
        }
        (point, comma)
    }
}
