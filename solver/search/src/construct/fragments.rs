//! Builds first tours by joining fragments: paths that start out as the fixed edges.

use meguri_parallel::{Stop, Stopped};

use crate::graph::{
    Cost, Edge, Graph, MISSING, NO_NODE, Node, Sets, Side, nearest, sort_in_parts, sort_key,
};
use crate::tour::Adjacency;

/// Appends the fragment that has an end at `start`, or the cycle through it, to `order`.
fn follow(links: &[[Node; 2]], start: Node, order: &mut Vec<Node>) {
    let (mut previous, mut node) = (start, links[start as usize][0]);
    order.push(start);
    while node != NO_NODE && node != start {
        order.push(node);
        let [a, b] = links[node as usize];
        (previous, node) = (node, if a == previous { b } else { a });
    }
}

/// A valid tour, at once and of no quality: the fragments in the order of their numbers.
pub(crate) fn any_tour(graph: &Graph) -> Vec<Node> {
    restore_fixed_edges(graph, graph.nodes())
}

/// The tour that takes each fragment where `nodes`, a permutation, first names an end of it.
pub(crate) fn restore_fixed_edges(
    graph: &Graph,
    nodes: impl IntoIterator<Item = Node>,
) -> Vec<Node> {
    let mut order = Vec::with_capacity(graph.len());
    let mut taken = vec![false; graph.len()];
    for node in nodes
        .into_iter()
        .filter(|&node| graph.has_room(node) && !graph.is_departure(node))
    {
        if !taken[node as usize] {
            follow(graph.fixed(), node, &mut order);
            taken[order[order.len() - 1] as usize] = true;
        }
    }
    if order.is_empty() {
        follow(graph.fixed(), 0, &mut order);
    }
    order
}

/// The nearest-neighbour tour from `start`, or from the next node that is not inside a fixed path.
pub(crate) fn nearest_neighbour(
    graph: &Graph,
    start: Node,
    stop: &mut dyn Stop,
) -> Result<Vec<Node>, Stopped> {
    chain(graph, graph.fixed(), start, stop)
}

/// The greedy tour: takes each of `edges` that fits, the lowest `price` first, and then does the
/// same with the edges between the fragments' ends that are near each other.
pub(crate) fn greedy(
    graph: &Graph,
    edges: &[Edge],
    price: impl Fn(usize) -> Cost,
    stop: &mut dyn Stop,
) -> Result<Vec<Node>, Stopped> {
    let mut links = Adjacency::of_fixed_edges(graph);
    let mut fragments = Sets::new(graph.len());
    for (a, b) in graph.fixed_edges() {
        fragments.unite(a, b);
    }
    take_cheapest(&mut links, &mut fragments, edges, price, stop)?;
    let (mut edges, mut prices, mut found) = (Vec::new(), Vec::new(), Vec::new());
    // Each sweep joins most of the fragments. The last few are left to the nearest neighbour.
    for _ in 0..8 {
        let ends = LooseEnds::new(graph, links.all());
        edges.clear();
        prices.clear();
        for from in graph.nodes().filter(|&node| links.has_room(node)) {
            stop.check()?;
            nearest(graph, from, 4, &ends, &mut found);
            edges.extend(found.iter().map(|&(_, to)| (from, to)));
            prices.extend(found.iter().map(|&(price, _)| price));
        }
        if take_cheapest(
            &mut links,
            &mut fragments,
            &edges,
            |edge| prices[edge],
            stop,
        )? < 4
        {
            break;
        }
    }
    chain(graph, links.all(), 0, stop)
}

/// Adds each of `edges` that joins two fragments, the lowest `price` first, and counts them.
fn take_cheapest(
    links: &mut Adjacency,
    fragments: &mut Sets,
    edges: &[Edge],
    price: impl Fn(usize) -> Cost,
    stop: &mut dyn Stop,
) -> Result<usize, Stopped> {
    let mut queue: Vec<u64> = (0..edges.len())
        .map(|index| u64::from(sort_key(price(index))) << 32 | index as u64)
        .collect();
    sort_in_parts(&mut queue, |&key| key, stop)?;
    let mut taken = 0;
    for batch in queue.chunks(4096) {
        stop.check()?;
        for (a, b) in batch.iter().map(|&key| edges[key as u32 as usize]) {
            if links.has_room(a) && links.has_room(b) && fragments.unite(a, b) {
                links.link((a, b));
                taken += 1;
            }
        }
    }
    Ok(taken)
}

/// The ends of the fragments that are not yet in the tour.
struct LooseEnds {
    is_loose: Vec<bool>,
    in_cell: Vec<u32>,
    /// The first node with no place. It is at no cost from anywhere, so it has to wait its turn.
    placeless: Node,
}

impl LooseEnds {
    fn new(graph: &Graph, links: &[[Node; 2]]) -> Self {
        let is_loose: Vec<bool> = links.iter().map(|links| links[1] == NO_NODE).collect();
        Self {
            in_cell: graph
                .tree()
                .summarise(|node| u32::from(is_loose[node as usize]), |a, b| a + b),
            is_loose,
            placeless: graph.placeless().start,
        }
    }
}

impl Side for LooseEnds {
    fn cell_surcharge(&self, cell: usize) -> Option<Cost> {
        (self.in_cell[cell] > 0).then_some(0)
    }

    fn surcharge(&self, node: Node) -> Option<Cost> {
        let wait = if node < self.placeless {
            0
        } else {
            MISSING / 2
        };
        self.is_loose[node as usize].then_some(wait)
    }
}

/// Goes from the far end of each fragment to the nearest end of another.
fn chain(
    graph: &Graph,
    links: &[[Node; 2]],
    start: Node,
    stop: &mut dyn Stop,
) -> Result<Vec<Node>, Stopped> {
    let mut ends = LooseEnds::new(graph, links);
    let mut next = (start..graph.len() as Node)
        .chain(0..start)
        .find(|&node| ends.is_loose[node as usize]);
    if next.is_none() {
        return Ok(any_tour(graph));
    }
    let (mut order, mut found) = (Vec::with_capacity(graph.len()), Vec::new());
    while let Some(near_end) = next {
        stop.check()?;
        follow(links, near_end, &mut order);
        let far_end = order[order.len() - 1];
        for end in [near_end, far_end] {
            if std::mem::take(&mut ends.is_loose[end as usize]) {
                graph
                    .tree()
                    .cells_of(end)
                    .for_each(|cell| ends.in_cell[cell] -= 1);
            }
        }
        nearest(graph, far_end, 1, &ends, &mut found);
        next = found.first().map(|&(_, node)| node);
    }
    Ok(order)
}
