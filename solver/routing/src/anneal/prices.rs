//! The prices of overload and lateness, and how they adapt to what the routes break.

use super::cooling::Cooling;
use super::state::State;
use crate::instance::Instance;

/// The first price of a mean demand in overload and of a leg's time in lateness, in typical legs.
const FIRST_PRICE: f64 = 30.0;
/// The share of the time for which the routes should keep each limit.
const FEASIBLE: f64 = 0.3;
/// How fast prices adapt, for a step at each stop. It is divided by the root of the cycle's effort.
const ADAPTATION: f64 = 10.0;

pub(super) struct Prices {
    /// A mean demand, and the time of a unit of distance.
    units: [f64; 2],
    /// Of overload and of lateness, in the measure of [`FIRST_PRICE`].
    prices: [f64; 2],
}

impl Prices {
    pub fn new(instance: &Instance) -> Self {
        let demand = instance.demands.iter().sum::<f64>() / instance.stops() as f64;
        Self {
            units: [demand, 1.0 / instance.legs.speed()].map(|it| if it > 1e-9 { it } else { 1.0 }),
            prices: [FIRST_PRICE; 2],
        }
    }

    /// For a unit of overload and a unit of lateness.
    pub fn of_units(&self, cooling: &Cooling) -> [f64; 2] {
        [0, 1].map(|limit| self.prices[limit] * cooling.leg / self.units[limit])
    }

    /// Moves the prices on by `steps` steps.
    pub fn adapt(&mut self, state: &State, cooling: &Cooling, steps: u64) {
        let sweeps = steps as f64 / state.stops.len().max(100) as f64;
        let rate = (ADAPTATION * sweeps / cooling.effort.sqrt()).min(0.5);
        // The whole keeps a limit only when every part does.
        let share = state.stops.len() as f64 / state.instance.stops() as f64;
        let (feasible, totals) = (FEASIBLE.powf(share), state.totals);
        for (price, broken) in self.prices.iter_mut().zip([totals.overloaded, totals.late]) {
            let change = if broken > 0 { feasible } else { feasible - 1.0 };
            *price = (*price * (1.0 + rate * change)).clamp(0.1, 1e9);
        }
    }
}
