//! The instance, with its nodes numbered along a good tour.
//!
//! Everything in this crate speaks of *places* in that order. The sets that matter to cuts are then
//! a few intervals each.

use meguri_checker::{Cost, Instance, Node};

/// Two places, the lower first.
pub(crate) type Edge = (u32, u32);

pub(crate) fn edge(a: u32, b: u32) -> Edge {
    (a.min(b), a.max(b))
}

pub(crate) fn is_permutation(order: &[u32], size: u32) -> bool {
    let mut is_seen = vec![false; size as usize];
    let is_new = |&node: &u32| node < size && !std::mem::replace(&mut is_seen[node as usize], true);
    order.len() == size as usize && order.iter().all(is_new)
}

/// The cost of `order`, if it is a tour of `instance` with all the fixed edges.
pub(crate) fn checked_cost(instance: &Instance, order: &[Node]) -> Option<Cost> {
    if !is_permutation(order, instance.nodes()) {
        return None;
    }
    let places = Places::new(instance, order.to_vec());
    let is_used = |(a, b): Edge| b - a == 1 || b - a == places.len() - 1;
    let has_fixed_edges = places.fixed_edges().all(is_used);
    instance.tour_cost(order).filter(|_| has_fixed_edges)
}

/// An order for when there is no tour: each node is followed by the nearest that is left, for
/// as long as the work may `go_on`.
pub(crate) fn nearest_neighbour_order(
    instance: &Instance,
    mut go_on: impl FnMut() -> bool,
) -> Vec<Node> {
    let mut order: Vec<Node> = (0..instance.nodes()).collect();
    for next in (1..order.len()).take_while(|_| go_on()) {
        let cost = |&place: &usize| instance.cost(order[next - 1], order[place]);
        let nearest = (next..order.len()).min_by_key(|place| cost(place).unwrap_or(Cost::MAX));
        order.swap(next, nearest.unwrap_or(next));
    }
    order
}

pub(crate) struct Places<'a> {
    pub instance: &'a Instance,
    /// The node at each place.
    pub order: Vec<Node>,
    place_of: Vec<u32>,
}

impl<'a> Places<'a> {
    /// `order` holds each node once.
    pub fn new(instance: &'a Instance, order: Vec<Node>) -> Self {
        let mut place_of = vec![0; order.len()];
        for (place, &node) in (0..).zip(&order) {
            place_of[node as usize] = place;
        }
        Self {
            instance,
            order,
            place_of,
        }
    }

    pub fn len(&self) -> u32 {
        self.order.len() as u32
    }

    pub fn nodes(&self, places: &[u32]) -> Vec<Node> {
        places
            .iter()
            .map(|&place| self.order[place as usize])
            .collect()
    }

    #[inline]
    pub fn cost(&self, (a, b): Edge) -> Option<Cost> {
        (self.instance).cost(self.order[a as usize], self.order[b as usize])
    }

    /// Whether this is an edge, and is not missing.
    pub fn has(&self, (a, b): Edge) -> bool {
        a < b && b < self.len() && self.cost((a, b)).is_some()
    }

    /// The edge between two nodes, if there is one.
    fn edge_between(&self, a: Node, b: Node) -> Option<Edge> {
        let place = |node: Node| self.place_of.get(node as usize).copied();
        Some(edge(place(a)?, place(b)?)).filter(|&found| self.has(found))
    }

    pub fn fixed_edges(&self) -> impl Iterator<Item = Edge> {
        (self.instance.fixed_edges().iter()).filter_map(|&(a, b)| self.edge_between(a, b))
    }

    /// The edges along the order, and the `count` cheapest at each place that are found while
    /// the work may `go_on`.
    pub fn near_edges(&self, count: usize, mut go_on: impl FnMut() -> bool) -> Vec<Edge> {
        let size = self.len();
        let mut nearest = vec![(Cost::MAX, 0); size as usize * count];
        // Going by steps along the order meets near places first, and breaks ties for them.
        for step in (1..=size / 2).take_while(|_| go_on()) {
            for a in 0..if 2 * step == size { step } else { size } {
                let b = if a + step < size {
                    a + step
                } else {
                    a + step - size
                };
                let Some(cost) = self.cost((a, b)) else {
                    continue;
                };
                for (from, to) in [(a as usize, b), (b as usize, a)] {
                    let own = &mut nearest[from * count..][..count];
                    if cost < own[count - 1].0 {
                        own[count - 1] = (cost, to);
                        own.sort_by_key(|near| near.0);
                    }
                }
            }
        }
        let found = (0..).zip(nearest).filter(|(_, near)| near.0 < Cost::MAX);
        let along = (0..size).map(|place| edge(place, (place + 1) % size));
        (found.map(|(index, near)| edge(index / count as u32, near.1)))
            .chain(along.filter(|&link| self.has(link)))
            .collect()
    }
}
