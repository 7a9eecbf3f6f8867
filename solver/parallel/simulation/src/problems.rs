//! Problems that the tests of several crates solve.

use std::io::Write;
use std::ops::RangeBounds;
use std::path::PathBuf;

use meguri_tsp::{Problem, ReadOptions, read};

/// Calls `test` with the name, the problem and the published optimum of each TSPLIB instance of so
/// many `cities`. Without the test data it says so, and calls nothing.
pub fn for_each_tsplib(cities: impl RangeBounds<usize>, test: impl Fn(&str, Problem, f64)) {
    let folder =
        PathBuf::from(std::env::var_os("MEGURI_TEST_DATA").unwrap_or_default()).join("tsplib");
    let Ok(table) = std::fs::read_to_string(folder.join("optima.csv")) else {
        // The harness hides what `eprintln!` prints, but not what is written to the stream.
        let notice = b"SKIPPED a test of TSPLIB's optima: it needs $MEGURI_TEST_DATA/tsplib\n";
        return std::io::stderr().write_all(notice).unwrap();
    };
    for line in table.lines().skip(1) {
        let row: Vec<&str> = line.split(',').collect();
        if cities.contains(&row[2].parse().unwrap()) {
            let file = std::fs::read(folder.join(row[1])).unwrap();
            let problem = read(&file, &ReadOptions::default()).unwrap().problem;
            test(row[0], problem, row[4].parse().unwrap());
        }
    }
}

/// A problem whose proof needs a tree. Its cheap edges are those of a generalised Petersen graph on
/// two rings of `6 × size + 5` cities, which has no tour, though no cut shows that.
pub fn petersen(size: usize, seed: usize) -> Problem {
    let ring = 6 * size + 5;
    let distance = |cell: usize| {
        let (from, to) = (cell / (2 * ring), cell % (2 * ring));
        let (low, high) = (from.min(to), from.max(to));
        let apart = (high - low).min(ring.abs_diff(high - low));
        let is_cheap = match (low / ring, high / ring) {
            (0, 0) => apart == 1,
            (1, 1) => apart == 2,
            _ => apart == 0,
        };
        let noise = ((low + seed) * (7 * high + 3) + high * high) % 23;
        (noise + if is_cheap { 0 } else { 1000 }) as f64
    };
    Problem::from_matrix(2 * ring, (0..4 * ring * ring).map(distance).collect()).unwrap()
}
