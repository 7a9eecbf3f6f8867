//! Every variant of the problem as one: a closed tour through the nodes of a symmetric graph with
//! integer costs, some of whose edges are fixed and some missing.
//!
//! - A path gets one more stop, at no cost from any city. Its given ends are fixed edges to it.
//! - With asymmetric costs, stop `s` becomes the arrival `2s` and the departure `2s + 1`, joined by
//!   a fixed edge. All other edges lead from a departure to an arrival.
//! - One or two stops make no cycle, so they are split in the same way.
//!
//! Each tour of the problem is a tour of the graph, and costs at most its scaled length.

use std::io::BufWriter;

use meguri_tsp::{Objective, Weights};

use crate::scale::{Cost, PRECISION, Scale, exponent_for};

/// A node of an [`Instance`], from 0.
pub type Node = u32;

/// The most cities in an [`Instance`]. A bound takes time for every pair of them.
pub const MOST_CITIES: usize = 10_000;

/// Distances between up to this many points are kept in a table, of 11 MiB at most.
const MOST_TABLED: u32 = 1200;

/// Why a problem has no [`Instance`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InstanceError {
    /// It has more than [`MOST_CITIES`].
    #[error("a proof takes at most {MOST_CITIES} cities, and the problem has {0}")]
    TooLarge(usize),
    /// Sums of its distances would overflow.
    #[error("a distance is too far below zero for a proof to add up exactly")]
    TooNegative,
}

/// The graph that a proof speaks of. It has at least three nodes.
#[derive(Clone, Debug)]
pub struct Instance {
    objective: Objective,
    cities: u32,
    nodes: u32,
    is_doubled: bool,
    scale: Scale,
    fixed: Vec<(Node, Node)>,
    /// The costs between cities, row by row, or nothing.
    table: Vec<Cost>,
}

impl Instance {
    /// The instance of `objective`. Every rank derives the same one.
    pub fn new(objective: &Objective) -> Result<Self, InstanceError> {
        Self::with_exponent(objective, None)
    }

