//! A complete symmetric graph with integer costs, some of whose edges are fixed.

use std::sync::Arc;

use super::node::{Cost, Edge, NO_NODE, Node, edges, inverse, replace};
use super::prices::{MISSING, Prices};
use super::site::{Role, Site};
use super::tree::{Query, Tree};

pub(crate) struct Graph {
    pub(super) sites: Vec<Site>,
    fixed: Vec<[Node; 2]>,
    pub(super) prices: Arc<Prices>,
    tree: Tree,
    /// Edges between nodes below this number are priced by the straight line, the fast case.
    straight: Node,
}

impl Graph {
    /// Numbers `sites` and returns the graph with, for each node, its index in `sites`.
    /// `fixed` is given in those indices.
    pub(super) fn new(sites: Vec<Site>, fixed: &[Edge], prices: Arc<Prices>) -> (Self, Vec<u32>) {
        let (tree, origin) = Tree::new(&sites, prices.is_spatial());
        let straight = if prices.is_straight() {
            tree.len() as Node
        } else {
            0
        };
        let mut graph = Self {
            sites: origin.iter().map(|&index| sites[index as usize]).collect(),
            fixed: vec![[NO_NODE; 2]; sites.len()],
            prices,
            tree,
            straight,
        };
        if !fixed.is_empty() {
            let node_of = inverse(&origin);
            for &(a, b) in fixed {
                let (a, b) = (node_of[a as usize], node_of[b as usize]);
                if !graph.is_fixed(a, b) {
                    replace(&mut graph.fixed[a as usize], NO_NODE, b);
                    replace(&mut graph.fixed[b as usize], NO_NODE, a);
                }
            }
        }
        (graph, origin)
    }

    /// The graph of `nodes` alone, with the `fixed` edges given as indices into `nodes`.
    /// For each of its nodes, the second result has the index in `nodes`.
    pub fn part(&self, nodes: &[Node], fixed: &[Edge]) -> (Self, Vec<u32>) {
        let sites = nodes.iter().map(|&node| self.sites[node as usize]);
        Self::new(sites.collect(), fixed, self.prices.clone())
    }

    pub fn len(&self) -> usize {
        self.sites.len()
    }

    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.len() as Node
    }

    /// Whether the edge is priced by the straight line, which is quick.
    #[inline(always)]
    pub fn is_straight(&self, a: Node, b: Node) -> bool {
        a.max(b) < self.straight
    }

    #[inline(always)]
    pub fn cost(&self, a: Node, b: Node) -> Cost {
        let (from, to) = (&self.sites[a as usize], &self.sites[b as usize]);
        if self.is_straight(a, b) {
            self.prices.straight(from.at, to.at)
        } else {
            self.prices.general(from, to)
        }
    }

    /// The problem's own distance from `a` to `b`, of which the cost may be a rounding.
    pub fn distance(&self, a: Node, b: Node) -> f64 {
        match [a, b].map(|node| self.sites[node as usize].city) {
            [from, to] if from == to || from == NO_NODE || to == NO_NODE => 0.0,
            [from, to] => self.prices.objective.distance(from, to),
        }
    }

    pub fn tour_cost(&self, order: &[Node]) -> Cost {
        edges(order).map(|(a, b)| self.cost(a, b)).sum()
    }

    /// Whether the tour `order` uses an edge that the problem lacks.
    pub fn lacks_edge_of(&self, order: &[Node]) -> bool {
        !self.is_spatial() && edges(order).any(|(a, b)| self.cost(a, b) == MISSING)
    }

    #[inline]
    pub fn is_fixed(&self, a: Node, b: Node) -> bool {
        self.fixed[a as usize].contains(&b)
    }

    /// Each node's neighbours over fixed edges, [`NO_NODE`] where it has fewer than two.
    pub fn fixed(&self) -> &[[Node; 2]] {
        &self.fixed
    }

    pub fn fixed_edges(&self) -> impl Iterator<Item = Edge> {
        let both = self
            .nodes()
            .zip(&self.fixed)
            .flat_map(|(a, to)| to.map(|b| (a, b)));
        both.filter(|&(a, b)| b < a)
    }

    /// Whether a tour may add an edge between `a` and `b` to the fixed ones.
    #[inline]
    pub fn is_open(&self, a: Node, b: Node) -> bool {
        a != b && self.has_room(a) && self.has_room(b) && !self.is_fixed(a, b)
    }

    /// Whether `node` has fewer than two fixed edges.
    #[inline]
    pub fn has_room(&self, node: Node) -> bool {
        self.fixed[node as usize][1] == NO_NODE
    }

    /// Whether nodes `2i` and `2i + 1` are the arrival at one city and the departure from it.
    pub fn is_doubled(&self) -> bool {
        self.sites[0].role != Role::Whole
    }

    /// Whether `node` is the half of a city by which an asymmetric tour leaves it.
    pub fn is_departure(&self, node: Node) -> bool {
        self.sites[node as usize].role == Role::Departure
    }

    /// The nodes that stand for the ends of a path and have no place in space: the last ones.
    pub fn placeless(&self) -> std::ops::Range<Node> {
        self.tree.len() as Node..self.len() as Node
    }

    /// Whether costs follow from positions.
    pub fn is_spatial(&self) -> bool {
        self.prices.is_spatial()
    }

    pub fn position(&self, node: Node) -> [f64; 3] {
        self.sites[node as usize].at
    }

    /// The city of each node, which tells whether two graphs number their nodes alike.
    pub fn cities(&self) -> impl Iterator<Item = u32> {
        self.sites.iter().map(|site| site.city)
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Shows `query` every node that it does not rule out, roughly the nearest to `from` first.
    pub fn search(&self, from: Node, query: &mut impl Query) {
        self.placeless().for_each(|node| query.visit(node));
        if self.is_spatial() && !self.placeless().contains(&from) {
            self.tree.search(
                from,
                self.position(from),
                &|gap| self.prices.floor(gap),
                query,
            );
        } else {
            self.tree.search(from, [0.0; 3], &|_| -MISSING, query);
        }
    }

    /// Whether `order` visits every node once and keeps the fixed edges.
    pub fn is_tour(&self, order: &[Node]) -> bool {
        let mut seen = vec![false; self.len()];
        let is_new = |&node: &Node| {
            seen.get_mut(node as usize)
                .is_some_and(|seen| !std::mem::replace(seen, true))
        };
        let fixed_ends = self
            .fixed
            .iter()
            .flatten()
            .filter(|&&node| node != NO_NODE)
            .count();
        order.len() == self.len()
            && order.iter().all(is_new)
            && (self.len() <= 3
                || 2 * edges(order).filter(|&(a, b)| self.is_fixed(a, b)).count() == fixed_ends)
    }
}
