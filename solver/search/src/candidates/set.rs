//! A candidate set: a penalty π for each node, and its edges of least α-nearness (Helsgaun, 2000).
//!
//! An edge's price is its cost plus the penalties at its ends. Every tour pays each penalty twice,
//! so an exchange gains the same in prices as in costs, but prices judge a half-made one better.

use meguri_parallel::{Stop, Stopped};

use super::recent::RecentPrices;
use crate::graph::{Cost, Edge, FORBIDDEN, Graph, Node};

/// How many edges each node chooses.
const CHOICES: usize = 11;
pub(super) const MOST_CANDIDATES: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub node: Node,
    pub alpha: f32,
    pub price: Cost,
}

pub(crate) struct Candidates<'a> {
    pub graph: &'a Graph,
    penalties: Vec<Cost>,
    /// Node by node, the cheapest first.
    candidates: Vec<Candidate>,
    starts: Vec<u32>,
    recent: RecentPrices,
}

/// What a node chooses its edges by.
#[derive(Clone, Copy)]
enum Ranking {
    Alpha,
    /// Between clusters every edge has a large α, but the good ones are needed. With asymmetric costs
    /// this would favour dear edges too much.
    AlphaForPrice,
}

/// Of one node's edges, each with a spare field and its price, keeps the first `count` of the `ranking`.
fn keep_likeliest(
    ranking: Ranking,
    edges: &mut Vec<(u32, Cost, usize)>,
    count: usize,
    alphas: &[Cost],
) {
    if edges.len() > count {
        let cheapest = edges.iter().map(|&(_, price, _)| price).min().unwrap_or(0);
        for (key, price, edge) in edges.iter_mut() {
            let scale = match ranking {
                Ranking::Alpha => 1,
                Ranking::AlphaForPrice => *price - cheapest + 1,
            };
            // The bits of a float that is not negative sort as it does. The price decides a tie.
            *key = (alphas[*edge].max(0) as f32 / scale as f32).to_bits();
        }
        edges.select_nth_unstable(count);
        edges.truncate(count);
    }
}

impl<'a> Candidates<'a> {
    /// Each node chooses those of its `edges` that have the least `alphas`. An edge that one
    /// end chooses is a candidate at both, so a node that many need, as at the end of a row, has more.
    pub fn new(
        graph: &'a Graph,
        penalties: Vec<Cost>,
        edges: &[Edge],
        alphas: &[Cost],
        stop: &mut dyn Stop,
    ) -> Result<Self, Stopped> {
        let ranking = if graph.is_doubled() {
            Ranking::Alpha
        } else {
            Ranking::AlphaForPrice
        };
        Self::choose(graph, penalties, edges, (alphas, ranking), stop)
    }

    fn choose(
        graph: &'a Graph,
        penalties: Vec<Cost>,
        edges: &[Edge],
        (alphas, ranking): (&[Cost], Ranking),
        stop: &mut dyn Stop,
    ) -> Result<Self, Stopped> {
        let mut set = Self::from_lists(graph, penalties, Vec::new(), vec![0]);
        // Each node's edges lie together in `incident`, and it ends up as their end in `ends`.
        let open = || (0..).zip(edges).filter(|&(_, &(a, b))| graph.is_open(a, b));
        let mut ends = vec![0u32; graph.len() + 1];
        for (_, &(a, b)) in open() {
            ends[a as usize + 1] += 1;
            ends[b as usize + 1] += 1;
        }
        (1..ends.len()).for_each(|node| ends[node] += ends[node - 1]);
        stop.check()?;
        let mut incident = vec![0u32; ends[graph.len()] as usize];
        for (edge, &(a, b)) in open() {
            for node in [a, b] {
                incident[ends[node as usize] as usize] = edge;
                ends[node as usize] += 1;
            }
        }
        ends.insert(0, 0);
        let edges_at = |node: Node| {
            incident[ends[node as usize] as usize..ends[node as usize + 1] as usize]
                .iter()
                .map(|&edge| edge as usize)
        };
        let other = |edge: usize, node: Node| edges[edge].0 ^ edges[edge].1 ^ node;

        let mut ranked = Vec::new();
        let mut is_chosen = vec![false; edges.len()];
        let with_price = |edge: usize| (0, set.price(edges[edge].0, edges[edge].1), edge);
        for node in graph.nodes() {
            if edges_at(node).len() <= CHOICES {
                edges_at(node).for_each(|edge| is_chosen[edge] = true);
                continue;
            }
            stop.check()?;
            ranked.clear();
            ranked.extend(edges_at(node).map(with_price));
            keep_likeliest(ranking, &mut ranked, CHOICES, alphas);
            ranked
                .iter()
                .for_each(|&(_, _, edge)| is_chosen[edge] = true);
        }
        let mut candidates =
            Vec::with_capacity(2 * is_chosen.iter().filter(|&&chosen| chosen).count());
        let mut starts = vec![0];
        for node in graph.nodes() {
            stop.check()?;
            ranked.clear();
            ranked.extend(
                edges_at(node)
                    .filter(|&edge| is_chosen[edge])
                    .map(with_price),
            );
            keep_likeliest(ranking, &mut ranked, MOST_CANDIDATES, alphas);
            ranked.sort_unstable_by_key(|&(_, price, _)| price);
            candidates.extend(ranked.iter().map(|&(_, price, edge)| Candidate {
                node: other(edge, node),
                alpha: alphas[edge] as f32,
                price,
            }));
            starts.push(candidates.len() as u32);
        }
        (set.candidates, set.starts) = (candidates, starts);
        Ok(set)
    }

