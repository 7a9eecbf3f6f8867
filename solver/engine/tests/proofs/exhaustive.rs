//! Thousands of small problems of every variant, against a search of all their tours.

use std::sync::Arc;

use fastrand::Rng;
use meguri_checker::{PRECISION, check};
use meguri_interface::{Proof, SearchError, StopReason};
use meguri_tsp::{Norm, Objective, Problem, Rounding, Variant};

use crate::harness::{Run, Seen};

fn any_points(random: &mut Rng, cities: usize) -> Problem {
    use Norm::*;
    let norm = [
        Euclidean,
        Euclidean,
        Manhattan,
        Maximum,
        Att,
        Geo,
        GreatCircle,
    ][random.usize(..7)];
    let rounding = [Rounding::None, Rounding::Nearest, Rounding::Up][random.usize(..3)];
    // On a small grid, many distances are equal and some points are the same.
    let side = [3, 6, 80][random.usize(..3)];
    let mut axis = || f64::from(random.u32(..side));
    let points = (0..cities).map(|_| [axis(), axis(), 0.0]);
    Problem::from_points(norm, rounding, points.collect()).unwrap()
}

fn any_matrix(random: &mut Rng, cities: usize) -> Problem {
    let (is_symmetric, missing) = (random.bool(), [0.0, 0.3, 0.6][random.usize(..3)]);
    let absent = [f64::INFINITY, f64::INFINITY, 1e9][random.usize(..3)];
    let (low, high) = [(0, 2), (1, 5), (-20, 20), (0, 100_000)][random.usize(..4)];
    let unit = [1.0, 1.0, 0.1, 1.7e-6][random.usize(..4)];
    let mut costs = vec![0.0; cities * cities];
    for (a, b) in (0..cities).flat_map(|a| (0..cities).map(move |b| (a, b))) {
        costs[a * cities + b] = match random.f64() < missing {
            _ if is_symmetric && b < a => costs[b * cities + a],
            true => absent,
            false => f64::from(random.i32(low..high)) * unit,
        };
    }
    Problem::from_matrix(cities, costs).unwrap()
}

fn any_objective(random: &mut Rng) -> Option<Objective> {
    let cities = match random.u8(..6) {
        0 => random.u32(1..8),
        _ => random.u32(8..=11),
    };
    let problem = [any_points, any_matrix, any_matrix][random.usize(..3)](random, cities as usize);
    let fixed =
        (0..[0, 0, 1, 3][random.usize(..4)]).map(|_| (random.u32(..cities), random.u32(..cities)));
    let problem = problem.with_fixed_edges(fixed.collect()).ok()?;
    let mut city = || (random.u8(..3) == 0).then(|| random.u32(1..=cities).to_string());
    let variant = Variant {
        start: city(),
        end: city(),
        open: random.u8(..3) == 0,
        ..Variant::default()
    };
    Objective::new(Arc::new(problem), &variant).ok()
}

