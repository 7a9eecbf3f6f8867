//! A node's nearest in space, and its nearest in each sector of the plane, from one search.

use std::hint::select_unpredictable;

use crate::graph::{Bounds, Cost, Graph, NO_NODE, Node, Query, consider};

/// How many sectors the plane around a node is divided into.
const SECTORS: usize = 6;
/// For each sector, counterclockwise, the inward normal of the border at which it begins.
const NORMALS: [[f64; 2]; SECTORS] = {
    const COSINE: f64 = 0.866_025_403_784_438_6;
    [
        [-0.5, COSINE],
        [-1.0, 0.0],
        [-0.5, -COSINE],
        [0.5, -COSINE],
        [1.0, 0.0],
        [0.5, COSINE],
    ]
};

pub(super) struct Neighbours<'a> {
    graph: &'a Graph,
    penalties: &'a [Cost],
    least_in_cell: Vec<Cost>,
    wanted: usize,
    /// Those of the plane.
    axes: [usize; 2],
    from: Node,
    /// With their prices, which leave out the penalty of `from`.
    nearest: Vec<(Cost, Node)>,
    in_sector: [(Cost, Node); SECTORS],
}

impl<'a> Neighbours<'a> {
    pub fn new(graph: &'a Graph, penalties: &'a [Cost], wanted: usize) -> Self {
        let [x, y, _] = graph.tree().bounds().axes();
        Self {
            graph,
            penalties,
            least_in_cell: (graph.tree()).summarise(|node| penalties[node as usize], Cost::min),
            wanted,
            axes: [x, y],
            from: NO_NODE,
            nearest: Vec::new(),
            in_sector: [(Cost::MAX, NO_NODE); SECTORS],
        }
    }

    /// The nearest of `from`, and the nearest in any sector that those leave empty, with their prices.
    pub fn of(&mut self, from: Node) -> &[(Cost, Node)] {
        (self.from, self.in_sector) = (from, [(Cost::MAX, NO_NODE); SECTORS]);
        self.nearest.clear();
        if self.graph.has_room(from) {
            self.graph.search(from, self);
        }
        for &(_, node) in &self.nearest {
            self.in_sector[self.sector_of(node)].1 = NO_NODE;
        }
        (self.nearest).extend(self.in_sector.iter().filter(|&&(_, node)| node != NO_NODE));
        &self.nearest
    }

    /// Where `point` lies in the plane, as seen from the node that is searched from.
    #[inline]
    fn offset(&self, point: [f64; 3]) -> [f64; 2] {
        let centre = self.graph.position(self.from);
        let [x, y] = self.axes;
        [point[x] - centre[x], point[y] - centre[y]]
    }

    /// A node on a border is in the sector that ends there.
    #[inline]
    fn sector_of(&self, node: Node) -> usize {
        let [x, y] = self.offset(self.graph.position(node));
        let depth = |border: usize| NORMALS[border][0] * x + NORMALS[border][1] * y;
        // The last three sectors lie opposite the first.
        let (first, sign) = select_unpredictable(depth(0) > 0.0, (0, 1.0), (3, -1.0));
        first + usize::from(sign * depth(1) > 0.0) + usize::from(sign * depth(2) > 0.0)
    }

    /// Whether the box reaches past both borders of `sector`, and not only behind the node.
    #[inline]
    fn reaches(&self, sector: usize, bounds: &Bounds) -> bool {
        let corners = [self.offset(bounds.low), self.offset(bounds.high)];
        let depth = |[x, y]: [f64; 2]| {
            x * corners[usize::from(x > 0.0)][0] + y * corners[usize::from(y > 0.0)][1]
        };
        let (first, second) = (NORMALS[sector], NORMALS[(sector + 4) % SECTORS]);
        let ahead = [first[0] + second[0], first[1] + second[1]];
        (depth(first) > 0.0) & (depth(second) >= 0.0) & (depth(ahead) > 0.0)
    }

    /// The highest price that is still among the nearest.
    #[inline]
    fn limit(&self) -> Cost {
        (self.nearest.get(self.wanted - 1)).map_or(Cost::MAX, |&(price, _)| price)
    }
}

impl Query for Neighbours<'_> {
    #[inline]
    fn skips(&self, cell: usize, bounds: &Bounds, floor: Cost) -> bool {
        let least = floor + self.least_in_cell[cell];
        let is_of_use =
            |sector: usize| least < self.in_sector[sector].0 && self.reaches(sector, bounds);
        least >= self.limit() && !(0..SECTORS).any(is_of_use)
    }

    #[inline]
    fn visit(&mut self, node: Node) {
        if node >= self.graph.placeless().start || !self.graph.is_open(self.from, node) {
            return;
        }
        let price = self.graph.cost(self.from, node) + self.penalties[node as usize];
        let best = &mut self.in_sector[self.sector_of(node)];
        *best = select_unpredictable(price < best.0, (price, node), *best);
        if price <= self.limit() {
            consider(
                self.graph,
                (self.from, node),
                price,
                self.wanted,
                &mut self.nearest,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{scattered, with_graph};

    #[test]
    fn one_search_finds_the_nearest_and_the_nearest_of_each_sector() {
        with_graph(&scattered(700, 1), |graph, _| {
            let mut rng = fastrand::Rng::with_seed(1);
            let reach = graph.cost(0, 1);
            let penalties: Vec<Cost> = graph.nodes().map(|_| rng.i64(-reach..reach)).collect();
            let mut neighbours = Neighbours::new(graph, &penalties, 5);
            let [x, y] = neighbours.axes;
            for from in graph.nodes() {
                let priced = |to: Node| (graph.cost(from, to) + penalties[to as usize], to);
                let mut all: Vec<_> = graph.nodes().filter(|&to| to != from).map(priced).collect();
                all.sort_unstable();
                let sector = |to| {
                    let (a, b) = (graph.position(from), graph.position(to));
                    let degrees = (b[y] - a[y]).atan2(b[x] - a[x]).to_degrees();
                    ((degrees + 330.0) / 60.0) as usize % SECTORS
                };
                let mut is_seen = [false; SECTORS];
                let mut is_first = |to| !std::mem::replace(&mut is_seen[sector(to)], true);
                let expected =
                    (all.iter().enumerate()).filter(|(place, to)| is_first(to.1) || *place < 5);
                let mut found = neighbours.of(from).to_vec();
                found.sort_unstable();
                assert!(expected.map(|(_, to)| to).eq(&found), "{from}");
            }
        });
    }
}
