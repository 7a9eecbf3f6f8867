//! The linear program of a node: a column for each of a few edges, a row for each place's degree,
//! and a row for each of a few cuts.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::constraint::{Constraint, RowWriter};
use super::task::{Split, Task, WarmStart};
use crate::bound::Edges;
use crate::cuts::{Cut, Pool, Sense};
use crate::lp::{Bounds, Column, Lp, Row, Standing, Variable};
use crate::places::{Edge, Places};
use crate::separation::{Support, ZERO};
use crate::shared::Shared;
use crate::sparse::keep;

/// A cut's row goes once it has been of no use in this many solutions in a row.
const OLDEST_ROW: u32 = 3;
/// The dearest columns go when there are more than the first for each place, down to the second.
const MOST_COLUMNS: f64 = 3.0;
const KEPT_COLUMNS: f64 = 2.5;

/// Costs are disturbed to break ties, by at most this much of a unit over a whole tour.
const DISTURBANCE: f64 = 0.02;

pub(super) struct CutRow {
    pub constraint: Shared<Constraint>,
    pub sense: Sense,
    idle: u32,
}

pub(super) struct Relaxation<'a> {
    pub places: &'a Places<'a>,
    pub lp: &'a mut dyn Lp,
    pub columns: Vec<Edge>,
    /// They follow the rows of the degrees.
    pub rows: Vec<CutRow>,
    writer: RowWriter,
    /// The least difference of cost that matters.
    pub unit: f64,
}

fn bounds_of(is_used: Option<bool>) -> Bounds {
    is_used.map_or([0.0, 1.0], |is_used| [f64::from(is_used); 2])
}

impl<'a> Relaxation<'a> {
    pub fn new(places: &'a Places<'a>, lp: &'a mut dyn Lp) -> Self {
        Self {
            places,
            lp,
            columns: Vec::new(),
            rows: Vec::new(),
            writer: RowWriter::default(),
            unit: 1.0,
        }
    }

    /// Sets up the program of `task`, at whose node `edges` stand.
    pub fn load(&mut self, task: &Task, edges: &Edges) {
        let (size, start) = (self.places.len(), &*task.start);
        self.lp.clear();
        self.rows.clear();
        self.columns.clear();
        let degree = Row {
            bounds: [2.0; 2],
            entries: Vec::new(),
        };
        self.lp.add_rows(vec![degree; size as usize]);
        self.add_columns(&start.columns, edges);
        let rows = start
            .rows
            .iter()
            .map(|row| (row.clone(), self.writer.entries(row)));
        let rows = rows.collect();
        self.add_rows(rows, 0);
        if start.basis.len() == self.columns.len() + size as usize + self.rows.len() {
            self.lp.set_basis(&start.basis);
        }
        self.add_used(edges);
        for (split, is_second) in &task.path {
            if let Split::Set(set) = split {
                let index = self.row_for(set);
                let (variable, row) = (self.variable(index), &mut self.rows[index]);
                row.sense = if *is_second {
                    Sense::AtLeastFour
                } else {
                    Sense::AtMostTwo
                };
                self.lp
                    .set_bounds(variable, row.constraint.bounds(row.sense));
            }
        }
    }

    pub fn warm_start(&self) -> WarmStart {
        let columns = (0..self.columns.len()).map(Variable::Column);
        let rows = (0..self.places.len() as usize + self.rows.len()).map(Variable::Row);
        WarmStart {
            columns: self.columns.clone(),
            rows: self.rows.iter().map(|row| row.constraint.clone()).collect(),
            basis: (columns
                .chain(rows)
                .map(|variable| self.lp.standing(variable)))
            .collect(),
        }
    }

    pub fn column_of(&self, edge: Edge) -> Option<usize> {
        self.writer.incidence.find(edge)
    }

    /// The sum of the row of the cut with this index.
    pub fn variable(&self, index: usize) -> Variable {
        Variable::Row(self.places.len() as usize + index)
    }

    /// The index of a row for `cut` that no branch has changed. It is added if need be.
    pub fn row_for(&mut self, cut: &Shared<Cut>) -> usize {
        let is_own = |row: &CutRow| row.constraint.cut == *cut && row.sense == Sense::Valid;
        self.rows.iter().position(is_own).unwrap_or_else(|| {
            self.add_cuts(vec![cut.clone()]);
            self.rows.len() - 1
        })
    }

