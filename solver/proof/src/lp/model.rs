//! The state of the dual simplex method.
//!
//! Each row is `a·x − s = 0`, with a *slack* `s` that carries the row's bounds. The variables are
//! the columns and then the slacks. The dual of a row is the reduced cost of its slack.

use super::elimination::Elimination;
use super::factor::Factor;
use super::program::Variable;
use super::ratio_test::RatioTest;
use super::scattered::Scattered;
use crate::sparse::{Bits, Packed};

/// A value may be this far outside its bounds.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Primal {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    /// If basic, the squared length of its row of the inverse. Zero if that is yet to be worked out.
    pub weight: f64,
}

impl Primal {
    /// How far the value is outside its bounds, if that is positive.
    #[inline]
    pub fn violation(&self) -> f64 {
        let (below, above) = (self.lower - self.value, self.value - self.upper);
        if below > above { below } else { above }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Dual {
    pub reduced_cost: f64,
    /// The way that it can move: 1 from its lower bound, −1 from its upper, 0 if basic or fixed.
    pub direction: f32,
    pub is_basic: bool,
}

/// What has to be worked out again before the next pivot. Each includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stale {
    Nothing,
    Values,
    Factor,
    #[default]
    Matrix,
}

/// What a probe changes, apart from the factors.
#[derive(Clone, Default)]
pub(super) struct Point {
    pub primal: Vec<Primal>,
    pub dual: Vec<Dual>,
    pub objective: f64,
    /// Includes every position whose variable is outside its bounds.
    pub suspects: Bits,
}

/// The dual simplex method, with steepest-edge pricing and bound flipping.
#[derive(Default)]
pub struct DualSimplex {
    pub(super) costs: Vec<f64>,
    pub(super) rows: Vec<Vec<(u32, f32)>>,
    /// The transpose of `rows`, with the slacks' columns.
    pub(super) columns: Packed<(u32, f32)>,
    pub(super) point: Point,
    pub(super) stale: Stale,
    /// A reduced cost may have the wrong sign by this much.
    pub(super) dual_tolerance: f64,
    pub(super) factor: Factor,
    pub(super) elimination: Elimination,
    /// How many entries of updates have been read since the factors were made.
    pub(super) update_work: usize,
    /// During a probe, the point to return to, and the factors if they have been replaced.
    pub(super) kept_point: Point,
    pub(super) kept_factor: Option<Factor>,
    pub(super) is_probing: bool,
    pub(super) ray: Vec<f64>,
    pub(super) pivots: u64,
    /// By position, and zero between pivots: the leaving row of the inverse; the entering column,
    /// beside that row for the weights' update; and the change that flips make.
    pub(super) inverse_row: Scattered<1>,
    pub(super) entering: Scattered<2>,
    pub(super) flipped: Scattered<1>,
    /// The share of a row of the inverse that has lately been other than zero.
    pub(super) density: f64,
    /// The pivot's row by column, zero between pivots.
    pub(super) sums: Vec<f64>,
    /// Its entries by variable. Only the first `pivot_entries` count.
    pub(super) pivot_row: Vec<(u32, f64)>,
    pub(super) pivot_entries: usize,
    pub(super) ratio_test: RatioTest,
}

impl DualSimplex {
    pub(super) fn index(&self, variable: Variable) -> usize {
        match variable {
            Variable::Column(column) => column,
            Variable::Row(row) => self.costs.len() + row,
        }
    }

    pub(super) fn spoil(&mut self, stale: Stale) {
        self.stale = self.stale.max(stale);
    }
}

impl Point {
    /// Makes a variable non-basic, at one of its bounds.
    #[inline]
    pub fn rest(&mut self, variable: usize, at_upper: bool) {
        let (primal, dual) = (&mut self.primal[variable], &mut self.dual[variable]);
        (primal.value, dual.direction) = match at_upper {
            _ if primal.lower == primal.upper => (primal.lower, 0.0),
            true => (primal.upper, -1.0),
            false => (primal.lower, 1.0),
        };
        dual.is_basic = false;
    }

    #[inline]
    pub fn enter(&mut self, variable: usize, weight: f64) {
        let dual = &mut self.dual[variable];
        (dual.reduced_cost, dual.direction, dual.is_basic) = (0.0, 0.0, true);
        self.primal[variable].weight = weight;
    }
}
