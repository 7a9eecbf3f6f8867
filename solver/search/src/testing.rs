//! Problems and runs for the unit tests.

use std::sync::Arc;
use std::time::Instant;

use meguri_tsp::{Norm, Objective, Problem, Rounding, Variant};

use crate::bound::Relaxation;
use crate::construct::any_tour;
use crate::graph::{Graph, Reduction};
use crate::guide::Guide;
use crate::neighbours::near_edges;
use crate::run::Run;
use crate::{ChannelTransport, Improvement, Observer, Options, Plan, StopRules, Usage};

/// A closed tour of random points in a square.
pub(crate) fn scattered(cities: usize, seed: u64) -> Objective {
    let mut rng = fastrand::Rng::with_seed(seed);
    let points = (0..cities)
        .map(|_| [rng.f64() * 1e4, rng.f64() * 1e4, 0.0])
        .collect();
    let problem = Problem::from_points(Norm::Euclidean, Rounding::Nearest, points).unwrap();
    Objective::new(Arc::new(problem), &Variant::default()).unwrap()
}

struct Unwatched;

impl Observer for Unwatched {
    fn improved(&mut self, _: &Improvement<'_>) {}

    fn cancelled(&self) -> bool {
        false
    }

    fn usage(&self) -> Usage {
        Usage::default()
    }
}

/// Calls `test` with the runs of a group of ranks that nothing stops.
pub(crate) fn with_runs<const RANKS: usize>(
    objective: &Objective,
    test: impl FnOnce(&Graph, [&mut Run; RANKS]),
) {
    let stop = StopRules {
        max_steps: Some(u64::MAX),
        ..StopRules::default()
    };
    let options = Options {
        stop,
        ..Options::default()
    };
    let plan = Plan::new(objective, options, RANKS as u32).unwrap();
    let reduction = Reduction::new(objective, true);
    let transports = ChannelTransport::connect(RANKS as u32).into_iter();
    let mut ends: Vec<_> = transports.map(|transport| (transport, Unwatched)).collect();
    let mut ends = ends.iter_mut();
    let mut runs = [(); RANKS].map(|()| {
        let (transport, observer) = ends.next().unwrap();
        Run::new(&reduction, &plan, Instant::now(), transport, observer)
    });
    test(&reduction.graph, runs.each_mut());
}

/// Calls `test` inside a run of one rank that nothing stops.
pub(crate) fn with_run(objective: &Objective, test: impl FnOnce(&Graph, &mut Run)) {
    with_runs(objective, |graph, [run]| test(graph, run));
}

/// Calls `test` with a guide from a short ascent.
pub(crate) fn with_guide(objective: &Objective, test: impl FnOnce(&Guide, &mut Run)) {
    with_run(objective, |graph, run| {
        let near = near_edges(graph, &vec![0; graph.len()], 6, run).unwrap();
        let mut relaxation = Relaxation::new(graph, near, &any_tour(graph), run).unwrap();
        relaxation.climb(20, run).unwrap();
        test(&relaxation.guide(run).unwrap(), run);
    });
}
