//! EAX between two tours, with no population.

use fastrand::Rng;
use meguri_parallel::Stopped;

use super::mating::{Mating, Strategy};
use super::selection::ByLength;
use crate::candidates::Candidates;
use crate::monitor::Monitor;
use crate::tour::Solution;

/// Makes `kept` the shorter of the two tours, improved by what it can take from the other.
pub(crate) fn recombine(
    candidates: &Candidates,
    kept: &mut Solution,
    mut other: Solution,
    rng: &mut Rng,
    monitor: &mut dyn Monitor,
) -> Result<(), Stopped> {
    /// Enough for tours that are mostly alike, and a bound on the time for those that are not.
    const MOST_MATINGS: usize = 50;
    if other.cost < kept.cost {
        std::mem::swap(kept, &mut other);
    }
    let mut mating = Mating::new(candidates);
    for strategy in [Strategy::EverySingle, Strategy::Block] {
        for _ in 0..MOST_MATINGS {
            let parents = (&mut *kept, &other.links);
            if !mating.improve(parents, strategy, &mut ByLength, rng, monitor)? {
                break;
            }
        }
    }
    Ok(())
}
