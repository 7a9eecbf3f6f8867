//! What the cuts take off each edge's cost, for one lower end after another.
//!
//! For a given lower end, a cut's coefficient is constant on each of its runs. It changes only when
//! that end enters another run, so the sums are kept in a Fenwick tree over the higher ends.

use crate::row::Row;

pub(crate) struct Sweep<'a> {
    cuts: &'a [(&'a Row, i128)],
    /// Where each run starts, its cut and its index in that. The last is next.
    entries: Vec<(u32, usize, usize)>,
    tree: Vec<i128>,
}

impl<'a> Sweep<'a> {
    /// For `cuts` with their duals.
    pub fn new(cuts: &'a [(&'a Row, i128)], nodes: u32) -> Self {
        let mut entries = Vec::new();
        for (cut, (row, _)) in cuts.iter().enumerate() {
            let runs = row.runs.iter().enumerate();
            entries.extend(runs.map(|(run, &(start, _))| (start, cut, run)));
        }
        entries.sort_unstable_by_key(|&(start, ..)| std::cmp::Reverse(start));
        Self {
            cuts,
            entries,
            tree: vec![0; nodes as usize + 1],
        }
    }

    /// Moves the lower end on to `place`.
    pub fn advance(&mut self, place: u32) {
        while let Some((_, cut, run)) = self.entries.pop_if(|entry| entry.0 <= place) {
            let (row, dual) = self.cuts[cut];
            let old = run.checked_sub(1).map(|before| row.runs[before].1);
            let mut added = 0;
            for &(start, other) in &row.runs[run..] {
                let before = old.map_or(0, |old| row.coefficient(old, other));
                let change = row.coefficient(row.runs[run].1, other) - before;
                if change != added {
                    self.add_from(start, (change - added) * dual);
                    added = change;
                }
            }
        }
    }

    fn add_from(&mut self, place: u32, amount: i128) {
        let mut index = place as usize + 1;
        while index < self.tree.len() {
            self.tree[index] += amount;
            index += index & index.wrapping_neg();
        }
    }

    /// The sum of dual times coefficient for the edge from the lower end to the higher `place`.
    #[inline]
    pub fn sum(&self, place: u32) -> i128 {
        let (mut index, mut sum) = (place as usize + 1, 0);
        while index > 0 {
            sum += self.tree[index];
            index &= index - 1;
        }
        sum
    }
}
