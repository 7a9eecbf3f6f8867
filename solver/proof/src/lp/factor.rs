//! The LU factors of a basis, with Forrest and Tomlin's update.
//!
//! Rows and basic variables are numbered by *position*, the order of elimination. An update retires
//! one position and opens a new one at the end. It only appends, and leaves the retired position's
//! entries where they are with a zero to multiply them by. So updates are taken back by truncating,
//! which makes strong branching cheap.

use super::elimination::Steps;
use crate::sparse::{Bits, Packed, Scattered};

/// The most updates between two factorisations.
pub(super) const MOST_UPDATES: usize = 192;
/// A result this small is rounding error.
pub(super) const TINY: f64 = 1e-12;

type Entries = Packed<(u32, f64)>;

#[derive(Default)]
pub(super) struct Factor {
    /// The variable at each position.
    pub variables: Vec<u32>,
    pub position_of_row: Vec<u32>,
    pub row_at: Vec<u32>,
    lower_columns: Entries,
    lower_rows: Entries,
    /// The positions whose column, or row, of L has entries.
    has_lower_column: Bits,
    has_lower_row: Bits,
    /// These include the column that each update brought.
    upper_columns: Entries,
    upper_rows: Entries,
    /// One over each diagonal entry of U, and zero at retired positions.
    inverses: Vec<f64>,
    /// For each update, the retired position with its inverse, and the row operation.
    retired: Vec<(u32, f64)>,
    etas: Entries,
    /// What the last solves for a pivot's column and row left for the update.
    spike: Vec<(u32, f64)>,
    eta: Vec<(u32, f64)>,
}

impl Factor {
    /// From a complete elimination of the columns of `variables`.
    pub fn new(mut steps: Steps, variables: &[u32]) -> Self {
        let size = steps.pivots.len();
        let (mut position_of_row, mut position_of_column) = (vec![0; size], vec![0; size]);
        for (position, &(row, column, _)) in (0..).zip(&steps.pivots) {
            position_of_row[row as usize] = position;
            position_of_column[column as usize] = position;
        }
        for entry in steps.lower.items_mut() {
            entry.0 = position_of_row[entry.0 as usize];
        }
        for entry in steps.upper.items_mut() {
            entry.0 = position_of_column[entry.0 as usize];
        }
        let filled = |lists: &Entries| {
            let mut bits = Bits::default();
            bits.reset(size);
            let positions = (0..size).filter(|&position| !lists.list(position).is_empty());
            positions.for_each(|position| bits.insert(position));
            bits
        };
        let (pivots, lower_rows) = (steps.pivots.iter(), steps.lower.transposed(size));
        Self {
            variables: (pivots.clone().map(|pivot| variables[pivot.1 as usize])).collect(),
            position_of_row,
            row_at: pivots.clone().map(|pivot| pivot.0).collect(),
            has_lower_column: filled(&steps.lower),
            has_lower_row: filled(&lower_rows),
            lower_columns: steps.lower,
            lower_rows,
            upper_columns: steps.upper.transposed(size),
            upper_rows: steps.upper,
            inverses: pivots.map(|pivot| 1.0 / pivot.2).collect(),
            ..Self::default()
        }
    }

    pub fn updates(&self) -> usize {
        self.retired.len()
    }

    pub fn is_live(&self, position: usize) -> bool {
        self.inverses[position] != 0.0
    }

    /// The entries of the factors as they were made.
    pub fn entries(&self) -> usize {
        self.row_at.len() + self.lower_rows.items().len() + self.upper_rows.items().len()
    }

    /// The entries that updates have added, all of which each pivot reads.
    pub fn added_entries(&self) -> usize {
        self.etas.items().len() + self.upper_columns.items().len() - self.upper_rows.items().len()
    }

    /// Multiplies `x` by the inverse of the basis.
    pub fn solve(&self, x: &mut Scattered) {
        self.solve_lower(x);
        self.solve_upper(x);
    }

    /// The same for the column that is about to enter.
    pub fn solve_entering(&mut self, x: &mut Scattered) {
        self.solve_lower(x);
        gather(x, &mut self.spike);
        self.solve_upper(x);
    }

    /// Multiplies `x` by the inverse of the transposed basis.
    pub fn solve_transposed(&self, x: &mut Scattered) {
        self.solve_upper_transposed(x);
        self.solve_lower_transposed(x);
    }

    /// Puts into `x`, which is zero, the row of the inverse for the position that is about to leave.
    pub fn solve_leaving(&mut self, position: usize, x: &mut Scattered) {
        x.add(position, 1.0);
        self.solve_upper_transposed(x);
        gather(x, &mut self.eta);
        self.solve_lower_transposed(x);
    }

