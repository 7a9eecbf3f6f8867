//! The ranks of a run, wherever they are.

use std::sync::Arc;

use meguri_model::{RunReport, Task};
use meguri_rank::Search;
use meguri_tsp::Problem;

use crate::process::Process;

pub(crate) enum Ranks {
    /// Threads of this process, once they have begun.
    Here(Option<Search>),
    /// Threads of a worker.
    Worker(Process),
    /// Processes under `mpiexec` or `srun`.
    Launched(Process),
}

impl Ranks {
    /// Gives the ranks their task.
    pub async fn begin(&mut self, problem: Arc<Problem>, task: Task) -> Result<(), String> {
        match self {
            Self::Here(search) => {
                *search = Some(meguri_rank::start_threads(problem, task.settings))
            }
            Self::Worker(process) | Self::Launched(process) => process.begin(problem, task).await?,
        }
        Ok(())
    }

    /// The next report. Safe to cancel.
    pub async fn report(&mut self) -> RunReport {
        match self {
            Self::Here(Some(search)) => search.report().await,
            Self::Here(None) => RunReport::lost("the search never began"),
            Self::Worker(process) | Self::Launched(process) => process.report().await,
        }
    }

    /// Asks the ranks to stop and report their best tour.
    pub fn stop(&self) {
        match self {
            Self::Here(search) => search.iter().for_each(Search::stop),
            Self::Worker(process) | Self::Launched(process) => process.stop(),
        }
    }
}
