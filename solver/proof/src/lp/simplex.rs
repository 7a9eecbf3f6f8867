//! The dual simplex method as an [`Lp`].

use meguri_parallel::{Stop, Stopped};

use super::model::{Dual, DualSimplex, Point, Primal, Stale};
use super::program::{Bounds, Column, Limits, Lp, Row, Standing, Status, Variable};
use crate::sparse::keep;

/// The pivots between two looks at the stop rules.
const PIVOTS_PER_CHECK: u64 = 8;

fn at_lower([lower, upper]: Bounds) -> (Primal, Dual) {
    let primal = Primal {
        value: lower,
        lower,
        upper,
        weight: 0.0,
    };
    let dual = Dual {
        reduced_cost: 0.0,
        direction: f32::from(lower < upper),
        is_basic: false,
    };
    (primal, dual)
}

impl Point {
    /// Unlike a derived `clone_from`, this keeps the allocations.
    fn copy(&mut self, other: &Self) {
        self.primal.clone_from(&other.primal);
        self.dual.clone_from(&other.dual);
        self.suspects.0.clone_from(&other.suspects.0);
        self.objective = other.objective;
    }
}

impl Lp for DualSimplex {
    fn clear(&mut self) {
        self.retain(&[], &[]);
    }

    fn add_columns(&mut self, columns: Vec<Column>) {
        let end = self.costs.len();
        let resting = columns.iter().map(|column| at_lower(column.bounds));
        (self.point.primal).splice(end..end, resting.clone().map(|new| new.0));
        (self.point.dual).splice(end..end, resting.map(|new| new.1));
        for (index, column) in (end as u32..).zip(columns) {
            self.costs.push(column.cost);
            for (row, value) in column.entries {
                self.rows[row as usize].push((index, value));
            }
        }
        self.spoil(Stale::Matrix);
    }

    fn add_rows(&mut self, rows: Vec<Row>) {
        for row in rows {
            let (primal, dual) = at_lower(row.bounds);
            self.point.primal.push(primal);
            self.point.dual.push(dual);
            self.point.enter(self.point.dual.len() - 1, 0.0);
            self.rows.push(row.entries);
        }
        self.spoil(Stale::Matrix);
    }

    fn retain(&mut self, columns: &[bool], rows: &[bool]) {
        keep(&mut self.point.primal, columns.iter().chain(rows));
        keep(&mut self.point.dual, columns.iter().chain(rows));
        keep(&mut self.costs, columns);
        keep(&mut self.rows, rows);
        if columns.contains(&false) {
            let count = |kept: &mut u32, &is_kept: &bool| {
                Some(std::mem::replace(kept, *kept + u32::from(is_kept)))
            };
            let indices: Vec<u32> = columns.iter().scan(0, count).collect();
            for row in &mut self.rows {
                row.retain_mut(|(column, _)| {
                    let old = std::mem::replace(column, indices[*column as usize]);
                    columns[old as usize]
                });
            }
        }
        self.spoil(Stale::Matrix);
    }

    fn set_bounds(&mut self, variable: Variable, bounds: Bounds) {
        let index = self.index(variable);
        let (primal, dual) = (&mut self.point.primal[index], self.point.dual[index]);
        [primal.lower, primal.upper] = bounds;
        if !dual.is_basic {
            self.point.rest(index, dual.reduced_cost < 0.0);
        }
        self.spoil(Stale::Values);
    }

    fn solve(&mut self, limits: Limits, stop: &mut dyn Stop) -> Result<Status, Stopped> {
        self.refresh();
        for pivot in 0..limits.pivots {
            if pivot % PIVOTS_PER_CHECK == 0 {
                stop.check()?;
            }
            if let Some(status) = self.iterate(limits.cutoff) {
                return Ok(status);
            }
        }
        self.refresh();
        Ok(Status::Unfinished)
    }

    fn probe(&mut self, variable: Variable, bounds: Bounds, limits: Limits) -> f64 {
        if self.factor.updates() > 0 {
            self.spoil(Stale::Factor);
        }
        self.refresh();
        self.kept_point.copy(&self.point);
        self.is_probing = true;
        let index = self.index(variable);
        self.set_bounds(variable, bounds);
        if let Some(position) =
            (self.factor.variables.iter()).position(|&basic| basic as usize == index)
        {
            self.stale = Stale::Nothing;
            self.point.suspects.insert(position);
        }
        let objective = match (0..limits.pivots).find_map(|_| self.iterate(limits.cutoff)) {
            Some(Status::Infeasible) => f64::INFINITY,
            _ => self.point.objective,
        };
        std::mem::swap(&mut self.point, &mut self.kept_point);
        if let Some(factor) = self.kept_factor.take() {
            self.factor = factor;
        }
        self.factor.rewind();
        (self.is_probing, self.stale, self.update_work) = (false, Stale::Nothing, 0);
        objective
    }

    fn objective(&self) -> f64 {
        self.point.objective
    }

    fn value(&self, variable: Variable) -> f64 {
        self.point.primal[self.index(variable)].value
    }

    fn dual(&self, variable: Variable) -> f64 {
        self.point.dual[self.index(variable)].reduced_cost
    }

    fn standing(&self, variable: Variable) -> Standing {
        let index = self.index(variable);
        match self.point.dual[index] {
            dual if dual.is_basic => Standing::Basic(self.point.primal[index].weight as f32),
            dual if dual.direction < 0.0 => Standing::Upper,
            _ => Standing::Lower,
        }
    }

    fn ray(&self) -> &[f64] {
        &self.ray
    }

    fn set_basis(&mut self, basis: &[Standing]) {
        for (index, &standing) in (0..self.point.dual.len()).zip(basis) {
            match standing {
                Standing::Basic(weight) if weight.is_normal() => {
                    self.point.enter(index, f64::from(weight.abs()));
                }
                Standing::Basic(_) => self.point.enter(index, 0.0),
                _ => self.point.rest(index, standing == Standing::Upper),
            }
        }
        self.spoil(Stale::Factor);
    }

    fn pivots(&self) -> u64 {
        self.pivots
    }
}