    /// Puts `variable` in place of the one at `position`, and gives its own position.
    pub fn update(&mut self, position: usize, variable: u32, pivot: f64) -> usize {
        let inverse = std::mem::take(&mut self.inverses[position]);
        let is_other = |entry: &&(u32, f64)| entry.0 as usize != position;
        let (eta, diagonal) = (self.eta.iter().filter(is_other), 1.0 / inverse);
        (self.etas).push_list(eta.map(|&(other, value)| (other, value * diagonal)));
        (self.upper_columns).push_list(self.spike.iter().filter(is_other).copied());
        self.retired.push((position as u32, inverse));
        self.inverses.push(inverse / pivot);
        self.variables.push(variable);
        self.variables.len() - 1
    }

    /// Takes back every update.
    pub fn rewind(&mut self) {
        let size = self.row_at.len();
        for (position, inverse) in self.retired.drain(..) {
            self.inverses[position as usize] = inverse;
        }
        self.inverses.truncate(size);
        self.variables.truncate(size);
        self.upper_columns.truncate(size);
        self.etas.truncate(0);
    }

    fn solve_lower(&self, x: &mut Scattered) {
        for (word, mut waiting) in self.has_lower_column.0.iter().copied().enumerate() {
            while let bits @ 1.. = x.marks.0[word] & waiting {
                let bit = bits.trailing_zeros() as usize;
                waiting ^= 1 << bit;
                let value = x.values[word * 64 + bit];
                if value.abs() > TINY {
                    x.add_multiple(-value, self.lower_columns.list(word * 64 + bit));
                }
            }
        }
        for (update, &(old, _)) in self.retired.iter().enumerate() {
            let value = std::mem::take(&mut x.values[old as usize]) + x.dot(self.etas.list(update));
            if value.abs() > TINY {
                x.add(self.row_at.len() + update, value);
            }
        }
    }

    fn solve_upper(&self, x: &mut Scattered) {
        for word in (0..self.inverses.len().div_ceil(64)).rev() {
            let mut waiting = u64::MAX;
            while let bits @ 1.. = x.marks.0[word] & waiting {
                let bit = bits.ilog2() as usize;
                waiting ^= 1 << bit;
                self.substitute(word * 64 + bit, &self.upper_columns, x);
            }
        }
    }

    #[inline(always)]
    fn substitute(&self, position: usize, lists: &Entries, x: &mut Scattered) {
        let value = x.values[position] * self.inverses[position];
        if value.abs() > TINY {
            x.values[position] = value;
            x.add_multiple(-value, lists.list(position));
        } else {
            x.values[position] = 0.0;
            x.marks.remove(position);
        }
    }

    fn solve_upper_transposed(&self, x: &mut Scattered) {
        let size = self.row_at.len();
        for word in 0..size.div_ceil(64) {
            let mut waiting = u64::MAX >> (64 * (word + 1)).saturating_sub(size);
            while let bits @ 1.. = x.marks.0[word] & waiting {
                let bit = bits.trailing_zeros() as usize;
                waiting ^= 1 << bit;
                self.substitute(word * 64 + bit, &self.upper_rows, x);
            }
        }
        for position in size..self.inverses.len() {
            let own = std::mem::take(&mut x.values[position]);
            if self.is_live(position) {
                let rest = x.dot(self.upper_columns.list(position));
                let value = (own - rest) * self.inverses[position];
                if value.abs() > TINY {
                    x.add(position, value);
                }
            }
        }
    }

    fn solve_lower_transposed(&self, x: &mut Scattered) {
        for (update, &(old, _)) in self.retired.iter().enumerate().rev() {
            let position = self.row_at.len() + update;
            let value = std::mem::take(&mut x.values[position]);
            x.marks.remove(position);
            if value.abs() > TINY {
                x.add(old as usize, value);
                x.add_multiple(value, self.etas.list(update));
            }
        }
        for (word, mut waiting) in self.has_lower_row.0.iter().copied().enumerate().rev() {
            while let bits @ 1.. = x.marks.0[word] & waiting {
                let bit = bits.ilog2() as usize;
                waiting ^= 1 << bit;
                let value = x.values[word * 64 + bit];
                if value.abs() > TINY {
                    x.add_multiple(-value, self.lower_rows.list(word * 64 + bit));
                }
            }
        }
    }
}

fn gather(x: &Scattered, entries: &mut Vec<(u32, f64)>) {
    entries.clear();
    x.for_each(|position, value| {
        if value.abs() > TINY {
            entries.push((position as u32, value));
        }
    });
}
