//! Everything that decides how a job is solved.

use std::sync::Arc;

use meguri_interface::{Algorithm, OptionError, Options, Plan, Proof};
use meguri_tsp::{Fleet, Problem, RoutingError, Task, Variant};
use serde::{Deserialize, Serialize};

use crate::refusal;

/// How the ranks of a run are started, and how they reach each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Transport {
    /// As threads of one process.
    Threads,
    /// As processes that `mpiexec` starts.
    Mpi,
}

impl Transport {
    /// The name that users write.
    pub fn name(self) -> &'static str {
        match self {
            Self::Threads => "threads",
            Self::Mpi => "mpi",
        }
    }
}

/// A job's options.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    /// How many ranks search, and so how many slots the job takes.
    pub ranks: u32,
    /// The transport that the job insists on, if any.
    pub transport: Option<Transport>,
    /// The kind of tour wanted.
    pub variant: Variant,
    /// The search's own options.
    pub search: Options,
    /// Whether the tour is to be proven the shortest.
    #[serde(default)]
    pub proof: Proof,
    /// The vehicles. A checked job has a goal here exactly if its answer is routes.
    #[serde(default, skip_serializing_if = "Fleet::is_unset")]
    pub fleet: Fleet,
}

impl Setup {
    /// The most ranks that a job may have.
    pub const MOST_RANKS: u32 = 4096;

    /// What these options ask of a problem.
    pub fn task(&self, problem: Arc<Problem>) -> Result<Task, RoutingError> {
        Task::new(problem, &self.variant, &self.fleet)
    }

    /// Checks these options against a problem, and fills in the defaults. The field at fault is
    /// `problem` if routes cannot use one of its cells, and otherwise an option.
    pub fn settle(mut self, problem: Arc<Problem>) -> Result<(Self, Task), OptionError> {
        let task = self.task(problem);
        let task = task.map_err(|error| refusal::of(error.field)(error.reason))?;
        if let Task::Routes(routing) = &task {
            self.fleet.goal = Some(routing.goal());
        }
        let plan = Plan::for_task(&task, self.search, self.proof, self.ranks)?;
        self.search = plan.options().clone();
        Ok((self, task))
    }

    /// Whether a run may have fewer ranks than these. The groups of `tabu` are part of its method.
    pub fn may_narrow(&self) -> bool {
        self.search.algorithm != Algorithm::Tabu
    }

    /// Leaves at most so many `ranks`, and no more groups than ranks.
    pub fn narrow(&mut self, ranks: u32) {
        self.ranks = self.ranks.min(ranks);
        self.search.groups = self.search.groups.map(|groups| groups.min(ranks));
    }
}
