//! Splits the edges that only one of two parents has into AB-cycles, whose edges come from A and
//! from B in turn. Swapping a cycle's A-edges for its B-edges leaves every node with two edges.

use fastrand::Rng;

use crate::graph::{NO_NODE, Node};
use crate::tour::Adjacency;

/// What the current tracing knows of a node.
#[derive(Clone, Copy, Default)]
struct Junction {
    tracing: u32,
    /// Its unused edges that only A has, and those that only B has.
    unused: [[Node; 2]; 2],
    /// Where the walk left it by an A-edge, and by a B-edge.
    left_at: [u32; 2],
}

#[derive(Default)]
pub(super) struct Cycles {
    nodes: Vec<Node>,
    starts: Vec<usize>,
    junctions: Vec<Junction>,
    tracing: u32,
    walk: Vec<Node>,
}

impl Cycles {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The nodes of a cycle. The edge from the first to the second is A's.
    pub fn get(&self, cycle: usize) -> &[Node] {
        &self.nodes[self.starts[cycle]..self.starts[cycle + 1]]
    }

    /// Traces cycles from near the node `first` on, for as long as `wants_more` says so of each.
    ///
    /// The work is in proportion to the cycles, and they lie together in space and so in memory.
    pub fn trace(
        &mut self,
        parents: [&Adjacency; 2],
        first: Node,
        rng: &mut Rng,
        mut wants_more: impl FnMut(&[Node]) -> bool,
    ) {
        const CHUNK: usize = 32;
        let (a, b) = (parents[0].all(), parents[1].all());
        self.tracing = self.tracing.wrapping_add(1);
        if self.tracing <= 1 {
            self.tracing = 1;
            self.junctions = vec![Junction::default(); a.len()];
        }
        self.nodes.clear();
        self.starts.clear();
        self.starts.push(0);
        let chunks = a.len().div_ceil(CHUNK);
        let first = first as usize / CHUNK;
        for chunk in (first..chunks).chain(0..first) {
            let nodes = chunk * CHUNK..a.len().min((chunk + 1) * CHUNK);
            if a[nodes.clone()] == b[nodes.clone()] {
                continue;
            }
            let differs = nodes
                .clone()
                .rev()
                .fold(0u32, |mask, node| mask << 1 | u32::from(a[node] != b[node]));
            let bits =
                std::iter::successors(Some(differs), |rest| Some(rest & rest.wrapping_sub(1)));
            for rest in bits.take_while(|&rest| rest != 0) {
                if !self.walk_from(
                    nodes.start as Node + rest.trailing_zeros(),
                    parents,
                    rng,
                    &mut wants_more,
                ) {
                    return;
                }
            }
        }
    }

    #[inline]
    fn junction(&mut self, node: Node, parents: [&Adjacency; 2]) -> &mut Junction {
        let junction = &mut self.junctions[node as usize];
        if junction.tracing != self.tracing {
            let (a, b) = (parents[0].of(node), parents[1].of(node));
            let unless = |to, other: [Node; 2]| {
                if (to == other[0]) | (to == other[1]) {
                    NO_NODE
                } else {
                    to
                }
            };
            let only = |own: [Node; 2], other| [unless(own[0], other), unless(own[1], other)];
            *junction = Junction {
                tracing: self.tracing,
                unused: [only(a, b), only(b, a)],
                left_at: [u32::MAX; 2],
            };
        }
        junction
    }

    /// Where the walk left `node` by an edge of `parent`, if it did.
    #[inline]
    fn left_at(&self, node: Node, parent: usize) -> Option<usize> {
        let index = self.junctions[node as usize].left_at[parent] as usize;
        (self.walk.get(index) == Some(&node)).then_some(index)
    }

    /// Walks at random until `start` has no unused edge, or returns false when no more are wanted.
    fn walk_from(
        &mut self,
        start: Node,
        parents: [&Adjacency; 2],
        rng: &mut Rng,
        wants_more: &mut impl FnMut(&[Node]) -> bool,
    ) -> bool {
        self.walk.clear();
        self.junction(start, parents);
        let (mut node, mut coins) = (start, 0);
        loop {
            let (index, parent) = (self.walk.len(), self.walk.len() % 2);
            if let Some(earlier) = self.left_at(node, parent) {
                self.nodes.extend_from_slice(&self.walk[earlier + parent..]);
                self.nodes.extend((parent == 1).then_some(node));
                self.starts.push(self.nodes.len());
                self.walk.truncate(earlier);
                if !wants_more(self.get(self.len() - 1)) {
                    return false;
                }
                continue;
            }
            if coins <= 1 {
                coins = rng.u64(..) | 1 << 63;
            }
            let unused = self.junctions[node as usize].unused[parent];
            let mut side = (coins & 1) as usize;
            coins >>= 1;
            side ^= usize::from(unused[side] == NO_NODE);
            let junction = &mut self.junctions[node as usize];
            let next = std::mem::replace(&mut junction.unused[parent][side], NO_NODE);
            if next == NO_NODE {
                return true;
            }
            junction.left_at[parent] = index as u32;
            self.walk.push(node);
            let back = &mut self.junction(next, parents).unused[parent];
            back[usize::from(back[0] != node)] = NO_NODE;
            node = next;
        }
    }
}
