//! A worker's view of the search, and of the idle ranks that help with its node.

use meguri_checker::{Cost, Node};
use meguri_parallel::{Stop, Stopped};
use serde::{Deserialize, Serialize};

use super::branching::Choice;
use super::task::{Split, Task, WarmStart};
use crate::bound::Multipliers;
use crate::places::Places;
use crate::separation::{Finds, Search};
use crate::shared::Shared;

/// What a worker asks of a helper.
#[derive(Serialize, Deserialize)]
pub(crate) enum Request {
    /// A part of a round.
    Cuts(Search),
    /// The best of these splits, for a node whose program is solved.
    Split(Task, Vec<Split>),
}

/// It only guides: any cut holds and any split divides. So a busy helper may give the default.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Answer {
    pub finds: Finds,
    pub choice: Option<Choice>,
}

impl Request {
    pub fn is_valid(&self, places: &Places) -> bool {
        match self {
            Self::Cuts(search) => search.is_valid(places.len()),
            Self::Split(task, splits) => {
                task.is_valid(places) && splits.iter().all(|split| split.is_valid(places))
            }
        }
    }
}

impl Answer {
    pub fn is_valid(&self, places: &Places) -> bool {
        self.finds.cuts.iter().all(|cut| cut.is_valid(places.len()))
            && self.choice.iter().all(|it| it.split.is_valid(places))
    }
}

pub(crate) trait Watch: Stop {
    /// Only tours that cost less than this matter.
    fn goal(&self) -> Cost;
    /// The multipliers by which the root has eliminated edges, in order.
    fn eliminations(&self) -> &[Shared<Multipliers>];
    /// Takes a tour, which need not be better than the best.
    fn found(&mut self, tour: Vec<Node>);
    /// Says how far the root has come, and adds to its eliminations.
    fn advanced(&mut self, _bound: Cost, _: WarmStart, _elimination: Option<Multipliers>) {}
    /// Says that the findings are about to be read, so that they can be brought up to date.
    fn needs_findings(&mut self) {}
    /// How many helpers there are. That may change with any check.
    fn helpers(&self) -> usize;
    /// Sends one request to each of as many helpers.
    fn ask(&mut self, requests: Vec<Request>);
    /// Waits for all that were asked.
    fn answers(&mut self) -> Result<Vec<Answer>, Stopped>;
}
