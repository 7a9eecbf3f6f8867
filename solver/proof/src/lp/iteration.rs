//! One pivot of the dual simplex method.

use super::factor::MOST_UPDATES;
use super::model::{DualSimplex, PRIMAL_TOLERANCE, Stale};
use super::program::Status;
use super::ratio_test::{Breakpoint, SMALLEST_PIVOT};
use super::scattered::TINY;

/// Factorising costs about as much, for each entry, as carrying this many entries of updates
/// through one pivot.
const FACTORISING_COST: usize = 20;
/// Past this share of entries, vectors are solved for as dense ones.
const DENSE: f64 = 0.15;
/// No steepest-edge weight falls below this.
const LEAST_WEIGHT: f64 = 1e-4;

impl DualSimplex {
    /// Makes one pivot, or says why there is none to make.
    pub(super) fn iterate(&mut self, cutoff: f64) -> Option<Status> {
        if self.factor.updates() == MOST_UPDATES
            || self.update_work > FACTORISING_COST * self.factor.entries()
        {
            self.spoil(Stale::Factor);
        }
        self.refresh();
        if self.point.objective > cutoff {
            return Some(Status::Cutoff);
        }
        let Some(position) = self.choose_leaving() else {
            return Some(Status::Optimal);
        };
        self.pivots += 1;
        self.update_work += self.factor.added_entries();
        let leaving = self.point.primal[self.factor.variables[position] as usize];
        let to_upper = leaving.value > leaving.upper;
        let sign = if to_upper { 1.0 } else { -1.0 };
        let is_dense = self.density > DENSE;
        (
            self.inverse_row.is_dense,
            self.entering.is_dense,
            self.flipped.is_dense,
        ) = (is_dense, is_dense, is_dense);
        self.factor.solve_leaving(position, &mut self.inverse_row);
        let weight = self.compute_pivot_row();
        self.find_breakpoints(sign);

        let primal = &self.point.primal;
        let range =
            |variable: u32| primal[variable as usize].upper - primal[variable as usize].lower;
        let slope = leaving.violation() - PRIMAL_TOLERANCE / 2.0;
        let Some((entering, flips)) = self.ratio_test.choose(slope, self.dual_tolerance, range)
        else {
            return self.give_ray(sign);
        };
        let (entering, flips) = (entering as usize, flips.len());
        let mut by_row = 0.0;
        for &(row, value) in self.columns.list(entering) {
            let place = self.factor.position_of_row[row as usize] as usize;
            by_row += self.entering.values[place][1] * f64::from(value);
            self.entering.add(place, [value.into(), 0.0]);
        }
        self.factor.solve_entering(&mut self.entering);
        let pivot = self.entering.values[position][0];
        if (pivot - by_row).abs() > 1e-7 * pivot.abs() && self.factor.updates() > 0 || pivot == 0.0
        {
            self.entering.clear();
            self.spoil(Stale::Factor);
            return None;
        }
        self.flip(flips);
        self.exchange(position, entering, to_upper, weight);
        None
    }

    /// The position whose violation is steepest.
    fn choose_leaving(&mut self) -> Option<usize> {
        let (mut best, mut steepest) = (None, 0.0);
        let (primal, variables) = (&self.point.primal[..], &self.factor.variables[..]);
        self.point.suspects.retain(|position| {
            let primal = &primal[variables[position] as usize];
            let violation = primal.violation();
            let is_violated = violation > PRIMAL_TOLERANCE;
            if (violation * violation > steepest * primal.weight) & is_violated {
                (best, steepest) = (Some(position), violation * violation / primal.weight);
            }
            is_violated
        });
        best
    }

    /// Multiplies the row of the inverse by the matrix, moves it beside the entering column, and
    /// gives its squared length.
    fn compute_pivot_row(&mut self) -> f64 {
        let (sums, entries) = (&mut self.sums[..], &mut self.pivot_row[..]);
        let (columns, mut weight, mut count, mut work) = (sums.len(), 0.0, 0, 0);
        self.entering
            .marks
            .0
            .copy_from_slice(&self.inverse_row.marks.0);
        self.inverse_row.drain(|position, [factor]| {
            self.entering.values[position][1] = factor;
            let row = self.factor.row_at[position] as usize;
            for &(column, value) in &self.rows[row] {
                sums[column as usize] += factor * f64::from(value);
            }
            entries[count] = ((columns + row) as u32, -factor);
            weight += factor * factor;
            count += 1;
            work += self.rows[row].len();
        });
        self.density += 0.05 * (count as f64 / self.rows.len() as f64 - self.density);
        let slacks = count;
        if 2 * work < columns {
            for slack in 0..slacks {
                for &(column, _) in &self.rows[entries[slack].0 as usize - columns] {
                    let sum = std::mem::take(&mut sums[column as usize]);
                    entries[count] = (column, sum);
                    count += usize::from(sum.abs() > TINY);
                }
            }
        } else {
            for (column, sum) in (0..).zip(sums) {
                entries[count] = (column, *sum);
                count += usize::from(std::mem::take(sum).abs() > TINY);
            }
        }
        self.pivot_entries = count;
        weight
    }

