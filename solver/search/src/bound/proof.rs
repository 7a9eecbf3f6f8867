//! The cheapest 1-tree over all edges, which alone is a lower bound.
//!
//! Borůvka's rounds again, but each node asks the k-d tree for its cheapest edge out of its
//! component. Cells that lie within the component, or too far away, are passed over. In a matrix
//! each node first tries its nearest, and looks at its whole row only if those do not settle it.

use meguri_parallel::{Stop, Stopped};

use crate::graph::{
    Bounds, Cost, Edge, FORBIDDEN, Graph, NO_NODE, Node, Query, Sets, nearest_in_matrix,
};

/// How many of its nearest a node of a matrix tries. More spare looks at rows, but take longer to find.
const LISTED: usize = 10;

pub(crate) struct Proof {
    /// No tour costs less.
    pub bound: Cost,
    pub edges: Vec<Edge>,
}

/// One node's search for the cheapest edge that leaves its component.
struct Exit<'a> {
    graph: &'a Graph,
    penalties: &'a [Cost],
    components: &'a [Node],
    /// For each cell, the component that fills it or else [`NO_NODE`], and its least penalty.
    cells: &'a [(Node, Cost)],
    from: Node,
    /// The best so far; its price leaves out the penalty of `from`.
    found: (Cost, Node),
}

impl Query for Exit<'_> {
    #[inline]
    fn skips(&self, cell: usize, _: &Bounds, floor: Cost) -> bool {
        let (component, penalty) = self.cells[cell];
        component == self.components[self.from as usize] || floor + penalty >= self.found.0
    }

    #[inline]
    fn visit(&mut self, node: Node) {
        let component = self.components[node as usize];
        if component != self.components[self.from as usize] && component != NO_NODE {
            let price = self.graph.cost(self.from, node) + self.penalties[node as usize];
            if price < self.found.0 && self.graph.has_room(node) {
                self.found = (price, node);
            }
        }
    }
}

/// The bound that `penalties` prove, or `None` if the graph has no 1-tree. Knowing its `likely`
/// edges saves time.
pub(super) fn prove(
    graph: &Graph,
    penalties: &[Cost],
    likely: &[Edge],
    stop: &mut dyn Stop,
) -> Result<Option<Proof>, Stopped> {
    let last = graph.len() as Node - 1;
    let mut edges: Vec<Edge> = graph.fixed_edges().collect();
    let mut sets = Sets::new(graph.len());
    let mut apart = last as usize;
    for &(a, b) in edges.iter().filter(|&&(a, _)| a != last) {
        apart -= usize::from(sets.unite(a, b));
    }
    // A node's cheapest exit only gets dearer as components grow, so its last price is a floor.
    let mut exits = vec![(Cost::MIN, NO_NODE); graph.len()];
    let lists = nearest_in_matrix(graph, penalties, LISTED, likely, stop)?;
    while apart > 1 {
        let mut components: Vec<Node> = graph.nodes().map(|node| sets.find(node)).collect();
        components[last as usize] = NO_NODE;
        let cells = graph.tree().summarise(
            |node| (components[node as usize], penalties[node as usize]),
            |a, b| (if a.0 == b.0 { a.0 } else { NO_NODE }, a.1.min(b.1)),
        );
        let mut cheapest = vec![(FORBIDDEN / 2, NO_NODE, NO_NODE); graph.len()];
        for (from, &(price, to)) in (0..last).zip(&exits) {
            let component = components[from as usize];
            if to != NO_NODE && components[to as usize] != component {
                cheapest[component as usize] = cheapest[component as usize].min((price, from, to));
            }
        }
        for from in (0..last).filter(|&from| graph.has_room(from)) {
            let best = &mut cheapest[components[from as usize] as usize];
            if exits[from as usize].0 >= best.0 {
                continue;
            }
            stop.check()?;
            let own = penalties[from as usize];
            let mut exit = Exit {
                graph,
                penalties,
                components: &components,
                cells: &cells,
                from,
                found: (best.0 - own, NO_NODE),
            };
            let list = lists.get(from as usize).map_or(&[][..], Vec::as_slice);
            list.iter().for_each(|&(_, node)| exit.visit(node));
            if list.last().is_some_and(|&(price, _)| price >= exit.found.0) {
                graph.placeless().for_each(|node| exit.visit(node));
            } else {
                graph.search(from, &mut exit);
            }
            let (price, to) = (exit.found.0 + own, exit.found.1);
            exits[from as usize] = (price, to);
            if to != NO_NODE {
                *best = (price, from, to);
            }
        }
        let before = edges.len();
        let joins = cheapest
            .iter()
            .filter(|&&(_, a, b)| a != NO_NODE && sets.unite(a, b));
        edges.extend(joins.map(|&(_, a, b)| (a, b)));
        if edges.len() == before {
            return Ok(None);
        }
        apart -= edges.len() - before;
    }

    let price = |(a, b): Edge| graph.cost(a, b) + penalties[a as usize] + penalties[b as usize];
    let mut spokes: Vec<Edge> = (0..last)
        .filter(|&node| graph.is_open(last, node))
        .map(|node| (last, node))
        .collect();
    while edges.len() < graph.len() {
        let Some(cheapest) = (0..spokes.len()).min_by_key(|&index| price(spokes[index])) else {
            return Ok(None);
        };
        edges.push(spokes.swap_remove(cheapest));
    }
    let paid: i128 = edges.iter().map(|&edge| i128::from(price(edge))).sum();
    let refund: i128 = penalties
        .iter()
        .map(|&penalty| 2 * i128::from(penalty))
        .sum();
    Ok(Cost::try_from(paid - refund)
        .ok()
        .map(|bound| Proof { bound, edges }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bound::one_tree::OneTree;
    use crate::testing::{scattered, small_matrices, with_graph};

    #[test]
    fn the_proof_matches_the_one_tree_of_the_complete_graph() {
        let points = (0..10).map(|seed| (scattered(150, seed), 1500));
        let matrices = (0..10).flat_map(small_matrices).map(|matrix| (matrix, 3));
        let mut rng = fastrand::Rng::with_seed(1);
        for (objective, spread) in points.chain(matrices) {
            with_graph(&objective, |graph, stop| {
                let penalties: Vec<Cost> = graph
                    .nodes()
                    .map(|_| rng.i64(-spread..spread) * 1024)
                    .collect();
                let all = graph.nodes().flat_map(|a| (0..a).map(move |b| (b, a)));
                let all = all.filter(|&(a, b)| graph.is_open(a, b) && graph.cost(a, b) < FORBIDDEN);
                let all = all.chain(graph.fixed_edges());
                let tree = OneTree::new(graph, all.collect(), &penalties, stop).unwrap();
                let paid: Cost = tree
                    .chosen
                    .iter()
                    .map(|&edge| tree.edges[edge as usize])
                    .map(|(a, b)| graph.cost(a, b) + penalties[a as usize] + penalties[b as usize])
                    .sum();
                let proof = prove(graph, &penalties, &[], stop).unwrap().unwrap();
                assert_eq!(proof.bound, paid - 2 * penalties.iter().sum::<Cost>());
            });
        }
    }
}
