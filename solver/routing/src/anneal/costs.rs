//! What the annealing minimises: a sum over routes, so that a step needs only those it changed.

use super::links::{Trip, greater};
use super::state::State;

/// The price of breaking a limit that is not to be broken.
const FORBIDDEN: f64 = 1e100;
/// More than any change that breaks no such limit can cost.
pub(super) const UNBOUNDED: f64 = 1e60;

/// A route costs `weight × length + steepness × (length above floor)²`, and the price of what it
/// breaks. The square stands in for the longest route; for the least total it is left out.
#[derive(Clone, Copy)]
pub(super) struct Costs {
    pub weight: f64,
    pub floor: f64,
    pub steepness: f64,
    /// For a unit of overload, and a unit of lateness.
    pub overload: f64,
    pub lateness: f64,
}

impl Costs {
    /// The total distance, with no limit to be broken.
    pub const STRICT: Self = Self {
        weight: 1.0,
        floor: 0.0,
        steepness: 0.0,
        overload: FORBIDDEN,
        lateness: FORBIDDEN,
    };

    /// What it costs to make a route of `length` longer by `more`, which may be negative.
    #[inline(always)]
    pub fn of_lengthening(&self, length: f64, more: f64) -> f64 {
        let above = length - self.floor;
        let (old, new) = (greater(above, 0.0), greater(above + more, 0.0));
        self.weight * more + self.steepness * (new * new - old * old)
    }

    #[inline]
    pub fn of_change(&self, old: &Trip, new: &Trip) -> f64 {
        self.of_lengthening(old.length, new.length - old.length)
            + self.overload * (greater(-new.room, 0.0) - greater(-old.room, 0.0))
            + self.lateness * (new.lateness - old.lateness)
    }

    /// What the current step has added so far.
    #[inline]
    pub fn of_step(&self, state: &State) -> f64 {
        let changes = state.touched.iter();
        (changes.map(|(trip, old)| self.of_change(old, &state.trips[*trip as usize]))).sum()
    }
}
