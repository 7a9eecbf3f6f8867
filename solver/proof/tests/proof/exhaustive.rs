//! Small problems, against the Held-Karp recursion over all subsets.

use fastrand::Rng;
use meguri_checker::{Cost, Cut, Flaw, Instance};
use meguri_parallel::{Stop, Stopped};
use meguri_proof::Start;
use meguri_proof::lp::{Bounds, Column, DualSimplex, Limits, Lp, Row, Standing, Status, Variable};
use meguri_tsp::Problem;

use crate::harness::{CERTIFY, TestHost, closed, on_threads, poor_start, symmetric, verified};

/// The cost of the shortest tour. A fixed edge earns a prize that no other saving matches.
fn optimum(instance: &Instance) -> Option<Cost> {
    const PRIZE: i128 = 1 << 80;
    let others = instance.nodes() - 1;
    let cost = |a: u32, b: u32| {
        let is_fixed = instance.fixed_edges().contains(&(a.min(b), a.max(b)));
        Some(i128::from(instance.cost(a, b)?) - i128::from(is_fixed) * PRIZE)
    };
    let costs: Vec<Vec<_>> = (0..=others)
        .map(|a| {
            (0..=others)
                .map(|b| cost(a, b).filter(|_| a != b))
                .collect()
        })
        .collect();
    let (others, mut paths) = (others as usize, vec![[None; 16]; 1 << others]);
    for set in 1..1usize << others {
        for last in (0..others).filter(|last| set >> last & 1 == 1) {
            let rest = set ^ 1 << last;
            let through = |before: usize| Some(paths[rest][before]? + costs[before][last]?);
            paths[set][last] = if rest == 0 {
                costs[others][last]
            } else {
                (0..others).filter_map(through).min()
            };
        }
    }
    let closing = |last: usize| Some(paths[(1 << others) - 1][last]? + costs[last][others]?);
    let best: i128 = (0..others).filter_map(closing).min()?;
    Cost::try_from(best + instance.fixed_edges().len() as i128 * PRIZE).ok()
}

/// Triangles that are cheap inside, and joined at random. Their linear programs are fractional.
fn triangles(count: usize, seed: u64) -> Instance {
    let mut random = Rng::with_seed(seed);
    let mut corners: Vec<usize> = (0..3 * count).collect();
    random.shuffle(&mut corners);
    closed(symmetric(3 * count, |a, b| {
        let noise = f64::from(random.u8(..20));
        match (a / 3 == b / 3, corners[a] / 2 == corners[b] / 2) {
            (_, true) => noise,
            (true, _) => 200.0 + noise,
            _ => 600.0 + 10.0 * noise,
        }
    }))
}

/// Most kinds have many ties.
fn small_problem(seed: u64, most_cities: usize) -> Instance {
    let mut random = Rng::with_seed(seed);
    let cities = random.usize(4..=most_cities);
    let points: Vec<_> = (0..cities)
        .map(|_| (f64::from(random.u8(..5)), f64::from(random.u8(..5))))
        .collect();
    let apart = |a: usize, b: usize| (points[a].0 - points[b].0).hypot(points[a].1 - points[b].1);
    let problem = match seed % 8 {
        0 => symmetric(cities, |a, b| (10.0 * apart(a, b)).round()),
        1 => symmetric(cities, apart),
        2 => symmetric(cities, |_, _| random.u8(..3).into()),
        3 => symmetric(cities, |_, _| random.i8(-50..50).into()),
        4 => symmetric(cities, |_, _| {
            if random.bool() {
                f64::INFINITY
            } else {
                random.u8(..9).into()
            }
        }),
        5 => symmetric(cities, |_, _| {
            if random.bool() {
                1e15
            } else {
                random.u8(..9).into()
            }
        }),
        6 => {
            let cities = (cities / 2).max(3);
            return closed(
                Problem::from_matrix(
                    cities,
                    (0..cities * cities)
                        .map(|_| random.u8(..6).into())
                        .collect(),
                )
                .unwrap(),
            );
        }
        _ => return triangles(cities / 6 * 2 + 2 * usize::from(cities < 6), seed),
    };
    let fixed = [(0, 2), (2, 3)]
        .into_iter()
        .filter(|_| seed % 8 < 4 && random.u8(..4) == 0);
    closed(problem.with_fixed_edges(fixed.collect()).unwrap())
}

fn assert_optimal(instance: &Instance, found: Option<Cost>, seed: u64) {
    let expected = optimum(instance);
    assert_eq!(found.is_some(), expected.is_some(), "seed {seed}");
    assert!(
        found >= expected && expected.is_none_or(|cost| instance.goal(found) <= cost),
        "seed {seed}"
    );
}

#[test]
fn the_proven_tour_is_the_shortest_from_a_poor_tour_or_none() {
    let mut without_tour = 0;
    for seed in 0..2400 {
        let (instance, mut host) = (
            small_problem(seed, if seed % 13 == 0 { 12 } else { 9 }),
            TestHost::alone(),
        );
        let start = if seed % 3 == 0 {
            Start::default()
        } else {
            poor_start(&instance)
        };
        let found = verified(&instance, &host.run(&instance, start, &CERTIFY));
        assert_optimal(&instance, found, seed);
        assert!(
            host.progress
                .is_sorted_by_key(|progress| progress.bound.min(instance.goal(found)))
        );
        assert!(
            host.progress
                .iter()
                .all(|progress| found.is_none_or(|cost| progress.bound <= cost)),
            "seed {seed}"
        );
        assert!(host.costs.is_sorted_by(|a, b| a > b));
        without_tour += u32::from(found.is_none());
    }
    assert!(without_tour > 20);
}

