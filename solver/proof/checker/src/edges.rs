//! Which edges are free and which are fixed at a node of the tree. All others are left out.

/// An edge, as the places of its ends with the lower first.
pub(crate) type Edge = (u32, u32);

pub(crate) struct Edges {
    /// One row of bits for each place, set for each higher place that a free edge leads to.
    free: Vec<u64>,
    words_a_row: usize,
    pub fixed: Vec<Edge>,
    /// The edges that have ceased to be free since the first mark, if there has been one.
    trail: Option<Vec<Edge>>,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    fixed: usize,
    trail: usize,
}

impl Edges {
    pub fn all_free(nodes: u32) -> Self {
        let words_a_row = (nodes as usize).div_ceil(64);
        let mut edges = Self {
            free: vec![0; words_a_row * nodes as usize],
            words_a_row,
            fixed: Vec::new(),
            trail: None,
        };
        (0..nodes).for_each(|a| (a + 1..nodes).for_each(|b| edges.flip((a, b))));
        edges
    }

    fn flip(&mut self, (a, b): Edge) {
        self.free[a as usize * self.words_a_row + b as usize / 64] ^= 1 << (b % 64);
    }

    pub fn is_free(&self, (a, b): Edge) -> bool {
        self.free[a as usize * self.words_a_row + b as usize / 64] >> (b % 64) & 1 == 1
    }

    /// Puts the higher ends of the free edges from place `a` into `ends`.
    pub fn free_from(&self, a: u32, ends: &mut Vec<u32>) {
        ends.clear();
        let row = &self.free[a as usize * self.words_a_row..][..self.words_a_row];
        for (index, &(mut word)) in (0..).zip(row) {
            while word != 0 {
                ends.push(64 * index + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }

    /// Fixes a free edge if it `is_used`, and otherwise leaves it out.
    pub fn decide(&mut self, edge: Edge, is_used: bool) {
        self.flip(edge);
        self.fixed.extend(is_used.then_some(edge));
        self.trail.iter_mut().for_each(|trail| trail.push(edge));
    }

    pub fn mark(&mut self) -> Mark {
        Mark {
            fixed: self.fixed.len(),
            trail: self.trail.get_or_insert_default().len(),
        }
    }

    pub fn return_to(&mut self, mark: Mark) {
        self.fixed.truncate(mark.fixed);
        let undone = self.trail.get_or_insert_default().split_off(mark.trail);
        undone.into_iter().for_each(|edge| self.flip(edge));
    }
}