/// The least length, by the recursion over subsets on the problem itself.
fn optimum(objective: &Objective) -> Option<f64> {
    let problem = objective.problem();
    let (cities, fixed) = (problem.cities(), problem.fixed_edges());
    // A path is judged first by the fixed edges that it has, and then by its length.
    let leg = |a: usize, b: usize| {
        let (a, b) = (a as u32, b as u32);
        let is_fixed = fixed.contains(&(a, b)) || problem.is_symmetric() && fixed.contains(&(b, a));
        let distance = if a == b {
            0.0
        } else {
            objective.distance(a, b)
        };
        distance
            .is_finite()
            .then_some((-i32::from(is_fixed), distance))
    };
    let legs: Vec<_> = (0..cities * cities)
        .map(|it| leg(it / cities, it % cities))
        .collect();
    let on = |path: (i32, f64), a, b| {
        let leg: Option<(i32, f64)> = legs[a * cities + b];
        leg.map(|leg| (path.0 + leg.0, path.1 + leg.1))
    };
    let first = (objective.start()).or((!objective.is_path()).then_some(0));
    let mut paths = vec![None; cities << cities];
    for city in (0..cities).filter(|&city| first.is_none_or(|first| first as usize == city)) {
        paths[(cities << city) + city] = Some((0, 0.0));
    }
    for (set, last) in (0..cities << cities).map(|index| (index / cities, index % cities)) {
        let Some(path) = paths[set * cities + last] else {
            continue;
        };
        for next in (0..cities).filter(|next| set >> next & 1 == 0) {
            let (longer, known) = (
                on(path, last, next),
                &mut paths[(set | 1 << next) * cities + next],
            );
            if longer.is_some() && (known.is_none() || longer < *known) {
                *known = longer;
            }
        }
    }
    let whole = paths[paths.len() - cities..].iter().enumerate();
    let tours = whole.filter_map(|(last, &path)| match objective.is_path() {
        true => path.filter(|_| objective.end().is_none_or(|end| end as usize == last)),
        false => on(path?, last, first? as usize),
    });
    let valid = tours.filter(|tour| -tour.0 >= fixed.len() as i32);
    valid.map(|tour| tour.1).reduce(f64::min)
}

/// How many problems had no tour, and for how many the tree found a shorter one than it was given.
fn compare(run: &Run, problems: usize, seed: u64) -> (usize, usize) {
    let (mut random, mut without_tour, mut improved) = (Rng::with_seed(seed), 0, 0);
    let objectives = std::iter::repeat_with(|| any_objective(&mut random)).flatten();
    for objective in objectives.take(problems) {
        let mut seen = Seen::default();
        let tour = match (run.solve(&objective, &mut seen), optimum(&objective)) {
            (Err(SearchError::NoTour(_)), None) => {
                assert!(
                    seen.proven.as_ref().is_some_and(|it| it.is_infeasible),
                    "{objective:?}"
                );
                without_tour += 1;
                None
            }
            (Ok(outcome), Some(optimum)) => {
                let order = &outcome.order;
                let legs = order.iter().zip(order.iter().cycle().skip(1));
                let legs = legs.take(order.len() - usize::from(objective.is_path()));
                let size: f64 = legs.map(|(&a, &b)| objective.distance(a, b).abs()).sum();
                assert!(
                    (outcome.length - optimum).abs() <= size * PRECISION,
                    "{objective:?}"
                );
                assert_eq!(objective.measure(order), Ok(outcome.length));
                assert_eq!(outcome.stop_reason, StopReason::Optimal, "{objective:?}");
                assert_eq!(outcome.lower_bound, Some(outcome.length));
                let mut bounds = seen.progress.iter().filter_map(|it| it.0);
                assert!(
                    bounds.all(|bound| bound <= optimum + size * 1e-14),
                    "{objective:?}"
                );
                improved += usize::from(seen.lengths.len() > 1);
                Some(outcome.order)
            }
            (solved, optimum) => panic!("{solved:?} against {optimum:?} for {objective:?}"),
        };
        if run.proof == Proof::Certified {
            let verdict = check(&objective, tour.as_deref(), seen.certificate());
            assert!(verdict.is_ok(), "{verdict:?} for {objective:?}");
        }
    }
    (without_tour, improved)
}

#[test]
fn from_a_bad_tour_the_tree_finds_the_optimum_and_its_certificate_holds() {
    let (without_tour, improved) = compare(&Run::without_search(Proof::Certified), 3000, 1);
    assert!(
        without_tour > 100 && improved > 1000,
        "{without_tour} {improved}"
    );
}

#[test]
fn so_it_does_on_three_ranks() {
    let mut run = Run::without_search(Proof::Certified);
    run.ranks = 3;
    assert!(compare(&run, 300, 2).1 > 100);
}

#[test]
fn every_way_of_asking_gives_a_proven_answer() {
    for (seed, proof) in (3..).zip([Proof::IfUseful, Proof::Required, Proof::Certified]) {
        assert!(compare(&Run::new(proof), 400, seed).0 > 10);
    }
}
