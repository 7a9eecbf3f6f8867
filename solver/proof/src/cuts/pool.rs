//! Cuts that have been of use, kept for other nodes of the tree.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::cut::Cut;
use crate::shared::Shared;

struct Entry {
    cut: Shared<Cut>,
    /// The moments at which it came, and at which it was last of use.
    came: u64,
    used: u64,
}

pub(crate) struct Pool {
    entries: Vec<Entry>,
    /// By the cuts' keys. Of two cuts with one key only the first is kept.
    indices: FxHashMap<u64, usize>,
    /// The present moment, which each use moves on.
    now: u64,
    bytes: usize,
    most_cuts: usize,
    most_bytes: usize,
}

impl Pool {
    pub fn new(most_cuts: usize, most_bytes: usize) -> Self {
        Self {
            entries: Vec::new(),
            indices: FxHashMap::default(),
            now: 0,
            bytes: 0,
            most_cuts,
            most_bytes,
        }
    }

    pub fn most_bytes(&self) -> usize {
        self.most_bytes
    }

    pub fn now(&self) -> u64 {
        self.now
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Shared<Cut>> {
        self.entries.iter().map(|entry| &entry.cut)
    }

    /// The cuts that have come `since` a moment, or the `most` that were last of use.
    pub fn new_since(&self, since: u64, most: usize) -> Vec<Shared<Cut>> {
        let mut new = Vec::from_iter(self.entries.iter().filter(|entry| entry.came > since));
        new.sort_unstable_by_key(|entry| Reverse(entry.used));
        let latest = new.into_iter().take(most).rev();
        latest.map(|entry| entry.cut.clone()).collect()
    }

    /// The keys of the older cuts that have been of use `since` a moment.
    pub fn used_since(&self, since: u64) -> Vec<u64> {
        let is_renewed = |entry: &&Entry| entry.came <= since && entry.used > since;
        let renewed = self.entries.iter().filter(is_renewed);
        renewed.map(|entry| entry.cut.key()).collect()
    }

    /// Notes that the cut with this `key` is of use. False if it is not here.
    pub fn renew(&mut self, key: u64) -> bool {
        self.now += 1;
        let index = self.indices.get(&key);
        (index.inspect(|&&index| self.entries[index].used = self.now)).is_some()
    }

    /// Notes that `cut` is of use. A full pool drops the quarter that was of use longest ago.
    pub fn keep(&mut self, cut: &Shared<Cut>) {
        if self.renew(cut.key()) {
            return;
        }
        self.indices.insert(cut.key(), self.entries.len());
        self.entries.push(Entry {
            cut: cut.clone(),
            came: self.now,
            used: self.now,
        });
        self.bytes += cut.bytes();
        if self.entries.len() > self.most_cuts || self.bytes > self.most_bytes {
            self.entries.sort_unstable_by_key(|entry| entry.used);
            self.entries.drain(..self.entries.len().div_ceil(4));
            self.indices = self.cuts().map(|cut| cut.key()).zip(0..).collect();
            self.bytes = self.cuts().map(|cut| cut.bytes()).sum();
        }
    }
}
