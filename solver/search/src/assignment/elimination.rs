//! Turns the cheapest assignment into a tour, by Zhang's truncated branch-and-bound (1993): bar an edge
//! of the smallest subtour, assign again, and never go back.
//!
//! Where the way there says nothing of the way back, the assignment has only a few subtours, and this
//! gives far shorter tours than Lin-Kernighan does. Where costs come from a map it has too many.

use fastrand::Rng;
use meguri_parallel::{Stop, Stopped};

use super::augmenting::{Assignment, Paths};
use crate::candidates::Candidates;
use crate::graph::{Graph, MISSING, NO_NODE, Node};

/// An assignment is of use if its subtours have at least this many nodes on average.
const NODES_A_SUBTOUR: usize = 80;
/// How many of a subtour's edges are tried in a step. More give shorter tours, which differ less.
const TRIES: usize = 6;
/// One subtour less is worth an increase of the cost that is this many times as large.
const SUBTOUR_FACTOR: f64 = 2.0;
const MOST_STEPS: usize = 100;

pub(crate) struct Elimination<'a> {
    graph: &'a Graph,
    paths: Paths,
    cheapest: Assignment,
}

impl<'a> Elimination<'a> {
    /// `None` unless the costs are asymmetric, and the candidates have an assignment with few subtours.
    pub fn new(candidates: &Candidates<'a>, stop: &mut dyn Stop) -> Result<Option<Self>, Stopped> {
        let graph = candidates.graph;
        if !graph.is_doubled() {
            return Ok(None);
        }
        let departures = || graph.nodes().filter(|&node| graph.is_departure(node));
        let onward = |from| candidates.of(from).iter().map(move |to| (from, to.node));
        let edges = (departures().flat_map(onward)).filter(|&(a, b)| graph.cost(a, b) < MISSING);
        let mut paths = Paths::new(graph, edges);
        let penalties = graph.nodes().map(|node| candidates.penalty(node));
        let mut cheapest = Assignment::new(penalties.collect());
        paths.complete(&mut cheapest, stop)?;
        for (a, b) in graph.fixed_edges().filter(|&(a, b)| a != b ^ 1) {
            (cheapest.partners[a as usize], cheapest.partners[b as usize]) = (b, a);
        }
        let is_of_use = !cheapest.partners.contains(&NO_NODE)
            && subtours(&cheapest).len() * NODES_A_SUBTOUR <= graph.len();
        Ok(is_of_use.then_some(Self {
            graph,
            paths,
            cheapest,
        }))
    }

    /// Another tour at each call, or `None` if the subtours do not go.
    pub fn tour(
        &mut self,
        rng: &mut Rng,
        stop: &mut dyn Stop,
    ) -> Result<Option<Vec<Node>>, Stopped> {
        let mut assignment = self.cheapest.clone();
        for _ in 0..MOST_STEPS {
            let mut all = subtours(&assignment);
            if all.len() == 1 {
                return Ok(all.pop());
            }
            let smallest = all.into_iter().min_by_key(Vec::len).unwrap_or_default();
            match self.break_up(&assignment, smallest, rng, stop)? {
                Some(next) => assignment = next,
                None => break,
            }
        }
        Ok(None)
    }

    /// The best of some assignments that each lack one edge of `subtour`.
    fn break_up(
        &mut self,
        assignment: &Assignment,
        mut subtour: Vec<Node>,
        rng: &mut Rng,
        stop: &mut dyn Stop,
    ) -> Result<Option<Assignment>, Stopped> {
        subtour.retain(|&node| self.graph.is_departure(node) && self.graph.has_room(node));
        rng.shuffle(&mut subtour);
        let (mut best, mut least) = (None, f64::INFINITY);
        for &departure in subtour.iter().take(TRIES) {
            let mut trial = assignment.clone();
            trial.bar(departure);
            if let Some(increase) = self.paths.augment(&mut trial, departure, stop)? {
                let weight = SUBTOUR_FACTOR.powi(subtours(&trial).len() as i32);
                let burden = (increase + 1) as f64 * weight * (1.0 + rng.f64());
                if burden < least {
                    (best, least) = (Some(trial), burden);
                }
            }
        }
        Ok(best)
    }
}

/// The cycles of a complete assignment. In each, an arrival is followed by its city's departure.
fn subtours(Assignment { partners, .. }: &Assignment) -> Vec<Vec<Node>> {
    let (mut subtours, mut is_seen) = (Vec::new(), vec![false; partners.len()]);
    for mut arrival in (0..partners.len() as Node).step_by(2) {
        let mut subtour = Vec::new();
        while !std::mem::replace(&mut is_seen[arrival as usize], true) {
            subtour.extend([arrival, arrival + 1]);
            arrival = partners[arrival as usize + 1];
        }
        subtours.extend((!subtour.is_empty()).then_some(subtour));
    }
    subtours
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use meguri_tsp::{Objective, Problem, Variant};

    use super::*;
    use crate::construct::randomised_greedy;
    use crate::lk::{self, Effort};
    use crate::testing::{endless, with_candidates};
    use crate::tour::Solution;

    const CITIES: usize = 600;

    fn objective(cost: impl FnMut(usize) -> f64, open: bool) -> Objective {
        let problem = Problem::from_matrix(CITIES, (0..CITIES * CITIES).map(cost).collect());
        let problem = problem.unwrap().with_fixed_edges(vec![(1, 2), (2, 3)]);
        let variant = Variant {
            open,
            ..Variant::default()
        };
        Objective::new(Arc::new(problem.unwrap()), &variant).unwrap()
    }

    #[test]
    fn unrelated_costs_give_tours_that_differ_and_beat_a_descent() {
        let mut draws = Rng::with_seed(1);
        for open in [false, true] {
            let objective = objective(|_| f64::from(draws.u16(..)), open);
            with_candidates(&objective, |candidates, rng| {
                let (graph, stop) = (candidates.graph, &mut endless());
                let greedy = randomised_greedy(candidates, 0.0, rng, stop).unwrap();
                let mut descended = Solution::new(graph, greedy);
                lk::descend(candidates, &mut descended, Effort::DEEP, stop).unwrap();
                let mut elimination = Elimination::new(candidates, stop).unwrap().unwrap();
                let tours = [(); 4].map(|()| elimination.tour(rng, stop).unwrap().unwrap());
                for tour in &tours {
                    assert!(graph.is_tour(tour) && graph.tour_cost(tour) < descended.cost);
                }
                assert!(tours.iter().any(|tour| *tour != tours[0]));
            });
        }
    }

    #[test]
    fn a_hillside_has_too_many_subtours() {
        let uphill = |at: usize| {
            (at / CITIES).abs_diff(at % CITIES) + usize::from(at % CITIES > at / CITIES)
        };
        with_candidates(
            &objective(|at| uphill(at) as f64, false),
            |candidates, _| {
                assert!(
                    Elimination::new(candidates, &mut endless())
                        .unwrap()
                        .is_none()
                );
            },
        );
    }
}
