//! The left-right planarity test of de Fraysseix and Rosenstiehl, as Brandes describes it.

use crate::places::Edge;
use crate::sparse::Packed;

const NONE: u32 = u32::MAX;

/// Back edges that lie on one side, from the one that returns lowest to the highest.
#[derive(Clone, Copy, PartialEq)]
struct Interval {
    low: u32,
    high: u32,
}

const EMPTY: Interval = Interval {
    low: NONE,
    high: NONE,
};

/// An edge, directed by the depth-first search.
#[derive(Clone, Copy)]
struct Directed {
    from: u32,
    to: u32,
    /// The two lowest heights that it returns to, and the back edge that gives the first.
    lowest: [u32; 2],
    lowest_edge: u32,
    nesting: i32,
    /// Its side, relative to that of `reference`.
    side: i32,
    reference: u32,
}

/// A connected graph that has passed the test.
pub(super) struct Planarity {
    edges: Vec<Directed>,
    heights: Vec<u32>,
    parent_edges: Vec<u32>,
    /// Pairs of intervals, left and right, that must lie on different sides.
    conflicts: Vec<[Interval; 2]>,
}

impl Planarity {
    /// `None` if the graph, which is connected and simple, is not planar.
    pub fn test(nodes: usize, edges: &[Edge]) -> Option<Self> {
        let arcs = (0..)
            .zip(edges)
            .flat_map(|(edge, &(a, b))| [(a, (b, edge)), (b, (a, edge))]);
        let undirected = Directed {
            from: NONE,
            to: NONE,
            lowest: [0; 2],
            lowest_edge: NONE,
            nesting: 0,
            side: 1,
            reference: NONE,
        };
        let mut test = Self {
            edges: vec![undirected; edges.len()],
            heights: vec![NONE; nodes],
            parent_edges: vec![NONE; nodes],
            conflicts: Vec::new(),
        };
        test.heights[0] = 0;
        test.orient(0, &Packed::grouped(nodes, arcs));
        test.constrain(0, &test.outgoing())?;
        Some(test)
    }

    /// The faces on the two sides of each edge, and the number of faces.
    pub fn faces(mut self) -> (Vec<Edge>, usize) {
        for edge in 0..self.edges.len() as u32 {
            self.edges[edge as usize].nesting *= self.side(edge);
        }
        // Edge `e` is `2e` at its start and `2e + 1` at its end. Those at a node form a ring.
        let outgoing = self.outgoing();
        let mut rings = Rings(
            (0..2 * self.edges.len() as u32)
                .map(|end| [end; 2])
                .collect(),
        );
        for (node, &parent) in self.parent_edges.iter().enumerate() {
            let ends = (parent != NONE).then(|| 2 * parent + 1).into_iter();
            let ends = ends.chain(outgoing.list(node).iter().map(|edge| 2 * edge));
            (ends.clone().zip(ends.skip(1))).for_each(|(last, end)| rings.insert_after(last, end));
        }
        self.embed(
            0,
            &outgoing,
            &mut rings,
            &mut vec![[NONE; 2]; self.heights.len()],
        );
        let (mut faces, mut count) = (vec![NONE; rings.0.len()], 0);
        for first in 0..faces.len() {
            let mut end = first;
            count += u32::from(faces[end] == NONE);
            while faces[end] == NONE {
                faces[end] = count - 1;
                end = rings.0[end ^ 1][1] as usize;
            }
        }
        let sides = faces.chunks(2).map(|pair| (pair[0], pair[1]));
        (sides.collect(), count as usize)
    }

    fn outgoing(&self) -> Packed<u32> {
        let edges = (0..)
            .zip(&self.edges)
            .map(|(index, edge)| (edge.from, index));
        let mut lists = Packed::grouped(self.heights.len(), edges);
        for node in 0..lists.len() {
            (lists.list_mut(node)).sort_by_key(|&edge| self.edges[edge as usize].nesting);
        }
        lists
    }

    fn orient(&mut self, node: u32, arcs: &Packed<(u32, u32)>) {
        let (height, parent) = (
            self.heights[node as usize],
            self.parent_edges[node as usize],
        );
        for &(to, index) in arcs.list(node as usize) {
            let edge = &mut self.edges[index as usize];
            if edge.from != NONE {
                continue;
            }
            (edge.from, edge.to, edge.lowest) = (node, to, [height; 2]);
            if self.heights[to as usize] == NONE {
                (self.heights[to as usize], self.parent_edges[to as usize]) = (height + 1, index);
                self.orient(to, arcs);
            } else {
                edge.lowest[0] = self.heights[to as usize];
            }
            let edge = &mut self.edges[index as usize];
            let [low, second] = edge.lowest;
            edge.nesting = 2 * low as i32 + i32::from(second < height);
            if let Some(Directed { lowest, .. }) = self.edges.get_mut(parent as usize) {
                *lowest = match low.cmp(&lowest[0]) {
                    std::cmp::Ordering::Less => [low, lowest[0].min(second)],
                    std::cmp::Ordering::Equal => [low, lowest[1].min(second)],
                    std::cmp::Ordering::Greater => [lowest[0], lowest[1].min(low)],
                };
            }
        }
    }

    fn low(&self, edge: u32) -> u32 {
        self.edges
            .get(edge as usize)
            .map_or(NONE, |edge| edge.lowest[0])
    }

