//! Works out the factors, the duals and the values from the choice of basic variables alone.

use super::factor::{Factor, MOST_UPDATES};
use super::model::{DualSimplex, Stale};
use crate::sparse::Packed;

/// The dual tolerance: at least this, and at least this share of the median cost.
const DUAL_TOLERANCE: [f64; 2] = [1e-8, 1e-12];
/// A reduced cost of the wrong sign counts as zero up to this many tolerances. Past that its
/// variable moves to its other bound, which costs pivots.
const FORGIVEN: f64 = 20.0;

impl DualSimplex {
    /// Brings whatever is stale up to date.
    pub(super) fn refresh(&mut self) {
        let stale = std::mem::replace(&mut self.stale, Stale::Nothing);
        if stale >= Stale::Matrix {
            self.transpose();
        }
        if stale >= Stale::Factor {
            self.factorise();
            self.compute_weights();
            self.compute_duals();
        }
        if stale >= Stale::Values {
            self.compute_values();
        }
    }

    fn transpose(&mut self) {
        let (columns, rows) = (self.costs.len(), self.rows.len());
        let entries = (0..).zip(&self.rows).flat_map(|(row, entries)| {
            let own = (entries.iter()).map(move |&(column, value)| (column, (row, value)));
            own.chain([(columns as u32 + row, (row, -1.0))])
        });
        self.columns = Packed::grouped(columns + rows, entries);
        self.inverse_row.reset(rows + MOST_UPDATES);
        self.entering.reset(rows + MOST_UPDATES);
        self.flipped.reset(rows + MOST_UPDATES);
        self.sums.resize(columns, 0.0);
        self.pivot_row.resize(columns + rows + 1, (0, 0.0));
        let mut sizes: Vec<f64> = self.costs.iter().map(|cost| cost.abs()).collect();
        sizes.push(0.0);
        let median = *sizes.select_nth_unstable_by(columns / 2, f64::total_cmp).1;
        self.dual_tolerance = DUAL_TOLERANCE[0].max(DUAL_TOLERANCE[1] * median);
    }

    /// Columns that depend on the others give way to slacks.
    fn factorise(&mut self) {
        let rows = self.rows.len();
        let factor = loop {
            // Slacks come first, so that they take their own rows.
            let mut basic: Vec<u32> = (0..self.point.dual.len() as u32).rev().collect();
            basic.retain(|&variable| self.point.dual[variable as usize].is_basic);
            let mut matrix = Packed::default();
            for &variable in &basic {
                let entries = self.columns.list(variable as usize).iter();
                matrix.push_list(entries.map(|&(row, value)| (row, f64::from(value))));
            }
            let steps = self.elimination.run(&matrix, rows);
            if steps.pivots.len() == rows && basic.len() == rows {
                break Factor::new(steps, &basic);
            }
            let (mut has_pivot, mut is_used) = (vec![false; rows], vec![false; basic.len()]);
            for &(row, column, _) in &steps.pivots {
                (has_pivot[row as usize], is_used[column as usize]) = (true, true);
            }
            for (&variable, _) in basic.iter().zip(is_used).filter(|(_, is_used)| !is_used) {
                self.point.rest(variable as usize, false);
            }
            for row in (0..rows).filter(|&row| !has_pivot[row]) {
                self.point.enter(self.costs.len() + row, 0.0);
            }
        };
        let old = std::mem::replace(&mut self.factor, factor);
        if self.is_probing && self.kept_factor.is_none() {
            self.kept_factor = Some(old);
        }
        self.update_work = 0;
    }

    fn compute_weights(&mut self) {
        self.inverse_row.is_dense = false;
        for (position, &variable) in self.factor.variables.iter().enumerate() {
            let weight = &mut self.point.primal[variable as usize].weight;
            if *weight == 0.0 {
                self.inverse_row.add(position, [1.0]);
                self.factor.solve_transposed(&mut self.inverse_row);
                self.inverse_row
                    .drain(|_, [value]| *weight += value * value);
            }
        }
    }

    /// Also moves each non-basic variable to the bound at which it is dual feasible.
    fn compute_duals(&mut self) {
        self.inverse_row.is_dense = true;
        for (position, &variable) in self.factor.variables.iter().enumerate() {
            if let Some(&cost) = self.costs.get(variable as usize) {
                self.inverse_row.add(position, [cost]);
            }
        }
        self.factor.solve_transposed(&mut self.inverse_row);
        let mut duals = vec![0.0; self.rows.len()];
        (self.inverse_row)
            .drain(|position, [dual]| duals[self.factor.row_at[position] as usize] = dual);
        for variable in 0..self.point.dual.len() {
            let dual = &mut self.point.dual[variable];
            if dual.is_basic {
                dual.reduced_cost = 0.0;
                continue;
            }
            let entries = self.columns.list(variable).iter();
            let paid: f64 =
                (entries.map(|&(row, value)| duals[row as usize] * f64::from(value))).sum();
            dual.reduced_cost = self.costs.get(variable).unwrap_or(&0.0) - paid;
            let margin = dual.reduced_cost * f64::from(dual.direction);
            if margin < -FORGIVEN * self.dual_tolerance {
                let to_upper = dual.direction > 0.0;
                self.point.rest(variable, to_upper);
            } else if margin < 0.0 {
                dual.reduced_cost = 0.0;
            }
        }
    }

    fn compute_values(&mut self) {
        self.flipped.is_dense = true;
        let (point, factor) = (&mut self.point, &self.factor);
        for (variable, (primal, dual)) in point.primal.iter_mut().zip(&point.dual).enumerate() {
            if dual.is_basic {
                primal.value = 0.0;
            } else if primal.value != 0.0 {
                for &(row, value) in self.columns.list(variable) {
                    let position = factor.position_of_row[row as usize] as usize;
                    self.flipped
                        .add(position, [-primal.value * f64::from(value)]);
                }
            }
        }
        factor.solve(&mut self.flipped);
        self.flipped.drain(|position, [value]| {
            point.primal[factor.variables[position] as usize].value = value;
        });
        point.suspects.reset(self.rows.len() + MOST_UPDATES);
        let live = (0..factor.variables.len()).filter(|&position| factor.is_live(position));
        live.for_each(|position| point.suspects.insert(position));
        let terms = self.costs.iter().zip(&point.primal);
        point.objective = terms.map(|(cost, primal)| cost * primal.value).sum();
    }
}
