//! Ranks as threads of this process.

use std::sync::Arc;

use meguri_model::{Ending, Setup, Task};
use meguri_tsp::Problem;

use crate::error::{RankError, bad};
use crate::link;
use crate::search::{Keeping, Search, prepare};
use crate::ticket::Ticket;

/// Starts a search with a thread for each rank. They all share the one problem.
pub fn start_threads(problem: Arc<Problem>, settings: impl Into<Setup>) -> Search {
    start(problem, settings.into(), Keeping::Nothing)
}

fn start(problem: Arc<Problem>, settings: Setup, keeping: Keeping) -> Search {
    let (search, reporter) = Search::begin(keeping);
    match prepare(problem, settings) {
        Ok(solver) => solver.spawn(reporter.started, &reporter),
        Err(error) => reporter.end(Ending::Failed(error)),
    }
    search
}

/// Runs one task after another for a launcher.
pub(crate) fn run_process(ticket: &Ticket) -> Result<(), RankError> {
    let mut last_problem = None;
    link::serve(ticket, |encoded, keeping, task| {
        if !encoded.is_empty() {
            last_problem = Some(Arc::new(link::decode(&encoded)?));
        }
        let problem = last_problem.clone();
        let problem = problem.ok_or_else(|| bad("a task came without its problem"))?;
        let task = Task::try_from(task).map_err(bad)?;
        Ok(start(problem, task.settings, keeping))
    })
}
