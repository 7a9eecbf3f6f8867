//! Small problems with every constraint mixed, against trying all routes on the problem's check.

use meguri_interface::StopReason;
use meguri_tsp::{Routes, Routing, Score};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::harness::{run, score, steps};
use super::problems::mixed;
use crate::anneal::{Annealer, BATCH, Cooling};
use crate::construct;
use crate::instance::Instance;
use crate::recombine::Pool;

/// The best score with each of `stops` left out, or put anywhere in `routes`.
fn exhaust(routing: &Routing, routes: &mut Routes, stops: &[u32]) -> Score {
    let Some((&stop, rest)) = stops.split_first() else {
        return routing
            .check(routes)
            .map_or(crate::solution::NO_SCORE, |it| it.score);
    };
    let mut best = exhaust(routing, routes, rest);
    for vehicle in 0..routes.0.len() {
        for position in 0..=routes.0[vehicle].len() {
            routes.0[vehicle].insert(position, stop);
            let score = exhaust(routing, routes, rest);
            best = if score < best { score } else { best };
            routes.0[vehicle].remove(position);
        }
    }
    best
}

/// Cools a few times from the first solution, and checks each cycle's best.
fn anneal(routing: &Routing) -> Score {
    let (instance, batches) = (&Instance::new(routing), 60);
    let mut annealer = Annealer::new(instance, 1);
    let mut best = annealer.complete(&construct::starts(instance)[0]);
    for _ in 0..4 {
        let (cooling, mut last) = (Cooling::new(instance, &best, 1e5), None);
        for progress in (0..batches).map(|batch| f64::from(batch) / f64::from(batches)) {
            let (phase, _) = cooling.phase(instance, progress);
            if last.replace(phase) != Some(phase) {
                annealer.load(&best);
            }
            annealer.batch(BATCH, &cooling, phase, progress);
            best = annealer.best().unwrap();
            assert!(best.is_whole_of(instance));
        }
        assert_same(
            annealer.best_score(),
            score(routing, &best.answer(instance).flatten()),
        );
    }
    annealer.best_score()
}

fn is_same(a: Score, b: Score) -> bool {
    a.forgone == b.forgone && (a.value - b.value).abs() < 1e-6 && (a.length - b.length).abs() < 1e-6
}

#[track_caller]
fn assert_same(found: Score, wanted: Score) {
    assert!(is_same(found, wanted), "{found:?} is not {wanted:?}");
}

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::with_cases(cases)
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn both_methods_find_the_best_routes(stops in 1..=5usize, vehicles in 1..=3usize, seed: u64) {
        let routing = mixed(stops, vehicles, seed);
        prop_assume!(routing.stops().len() <= 6);
        let mut routes = Routes(vec![Vec::new(); vehicles]);
        let best = exhaust(&routing, &mut routes, routing.stops());
        let outcome = run(&routing, &steps(1), 1 + seed as u32 % 2);
        prop_assert_eq!(outcome.stop_reason, StopReason::Optimal);
        assert_same(score(&routing, &outcome.order), best);
        assert_same(anneal(&routing), best);
    }
}

/// Annealing is no exact method, so at this size a rare miss is allowed. It can never do better.
#[test]
fn annealing_nearly_always_matches_the_exact_method_at_its_largest() {
    let is_missed = |&seed: &u64| {
        let routing = mixed(8, 1 + seed as usize % 4, seed);
        let best = score(&routing, &run(&routing, &steps(1), 1).order);
        let found = anneal(&routing);
        assert!(is_same(found, best) || best < found, "seed {seed}");
        !is_same(found, best)
    };
    let missed: Vec<_> = (0..100).filter(is_missed).collect();
    assert!(missed.len() <= 3, "{missed:?}");
}

proptest! {
    #![proptest_config(cases(60))]

    /// The harness checks every report. With debug assertions, the leader also
    /// fails on any solution that the check refuses.
    #[test]
    fn larger_problems_keep_every_limit(
        stops in 11..250usize, vehicles in 1..40usize, ranks in 1..5u32, seed: u64,
    ) {
        let routing = mixed(stops, vehicles, seed);
        let outcome = run(&routing, &steps(1500), ranks);
        prop_assert!(outcome.ranks.iter().all(|rank| rank.counters.steps == 1500));
    }
}

/// These runs are long enough to recombine, and are checked in the same way.
#[test]
fn recombined_routes_keep_every_limit() {
    let all = (0..).map(|seed| mixed(30, 20, seed));
    let suited = all.filter(|routing| Pool::suits(&Instance::new(routing)));
    let served = suited.filter(|it| score(it, &run(it, &steps(300), 1).order).forgone == 0);
    for (routing, ranks) in served.take(12).zip([1, 2].into_iter().cycle()) {
        let outcome = run(&routing, &steps(20_000), ranks);
        assert_eq!(score(&routing, &outcome.order).forgone, 0);
    }
}
