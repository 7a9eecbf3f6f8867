//! When a branch-and-cut is tried, and for how long.
//!
//! It starts only once the search has stalled. The tour is then most often the shortest, which
//! keeps the tree small, and the time to a good tour is what it would be without a proof.

use std::time::Duration;

use meguri_interface::{Algorithm, MOST_PROOF_CITIES, Options, Proof, StopRules};

/// The search has stalled after this long without a shorter tour, for each pair of cities.
const STALL_A_PAIR: Duration = Duration::from_micros(1);
/// And after no less than it took to find its best, or this many times that if no bound is wanted.
/// That outlasts the search's next population, so a proof seldom delays a shorter tour.
const STALL_A_FIND: u32 = 3;
/// Such a search also goes on for as long as a proof typically takes, up to one part in this many
/// of the time limit.
const PATIENT_PARTS: u32 = 10;
/// A proof of so many cities takes about this long, and that grows as this power of the cities.
const TYPICAL: (f64, Duration) = (200.0, Duration::from_millis(100));
const GROWTH: f64 = 2.5;
/// The first turn of a proof that was not asked for is its typical time, or this if that is more.
const LEAST_TURN: Duration = Duration::from_secs(1);
/// Its last turn is this share of the time that is left.
const LAST_TURN: f64 = 0.75;
/// Where a bound is wanted, the search has at most one part in this many of the time before it.
const PARTS: u32 = 4;

#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub proof: Proof,
    pub rules: StopRules,
    cities: u32,
}

/// When a search gives way to a branch-and-cut. The default is never.
#[derive(Clone, Copy, Default)]
pub(super) struct Pause {
    pub at: Option<Duration>,
    /// The least time without a shorter tour that counts as a stall: as such, and as a multiple of
    /// the time that the best tour took.
    pub stall: Option<(Duration, u32)>,
}

impl Pause {
    /// For a search that has `worked` so long, and had its best tour after `found`.
    pub fn is_due(&self, now: Duration, worked: Duration, found: Duration) -> bool {
        let has_stalled =
            |(least, times): (Duration, u32)| worked - found >= least.max(found * times);
        self.at.is_some_and(|at| now >= at) || self.stall.is_some_and(has_stalled)
    }
}

impl Schedule {
    /// `None` if the run is all search. `options` are those in force.
    pub fn new(options: &Options, proof: Proof, cities: usize) -> Option<Self> {
        let rules = options.stop;
        let schedule = Self {
            proof,
            rules,
            cities: cities as u32,
        };
        let horizon = rules.time_limit.into_iter().chain(rules.stall_time).min();
        let is_cheap = options.algorithm == Algorithm::Auto
            && horizon.is_some_and(|horizon| schedule.typical_time() <= horizon / 2);
        // Counted steps must repeat, and ranks that share nothing are an experiment's control.
        let is_free = rules.max_steps.is_none() && options.cooperation.tours;
        let is_useful = is_free && (is_cheap || rules.target_gap.is_some());
        let is_wanted = proof.is_required() || (proof == Proof::IfUseful && is_useful);
        (is_wanted && cities <= MOST_PROOF_CITIES).then_some(schedule)
    }

    fn typical_time(&self) -> Duration {
        (TYPICAL.1).mul_f64((f64::from(self.cities) / TYPICAL.0).powf(GROWTH))
    }

    pub fn first_pause(&self) -> Pause {
        let (stall, limit) = (
            STALL_A_PAIR * self.cities * self.cities,
            self.rules.time_limit,
        );
        if self.proof.is_required() || self.rules.target_gap.is_some() {
            return Pause {
                at: limit.map(|limit| (limit / PARTS).max(Duration::from_nanos(1))),
                stall: Some((stall, 1)),
            };
        }
        let patience = self
            .typical_time()
            .min(limit.unwrap_or_default() / PATIENT_PARTS);
        Pause {
            at: None,
            stall: Some((stall.max(patience), STALL_A_FIND)),
        }
    }

    /// For a branch-and-cut that begins `now` and has had so many `turns`: when this turn ends, and
    /// when the search that follows gives way again. Each turn is twice as long as the last.
    pub fn turn(&self, turns: u32, now: Duration) -> (Option<Duration>, Pause) {
        if self.proof.is_required() {
            return (None, Pause::default());
        }
        let wanted = self.typical_time().max(LEAST_TURN) * (1 << turns.min(20));
        let left = (self.rules.time_limit).map(|limit| limit.saturating_sub(now));
        // Each search counts its stall afresh, so one that may end by it is not paused again.
        let most = left.into_iter().chain(self.rules.stall_time).min();
        let most = most.unwrap_or(Duration::MAX / 4).mul_f64(LAST_TURN);
        if wanted * 2 >= most || self.rules.stall_time.is_some() {
            return (Some(now + most), Pause::default());
        }
        let at = Some(now + wanted * 2);
        (Some(now + wanted), Pause { at, stall: None })
    }
}