    fn find_breakpoints(&mut self, sign: f64) {
        let test = &mut self.ratio_test;
        (test.breakpoints).resize(self.pivot_row.len(), Breakpoint::default());
        let (breakpoints, mut count) = (&mut test.breakpoints[..], 0);
        for &(variable, entry) in &self.pivot_row[..self.pivot_entries] {
            let dual = &self.point.dual[variable as usize];
            let direction = f64::from(dual.direction);
            let (rate, room) = (sign * direction * entry, direction * dual.reduced_cost);
            breakpoints[count] = Breakpoint {
                variable,
                rate,
                room: if room > 0.0 { room } else { 0.0 },
            };
            count += usize::from(rate > SMALLEST_PIVOT);
        }
        test.count = count;
    }

    /// Outside a probe, only fresh factors are believed.
    fn give_ray(&mut self, sign: f64) -> Option<Status> {
        self.ray.clear();
        self.ray.resize(self.rows.len(), 0.0);
        self.entering.drain(|position, [_, value]| {
            self.ray[self.factor.row_at[position] as usize] = sign * value;
        });
        if self.factor.updates() > 0 && !self.is_probing {
            self.spoil(Stale::Factor);
            return None;
        }
        Some(Status::Infeasible)
    }

    /// Moves the variables of the first `count` breakpoints to their other bounds.
    fn flip(&mut self, count: usize) {
        if count == 0 {
            return;
        }
        let (point, factor) = (&mut self.point, &self.factor);
        for breakpoint in &self.ratio_test.breakpoints[..count] {
            let variable = breakpoint.variable as usize;
            let before = point.primal[variable].value;
            point.rest(variable, point.dual[variable].direction > 0.0);
            let change = point.primal[variable].value - before;
            point.objective += change * point.dual[variable].reduced_cost;
            for &(row, value) in self.columns.list(variable) {
                let position = factor.position_of_row[row as usize] as usize;
                self.flipped.add(position, [change * f64::from(value)]);
            }
        }
        factor.solve(&mut self.flipped);
        self.flipped.drain(|position, [change]| {
            point.primal[factor.variables[position] as usize].value -= change;
            point.suspects.insert(position);
        });
    }

    /// Puts `entering` in place of the variable at `position`, whose exact weight is `weight`.
    fn exchange(&mut self, position: usize, entering: usize, to_upper: bool, weight: f64) {
        let (point, factor) = (&mut self.point, &mut self.factor);
        let (leaving, pivot) = (
            factor.variables[position] as usize,
            self.entering.values[position][0],
        );
        let old = point.primal[leaving];
        let step = (old.value - if to_upper { old.upper } else { old.lower }) / pivot;
        let dual = point.dual[entering];
        // A reduced cost that is slightly wrong counts as zero, so that no step goes backwards.
        if dual.reduced_cost * f64::from(dual.direction) > 0.0 {
            let dual_step = dual.reduced_cost / pivot;
            for &(variable, entry) in &self.pivot_row[..self.pivot_entries] {
                point.dual[variable as usize].reduced_cost -= dual_step * entry;
            }
            point.dual[leaving].reduced_cost = -dual_step;
            point.objective += step * dual.reduced_cost;
        } else {
            point.dual[leaving].reduced_cost = 0.0;
        }

        let inverse = 1.0 / pivot;
        let (primals, suspects) = (&mut point.primal[..], &mut point.suspects.0[..]);
        self.entering.drain(|place, [entry, overlap]| {
            let (primal, ratio) = (
                &mut primals[factor.variables[place] as usize],
                entry * inverse,
            );
            primal.value -= step * entry;
            let changed = primal.weight + ratio * (ratio * weight - 2.0 * overlap);
            primal.weight = if changed > LEAST_WEIGHT {
                changed
            } else {
                LEAST_WEIGHT
            };
            suspects[place / 64] |=
                u64::from(primal.violation() > PRIMAL_TOLERANCE) << (place % 64);
        });

        point.rest(leaving, to_upper);
        point.enter(entering, (weight * inverse * inverse).max(LEAST_WEIGHT));
        point.primal[entering].value += step;
        point.suspects.remove(position);
        (point.suspects).insert(factor.update(position, entering as u32, pivot));
    }
}