#[test]
fn ranks_that_help_each_other_prove_the_shortest_tour() {
    for seed in 0..300 {
        let (instance, ranks) = (small_problem(seed, 12), 2 + seed as u32 % 5);
        let conclusion = on_threads(ranks, &instance, &CERTIFY, DualSimplex::default);
        assert_optimal(&instance, verified(&instance, &conclusion), seed);
    }
}

/// Three paths between two triangles, at about their distances along the graph. Combs leave these
/// a gap. Some have missing or fixed edges.
fn three_paths(seed: u64) -> Instance {
    let mut random = Rng::with_seed(seed);
    let lengths = [random.u8(2..=4), random.u8(3..=4), random.u8(3..=4)];
    let steps = |(path, length): (usize, u8)| {
        (0..length).map(move |step| (path, f64::from(step) / f64::from(length - 1)))
    };
    let mut cities: Vec<(usize, f64)> = lengths.into_iter().enumerate().flat_map(steps).collect();
    random.shuffle(&mut cities);
    let (side, noise) = (f64::from(random.u8(20..80)), random.u8(1..8));
    let problem = symmetric(cities.len(), |a, b| {
        let ((path, here), (other, there)) = (cities[a], cities[b]);
        let apart = match path == other {
            true => 60.0 * (here - there).abs(),
            false => side + 60.0 * (here + there).min(2.0 - here - there),
        };
        match random.u8(..30) {
            0 if seed.is_multiple_of(4) => f64::INFINITY,
            _ => apart.round() + f64::from(random.u8(..noise)),
        }
    });
    closed(
        problem
            .with_fixed_edges((seed % 4 == 1).then_some((0, 1)).into_iter().collect())
            .unwrap(),
    )
}

#[test]
fn proofs_that_rest_on_stars_are_right_and_fail_once_a_star_is_changed() {
    let mut stars = 0;
    for seed in 0..400 {
        let instance = three_paths(seed);
        let conclusion = TestHost::alone().run(&instance, poor_start(&instance), &CERTIFY);
        let found = verified(&instance, &conclusion);
        assert_optimal(&instance, found, seed);
        let certificate = conclusion.certificate.unwrap();
        for index in 0..certificate.cuts.len() {
            let mut changed = certificate.clone();
            if let Cut::Star { weights, .. } = &mut changed.cuts[index] {
                weights[seed as usize % 3] -= 1;
                let flaw = changed.verify(&instance, instance.goal(found));
                assert!(matches!(flaw, Err(Flaw::Cut(at, _)) if at == index));
                stars += 1;
            }
        }
    }
    assert!(stars > 200, "{stars}");
}

/// Gives duals that are far off, and now and then claims that there is no solution.
struct Faulty {
    lp: DualSimplex,
    ray: Vec<f64>,
    random: Rng,
}

impl Lp for Faulty {
    fn solve(&mut self, limits: Limits, stop: &mut dyn Stop) -> Result<Status, Stopped> {
        let status = self.lp.solve(limits, stop)?;
        self.ray = (0..1000).map(|_| self.random.f64() - 0.5).collect();
        Ok([status, status, status, Status::Infeasible, Status::Cutoff][self.random.usize(..5)])
    }

    fn dual(&self, variable: Variable) -> f64 {
        let (Variable::Row(index) | Variable::Column(index)) = variable;
        self.lp.dual(variable) + 8.0 * self.ray[index]
    }

    fn ray(&self) -> &[f64] {
        &self.ray
    }

    fn clear(&mut self) {
        self.lp.clear();
    }

    fn add_columns(&mut self, columns: Vec<Column>) {
        self.lp.add_columns(columns);
    }

    fn add_rows(&mut self, rows: Vec<Row>) {
        self.lp.add_rows(rows);
    }

    fn retain(&mut self, columns: &[bool], rows: &[bool]) {
        self.lp.retain(columns, rows);
    }

    fn set_bounds(&mut self, variable: Variable, bounds: Bounds) {
        self.lp.set_bounds(variable, bounds);
    }

    fn probe(&mut self, variable: Variable, bounds: Bounds, limits: Limits) -> f64 {
        self.lp.probe(variable, bounds, limits)
    }

    fn objective(&self) -> f64 {
        self.lp.objective()
    }

    fn value(&self, variable: Variable) -> f64 {
        self.lp.value(variable)
    }

    fn standing(&self, variable: Variable) -> Standing {
        self.lp.standing(variable)
    }

    fn set_basis(&mut self, basis: &[Standing]) {
        self.lp.set_basis(basis);
    }

    fn pivots(&self) -> u64 {
        self.lp.pivots()
    }
}

#[test]
fn a_faulty_linear_program_makes_the_tree_larger_but_never_wrong() {
    let (mut nodes, mut shared_nodes) = (0, 0);
    for seed in 0..320 {
        let (instance, ranks) = (small_problem(seed, 7), [1, 1, 1, 2, 5][seed as usize % 5]);
        let conclusion = on_threads(ranks, &instance, &CERTIFY, || Faulty {
            lp: DualSimplex::default(),
            ray: Vec::new(),
            random: Rng::with_seed(seed),
        });
        assert_optimal(&instance, verified(&instance, &conclusion), seed);
        nodes += conclusion.statistics.nodes;
        shared_nodes += conclusion.statistics.shared_nodes;
    }
    assert!(nodes > 2400 && shared_nodes > 240, "{nodes} {shared_nodes}");
}