    fn refer(&mut self, edge: u32, reference: u32) {
        if let Some(edge) = self.edges.get_mut(edge as usize) {
            edge.reference = reference;
        }
    }

    fn constrain(&mut self, node: u32, outgoing: &Packed<u32>) -> Option<()> {
        let parent = self.parent_edges[node as usize];
        for (place, &edge) in outgoing.list(node as usize).iter().enumerate() {
            let (bottom, to) = (self.conflicts.len(), self.edges[edge as usize].to);
            if self.parent_edges[to as usize] == edge {
                self.constrain(to, outgoing)?;
            } else {
                self.edges[edge as usize].lowest_edge = edge;
                self.conflicts.push([
                    EMPTY,
                    Interval {
                        low: edge,
                        high: edge,
                    },
                ]);
            }
            if self.low(edge) < self.heights[node as usize] {
                match place {
                    0 => {
                        self.edges[parent as usize].lowest_edge =
                            self.edges[edge as usize].lowest_edge
                    }
                    _ => self.add_constraints(edge, parent, bottom)?,
                }
            }
        }
        if parent != NONE {
            self.trim_back_edges(parent);
        }
        Some(())
    }

    /// Puts `lower` below `interval`.
    fn join(&mut self, interval: &mut Interval, lower: Interval) {
        if *interval == EMPTY {
            *interval = lower;
        } else if lower != EMPTY {
            self.refer(interval.low, lower.high);
            interval.low = lower.low;
        }
    }

    fn add_constraints(&mut self, edge: u32, parent: u32, bottom: usize) -> Option<()> {
        let [mut left, mut right] = [EMPTY; 2];
        while self.conflicts.len() > bottom {
            let ([EMPTY, own] | [own, EMPTY]) = self.conflicts.pop()? else {
                return None;
            };
            if self.low(own.low) > self.low(parent) {
                self.join(&mut right, own);
            } else {
                self.refer(own.low, self.edges[parent as usize].lowest_edge);
            }
        }
        while let Some(&[a, b]) = self.conflicts.last() {
            let conflicts = |side: Interval| side != EMPTY && self.low(side.high) > self.low(edge);
            let (against, beside) = match (conflicts(a), conflicts(b)) {
                (false, false) => break,
                (true, true) => return None,
                (true, false) => (a, b),
                (false, true) => (b, a),
            };
            self.conflicts.pop();
            self.join(&mut right, beside);
            self.join(&mut left, against);
        }
        if [left, right] != [EMPTY; 2] {
            self.conflicts.push([left, right]);
        }
        Some(())
    }

    /// Drops the back edges that end where `edge` starts.
    fn trim_back_edges(&mut self, edge: u32) {
        let node = self.edges[edge as usize].from;
        let height = self.heights[node as usize];
        while let Some(mut pair) = self.conflicts.pop() {
            if self.low(pair[0].low).min(self.low(pair[1].low)) == height {
                if let Some(left) = self.edges.get_mut(pair[0].low as usize) {
                    left.side = -1;
                }
                continue;
            }
            for side in 0..2 {
                while let Some(high) = self.edges.get(pair[side].high as usize)
                    && high.to == node
                {
                    pair[side].high = high.reference;
                }
                if pair[side].high == NONE && pair[side].low != NONE {
                    let low = &mut self.edges[pair[side].low as usize];
                    (low.reference, low.side) = (pair[1 - side].low, -1);
                    pair[side].low = NONE;
                }
            }
            self.conflicts.push(pair);
            break;
        }
        if let Some([left, right]) = self.conflicts.last().filter(|_| self.low(edge) < height) {
            let is_left = left.high != NONE
                && (right.high == NONE || self.low(left.high) > self.low(right.high));
            self.refer(edge, if is_left { left.high } else { right.high });
        }
    }

    fn side(&mut self, edge: u32) -> i32 {
        let reference = std::mem::replace(&mut self.edges[edge as usize].reference, NONE);
        if reference != NONE {
            self.edges[edge as usize].side *= self.side(reference);
        }
        self.edges[edge as usize].side
    }

    /// Puts each back edge into the ring at its end, left or right of the tree edge that it spans.
    fn embed(&self, node: u32, outgoing: &Packed<u32>, rings: &mut Rings, beside: &mut [[u32; 2]]) {
        for &index in outgoing.list(node as usize) {
            let (edge, end) = (self.edges[index as usize], 2 * index + 1);
            let [left, right] = beside[edge.to as usize];
            if self.parent_edges[edge.to as usize] == index {
                beside[node as usize] = [2 * index; 2];
                self.embed(edge.to, outgoing, rings, beside);
            } else if edge.side == 1 {
                rings.insert_after(right, end);
            } else {
                rings.insert_after(rings.0[left as usize][0], end);
                beside[edge.to as usize][0] = end;
            }
        }
    }
}

/// The previous and the next of each end of an edge, around its node.
struct Rings(Vec<[u32; 2]>);

impl Rings {
    fn insert_after(&mut self, previous: u32, end: u32) {
        let next = std::mem::replace(&mut self.0[previous as usize][1], end);
        self.0[next as usize][0] = end;
        self.0[end as usize] = [previous, next];
    }
}