    /// The cheapest of `edges`, with no penalties.
    pub fn by_cost(graph: &'a Graph, edges: &[Edge], stop: &mut dyn Stop) -> Result<Self, Stopped> {
        let costs: Vec<_> = edges.iter().map(|&(a, b)| graph.cost(a, b)).collect();
        Self::choose(
            graph,
            vec![0; graph.len()],
            edges,
            (&costs, Ranking::Alpha),
            stop,
        )
    }

    /// The set for `graph`, a part of this one's graph, whose nodes are `origins` here.
    /// `inward` gives a node's number there, if it has one.
    pub fn part<'b>(
        &self,
        graph: &'b Graph,
        origins: &[Node],
        inward: impl Fn(Node) -> Option<Node>,
    ) -> Candidates<'b> {
        let (mut candidates, mut starts) = (Vec::new(), vec![0]);
        for (from, &origin) in (0..).zip(origins) {
            candidates.extend(self.of(origin).iter().filter_map(|&candidate| {
                let node = inward(candidate.node).filter(|&node| graph.is_open(from, node))?;
                Some(Candidate { node, ..candidate })
            }));
            starts.push(candidates.len() as u32);
        }
        let penalties = origins
            .iter()
            .map(|&node| self.penalties[node as usize])
            .collect();
        Candidates::from_lists(graph, penalties, candidates, starts)
    }

    /// The candidates of a node are those from its entry of `starts` to the next.
    pub(super) fn from_lists(
        graph: &'a Graph,
        penalties: Vec<Cost>,
        candidates: Vec<Candidate>,
        starts: Vec<u32>,
    ) -> Self {
        Self {
            graph,
            penalties,
            candidates,
            starts,
            recent: RecentPrices::new(graph),
        }
    }

    pub fn penalty(&self, node: Node) -> Cost {
        self.penalties[node as usize]
    }

    #[inline(always)]
    pub fn price(&self, a: Node, b: Node) -> Cost {
        if self.graph.is_straight(a, b) {
            self.work_out(a, b)
        } else {
            self.general_price(a, b)
        }
    }

    #[inline(always)]
    fn work_out(&self, a: Node, b: Node) -> Cost {
        self.graph.cost(a, b) + self.penalties[a as usize] + self.penalties[b as usize]
    }

    #[inline(never)]
    fn general_price(&self, a: Node, b: Node) -> Cost {
        if self.graph.is_spatial() {
            self.work_out(a, b)
        } else {
            self.recent.get((a, b), || self.work_out(a, b))
        }
    }

    /// The candidates of `node`, the cheapest first.
    #[inline]
    pub fn of(&self, node: Node) -> &[Candidate] {
        &self.candidates
            [self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// The price of the cheapest candidate of `node`.
    #[inline]
    pub fn cheapest(&self, node: Node) -> Cost {
        self.of(node)
            .first()
            .map_or(FORBIDDEN, |candidate| candidate.price)
    }

    /// The α-nearness of the edge from `a` to `b`, or a guess at it if that is no candidate.
    pub fn alpha(&self, a: Node, b: Node) -> f32 {
        let candidate = self.of(a).iter().find(|candidate| candidate.node == b);
        candidate.map_or_else(
            || (self.price(a, b) - self.cheapest(a)) as f32,
            |candidate| candidate.alpha,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{scattered, with_graph};

    #[test]
    fn a_set_by_cost_keeps_the_cheapest_edges_of_each_node() {
        with_graph(&scattered(60, 1), |graph, stop| {
            let all: Vec<Edge> = graph
                .nodes()
                .flat_map(|a| (0..a).map(move |b| (b, a)))
                .collect();
            let set = Candidates::by_cost(graph, &all, stop).unwrap();
            for from in graph.nodes() {
                let others = graph.nodes().filter(|&to| to != from);
                let mut costs: Vec<Cost> = others.map(|to| graph.cost(from, to)).collect();
                costs.sort_unstable();
                let prices = set.of(from).iter().map(|candidate| candidate.price);
                assert!(prices.take(CHOICES).eq(costs.into_iter().take(CHOICES)));
            }
        });
    }
}
