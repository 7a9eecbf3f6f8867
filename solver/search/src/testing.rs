//! Problems and monitors for the unit tests, which need no ranks.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use fastrand::Rng;
use meguri_parallel::{Stop, Stopped};
use meguri_tsp::{Norm, Objective, Problem, Rounding, Variant};

use crate::bound::Relaxation;
use crate::candidates::{Candidates, near_edges};
use crate::construct::any_tour;
use crate::eax::{Peers, Update};
use crate::graph::{Graph, Reduction};
use crate::monitor::Monitor;
use crate::tour::{Adjacency, Solution};

/// A closed tour of random points in a square.
pub(crate) fn scattered(cities: usize, seed: u64) -> Objective {
    let mut rng = Rng::with_seed(seed);
    let points = (0..cities)
        .map(|_| [rng.f64() * 1e4, rng.f64() * 1e4, 0.0])
        .collect();
    let problem = Problem::from_points(Norm::Euclidean, Rounding::Nearest, points).unwrap();
    Objective::new(Arc::new(problem), &Variant::default()).unwrap()
}

/// Allows this many more steps.
pub(crate) struct Steps(pub u64);

pub(crate) fn endless() -> Steps {
    Steps(u64::MAX)
}

impl Stop for Steps {
    fn check(&mut self) -> Result<(), Stopped> {
        Ok(())
    }
}

impl Monitor for Steps {
    fn count_kick(&mut self) -> Result<(), Stopped> {
        self.0 = self.0.checked_sub(1).ok_or(Stopped)?;
        Ok(())
    }

    fn count_mating(&mut self) -> Result<(), Stopped> {
        self.count_kick()
    }
}

impl Peers for Steps {}

/// One of two workers on a population, which nothing stops.
pub(crate) struct Pair(Sender<Update>, Receiver<Update>);

impl Pair {
    pub fn new() -> [Self; 2] {
        let ((to_first, first), (to_second, second)) = (channel(), channel());
        [Self(to_second, first), Self(to_first, second)]
    }
}

impl Stop for Pair {
    fn check(&mut self) -> Result<(), Stopped> {
        Ok(())
    }
}

impl Monitor for Pair {
    fn count_kick(&mut self) -> Result<(), Stopped> {
        Ok(())
    }

    fn count_mating(&mut self) -> Result<(), Stopped> {
        Ok(())
    }
}

impl Peers for Pair {
    fn workers(&self) -> usize {
        2
    }

    fn send(&mut self, update: Update) {
        self.0.send(update).unwrap();
    }

    fn receive(&mut self) -> Option<(u32, Update)> {
        Some((0, self.1.try_recv().ok()?))
    }

    fn refuse(&mut self, _: u32) {
        panic!("a true update was refused");
    }
}

/// Matrices with many ties and two fixed edges: symmetric and not, for a tour and for a path.
pub(crate) fn small_matrices(seed: u64) -> Vec<Objective> {
    let mut rng = Rng::with_seed(seed);
    let costs: Vec<f64> = (0..40 * 40).map(|_| f64::from(rng.u8(1..9))).collect();
    let mirrored = (0..40 * 40).map(|at| costs[at] + costs[at % 40 * 40 + at / 40]);
    let objectives = [mirrored.collect(), costs].map(|costs| {
        let problem = Problem::from_matrix(40, costs).unwrap();
        let problem = Arc::new(problem.with_fixed_edges(vec![(1, 2), (2, 3)]).unwrap());
        [false, true].map(|open| {
            let variant = Variant {
                open,
                ..Variant::default()
            };
            Objective::new(problem.clone(), &variant).unwrap()
        })
    });
    objectives.concat()
}

pub(crate) fn with_graph(objective: &Objective, test: impl FnOnce(&Graph, &mut Steps)) {
    test(&Reduction::new(objective, true).graph, &mut endless());
}

/// Calls `test` with the candidates from a short ascent.
pub(crate) fn with_candidates(objective: &Objective, test: impl FnOnce(&Candidates, &mut Rng)) {
    with_graph(objective, |graph, stop| {
        let near = near_edges(graph, &vec![0; graph.len()], 6, stop).unwrap();
        let mut relaxation = Relaxation::new(graph, near, &any_tour(graph), stop).unwrap();
        relaxation.climb(20, stop).unwrap();
        test(
            &relaxation.candidates(stop).unwrap(),
            &mut Rng::with_seed(1),
        );
    });
}

/// Checks that `solution` is a tour of `graph`, and that its three forms agree.
#[track_caller]
pub(crate) fn assert_sound(graph: &Graph, solution: &Solution) {
    let order = solution.tour.order();
    assert!(graph.is_tour(order));
    assert_eq!(solution.cost, graph.tour_cost(order));
    assert!(solution.links == Adjacency::of_tour(order));
}
