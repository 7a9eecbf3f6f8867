//! Cuts that have been of use, kept for other nodes of the tree.

use rustc_hash::FxHashMap;

use super::cut::Cut;
use crate::shared::Shared;

pub(crate) struct Pool {
    /// Each cut, when it was last of use, and when it came.
    cuts: Vec<(Shared<Cut>, u64, u64)>,
    indices: FxHashMap<Shared<Cut>, usize>,
    uses: u64,
    bytes: usize,
    most_cuts: usize,
    most_bytes: usize,
}

impl Pool {
    pub fn new(most_cuts: usize, most_bytes: usize) -> Self {
        Self {
            cuts: Vec::new(),
            indices: FxHashMap::default(),
            uses: 0,
            bytes: 0,
            most_cuts,
            most_bytes,
        }
    }

    pub fn most_bytes(&self) -> usize {
        self.most_bytes
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Shared<Cut>> {
        self.cuts.iter().map(|entry| &entry.0)
    }

    /// The cuts that have come `since` a moment, which becomes the present one. The first is 0.
    pub fn news(&self, since: &mut u64) -> Vec<Shared<Cut>> {
        let since = std::mem::replace(since, self.uses);
        let new = self.cuts.iter().filter(|entry| entry.2 > since);
        new.map(|entry| entry.0.clone()).collect()
    }

    /// Notes that `cut` is of use. A full pool drops the quarter that was of use longest ago.
    pub fn keep(&mut self, cut: &Shared<Cut>) {
        self.uses += 1;
        if let Some(&index) = self.indices.get(cut) {
            self.cuts[index].1 = self.uses;
            return;
        }
        self.indices.insert(cut.clone(), self.cuts.len());
        self.cuts.push((cut.clone(), self.uses, self.uses));
        self.bytes += cut.bytes();
        if self.cuts.len() > self.most_cuts || self.bytes > self.most_bytes {
            self.cuts.sort_unstable_by_key(|entry| entry.1);
            self.cuts.drain(..self.cuts.len().div_ceil(4));
            self.indices = self.cuts().cloned().zip(0..).collect();
            self.bytes = self.cuts().map(|cut| cut.bytes()).sum();
        }
    }
}
