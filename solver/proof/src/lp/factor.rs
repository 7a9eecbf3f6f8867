//! The LU factors of a basis, with Forrest and Tomlin's update.
//!
//! Rows and basic variables are numbered by *position*, the order of elimination. An update retires
//! one position and opens a new one at the end. It only appends, and zeroes the retired position's
//! entries where they stand. So updates are easily taken back, which makes strong branching cheap.

use super::elimination::Steps;
use super::scattered::{Scattered, TINY};
use super::triangle::Triangle;
use crate::sparse::Packed;

/// The most updates between two factorisations.
pub(super) const MOST_UPDATES: usize = 192;

#[derive(Default)]
pub(super) struct Factor {
    /// The variable at each position.
    pub variables: Vec<u32>,
    pub position_of_row: Vec<u32>,
    pub row_at: Vec<u32>,
    lower_columns: Triangle,
    lower_rows: Triangle,
    /// These include the column that each update brought.
    upper_columns: Triangle,
    upper_rows: Triangle,
    /// One over each diagonal entry of U, and zero at retired positions.
    inverses: Vec<f64>,
    /// For each update, the retired position with its inverse, and the row operation.
    retired: Vec<(u32, f64)>,
    etas: Packed<(u32, f64)>,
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
        let pivots = steps.pivots.iter();
        let inverses: Vec<f64> = pivots.clone().map(|pivot| 1.0 / pivot.2).collect();
        let inverse = |position: usize| inverses[position];
        Self {
            variables: (pivots.clone().map(|pivot| variables[pivot.1 as usize])).collect(),
            position_of_row,
            row_at: pivots.map(|pivot| pivot.0).collect(),
            lower_columns: Triangle::new(&steps.lower, |_| 1.0),
            lower_rows: Triangle::new(&steps.lower.transposed(size), |_| 1.0),
            upper_columns: Triangle::new(&steps.upper.transposed(size), inverse),
            upper_rows: Triangle::new(&steps.upper, inverse),
            inverses,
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
        self.row_at.len() + self.lower_rows.entries() + self.upper_rows.entries()
    }

    /// The entries that updates have added, all of which each pivot reads.
    pub fn added_entries(&self) -> usize {
        self.etas.items().len() + self.upper_columns.entries() - self.upper_rows.entries()
    }

    /// Multiplies `x` by the inverse of the basis.
    pub fn solve(&self, x: &mut Scattered<1>) {
        self.solve_lower(x);
        self.solve_upper(x);
    }

    /// The same for two vectors at once, of which the first is the column that is about to enter.
    pub fn solve_entering(&mut self, x: &mut Scattered<2>) {
        self.solve_lower(x);
        x.gather(self.inverses.len(), &mut self.spike);
        self.solve_upper(x);
    }

    /// Multiplies `x` by the inverse of the transposed basis.
    pub fn solve_transposed(&self, x: &mut Scattered<1>) {
        self.solve_upper_transposed(x);
        self.solve_lower_transposed(x);
    }

    /// Puts into `x`, which is zero, the row of the inverse for the position that is about to leave.
    pub fn solve_leaving(&mut self, position: usize, x: &mut Scattered<1>) {
        x.add(position, [1.0]);
        // So far the vector has few entries, whatever it ends with.
        let is_dense = std::mem::take(&mut x.is_dense);
        self.solve_upper_transposed(x);
        x.gather(self.inverses.len(), &mut self.eta);
        x.is_dense = is_dense;
        self.solve_lower_transposed(x);
    }

    /// Puts `variable` in place of the one at `position`, and gives its own position.
    pub fn update(&mut self, position: usize, variable: u32, pivot: f64) -> usize {
        let inverse = std::mem::take(&mut self.inverses[position]);
        let is_other = |entry: &&(u32, f64)| entry.0 as usize != position;
        let (eta, diagonal) = (self.eta.iter().filter(is_other), 1.0 / inverse);
        (self.etas).push_list(eta.map(|&(other, value)| (other, value * diagonal)));
        (self.upper_columns).push(self.spike.iter().filter(is_other), inverse / pivot);
        self.upper_columns.retire(position);
        self.upper_rows.retire(position);
        self.retired.push((position as u32, inverse));
        self.inverses.push(inverse / pivot);
        self.variables.push(variable);
        self.variables.len() - 1
    }

    /// Takes back every update.
    pub fn rewind(&mut self) {
        let size = self.row_at.len();
        for (position, inverse) in self.retired.drain(..).rev() {
            self.inverses[position as usize] = inverse;
            self.upper_columns.restore(position as usize);
            self.upper_rows.restore(position as usize);
        }
        self.inverses.truncate(size);
        self.variables.truncate(size);
        self.upper_columns.truncate(size);
        self.etas.truncate(0);
    }

    fn solve_lower<const N: usize>(&self, x: &mut Scattered<N>) {
        self.lower_columns.forwards(x);
        for (update, &(old, _)) in self.retired.iter().enumerate() {
            let own = std::mem::replace(&mut x.values[old as usize], [0.0; N]);
            let value = x.add_products(own, self.etas.list(update).iter().copied());
            if value.iter().any(|lane| lane.abs() > TINY) {
                x.add(self.row_at.len() + update, value);
            }
        }
    }

    fn solve_upper<const N: usize>(&self, x: &mut Scattered<N>) {
        self.upper_columns.backwards(x);
        x.scale(self.inverses.len(), |position| self.inverses[position]);
    }

    fn solve_upper_transposed(&self, x: &mut Scattered<1>) {
        self.upper_rows.forwards(x);
        x.scale(self.inverses.len(), |position| self.inverses[position]);
        for position in self.row_at.len()..self.inverses.len() {
            let [sum] = x.add_products([0.0], self.upper_columns.list(position));
            if sum.abs() > TINY {
                x.add(position, [-sum]);
            }
        }
    }

    fn solve_lower_transposed(&self, x: &mut Scattered<1>) {
        for (update, &(old, _)) in self.retired.iter().enumerate().rev() {
            let position = self.row_at.len() + update;
            let value = std::mem::take(&mut x.values[position][0]);
            x.marks.remove(position);
            if value.abs() > TINY {
                x.add(old as usize, [value]);
                x.add_multiple([value], self.etas.list(update).iter().copied());
            }
        }
        self.lower_rows.backwards(x);
        x.scale(self.row_at.len(), |_| 1.0);
    }
}
