//! A k-d tree whose cells are ranges of node numbers.
//!
//! It is written here because the searches ask more than a library's tree answers: the nearest
//! node under penalties, in another component, or not yet visited. A [`Query`] keeps what it needs
//! for that in a table by cell, made with [`Tree::summarise`].
//!
//! Cell 1 is the root, and cell `c` has the children `2c` and `2c + 1`. Without positions the tree
//! rules nothing out by distance, and a search is a scan.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::node::{Cost, NO_NODE, Node};
use super::site::Site;

const LEAF: usize = 8;

/// One search of the tree.
pub(crate) trait Query {
    /// Whether nothing in `cell` matters, given that no edge into it costs less than `floor`.
    fn skips(&self, cell: usize, bounds: &Bounds, floor: Cost) -> bool;
    fn visit(&mut self, node: Node);
}

/// The box around a cell's nodes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bounds {
    pub low: [f64; 3],
    pub high: [f64; 3],
}

impl Bounds {
    fn around(points: &[([f64; 3], u32)]) -> Self {
        let mut bounds = Self {
            low: [f64::MAX; 3],
            high: [f64::MIN; 3],
        };
        for (point, _) in points {
            for (axis, &value) in point.iter().enumerate() {
                bounds.low[axis] = if value < bounds.low[axis] {
                    value
                } else {
                    bounds.low[axis]
                };
                bounds.high[axis] = if value > bounds.high[axis] {
                    value
                } else {
                    bounds.high[axis]
                };
            }
        }
        bounds
    }

    /// The axes, from the one along which the box is longest.
    pub fn axes(&self) -> [usize; 3] {
        let mut axes = [0, 1, 2];
        axes.sort_by(|&a, &b| {
            (self.high[b] - self.low[b]).total_cmp(&(self.high[a] - self.low[a]))
        });
        axes
    }

    #[inline]
    fn squared_gap(&self, point: [f64; 3]) -> f64 {
        let gap = |axis: usize| {
            let (below, above) = (self.low[axis] - point[axis], point[axis] - self.high[axis]);
            let outside = if below > above { below } else { above };
            if outside > 0.0 {
                outside * outside
            } else {
                0.0
            }
        };
        gap(0) + gap(1) + gap(2)
    }
}

pub(crate) struct Tree {
    len: usize,
    bounds: Vec<Bounds>,
}

fn halves(range: &Range<usize>) -> Option<[Range<usize>; 2]> {
    let middle = range.start + range.len() / 2;
    (range.len() > LEAF).then_some([range.start..middle, middle..range.end])
}

impl Tree {
    /// Builds the tree and returns the indices of `sites` in its order, placeless ones last.
    pub(super) fn new(sites: &[Site], spatial: bool) -> (Self, Vec<u32>) {
        let (mut placed, placeless): (Vec<_>, Vec<_>) = (0..)
            .zip(sites)
            .map(|(index, site)| (site.at, index))
            .partition(|&(_, index)| sites[index as usize].city != NO_NODE);
        let cells = 2 * placed.len().div_ceil(LEAF).next_power_of_two();
        let mut tree = Self {
            len: placed.len(),
            bounds: vec![Bounds::default(); cells],
        };
        if spatial {
            tree.split(1, &mut placed);
        }
        (
            tree,
            placed
                .iter()
                .chain(&placeless)
                .map(|&(_, index)| index)
                .collect(),
        )
    }

    fn split(&mut self, cell: usize, points: &mut [([f64; 3], u32)]) {
        self.bounds[cell] = Bounds::around(points);
        if let Some([low, high]) = halves(&(0..points.len())) {
            let axis = self.bounds[cell].axes()[0];
            points.select_nth_unstable_by(high.start, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            self.split(2 * cell, &mut points[low]);
            self.split(2 * cell + 1, &mut points[high]);
        }
    }

    /// How many nodes are in the tree.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The box around all of them.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds[1]
    }

