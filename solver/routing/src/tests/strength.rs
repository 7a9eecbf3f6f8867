//! The best known values of public instances, within a count of steps.

use std::path::PathBuf;
use std::sync::Arc;

use meguri_tsp::{Distance, Fleet, Goal, ReadOptions, Routing, Variant};

use super::harness::{run, score, steps};

/// Asserts that the search comes within `percent` of `best`, if the test data is there.
fn assert_near(file: &str, (variant, fleet): (Variant, Fleet), best: f64, percent: f64) {
    let Some(folder) = std::env::var_os("MEGURI_TEST_DATA") else {
        return eprintln!("skipped: it needs MEGURI_TEST_DATA");
    };
    let bytes = std::fs::read(PathBuf::from(folder).join(file)).unwrap();
    let problem = meguri_tsp::read(&bytes, &ReadOptions::default())
        .unwrap()
        .problem;
    let routing = Routing::new(Arc::new(problem), &variant, &fleet)
        .unwrap()
        .unwrap();
    let found = score(&routing, &run(&routing, &steps(200_000), 1).order);
    assert_eq!(found.forgone, 0);
    assert!(
        (best - 0.01..=best * (1.0 + percent / 100.0)).contains(&found.value),
        "{found:?}"
    );
}

#[test]
fn loads() {
    assert_near("routing/X-n101-k25.vrp", Default::default(), 27591.0, 0.7);
}

#[test]
fn windows() {
    let fleet = Fleet {
        dimacs: true,
        ..Fleet::default()
    };
    assert_near("routing/R201.txt", (Variant::default(), fleet), 1143.2, 0.1);
}

#[test]
fn one_vehicle_with_tight_windows() {
    assert_near("routing/rc_205.3.tsptw", Default::default(), 825.06, 0.01);
}

#[test]
fn balanced_routes() {
    let variant = Variant {
        distance: Distance::Exact,
        ..Variant::default()
    };
    let fleet = Fleet {
        vehicles: Some(5),
        goal: Some(Goal::Longest),
        ..Fleet::default()
    };
    assert_near("tsplib/tsp/kroA200.tsp", (variant, fleet), 7413.80, 2.0);
}
