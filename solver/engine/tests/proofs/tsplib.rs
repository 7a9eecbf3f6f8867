//! Proofs and bounds against TSPLIB's published optima.

use std::time::Duration;

use meguri_checker::check;
use meguri_interface::{Proof, StopReason};
use meguri_simulation::for_each_tsplib;

use crate::harness::{Run, Seen, closed};

#[test]
fn each_instance_up_to_130_cities_is_proven_at_its_optimum_with_a_valid_certificate() {
    for_each_tsplib(0..=130, |name, problem, optimum| {
        let objective = &closed(problem);
        let mut seen = Seen::default();
        let outcome = Run::new(Proof::Certified)
            .solve(objective, &mut seen)
            .unwrap();
        assert_eq!(
            (outcome.length, outcome.stop_reason),
            (optimum, StopReason::Optimal),
            "{name}"
        );
        let verdict = check(objective, Some(&outcome.order), seen.certificate());
        assert!(verdict.is_ok_and(|verdict| verdict.is_exact), "{name}");
    });
}

#[test]
fn no_bound_of_a_larger_one_exceeds_its_optimum() {
    for_each_tsplib(131..=1100, |name, problem, optimum| {
        let objective = &closed(problem);
        let (mut run, mut seen) = (Run::new(Proof::Required), Seen::default());
        run.options.stop.time_limit = Some(Duration::from_millis(400));
        let outcome = run.solve(objective, &mut seen).unwrap();
        let bounds = seen
            .progress
            .iter()
            .map(|it| it.0)
            .chain([outcome.lower_bound]);
        // Its published tour is one shorter than any that double precision gives.
        let optimum = optimum + f64::from(u8::from(name == "d657"));
        assert!(bounds.flatten().all(|bound| bound <= optimum), "{name}");
    });
}
