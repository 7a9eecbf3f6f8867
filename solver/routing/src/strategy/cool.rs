//! Runs an annealer through one stretch, under a rank's clock and stop rules.

use meguri_parallel::{Activity, Stop};

use super::message::{Annealed, Rank, Span, Stretch};
use crate::anneal::{Annealer, BATCH};
use crate::solution::Solution;

/// Returns early if the rank is stopped.
pub(super) fn cool(annealer: &mut Annealer, stretch: &Stretch, rank: &mut Rank) {
    rank.turn_to(Activity::Searching);
    let (began, [from, to], mut taken) = (rank.elapsed(), stretch.progress, 0);
    while rank.check().is_ok() {
        let (share, steps) = match stretch.span {
            Span::Steps(all) if taken < all => (taken as f64 / all as f64, BATCH.min(all - taken)),
            Span::Time(all) => match rank.elapsed().saturating_sub(began) {
                spent if spent < all => (spent.div_duration_f64(all), BATCH),
                _ if taken == 0 => (1.0, BATCH),
                _ => return,
            },
            Span::Steps(_) => return,
        };
        let progress = from + share * (to - from);
        annealer.batch(steps, &stretch.cooling, stretch.phase, progress);
        taken += steps;
        rank.counters().steps += steps;
    }
}

/// The same from a new start.
pub(super) fn cool_part(
    annealer: &mut Annealer,
    part: &Solution,
    stretch: &Stretch,
    rank: &mut Rank,
) -> Annealed {
    annealer.load(part);
    cool(annealer, stretch, rank);
    rank.turn_to(Activity::Exchanging);
    Annealed {
        current: annealer.current(),
        priced_score: annealer.priced_score(&stretch.cooling),
        best: annealer.best(),
    }
}
