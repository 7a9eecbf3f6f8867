//! The proof against TSPLIB's published optima.

use meguri_checker::Cost;
use meguri_proof::Start;
use meguri_simulation::for_each_tsplib;

use crate::harness::{CERTIFY, TestHost, closed, verified};

#[test]
fn the_tree_finds_and_proves_each_small_optimum_with_no_tour_to_start_from() {
    for_each_tsplib(0..=130, |name, problem, optimum| {
        let (instance, optimum) = (&closed(problem), optimum as Cost);
        let conclusion = TestHost::alone().run(instance, Start::default(), &CERTIFY);
        assert_eq!(verified(instance, &conclusion), Some(optimum), "{name}");
    });
}

#[test]
fn no_bound_exceeds_an_optimum() {
    for_each_tsplib(131..=1100, |name, problem, optimum| {
        let (instance, optimum) = (&closed(problem), optimum as Cost);
        let mut host = TestHost::alone();
        host.most_reports = 5;
        let bound = host.run(instance, Start::default(), &CERTIFY).bound;
        assert!(
            bound.is_some_and(|bound| bound <= optimum),
            "{name}: {bound:?}"
        );
    });
}
