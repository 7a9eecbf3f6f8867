//! Brings every variant of the problem to a closed symmetric tour, and its tours back.
//!
//! - A path gets one more node, at no cost from any other. Its fixed ends are fixed edges to it.
//! - With asymmetric costs each city becomes an arrival and a departure, joined by a fixed edge.
//! - Cities at one position share a node and are visited in a row. They would otherwise fill each
//!   other's candidate lists.

use std::sync::Arc;

use meguri_tsp::{Objective, Rounding, Weights};
use rustc_hash::FxHashMap;

use super::node::{Cost, Edge, NO_NODE, Node};
use super::numbering::arrange;
use super::prices::Prices;
use super::site::{Role, Site};
use super::symmetric::Graph;

pub(crate) struct Reduction {
    pub graph: Graph,
    /// For each city, the next one that shares its node.
    next_twin: Vec<u32>,
    /// The length of the edges between cities that share a node.
    twin_length: f64,
}

impl Reduction {
    /// With `merge_twins` off, every city keeps a node of its own.
    pub fn new(objective: &Objective, merge_twins: bool) -> Self {
        let problem = objective.problem();
        let mut pinned: Vec<Edge> = problem.fixed_edges().to_vec();
        if objective.is_path() {
            pinned.extend(objective.start().map(|start| (NO_NODE, start)));
            pinned.extend(objective.end().map(|end| (end, NO_NODE)));
        }
        let mut mergeable = vec![merge_twins; problem.cities()];
        for city in pinned
            .iter()
            .flat_map(|&(a, b)| [a, b])
            .filter(|&city| city != NO_NODE)
        {
            mergeable[city as usize] = false;
        }
        let (mut sites, next_twin) = distinct_sites(objective, &mergeable);
        let twin_length = (0..)
            .zip(&next_twin)
            .filter(|&(_, &twin)| twin != NO_NODE)
            .map(|(city, &twin)| objective.distance(city, twin))
            .sum();
        if let Weights::Matrix(matrix) = problem.weights() {
            arrange(matrix, &mut sites);
        }
        if objective.is_path() {
            sites.push(Site {
                at: [0.0; 3],
                city: NO_NODE,
                role: Role::Whole,
            });
        }

        let indices: FxHashMap<u32, u32> = (sites.iter().map(|site| site.city).zip(0..))
            .filter(|&(city, _)| city == NO_NODE || !mergeable[city as usize])
            .collect();
        let mut fixed: Vec<Edge> = pinned
            .iter()
            .map(|&(a, b)| (indices[&a], indices[&b]))
            .collect();
        if !problem.is_symmetric() {
            fixed
                .iter_mut()
                .for_each(|edge| *edge = (2 * edge.0 + 1, 2 * edge.1));
            fixed.extend((0..sites.len() as u32).map(|index| (2 * index, 2 * index + 1)));
            let halves =
                |&site: &Site| [Role::Arrival, Role::Departure].map(|role| Site { role, ..site });
            sites = sites.iter().flat_map(halves).collect();
        }
        let prices = Arc::new(Prices::new(objective, &sites));
        Self {
            graph: Graph::new(sites, &fixed, prices).0,
            next_twin,
            twin_length,
        }
    }

    pub fn objective(&self) -> &Objective {
        &self.graph.prices.objective
    }