    /// The same, with fractional distances multiplied by 2 to the power of `exponent` if given.
    pub fn with_exponent(
        objective: &Objective,
        exponent: Option<i32>,
    ) -> Result<Self, InstanceError> {
        let problem = objective.problem();
        if problem.cities() > MOST_CITIES {
            return Err(InstanceError::TooLarge(problem.cities()));
        }
        let cities = problem.cities() as u32;
        let stops = cities + u32::from(objective.is_path() || cities == 1);
        let is_doubled = !problem.is_symmetric() || stops < 3;
        let nodes = stops << u32::from(is_doubled);
        let scale = Scale::new(objective, nodes, exponent).ok_or(InstanceError::TooNegative)?;

        let mut fixed = problem.fixed_edges().to_vec();
        if objective.is_path() {
            fixed.extend(objective.start().map(|start| (cities, start)));
            fixed.extend(objective.end().map(|end| (end, cities)));
        }
        if is_doubled {
            (fixed.iter_mut()).for_each(|edge| *edge = (2 * edge.0 + 1, 2 * edge.1));
            fixed.extend((0..stops).map(|stop| (2 * stop, 2 * stop + 1)));
        }
        (fixed.iter_mut()).for_each(|edge| *edge = (edge.0.min(edge.1), edge.0.max(edge.1)));
        fixed.sort_unstable();

        let mut table = Vec::new();
        if cities <= MOST_TABLED && matches!(problem.weights(), Weights::Points { .. }) {
            let width = cities as usize;
            table = vec![0; width * width];
            for (a, b) in (0..width).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let cost = scale.cost(objective.distance(a as u32, b as u32));
                (table[a * width + b], table[b * width + a]) = (cost, cost);
            }
        }
        Ok(Self {
            objective: objective.clone(),
            cities,
            nodes,
            is_doubled,
            scale,
            fixed,
            table,
        })
    }

    /// The problem and its variant.
    pub fn objective(&self) -> &Objective {
        &self.objective
    }

    /// A hash of the distances, the fixed edges and the variant. Names and ids do not count.
    pub fn fingerprint(&self) -> [u8; 32] {
        let objective = &self.objective;
        let problem = objective.problem();
        let ends = (objective.is_path(), objective.start(), objective.end());
        let parts = (problem.weights(), objective.rounding(), ends, &self.fixed);
        let hasher = BufWriter::with_capacity(1 << 16, blake3::Hasher::new());
        let written = postcard::to_io(&parts, hasher).ok();
        let hasher = written.and_then(|buffer| buffer.into_inner().ok());
        hasher.expect("a hasher takes any bytes").finalize().into()
    }

    /// How many nodes there are.
    #[inline]
    pub fn nodes(&self) -> u32 {
        self.nodes
    }

    /// Whether each stop is two nodes: an even arrival and the departure after it.
    #[inline]
    pub fn is_doubled(&self) -> bool {
        self.is_doubled
    }

    /// The city of a node. The stop that closes a path has none.
    #[inline]
    pub fn city(&self, node: Node) -> Option<u32> {
        Some(node >> u32::from(self.is_doubled)).filter(|&stop| stop < self.cities)
    }

    /// The edges that every tour uses, sorted, with the lower node first. None is missing.
    pub fn fixed_edges(&self) -> &[(Node, Node)] {
        &self.fixed
    }

    /// The cost of the edge between two different nodes, unless it is missing. It may be negative.
    #[inline]
    pub fn cost(&self, a: Node, b: Node) -> Option<Cost> {
        let (from, to) = match (a & 1, b & 1) {
            _ if !self.is_doubled => (a.min(b), a.max(b)),
            (1, 0) => (a / 2, b / 2),
            (0, 1) => (b / 2, a / 2),
            _ => return None,
        };
        if from == to || from.max(to) >= self.cities {
            Some(0)
        } else if !self.table.is_empty() {
            Some(self.table[(from * self.cities + to) as usize])
        } else {
            let distance = self.objective.distance(from, to);
            distance.is_finite().then(|| self.scale.cost(distance))
        }
    }

    /// No cost is further from zero. This times the nodes is about 2^61 at most.
    pub fn longest(&self) -> Cost {
        self.scale.longest
    }

    /// Whether the distances are whole numbers, which are then the costs.
    pub fn is_whole(&self) -> bool {
        self.scale.is_whole
    }

    /// Distances are multiplied by 2 to this power.
    pub fn exponent(&self) -> i32 {
        self.scale.exponent
    }

    /// The cost of a closed tour through `order`. `None` if it uses a missing edge.
    pub fn tour_cost(&self, order: &[Node]) -> Option<Cost> {
        let next = order.iter().cycle().skip(1);
        order.iter().zip(next).map(|(&a, &b)| self.cost(a, b)).sum()
    }

    /// The bound that a search must reach in every branch, when its best tour has `cost`. With
    /// whole distances that is the cost itself. With no tour, it is more than any tour can cost.
    pub fn goal(&self, cost: Option<Cost>) -> Cost {
        match cost {
            None => self.longest() * Cost::from(self.nodes) + 1,
            Some(cost) if self.is_whole() => cost,
            // Under half of the precision, which lets equal tours differ by their rounding.
            Some(cost) => cost - (cost.abs() >> 31),
        }
    }

    /// The least bound that proves `cities`, which the objective has accepted, to be the shortest.
    /// That is at most the [`Instance::goal`] of its cost, unless the scale does not suit it.
    pub fn needed(&self, cities: &[u32]) -> Cost {
        let legs = self.legs(cities);
        let size: f64 = legs.iter().map(|leg| leg.abs()).sum();
        if self.scale.floor(size) > 1 << 62 {
            // The scale is too fine to hold these legs, and no cost comes near them.
            return Cost::MAX;
        }
        let floors = legs.iter().map(|&leg| i128::from(self.scale.floor(leg)));
        let mut needed: i128 = floors.sum();
        if !self.is_whole() {
            let rounded = legs.iter().filter(|&&leg| leg != 0.0).count();
            needed += rounded as i128 - i128::from(self.scale.floor(size * PRECISION));
        }
        needed as Cost
    }

    /// The exponent that suits `cities`, for when [`Instance::needed`] is out of reach.
    pub fn exponent_for(&self, cities: &[u32]) -> i32 {
        let size = self.legs(cities).iter().map(|leg| leg.abs()).sum();
        exponent_for(size, self.cities)
    }

    fn legs(&self, cities: &[u32]) -> Vec<f64> {
        let is_open = self.objective.is_path() || cities.len() == 1;
        let next = cities.iter().cycle().skip(1);
        let legs = (cities.iter().zip(next)).take(cities.len() - usize::from(is_open));
        legs.map(|(&from, &to)| self.objective.distance(from, to))
            .collect()
    }

    /// A length that no tour falls below, given that none costs less than `cost`.
    pub fn length_floor(&self, cost: Cost) -> f64 {
        self.scale.length(cost)
    }

    /// A cost that no tour of at most `length` exceeds.
    pub fn cost_ceiling(&self, length: f64) -> Cost {
        self.scale.floor(length.next_up())
    }

    /// The graph's tour for `cities`, which are all the cities in some order.
    pub fn nodes_of(&self, cities: &[u32]) -> Vec<Node> {
        let width = 1 + u32::from(self.is_doubled);
        let stops = (cities.iter().copied()).chain(self.cities..self.nodes / width);
        stops
            .flat_map(|stop| stop * width..(stop + 1) * width)
            .collect()
    }

    /// The cities of the graph's tour `order`, from the start that the user asked for.
    pub fn cities_of(&self, order: &[Node]) -> Vec<u32> {
        let mut stops = order.to_vec();
        if self.is_doubled {
            stops.retain(|node| node & 1 == 0);
            stops.iter_mut().for_each(|node| *node /= 2);
            if (order[0] & 1 == 0) != (order[0] / 2 == order[1] / 2) {
                stops.reverse();
            }
        }
        let (start, end) = (self.objective.start(), self.objective.end());
        let is_open = stops.len() > self.cities as usize;
        let first = if is_open { Some(self.cities) } else { start };
        let offset = stops.iter().position(|&stop| stop == first.unwrap_or(0));
        stops.rotate_left(offset.unwrap_or(0));
        if is_open {
            stops.remove(0);
            let differs = |wanted: Option<u32>, found| wanted.is_some_and(|city| city != found);
            if differs(start, stops[0]) || differs(end, stops[stops.len() - 1]) {
                stops.reverse();
            }
        }
        stops
    }
}
