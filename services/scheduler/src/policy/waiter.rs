//! As much of a lane's head as it takes to choose, which is little enough to keep for every lane.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use meguri_model::{Admission, BatchId, JobId, Needs, Window};
use meguri_store::{Head, Lane};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Waiter {
    pub id: JobId,
    pub lane: Lane,
    pub owner: Arc<str>,
    pub batch: Option<BatchId>,
    pub priority: i32,
    pub needs: Needs,
    pub time_left: Option<Duration>,
    pub has_run: bool,
    time_limit: Option<Duration>,
    window: Option<Window>,
}

impl Waiter {
    pub fn of(Head { job, lane }: &Head) -> Self {
        Self {
            id: job.id,
            lane: *lane,
            owner: job.owner.as_str().into(),
            batch: job.batch,
            priority: job.schedule.priority,
            needs: job.needs(),
            time_left: job.time_left(),
            has_run: job.runs > 0,
            time_limit: job.settings.search.stop.time_limit,
            window: job.schedule.window.clone(),
        }
    }

    pub fn admission(&self, now: Timestamp) -> Admission {
        let budget = self.time_limit.zip(self.time_left);
        Admission::of(self.window.as_ref(), now, budget)
    }
}
