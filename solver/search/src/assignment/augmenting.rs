//! Solves the assignment problem over a sparse set of edges, by shortest augmenting paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use meguri_parallel::{Stop, Stopped};

use crate::graph::{Cost, Edge, Graph, NO_NODE, Node};

/// Changes `penalties` into optimal duals over `edges`. No price is negative under them, so an ascent
/// starts at the assignment bound, which it would take hundreds of steps to reach from nothing.
pub(crate) fn assign(
    graph: &Graph,
    edges: &[Edge],
    penalties: &mut Vec<Cost>,
    stop: &mut dyn Stop,
) -> Result<(), Stopped> {
    let mut assignment = Assignment::new(penalties.clone());
    Paths::new(graph, edges.iter().copied()).complete(&mut assignment, stop)?;
    *penalties = assignment.penalties;
    Ok(())
}

/// Some pairs, and duals that prove them the cheapest for their nodes.
#[derive(Clone)]
pub(super) struct Assignment {
    pub partners: Vec<Node>,
    penalties: Vec<Cost>,
    /// The edges that it may not use, from a departure to an arrival.
    pub barred: Vec<Edge>,
}

impl Assignment {
    /// With no pairs. Any `penalties` will do, and good ones save time.
    pub fn new(penalties: Vec<Cost>) -> Self {
        Self {
            partners: vec![NO_NODE; penalties.len()],
            penalties,
            barred: Vec::new(),
        }
    }

    /// Parts `departure` from its arrival for good.
    pub fn bar(&mut self, departure: Node) {
        let arrival = std::mem::replace(&mut self.partners[departure as usize], NO_NODE);
        self.partners[arrival as usize] = NO_NODE;
        self.barred.push((departure, arrival));
    }
}

/// Dijkstra's search for augmenting paths.
pub(super) struct Paths {
    /// For each departure, its arrivals and their costs.
    choices: Vec<Vec<(Node, Cost)>>,
    /// For an arrival: its distance in this search, and the departure that it was reached from.
    reached: Vec<(Cost, Node)>,
    seen: Vec<Node>,
    /// Of arrivals at one distance, a free one comes first.
    queue: BinaryHeap<Reverse<(Cost, bool, Node)>>,
}

impl Paths {
    pub fn new(graph: &Graph, edges: impl Iterator<Item = Edge>) -> Self {
        let mut choices = vec![Vec::new(); graph.len()];
        for (a, b) in edges.filter(|&(a, b)| graph.is_open(a, b)) {
            let (departure, arrival) = if graph.is_departure(a) {
                (a, b)
            } else {
                (b, a)
            };
            choices[departure as usize].push((arrival, graph.cost(a, b)));
        }
        Self {
            choices,
            reached: vec![(Cost::MAX, NO_NODE); graph.len()],
            seen: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// Pairs the departures that have edges, until one cannot be.
    pub fn complete(
        &mut self,
        assignment: &mut Assignment,
        stop: &mut dyn Stop,
    ) -> Result<(), Stopped> {
        for root in 0..self.choices.len() {
            if !self.choices[root].is_empty()
                && (self.augment(assignment, root as Node, stop)?).is_none()
            {
                break;
            }
        }
        Ok(())
    }

    /// Pairs the departure `root` if it can be, and returns by how much the duals' value rose.
    pub fn augment(
        &mut self,
        assignment: &mut Assignment,
        root: Node,
        stop: &mut dyn Stop,
    ) -> Result<Option<Cost>, Stopped> {
        let Some((distance, mut end)) = self.search(assignment, root, stop)? else {
            return Ok(None);
        };
        let Assignment {
            partners,
            penalties,
            ..
        } = assignment;
        penalties[root as usize] -= distance;
        for &arrival in &self.seen {
            let lead = distance - self.reached[arrival as usize].0;
            if lead > 0 {
                penalties[arrival as usize] += lead;
                penalties[partners[arrival as usize] as usize] -= lead;
            }
        }
        while end != NO_NODE {
            let departure = self.reached[end as usize].1;
            partners[end as usize] = departure;
            end = std::mem::replace(&mut partners[departure as usize], end);
        }
        Ok(Some(distance))
    }

    /// The distance from `root` to the nearest free arrival, and that arrival.
    fn search(
        &mut self,
        Assignment {
            partners,
            penalties,
            barred,
        }: &Assignment,
        root: Node,
        stop: &mut dyn Stop,
    ) -> Result<Option<(Cost, Node)>, Stopped> {
        let Self {
            choices,
            reached,
            seen,
            queue,
        } = self;
        (seen.drain(..)).for_each(|arrival| reached[arrival as usize].0 = Cost::MAX);
        queue.clear();
        let (mut departure, mut distance) = (root, 0);
        // Nothing further off than a free arrival matters.
        let mut most = Cost::MAX;
        loop {
            stop.check()?;
            for &(arrival, cost) in &choices[departure as usize] {
                let further =
                    distance + cost + penalties[departure as usize] + penalties[arrival as usize];
                let known = &mut reached[arrival as usize];
                if further <= most && further < known.0 && !barred.contains(&(departure, arrival)) {
                    if known.0 == Cost::MAX {
                        seen.push(arrival);
                    }
                    *known = (further, departure);
                    let is_taken = partners[arrival as usize] != NO_NODE;
                    most = if is_taken { most } else { further };
                    queue.push(Reverse((further, is_taken, arrival)));
                }
            }
            let mut nearest = std::iter::from_fn(|| queue.pop());
            match nearest.find(|&Reverse((at, _, node))| at == reached[node as usize].0) {
                Some(Reverse((least, true, arrival))) => {
                    (departure, distance) = (partners[arrival as usize], least)
                }
                free => return Ok(free.map(|Reverse((least, _, arrival))| (least, arrival))),
            }
        }
    }
}
