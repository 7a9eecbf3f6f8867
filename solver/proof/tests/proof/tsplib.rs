//! The proof against TSPLIB's published optima.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use meguri_checker::{Cost, Instance};
use meguri_proof::Start;
use meguri_tsp::{ReadOptions, read};

use crate::harness::{CERTIFY, TestHost, closed, verified};

/// Calls `test` with the name, the instance and the optimum of each problem of so many `cities`.
fn for_each_instance(cities: RangeInclusive<usize>, test: impl Fn(&str, &Instance, Cost)) {
    let folder =
        PathBuf::from(std::env::var_os("MEGURI_TEST_DATA").unwrap_or_default()).join("tsplib");
    let Ok(table) = std::fs::read_to_string(folder.join("optima.csv")) else {
        // The harness hides what `eprintln!` prints, but not what is written to the stream.
        let notice = b"SKIPPED the proof's TSPLIB tests: they need $MEGURI_TEST_DATA/tsplib\n";
        return std::io::stderr().write_all(notice).unwrap();
    };
    for row in table
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect::<Vec<_>>())
    {
        if cities.contains(&row[2].parse().unwrap()) {
            let reading = read(
                &std::fs::read(folder.join(row[1])).unwrap(),
                &ReadOptions::default(),
            );
            test(
                row[0],
                &closed(reading.unwrap().problem),
                row[4].parse().unwrap(),
            );
        }
    }
}

#[test]
fn the_tree_finds_and_proves_each_small_optimum_with_no_tour_to_start_from() {
    for_each_instance(0..=130, |name, instance, optimum| {
        let conclusion = TestHost::alone().run(instance, Start::default(), &CERTIFY);
        assert_eq!(verified(instance, &conclusion), Some(optimum), "{name}");
    });
}

#[test]
fn no_bound_exceeds_an_optimum() {
    for_each_instance(131..=1100, |name, instance, optimum| {
        let mut host = TestHost::alone();
        host.most_reports = 5;
        let bound = host.run(instance, Start::default(), &CERTIFY).bound;
        assert!(
            bound.is_some_and(|bound| bound <= optimum),
            "{name}: {bound:?}"
        );
    });
}
