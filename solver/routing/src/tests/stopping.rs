//! Stop rules, warm starts and saved state.

use std::time::Duration;

use meguri_interface::StopReason;
use meguri_tsp::{Norm, Problem, Rounding, Routes, Stop, Vehicle};

use super::harness::{Caller, milliseconds, run, score, steps, until};
use super::problems::{assemble, deliveries};
use crate::instance::Instance;
use crate::solution::Solution;
use crate::strategy::Saved;

#[test]
fn a_seed_and_a_step_count_give_the_same_routes_on_any_ranks() {
    let routing = deliveries(200, 1);
    for ranks in [1, 3] {
        let mut options = steps(5000);
        let [first, again] = [(); 2].map(|()| run(&routing, &options, ranks));
        assert_eq!(first.stop_reason, StopReason::MaxSteps);
        assert_eq!(first.order, again.order);
        options.seed += 1;
        assert_ne!(first.order, run(&routing, &options, ranks).order);
    }
}

#[test]
fn each_rule_ends_the_search() {
    let routing = deliveries(150, 2);
    let target = run(&routing, &steps(3000), 1).length;
    for ranks in [1, 4] {
        let timed = run(&routing, &milliseconds(40), ranks);
        assert_eq!(timed.stop_reason, StopReason::TimeLimit);
        let reached = run(
            &routing,
            &until(|it| it.target_length = Some(target)),
            ranks,
        );
        assert_eq!(reached.stop_reason, StopReason::TargetLength);
        assert!(reached.length <= target);
        let stall = Some(Duration::from_millis(30));
        let stalled = run(&routing, &until(|it| it.stall_time = stall), ranks);
        assert_eq!(stalled.stop_reason, StopReason::Stall);
    }
}

#[test]
fn a_limit_too_short_to_search_still_serves_every_stop() {
    let routing = deliveries(2500, 3);
    let options = until(|stop| stop.time_limit = Some(Duration::from_micros(1)));
    assert_eq!(
        score(&routing, &run(&routing, &options, 2).order).forgone,
        0
    );
}

#[test]
fn leaving_stops_out_does_not_meet_a_target() {
    let points = (0..=20).map(|x| [f64::from(x), 0.0, 0.0]).collect();
    let problem = Problem::from_points(Norm::Euclidean, Rounding::None, points).unwrap();
    let mut needs = vec![
        Stop {
            demand: 1.0,
            ..Stop::default()
        };
        21
    ];
    needs[15].priority = 1;
    let vehicle = Vehicle {
        capacity: 4.0,
        ..Vehicle::at(0)
    };
    let routing = assemble(problem, needs, vec![vehicle; 2]);
    let mut options = steps(20_000);
    options.stop.target_length = Some(1e12);
    let outcome = run(&routing, &options, 1);
    assert_eq!(outcome.stop_reason, StopReason::MaxSteps);
    // One vehicle goes to the stop with priority, and the other serves the four nearest.
    assert_eq!(outcome.length, 30.0 + 8.0);
    assert_eq!(Routes::from_flat(&outcome.order).0.concat().len(), 8);
    assert_eq!(outcome.ranks[0].trace.last().unwrap().length, 38.0);
}

#[test]
fn a_warm_start_is_never_made_worse_and_a_partial_one_is_completed() {
    let routing = deliveries(120, 4);
    let good = run(&routing, &steps(40_000), 1);
    let mut options = steps(10);
    assert!(run(&routing, &options, 2).length > good.length);
    options.initial_tour = Some(good.order.clone());
    assert!(run(&routing, &options, 2).length <= good.length);
    let mut partial = Routes::from_flat(&good.order);
    partial.0.truncate(3);
    options.initial_tour = Some(partial.flatten());
    assert_eq!(
        score(&routing, &run(&routing, &options, 1).order).forgone,
        0
    );
}

#[test]
fn a_cancelled_run_goes_on_from_its_state_on_other_ranks() {
    let routing = deliveries(300, 5);
    let mut caller = Caller {
        cancels_at: Some(Duration::from_millis(150)),
        ..Caller::default()
    };
    let cancelled = caller.run(&routing, &milliseconds(60_000), 2);
    assert_eq!(cancelled.stop_reason, StopReason::Cancelled);
    let state = caller.kept.state.clone().unwrap();

    caller.cancels_at = None;
    let resumed = caller.run(&routing, &steps(3000), 1);
    assert_eq!(caller.kept.rejection, None);
    assert_eq!(score(&routing, &resumed.order).forgone, 0);

    // Only the state can have told so short a run of such good routes.
    let (good, instance) = (run(&routing, &steps(30_000), 1), Instance::new(&routing));
    let mut saved = Saved::read(&state, &instance).unwrap();
    saved.current = Solution::from_answer(&instance, &Routes::from_flat(&good.order));
    for ranks in [1, 3] {
        caller.kept.state = Some(saved.write());
        assert!(caller.run(&routing, &steps(1), ranks).length <= good.length);
        assert!(run(&routing, &steps(1), ranks).length > good.length);
    }

    let mut damaged = state.clone();
    damaged[40] ^= 1;
    for (bytes, problem, word) in [
        (damaged, &routing, "damaged"),
        (vec![1], &routing, "version"),
        (state, &deliveries(300, 6), "another problem"),
    ] {
        caller.kept.state = Some(bytes);
        let outcome = caller.run(problem, &steps(3000), 1);
        assert!(caller.kept.rejection.take().unwrap().contains(word));
        assert_eq!(outcome.order, run(problem, &steps(3000), 1).order);
    }
}
