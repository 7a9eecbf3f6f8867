//! A job's messages as the solver's task and answer, for clients that show or write them.

use std::borrow::Cow;
use std::sync::Arc;

use meguri_model::Setup;
use meguri_tsp::{Objective, Problem, Task};

use crate::{BadField, Field, v1};

impl v1::Options {
    /// What these options ask of a problem.
    pub fn task(&self, problem: Arc<Problem>) -> Result<Task, BadField> {
        let setup = Setup::try_from(self.clone())?;
        let objective = Objective::new(problem, &setup.variant).field("options")?;
        Ok(Task::Tour(objective))
    }
}

impl v1::Job {
    /// What this job asks of its problem.
    pub fn task(&self, problem: Arc<Problem>) -> Result<Task, BadField> {
        self.options.clone().unwrap_or_default().task(problem)
    }

    /// Whether its answer is a fleet's routes, and not a tour.
    pub fn has_routes(&self) -> bool {
        false
    }
}

impl v1::JobResult {
    /// The answer as a [`Task`] checks it.
    pub fn answer(&self) -> Cow<'_, [u32]> {
        Cow::Borrowed(&self.order)
    }
}
