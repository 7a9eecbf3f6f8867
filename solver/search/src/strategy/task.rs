//! One piece of a round, with all that a rank needs to do it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::work::Method;
use crate::candidates::PackedCandidates;
use crate::eax::Age;
use crate::region::Cut;
use crate::tour::{PackedNodes, PackedTours};

/// Tasks are numbered in the order that their leader hands them out.
pub(super) type TaskId = u32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Task {
    pub id: TaskId,
    pub method: Method,
    pub scope: Scope,
    /// The ranks that do it together, in ascending order.
    pub ranks: Vec<u32>,
    /// The one of them that improves the tour, and says when the task is done.
    pub head: u32,
    /// Those of the scope's nodes. The leader leaves them out for itself.
    pub candidates: Option<PackedCandidates>,
    /// Each rank mixes this into its own seed. It differs from task to task, and from run to run.
    pub seed: u64,
    /// The length of the group's tour.
    pub length: Option<f64>,
    /// How often the head sends what it has gained in a region so far, if it does before the end.
    pub patch_gap: Option<Duration>,
    /// The receiver's share of what an earlier run had done of this task.
    pub progress: Option<Progress>,
    /// When it reached the rank that holds it, by that rank's clock.
    #[serde(skip)]
    pub arrived: Duration,
}

/// The tour that a task starts from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Scope {
    Whole(PackedNodes),
    Region(Cut),
}

/// Some members of a population that is under way. A region's tours are in its own node numbers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Progress {
    pub age: Age,
    pub members: PackedTours,
    /// From the head of a region: the tour that its patches so far have led to.
    pub incumbent: Option<PackedNodes>,
}
