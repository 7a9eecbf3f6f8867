//! The short edges that candidates are chosen from.

use std::ops::Range;

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;

use crate::graph::{
    Bounds, Cost, Edge, FORBIDDEN, Graph, Node, Side, nearest, nearest_in_matrix, sorted,
};

/// Every node that has a place, with its penalty.
struct Placed<'a> {
    graph: &'a Graph,
    penalties: &'a [Cost],
    least_in_cell: Vec<Cost>,
}

impl<'a> Placed<'a> {
    fn new(graph: &'a Graph, penalties: &'a [Cost]) -> Self {
        let least_in_cell = graph
            .tree()
            .summarise(|node| penalties[node as usize], Cost::min);
        Self {
            graph,
            penalties,
            least_in_cell,
        }
    }
}

impl Side for Placed<'_> {
    #[inline]
    fn cell_surcharge(&self, cell: usize, _: &Bounds) -> Option<Cost> {
        Some(self.least_in_cell[cell])
    }

    #[inline]
    fn surcharge(&self, node: Node) -> Option<Cost> {
        (node < self.graph.placeless().start).then(|| self.penalties[node as usize])
    }
}

/// How many sectors the plane around a node is divided into.
const SECTORS: usize = 6;

/// The nodes in one sector of the plane around a point.
struct Sector<'a> {
    placed: &'a Placed<'a>,
    centre: [f64; 3],
    axes: [usize; 2],
    /// The inward normals of its two borders.
    normals: [[f64; 2]; 2],
}

impl Sector<'_> {
    /// Whether the box reaches past both borders.
    #[inline]
    fn reaches(&self, low: [f64; 3], high: [f64; 3]) -> bool {
        let sides = |axis: usize| {
            [
                low[axis] - self.centre[axis],
                high[axis] - self.centre[axis],
            ]
        };
        let (x, y) = (sides(self.axes[0]), sides(self.axes[1]));
        let depth =
            |[dx, dy]: [f64; 2]| dx * x[usize::from(dx > 0.0)] + dy * y[usize::from(dy > 0.0)];
        let [first, second] = self.normals;
        let ahead = [first[0] + second[0], first[1] + second[1]];
        depth(first) > 0.0 && depth(second) >= 0.0 && depth(ahead) > 0.0
    }
}

impl Side for Sector<'_> {
    #[inline]
    fn cell_surcharge(&self, cell: usize, bounds: &Bounds) -> Option<Cost> {
        self.reaches(bounds.low, bounds.high)
            .then(|| self.placed.least_in_cell[cell])
    }

    #[inline]
    fn surcharge(&self, node: Node) -> Option<Cost> {
        let at = self.placed.graph.position(node);
        self.placed.surcharge(node).filter(|_| self.reaches(at, at))
    }
}

/// Finds a node's nearest in space, and the nearest in any sector that those leave empty.
struct Neighbours<'a> {
    placed: &'a Placed<'a>,
    axes: [usize; 2],
    sectors: [[[f64; 2]; 2]; SECTORS],
    extra: Vec<(Cost, Node)>,
}

impl<'a> Neighbours<'a> {
    fn new(placed: &'a Placed<'a>) -> Self {
        let [x, y, _] = placed.graph.tree().bounds().axes();
        let sectors = std::array::from_fn(|sector| {
            let border =
                |index| ((index as f64 + 0.5) * std::f64::consts::TAU / SECTORS as f64).sin_cos();
            let ((sin, cos), (next_sin, next_cos)) = (border(sector), border(sector + 1));
            [[-sin, cos], [next_sin, -next_cos]]
        });
        Self {
            placed,
            axes: [x, y],
            sectors,
            extra: Vec::new(),
        }
    }

    fn find(&mut self, from: Node, wanted: usize, found: &mut Vec<(Cost, Node)>) {
        let graph = self.placed.graph;
        nearest(graph, from, wanted, self.placed, found);
        for &normals in &self.sectors {
            let sector = Sector {
                placed: self.placed,
                centre: graph.position(from),
                axes: self.axes,
                normals,
            };
            if (found.iter()).all(|&(_, node)| sector.surcharge(node).is_none()) {
                nearest(graph, from, 1, &sector, &mut self.extra);
                found.append(&mut self.extra);
            }
        }
    }
}

/// The nodes outside `core` that are at most `layers` near edges away from it, in a spatial graph.
pub(crate) fn halo(
    graph: &Graph,
    core: Range<Node>,
    layers: usize,
    wanted: usize,
    stop: &mut dyn Stop,
) -> Result<Vec<Node>, Stopped> {
    let penalties = vec![0; graph.len()];
    let placed = Placed::new(graph, &penalties);
    let (mut neighbours, mut found) = (Neighbours::new(&placed), Vec::new());
    let (mut halo, mut seen) = (Vec::new(), FxHashSet::default());
    let mut layer: Vec<Node> = core.clone().collect();
    for _ in 0..layers {
        for from in std::mem::take(&mut layer) {
            stop.check()?;
            neighbours.find(from, wanted, &mut found);
            let nodes = found.iter().map(|&(_, node)| node);
            layer.extend(nodes.filter(|node| !core.contains(node) && seen.insert(*node)));
        }
        halo.extend(&layer);
    }
    Ok(halo)
}

/// The edges from each node to its `wanted` nearest under `penalties`, to the nearest in any sector that those
/// leave empty, and to the ends of a path. Each edge comes once.
///
/// The sectors supply the edges between clusters, which plain nearest neighbours miss.
pub(crate) fn near_edges(
    graph: &Graph,
    penalties: &[Cost],
    wanted: usize,
    stop: &mut dyn Stop,
) -> Result<Vec<Edge>, Stopped> {
    near_edges_like(graph, penalties, wanted, &[], stop)
}

/// The same as [`near_edges`], and in a matrix sooner if many of them are among the `likely` ones.
pub(crate) fn near_edges_like(
    graph: &Graph,
    penalties: &[Cost],
    wanted: usize,
    likely: &[Edge],
    stop: &mut dyn Stop,
) -> Result<Vec<Edge>, Stopped> {
    let placed = Placed::new(graph, penalties);
    let (mut neighbours, mut found) = (Neighbours::new(&placed), Vec::new());
    let mut edges = Vec::with_capacity(graph.len() * wanted * 2 / 3);
    // Node `a` chose `chosen[starts[a]..starts[a + 1]]`.
    let (mut chosen, mut starts) = (Vec::new(), vec![0]);
    let mut lists = nearest_in_matrix(graph, penalties, wanted, likely, stop)?;
    for from in 0..graph.placeless().start {
        stop.check()?;
        if let Some(list) = lists.get_mut(from as usize) {
            found = std::mem::take(list);
        } else {
            neighbours.find(from, wanted, &mut found);
        }
        for &(_, to) in &found {
            if to > from || !chosen[starts[to as usize]..starts[to as usize + 1]].contains(&from) {
                edges.push(sorted((from, to)));
            }
        }
        chosen.extend(found.iter().map(|&(_, node)| node));
        starts.push(chosen.len());
        let ends = graph
            .placeless()
            .filter(|&end| graph.is_open(from, end) && graph.cost(from, end) < FORBIDDEN);
        edges.extend(ends.map(|end| (from, end)));
    }
    Ok(edges)
}