    /// Shows `query` the leaf of `start`, and then the cells around it from the smallest up. `floor`
    /// is the least cost of an edge that leads so far from the position `from`.
    pub(super) fn search(
        &self,
        start: Node,
        from: [f64; 3],
        floor: &impl Fn(f64) -> Cost,
        query: &mut impl Query,
    ) {
        // The other half of each cell on the way down.
        let mut others = [const { 0..0 }; Node::BITS as usize];
        let (mut cell, mut range) = (1usize, 0..self.len);
        while let Some([low, high]) = halves(&range) {
            let is_high = start as usize >= high.start;
            let other = &mut others[cell.ilog2() as usize];
            (range, *other) =
                select_unpredictable(is_high, (high.clone(), low.clone()), (low, high));
            cell = 2 * cell + usize::from(is_high);
        }
        range.for_each(|node| query.visit(node as Node));
        for other in others[..cell.ilog2() as usize].iter().rev() {
            let bounds = &self.bounds[cell ^ 1];
            if !query.skips(cell ^ 1, bounds, floor(bounds.squared_gap(from).sqrt())) {
                self.descend(cell ^ 1, other.clone(), from, floor, query);
            }
            cell /= 2;
        }
    }

    fn descend(
        &self,
        cell: usize,
        range: Range<usize>,
        from: [f64; 3],
        floor: &impl Fn(f64) -> Cost,
        query: &mut impl Query,
    ) {
        let Some(ranges) = halves(&range) else {
            return range.for_each(|node| query.visit(node as Node));
        };
        let gap = |child: usize| self.bounds[child].squared_gap(from);
        let gaps = [gap(2 * cell), gap(2 * cell + 1)];
        let near = usize::from(gaps[1] < gaps[0]);
        for side in [near, 1 - near] {
            let child = 2 * cell + side;
            if !query.skips(child, &self.bounds[child], floor(gaps[side].sqrt())) {
                self.descend(child, ranges[side].clone(), from, floor, query);
            }
        }
    }

    /// A value for every cell: the `value`s of its nodes, combined by `merge`.
    pub fn summarise<T: Copy + Default>(
        &self,
        value: impl Fn(Node) -> T,
        merge: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        fn fill<T: Copy + Default>(
            table: &mut [T],
            cell: usize,
            range: Range<usize>,
            value: &impl Fn(Node) -> T,
            merge: &impl Fn(T, T) -> T,
        ) -> T {
            table[cell] = match halves(&range) {
                Some([low, high]) => merge(
                    fill(table, 2 * cell, low, value, merge),
                    fill(table, 2 * cell + 1, high, value, merge),
                ),
                None => range
                    .map(|node| value(node as Node))
                    .reduce(merge)
                    .unwrap_or_default(),
            };
            table[cell]
        }
        let mut table = vec![T::default(); self.bounds.len()];
        fill(&mut table, 1, 0..self.len, &value, &merge);
        table
    }

    /// The nodes of each cell that is `depth` below the root, or of a leaf above that.
    pub fn level(&self, depth: u32) -> Vec<Range<Node>> {
        let split = |range: Range<usize>| halves(&range).map_or(vec![range], Vec::from);
        let root = std::iter::once(0..self.len).collect();
        let cells: Vec<_> =
            (0..depth).fold(root, |cells, _| cells.into_iter().flat_map(split).collect());
        (cells
            .iter()
            .map(|cell| cell.start as Node..cell.end as Node))
        .collect()
    }

    /// The cells that hold `node`, from the root down.
    pub fn cells_of(&self, node: Node) -> impl Iterator<Item = usize> {
        let root = ((node as usize) < self.len).then_some((1, 0..self.len));
        std::iter::successors(root, move |(cell, range)| {
            let [low, high] = halves(range)?;
            Some(if low.contains(&(node as usize)) {
                (2 * cell, low)
            } else {
                (2 * cell + 1, high)
            })
        })
        .map(|(cell, _)| cell)
    }
}
