//! What the ranks of `auto`, `lk` and `eax` send each other.

use std::ops::Range;
use std::time::Duration;

use meguri_interface::Counters;
use serde::{Deserialize, Serialize};

use super::task::{Progress, Task, TaskId};
use crate::candidates::PackedCandidates;
use crate::eax::Matings;
use crate::graph::{Cost, Node, Reduction};
use crate::region::Cut;
use crate::tour::{Exchange, PackedNodes, PackedTour, PackedTours};

pub(super) type Rank<'a> = crate::rank::Rank<'a, Message>;

/// Nodes are in the graph's numbers, which every rank derives alike.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Message {
    Order(Order),
    Report(Report),
    News(TaskId, News),
}

/// From a leader to a rank of its group.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Order {
    /// Find the candidates of these nodes, and a tour of them.
    Slab(Range<Node>),
    /// Do this, and pass it on to these other ranks.
    Task(Box<Task>, Vec<u32>),
    /// Take this as your archive.
    Archive(PackedTours),
    /// Report your state.
    Save,
    /// There is no more work.
    Dismiss,
}

/// To a leader.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Report {
    Slab(Slab),
    /// What the sender has improved in a region since its last patch, and the region's tour now.
    Patch(Exchange, Cut),
    /// A good tour. Leaders send each other these too.
    Tour(PackedNodes),
    /// The sender is through with this task. The head of one on the whole tour adds its result.
    Done(TaskId, Option<PackedNodes>),
    State(Box<RankState>),
    /// The sender has taken all its steps.
    OutOfSteps,
    /// The sender has stopped, and sends nothing more.
    Left,
}

/// What a rank has found for some consecutive nodes.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Slab {
    pub nodes: Range<Node>,
    pub candidates: PackedCandidates,
    pub tour: PackedNodes,
}

/// One rank's part of the state of a search.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct RankState {
    pub archive: PackedTours,
    pub task: Option<(TaskId, Progress)>,
}

/// Between the ranks that share a population.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum News {
    /// One more member, packed against the task's tour. If it is newly made, the sender's pace: the
    /// time that it has taken for each of its members.
    Added(PackedTour, Option<Duration>),
    Mated(Matings),
    Removed(u32),
    /// From the head: the population has ended, with a tour of this cost.
    End(Cost),
}

/// Sends `task` to `ranks` along a binomial tree, so that no link carries it more than a few times.
pub(super) fn pass_on(rank: &mut Rank, task: &Task, mut ranks: &[u32]) {
    while let Some((kept, [next, onward @ ..])) = ranks.split_at_checked(ranks.len() / 2) {
        let order = Order::Task(Box::new(task.clone()), onward.to_vec());
        rank.send([*next], &Message::Order(order));
        ranks = kept;
    }
}

impl Message {
    fn has_tour(&self) -> bool {
        matches!(
            self,
            Self::Order(Order::Task(..))
                | Self::Report(Report::Tour(_) | Report::Done(_, Some(_)))
                | Self::News(_, News::Added(..))
        )
    }
}

impl meguri_parallel::Message<Reduction> for Message {
    /// What is packed is checked as it is unpacked.
    fn is_valid(&self, Reduction { graph, .. }: &Reduction) -> bool {
        match self {
            Self::Order(Order::Slab(nodes)) => {
                graph.is_spatial() && nodes.len() >= 100 && nodes.end <= graph.placeless().start
            }
            Self::Order(Order::Task(task, _)) => {
                task.method.is_bounded() && task.candidates.is_some()
            }
            _ => true,
        }
    }

    fn count_sent(&self, counters: &mut Counters) {
        counters.tours_sent += u64::from(self.has_tour());
    }

    fn count_received(&self, counters: &mut Counters) {
        counters.tours_received += u64::from(self.has_tour());
    }
}