    pub fn add_columns(&mut self, new: &[Edge], edges: &Edges) {
        if new.is_empty() && !self.columns.is_empty() {
            return;
        }
        let size = self.places.len();
        let disturbance = DISTURBANCE * self.unit / f64::from(size);
        let column = |&edge: &Edge| {
            let share = FxBuildHasher
                .hash_one(edge)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15) as i64 as f64
                / i64::MAX as f64;
            Column {
                cost: self.places.cost(edge).unwrap_or(0) as f64 + share * disturbance,
                bounds: bounds_of(edges.is_used(edge)),
                entries: vec![(edge.0, 1.0), (edge.1, 1.0)],
            }
        };
        let mut columns: Vec<Column> = new.iter().map(column).collect();
        if !self.rows.is_empty() {
            let mut writer = RowWriter::new(size, new);
            for (index, row) in (size..).zip(&self.rows) {
                for (column, value) in writer.entries(&row.constraint) {
                    columns[column as usize].entries.push((index, value));
                }
            }
        }
        self.lp.add_columns(columns);
        self.columns.extend(new);
        self.writer = RowWriter::new(size, &self.columns);
    }

    /// A new cut goes at once if the next solution has no use for it.
    pub fn add_cuts(&mut self, cuts: Vec<Shared<Cut>>) {
        let rows = cuts.into_iter().map(|cut| self.writer.sparsify(cut));
        let rows = (rows.map(|(constraint, entries)| (Shared::new(constraint), entries))).collect();
        self.add_rows(rows, OLDEST_ROW - 1);
    }

    #[expect(clippy::type_complexity)]
    fn add_rows(&mut self, new: Vec<(Shared<Constraint>, Vec<(u32, f32)>)>, idle: u32) {
        let sense = Sense::Valid;
        let rows = new.into_iter().map(|(constraint, entries)| {
            let bounds = constraint.bounds(sense);
            self.rows.push(CutRow {
                constraint,
                sense,
                idle,
            });
            Row { bounds, entries }
        });
        self.lp.add_rows(rows.collect());
    }

    /// Gives each column the bounds that `edges` now say.
    pub fn follow(&mut self, edges: &Edges) {
        for (column, &edge) in self.columns.iter().enumerate() {
            (self.lp).set_bounds(Variable::Column(column), bounds_of(edges.is_used(edge)));
        }
        self.add_used(edges);
    }

    /// Adds the columns of the edges that every tour here uses.
    fn add_used(&mut self, edges: &Edges) {
        let lacking: Vec<Edge> = edges
            .used()
            .filter(|&edge| self.column_of(edge).is_none())
            .collect();
        self.add_columns(&lacking, edges);
    }

    pub fn support(&self) -> Support {
        let values = (0..self.columns.len()).map(|column| self.lp.value(Variable::Column(column)));
        let used = self
            .columns
            .iter()
            .copied()
            .zip(values)
            .filter(|used| used.1 > ZERO);
        Support::new(self.places.len(), used.collect())
    }

    /// Notes which cuts the solution rests on, and keeps those in `pool`.
    pub fn age(&mut self, pool: &mut Pool) {
        for (index, row) in (self.places.len() as usize..).zip(&mut self.rows) {
            if let Standing::Basic(_) = self.lp.standing(Variable::Row(index)) {
                row.idle += 1;
            } else {
                row.idle = 0;
                pool.keep(&row.constraint.cut);
            }
        }
    }

    /// Removes idle rows and dear columns. The solution stays as it is.
    pub fn purge(&mut self, edges: &Edges) {
        let size = self.places.len() as usize;
        let dearness = |(column, &edge): (usize, &Edge)| {
            let variable = Variable::Column(column);
            match (self.lp.standing(variable), edges.is_used(edge)) {
                (Standing::Lower, None) => self.lp.dual(variable),
                (Standing::Lower, Some(false)) => f64::INFINITY,
                _ => f64::NEG_INFINITY,
            }
        };
        let dearness: Vec<f64> = self.columns.iter().enumerate().map(dearness).collect();
        let mut limit = f64::MAX;
        if dearness.len() as f64 > MOST_COLUMNS * size as f64 {
            let (mut sorted, kept) = (dearness.clone(), (KEPT_COLUMNS * size as f64) as usize);
            limit = (sorted.select_nth_unstable_by(kept, f64::total_cmp).1).clamp(0.0, f64::MAX);
        }

        let columns: Vec<bool> = dearness.iter().map(|&own| own <= limit).collect();
        let is_kept = |row: &CutRow| row.idle < OLDEST_ROW || row.sense != Sense::Valid;
        let rows = std::iter::repeat_n(true, size).chain(self.rows.iter().map(is_kept));
        self.lp.retain(&columns, &rows.collect::<Vec<_>>());
        self.rows.retain(is_kept);
        if columns.contains(&false) {
            keep(&mut self.columns, &columns);
            self.writer = RowWriter::new(size as u32, &self.columns);
        }
    }
}
