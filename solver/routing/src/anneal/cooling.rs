//! The temperatures and phases of one cooling cycle.

use serde::{Deserialize, Serialize};

use crate::instance::Instance;
use crate::solution::Solution;

/// The first and the last temperature, in typical legs, of a cycle of [`USUAL_EFFORT`].
const HOT: f64 = 1.5;
const COLD: f64 = 0.025;
/// Steps for each stop.
const USUAL_EFFORT: f64 = 2000.0;
/// A longer cycle starts hotter and ends colder, by these powers of its effort.
const HEATING: f64 = 0.3;
const CHILLING: f64 = 0.12;
const HOTTEST: f64 = 2.5;
/// Where depots are far, the choice of which routes go how far sets at a higher temperature than
/// the order of stops. The first is raised by this power of the mean leg over the typical one.
const REMOTENESS: f64 = 0.6;
const MOST_RAISED: f64 = 5.0;
/// Hours and balance make the optima deeper, so both temperatures are this many times as high.
const RUGGED: f64 = 2.0;
/// With more stops than this, some route would always break a limit unless its price forbade it.
const MOST_RELAXED: usize = 1500;
/// The share of a cycle that presses for unserved stops, and that polishes balanced routes.
const PRESSING: f64 = 0.4;
const POLISHING: f64 = 0.04;

/// What a stretch of a cycle aims at.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Phase {
    /// A stop counts for more the longer it is unserved, until others make way for it.
    Pressing,
    Shortening,
    /// The total falls, and no route may outgrow the longest.
    Polishing,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Cooling {
    /// The typical distance from one stop to the next.
    pub leg: f64,
    /// The steps for each stop.
    pub effort: f64,
    hot: f64,
    cold: f64,
    /// Whether limits may be broken on the way, at a price.
    pub is_relaxed: bool,
    /// Whether so few stops are unserved that there may be room for them.
    presses: bool,
}

impl Cooling {
    /// For a cycle from `start`, with `effort` steps for each stop.
    pub fn new(instance: &Instance, start: &Solution, effort: f64) -> Self {
        let effort = effort.max(1.0);
        let is_rugged = instance.is_timed || instance.is_balanced;
        let scale = if is_rugged { RUGGED } else { 1.0 };
        let scaled = |power: f64| scale * (effort / USUAL_EFFORT).powf(power);
        let unserved = start.unserved.len();
        let leg = typical_leg(instance, start);
        let mean_leg = start.score(instance).length / (instance.stops() - unserved).max(1) as f64;
        let raised = (mean_leg / leg).powf(REMOTENESS).clamp(1.0, MOST_RAISED);
        Self {
            leg,
            effort,
            hot: raised * (HOT * scaled(HEATING)).min(HOTTEST),
            cold: COLD * scaled(-CHILLING),
            is_relaxed: unserved == 0 && instance.stops() <= MOST_RELAXED,
            presses: (1..=10 + instance.stops() / 10).contains(&unserved),
        }
    }

    /// Whether its numbers, which have come from elsewhere, can be used.
    pub fn is_sound(&self) -> bool {
        [self.leg, self.effort, self.hot, self.cold]
            .iter()
            .all(|it| (1e-30..1e30).contains(it))
    }

    /// `progress` is from 0 to 1.
    pub fn temperature(&self, progress: f64) -> f64 {
        self.leg * self.hot * (self.cold / self.hot).powf(progress)
    }

    /// The phase at `progress`, and the progress at which it ends.
    pub fn phase(&self, instance: &Instance, progress: f64) -> (Phase, f64) {
        let cooled = 1.0 - if instance.is_balanced { POLISHING } else { 0.0 };
        match progress {
            _ if self.presses && progress < PRESSING => (Phase::Pressing, PRESSING),
            _ if progress < cooled => (Phase::Shortening, cooled),
            _ => (Phase::Polishing, 1.0),
        }
    }
}

/// The mean leg between stops, with outliers cut down. Legs at depots count if there are few others.
fn typical_leg(instance: &Instance, solution: &Solution) -> f64 {
    let inner = solution
        .routes
        .iter()
        .flat_map(|route| route.stops.windows(2));
    let mut legs: Vec<_> = inner
        .map(|it| instance.legs.distance(it[0], it[1]))
        .collect();
    let all = legs.len();
    legs.retain(|&leg| leg > 0.0);
    if legs.len() < 8 {
        let every = solution
            .routes
            .iter()
            .flat_map(|route| route.legs(instance));
        legs = every.filter(|&leg| leg > 0.0).collect();
    }
    if legs.is_empty() {
        return 1.0;
    }
    let middle = legs.len() / 2;
    let median = *legs.select_nth_unstable_by(middle, f64::total_cmp).1;
    let sum: f64 = legs.iter().map(|leg| leg.min(20.0 * median)).sum();
    (sum / all.max(legs.len()) as f64).clamp(1e-20, 1e20)
}
