//! The nodes that wait to be solved, and the memory that they take.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use meguri_checker::Cost;
use rustc_hash::FxHashMap;

use crate::node::{Constraint, Split, Task, WarmStart};
use crate::shared::Shared;

/// What the containers spend on each node and on each row, roughly.
const OVERHEAD: usize = 128;

/// An open node, and its number in the record.
#[derive(Clone)]
pub(super) struct Open {
    pub number: u32,
    pub task: Task,
}

#[derive(Default)]
pub(super) struct OpenNodes {
    /// The lowest bound first, then the deepest, then the latest.
    by_bound: BTreeMap<(Cost, Reverse<(usize, u64)>), Open>,
    /// Those to go through depth first, before any other.
    stack: Vec<Open>,
    pushed: u64,
    /// How many nodes hold each warm start, by its address, and how many of those hold each row.
    starts: FxHashMap<usize, u32>,
    rows: FxHashMap<Shared<Constraint>, u32>,
    bytes: usize,
}

fn own_bytes(task: &Task) -> usize {
    let set_bytes = match task.path.last() {
        Some((Split::Set(set), _)) => set.bytes(),
        _ => 0,
    };
    OVERHEAD + size_of_val(&task.path[..]) + set_bytes
}

fn start_bytes(start: &WarmStart) -> usize {
    size_of_val(&start.columns[..]) + size_of_val(&start.rows[..]) + size_of_val(&start.basis[..])
}

impl OpenNodes {
    pub fn len(&self) -> usize {
        self.by_bound.len() + self.stack.len()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn iter(&self) -> impl Iterator<Item = &Open> {
        self.by_bound.values().chain(&self.stack)
    }

    pub fn least_bound(&self) -> Option<Cost> {
        let candidates = self.by_bound.values().take(1).chain(&self.stack);
        candidates.map(|open| open.task.bound).min()
    }

    /// `start`, sharing the rows that are here already.
    pub fn share(&self, mut start: WarmStart) -> Shared<WarmStart> {
        for row in &mut start.rows {
            if let Some((known, _)) = self.rows.get_key_value(row) {
                *row = known.clone();
            }
        }
        start.basis.shrink_to_fit();
        Shared::new(start)
    }

    pub fn push(&mut self, open: Open, is_depth_first: bool) {
        let task = &open.task;
        self.bytes += own_bytes(task);
        let holders = self.starts.entry(task.start.address()).or_default();
        *holders += 1;
        if *holders == 1 {
            self.bytes += start_bytes(&task.start);
            for row in &task.start.rows {
                let holders = self.rows.entry(row.clone()).or_default();
                *holders += 1;
                self.bytes += if *holders == 1 {
                    OVERHEAD + row.bytes()
                } else {
                    0
                };
            }
        }
        self.pushed += 1;
        if is_depth_first {
            self.stack.push(open);
        } else {
            (self.by_bound).insert((task.bound, Reverse((task.path.len(), self.pushed))), open);
        }
    }

    pub fn pop(&mut self) -> Option<Open> {
        let open = (self.stack.pop()).or_else(|| Some(self.by_bound.pop_first()?.1))?;
        let start = &open.task.start;
        self.bytes -= own_bytes(&open.task);
        if release(&mut self.starts, &start.address()) {
            self.bytes -= start_bytes(start);
            for row in start.rows.iter().filter(|row| release(&mut self.rows, row)) {
                self.bytes -= OVERHEAD + row.bytes();
            }
        }
        Some(open)
    }

    /// Has the nodes that were to go depth first wait by their bounds instead.
    pub fn end_depth_first(&mut self) {
        for _ in 0..self.stack.len() {
            if let Some(open) = self.pop() {
                self.push(open, false);
            }
        }
    }
}

/// Counts one holder of `key` less. True if it was the last.
fn release<K: std::hash::Hash + Eq>(holders: &mut FxHashMap<K, u32>, key: &K) -> bool {
    let left = holders.get_mut(key).map(|count| {
        *count -= 1;
        *count
    });
    left == Some(0) && holders.remove(key).is_some()
}