    /// The cities of the graph's tour `order`, from the start that the user asked for.
    pub fn cities(&self, order: &[Node]) -> Vec<u32> {
        let site = |node: Node| &self.graph.sites[node as usize];
        let objective = self.objective();
        let mut cities = Vec::with_capacity(self.next_twin.len() + 1);
        for site in order
            .iter()
            .map(|&node| site(node))
            .filter(|site| site.role != Role::Departure)
        {
            let twin = |&city: &u32| {
                self.next_twin
                    .get(city as usize)
                    .copied()
                    .filter(|&twin| twin != NO_NODE)
            };
            cities.extend(std::iter::successors(Some(site.city), twin));
        }
        if self.graph.is_doubled() {
            let (first, second) = (site(order[0]), site(order[1]));
            if (first.role == Role::Arrival) != (first.city == second.city) {
                cities.reverse();
            }
        }
        let first = if objective.is_path() {
            NO_NODE
        } else {
            objective.start().unwrap_or(0)
        };
        let offset = cities.iter().position(|&city| city == first).unwrap_or(0);
        cities.rotate_left(offset);
        if objective.is_path() {
            cities.remove(0);
            let misplaced = |wanted: Option<u32>, found: Option<&u32>| {
                wanted.is_some() && wanted.as_ref() != found
            };
            if misplaced(objective.start(), cities.first())
                || misplaced(objective.end(), cities.last())
            {
                cities.reverse();
            }
        }
        cities
    }

    /// The graph's tour for `cities`, which the objective has accepted.
    pub fn nodes(&self, cities: &[u32]) -> Vec<Node> {
        let mut node_of = vec![NO_NODE; cities.len()];
        for (node, site) in self.graph.nodes().zip(&self.graph.sites) {
            if site.city != NO_NODE && site.role != Role::Departure {
                node_of[site.city as usize] = node;
            }
        }
        let width = 1 + Node::from(self.graph.is_doubled());
        let nodes = cities
            .iter()
            .map(|&city| node_of[city as usize])
            .filter(|&node| node != NO_NODE);
        nodes
            .flat_map(|node| node..node + width)
            .chain(self.graph.placeless())
            .collect()
    }

    /// By how much a tour's cost may be off from its scaled length.
    fn cost_error(&self) -> f64 {
        let prices = &self.graph.prices;
        let rounded = f64::from(u8::from(self.objective().rounding() != Rounding::None));
        if prices.exact {
            0.0
        } else {
            self.graph.len() as f64 * (1.0 + rounded * prices.scale())
        }
    }

    /// A length that no tour falls below, given that no tour of the graph costs less than `cost`.
    pub fn length_floor(&self, cost: Cost) -> f64 {
        let prices = &self.graph.prices;
        // Rounding bends the triangle inequality, so a tour may save 1 by parting two twins.
        let twins = match self.objective().rounding() {
            Rounding::None => 0,
            _ => self
                .next_twin
                .iter()
                .filter(|&&twin| twin != NO_NODE)
                .count(),
        };
        let length = (cost as f64 - self.cost_error()) / prices.scale() - twins as f64;
        if prices.exact { length.ceil() } else { length }
    }

    /// A cost that no tour of at most `length` exceeds.
    pub fn cost_ceiling(&self, length: f64) -> Cost {
        ((length - self.twin_length) * self.graph.prices.scale() + self.cost_error()).ceil() as Cost
    }
}

/// One site for each position, in the order of the cities, and the chains of cities left out.
fn distinct_sites(objective: &Objective, mergeable: &[bool]) -> (Vec<Site>, Vec<u32>) {
    let site = |city, at| Site {
        at,
        city,
        role: Role::Whole,
    };
    let mut next_twin = vec![NO_NODE; mergeable.len()];
    let Weights::Points { norm, points, .. } = objective.problem().weights() else {
        return (
            (0..mergeable.len() as u32)
                .map(|city| site(city, [0.0; 3]))
                .collect(),
            next_twin,
        );
    };
    let mut sites = Vec::with_capacity(points.len() + 1);
    let mut latest = FxHashMap::with_capacity_and_hasher(points.len(), Default::default());
    for (city, &point) in (0..).zip(points) {
        // The high bits of a float carry its information, and the hash favours low ones.
        let key = point.map(|value| (value + 0.0).to_bits().swap_bytes());
        match mergeable[city as usize]
            .then(|| latest.insert(key, city))
            .flatten()
        {
            Some(twin) => next_twin[twin as usize] = city,
            None => sites.push(site(city, norm.sphere_position(point).unwrap_or(point))),
        }
    }
    (sites, next_twin)
}
