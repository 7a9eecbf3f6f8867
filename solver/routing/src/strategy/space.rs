//! What [`meguri_parallel`] needs to know of routes.
//!
//! It orders answers by one number, which it calls their length. For routes that number is the
//! goal's value, plus more than any value for each unit of prize that is forgone. So a target is
//! met only with every stop served.

use meguri_interface::Counters;
use meguri_parallel::{Cost, Space};
use meguri_tsp::{RouteError, Routes, Score};

use crate::instance::Instance;

pub(crate) struct Answers {
    pub instance: Instance,
    /// A power of two above any value.
    forfeit: f64,
}

impl Answers {
    pub fn new(instance: Instance) -> Self {
        let most = 2.0 * (instance.stops() + 1) as f64 * instance.legs.longest + 1.0;
        Self {
            instance,
            forfeit: most.log2().ceil().exp2(),
        }
    }

    /// The one number of a score.
    pub fn merit(&self, score: Score) -> f64 {
        score.forgone as f64 * self.forfeit + score.value
    }

    /// `target`, lowered if it is so high that an answer with a stop unserved would meet it.
    pub fn reachable(&self, target: f64) -> f64 {
        target.min(self.forfeit.next_down())
    }

    /// The goal's value in such a number.
    pub fn value(&self, merit: f64) -> f64 {
        merit % self.forfeit
    }
}

/// Solutions are flat lists of routes, as answers are. A cost is the bits of a merit.
impl Space for Answers {
    type Solution = [u32];
    type Answer = Vec<u32>;
    type Fault = RouteError;
    type Counters = Counters;

    fn size(&self) -> usize {
        self.instance.stops()
    }

    fn looks_valid(&self, flat: &[u32]) -> bool {
        Routes::is_flat(flat)
    }

    fn answer(&self, flat: &[u32]) -> Vec<u32> {
        flat.to_vec()
    }

    fn measure(&self, flat: &Vec<u32>) -> Result<f64, RouteError> {
        let schedule = self.instance.routing.check(&Routes::from_flat(flat))?;
        Ok(self.merit(schedule.score))
    }

    fn cost_ceiling(&self, merit: f64) -> Cost {
        merit.to_bits() as Cost
    }

    fn length_floor(&self, cost: Cost) -> f64 {
        f64::from_bits(cost as u64)
    }
}
