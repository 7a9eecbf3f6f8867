//! One vehicle that nothing limits: whether it can drive a tour, and tours as its route.

use std::time::{Duration, Instant};

use meguri_interface::{
    Checkpoints, Improvement, Observer, Options, Outcome, Plan, Proven, TracePoint, Tree, Usage,
};
use meguri_parallel::ChannelTransport;
use meguri_tsp::{Objective, Routes, Routing};

/// The steps for each city of the search for a first tour. All are wasted if there is none.
const TRIAL_STEPS: u32 = 10;
/// That search cannot be stopped, so it is planned to take a fifth of the time limit, and no more than this.
const LONGEST_TRIAL: Duration = Duration::from_secs(3);
/// About how long it takes for each pair of cities before its first step, and for each step.
const A_PAIR: Duration = Duration::from_nanos(100);
const A_STEP: Duration = Duration::from_micros(100);

/// The tour's problem and options, if the vehicle is known to get round all its stops.
///
/// Where roads are missing, that takes a tour to show it. Without one the search for routes must
/// do, since only it can leave stops out. `options` are those that were planned for `routing`.
pub(crate) fn as_tour(routing: &Routing, options: &Options) -> Option<(Objective, Options)> {
    let mut options = options.clone();
    if let Some(objective) = routing.as_tour() {
        return Some((objective, options));
    }
    let objective = routing.as_tour_over_roads()?;
    let given = (options.initial_tour.as_deref())
        .map(|flat| routing.tour_of(&Routes::from_flat(flat)))
        .filter(|tour| objective.measure(tour).is_ok());
    let steps = trial_steps(objective.problem().cities() as u32, options.stop.time_limit);
    options.initial_tour = Some(given.or_else(|| any_tour(&objective, steps?))?);
    Some((objective, options))
}

/// `None` if there is no time for the search for a first tour.
fn trial_steps(cities: u32, time_limit: Option<Duration>) -> Option<u64> {
    let time = time_limit.map_or(LONGEST_TRIAL, |limit| LONGEST_TRIAL.min(limit / 5));
    let affordable = time
        .checked_sub(A_PAIR * cities * cities)?
        .div_duration_f64(A_STEP);
    Some(u64::from((TRIAL_STEPS * cities).min(affordable as u32 + 1)))
}

/// It counts steps and heeds no clock, so that all ranks come to the same result.
fn any_tour(objective: &Objective, steps: u64) -> Option<Vec<u32>> {
    let mut options = Options::default();
    options.stop.max_steps = Some(steps);
    options.stop.target_length = Some(f64::MAX);
    let plan = Plan::new(objective, options, 1).ok()?;
    let alone = &mut ChannelTransport::connect(1)[0];
    let outcome = meguri_search::solve(objective, &plan, Instant::now(), alone, &mut Unobserved);
    Some(outcome.ok()??.order)
}

struct Unobserved;

impl Observer for Unobserved {
    fn improved(&mut self, _: &Improvement<'_>) {}

    fn cancelled(&self) -> bool {
        false
    }

    fn usage(&self) -> Usage {
        Usage::default()
    }
}

/// Stands between a search for tours and an observer that expects flat routes.
pub(crate) struct AsRoute<'a> {
    pub routing: &'a Routing,
    pub observer: &'a mut dyn Observer,
}

impl AsRoute<'_> {
    pub fn outcome(&self, outcome: Outcome) -> Outcome {
        let order = self.routing.route_of(&outcome.order).flatten();
        Outcome { order, ..outcome }
    }
}

impl Observer for AsRoute<'_> {
    fn improved(&mut self, improvement: &Improvement<'_>) {
        self.observer.improved(&Improvement {
            order: &self.routing.route_of(improvement.order).flatten(),
            ..*improvement
        });
    }

    fn cancelled(&self) -> bool {
        self.observer.cancelled()
    }

    fn usage(&self) -> Usage {
        self.observer.usage()
    }

    fn traced(&mut self, rank: u32, point: TracePoint) {
        self.observer.traced(rank, point);
    }

    fn progressed(&mut self, lower_bound: Option<f64>, tree: Tree) {
        self.observer.progressed(lower_bound, tree);
    }

    fn proved(&mut self, proven: Proven) {
        self.observer.proved(proven);
    }

    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        self.observer.checkpoints()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_for_a_first_tour_shrinks_with_the_time_limit() {
        let steps = |cities, seconds| trial_steps(cities, Some(Duration::from_secs(seconds)));
        assert_eq!(steps(1000, 60), Some(10_000));
        assert!(steps(1000, 1).is_some_and(|steps| steps < 2000));
        assert_eq!([steps(3000, 1), trial_steps(10_000, None)], [None; 2]);
    }
}
