//! Helpers shared by the tests.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, thread};

use meguri_tsp::{
    Fleet, Objective, Problem, ReadOptions, ReadSettings, Reading, Routing, RoutingError, Variant,
    Weights, read, read_input,
};
use proptest::test_runner::{Config, RngSeed};

/// A folder of `MEGURI_TEST_DATA`. Where there is none, says that the test is skipped.
pub fn test_data(folder: &str) -> Option<PathBuf> {
    let root = env::var_os("MEGURI_TEST_DATA").map(PathBuf::from);
    let path = root
        .map(|root| root.join(folder))
        .filter(|path| path.is_dir());
    if path.is_none() {
        let test = thread::current().name().unwrap_or("a test").to_owned();
        // The harness hides what `eprintln!` prints, but not what is written to the stream.
        let notice = format!("SKIPPED {test}: it needs $MEGURI_TEST_DATA/{folder}\n");
        io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    path
}

/// The closed tour of a problem, under its own distances.
pub fn closed(problem: Problem) -> Objective {
    Objective::new(Arc::new(problem), &Variant::default()).unwrap()
}

/// The length of the tour that takes the cities as they are listed.
pub fn length_in_file_order(problem: &Problem) -> f64 {
    let objective = closed(problem.clone().with_fixed_edges(Vec::new()).unwrap());
    let order: Vec<u32> = (0..problem.cities() as u32).collect();
    objective.measure(&order).unwrap()
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1954),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Reads a file that needs no options.
#[track_caller]
pub fn reading(file: impl AsRef<[u8]>) -> Reading {
    match read(file.as_ref(), &ReadOptions::default()) {
        Ok(reading) => reading,
        Err(error) => panic!("{error}\n{}", String::from_utf8_lossy(file.as_ref())),
    }
}

/// Reads a file with the settings that `set` makes.
#[track_caller]
pub fn reading_with(file: impl AsRef<[u8]>, set: impl FnOnce(&mut ReadSettings)) -> Reading {
    let mut settings = ReadSettings::default();
    set(&mut settings);
    read_input(file.as_ref(), &settings).unwrap().into_reading()
}

/// The problem in a file that needs no options.
#[track_caller]
pub fn problem(file: impl AsRef<[u8]>) -> Problem {
    reading(file).problem
}

/// Asserts that a file is refused with a message that holds `cause`.
#[track_caller]
pub fn assert_refused(file: impl AsRef<[u8]>, cause: &str) {
    let message = read(file.as_ref(), &ReadOptions::default())
        .unwrap_err()
        .to_string();
    assert!(message.contains(cause), "{message:?} lacks {cause:?}");
}

/// Asserts that one of the warnings holds `cause`.
#[track_caller]
pub fn assert_warns(warnings: &[String], cause: &str) {
    assert!(
        warnings.iter().any(|warning| warning.contains(cause)),
        "{warnings:?} lack {cause:?}"
    );
}

/// A problem's coordinates.
pub fn points(problem: &Problem) -> &[[f64; 3]] {
    match problem.weights() {
        Weights::Points { points, .. } => points,
        Weights::Matrix(_) => panic!("expected points, found a matrix"),
    }
}

/// Every city's id.
pub fn ids(problem: &Problem) -> Vec<String> {
    (0..problem.cities() as u32)
        .map(|city| problem.id(city).into())
        .collect()
}

/// Gives a problem ids.
pub fn named(problem: Problem, ids: &[&str]) -> Problem {
    problem
        .with_ids(ids.iter().map(|&id| id.into()).collect())
        .unwrap()
}

pub fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

/// The routing problem under flags such as `vehicles=2 shift=8:00-12:00`.
pub fn try_routing(problem: Problem, flags: &str) -> Result<Routing, RoutingError> {
    let (mut variant, mut fleet) = (Variant::default(), Fleet::default());
    for flag in flags.split_whitespace() {
        match flag.split_once('=').unwrap() {
            ("vehicles", value) => fleet.vehicles = Some(value.parse().unwrap()),
            ("capacity", value) => fleet.capacity = Some(value.parse().unwrap()),
            ("shift", value) => fleet.shift = Some(value.parse().unwrap()),
            ("speed", value) => fleet.speed = Some(value.parse().unwrap()),
            ("objective", value) => fleet.goal = Some(value.parse().unwrap()),
            ("distance", "dimacs") => fleet.dimacs = true,
            ("distance", "exact") => variant.distance = meguri_tsp::Distance::Exact,
            ("start", value) => variant.start = Some(value.into()),
            ("end", value) => variant.end = Some(value.into()),
            ("open", _) => variant.open = true,
            _ => panic!("{flag} is not a flag"),
        }
    }
    assert_eq!(
        Problem::from_bytes(&problem.to_bytes()).as_ref(),
        Ok(&problem)
    );
    Routing::new(Arc::new(problem), &variant, &fleet).map(|it| it.expect("routes are asked for"))
}

#[track_caller]
pub fn routing(file: impl AsRef<[u8]>, flags: &str) -> Routing {
    try_routing(problem(file), flags).unwrap()
}

/// Asserts that a message holds every one of the `words`.
#[track_caller]
pub fn assert_says(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    for word in words {
        assert!(message.contains(word), "{message:?} lacks {word:?}");
    }
}

/// A problem without its own columns.
pub fn bare(problem: &Problem) -> Problem {
    Problem::from_bytes(&problem.to_plain_bytes()).unwrap()
}
