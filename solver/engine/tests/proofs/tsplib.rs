//! Proofs and bounds against TSPLIB's published optima.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use meguri_checker::check;
use meguri_interface::{Proof, StopReason};
use meguri_tsp::{Objective, ReadOptions, read};

use crate::harness::{Run, Seen, closed};

/// Calls `test` with the name, the problem and the optimum of each instance of so many `cities`.
fn for_each_instance(cities: RangeInclusive<usize>, test: impl Fn(&str, &Objective, f64)) {
    let folder =
        PathBuf::from(std::env::var_os("MEGURI_TEST_DATA").unwrap_or_default()).join("tsplib");
    let Ok(table) = std::fs::read_to_string(folder.join("optima.csv")) else {
        // The harness hides what `eprintln!` prints, but not what is written to the stream.
        let notice = b"SKIPPED the proofs' TSPLIB tests: they need $MEGURI_TEST_DATA/tsplib\n";
        return std::io::stderr().write_all(notice).unwrap();
    };
    for row in table
        .lines()
        .skip(1)
        .map(|line| Vec::from_iter(line.split(',')))
    {
        if cities.contains(&row[2].parse().unwrap()) {
            let file = std::fs::read(folder.join(row[1])).unwrap();
            let problem = read(&file, &ReadOptions::default()).unwrap().problem;
            test(row[0], &closed(problem), row[4].parse().unwrap());
        }
    }
}

#[test]
fn each_instance_up_to_130_cities_is_proven_at_its_optimum_with_a_valid_certificate() {
    for_each_instance(0..=130, |name, objective, optimum| {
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
    for_each_instance(131..=1100, |name, objective, optimum| {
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
