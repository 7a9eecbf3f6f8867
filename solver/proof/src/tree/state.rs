//! All that rank 0 knows of a search, apart from its open nodes.

use meguri_checker::{Cost, Node};
use serde::{Deserialize, Serialize};

use super::open::{Open, OpenNodes};
use super::record::Record;
use crate::bound::Multipliers;
use crate::cuts::{Cut, Pool};
use crate::node::{Split, Task, WarmStart};
use crate::places::{Edge, Places};
use crate::shared::Shared;

/// An open node without its linear program: its number, its path and its bound.
pub(super) type Outline = (u32, Vec<(Split, bool)>, Cost);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct State {
    pub(super) tour: Option<Vec<Node>>,
    pub(super) eliminations: Vec<Shared<Multipliers>>,
    /// The root's latest linear program. In a later run, every open node starts from it.
    pub(super) root: Shared<WarmStart>,
    pub(super) record: Option<Record>,
    /// The nodes that all runs have finished.
    pub(super) nodes: u64,
    /// These two are filled only between runs.
    pub(super) open: Vec<Outline>,
    pub(super) pool: Vec<Shared<Cut>>,
}

impl State {
    /// A search that has not begun, whose first linear program has these `columns`.
    pub fn new(mut columns: Vec<Edge>, certify: bool) -> Self {
        columns.sort_unstable();
        columns.dedup();
        Self {
            tour: None,
            eliminations: Vec::new(),
            root: Shared::new(WarmStart {
                columns,
                ..WarmStart::default()
            }),
            record: certify.then(Record::new),
            nodes: 0,
            open: vec![(0, Vec::new(), Cost::MIN)],
            pool: Vec::new(),
        }
    }

    /// Gives up what it holds between runs: its cuts to `pool`, and its open nodes.
    pub(super) fn resume(&mut self, pool: &mut Pool) -> OpenNodes {
        self.pool.drain(..).for_each(|cut| pool.keep(&cut));
        let mut open = OpenNodes::default();
        for (number, path, bound) in self.open.drain(..) {
            let start = self.root.clone();
            let task = Task { path, bound, start };
            open.push(Open { number, task }, false);
        }
        open
    }

    pub(super) fn is_valid(&self, places: &Places) -> bool {
        let mut numbers: Vec<u32> = self.open.iter().map(|open| open.0).collect();
        numbers.sort_unstable();
        let is_whole = |record: &Record| record.is_valid(places) && record.open().eq(numbers);
        let mut steps = self.open.iter().flat_map(|open| &open.1);
        (self.eliminations.iter()).all(|own| own.is_valid(places.len()) && own.is_global())
            && self.root.is_valid(places)
            && self.record.as_ref().is_none_or(is_whole)
            && steps.all(|step| step.0.is_valid(places))
            && self.pool.iter().all(|cut| cut.is_valid(places.len()))
    }
}
