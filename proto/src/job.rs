//! Jobs and their schedules to and from the wire.

use meguri_model::{Job, JobState, ProblemSummary, Schedule, Waiting, Window};

use crate::time::{duration, read_timestamp, timestamp};
use crate::{BadField, Field, v1};

/// The highest priority, and the negative of the lowest.
const MOST_PRIORITY: i32 = 1000;

impl v1::Job {
    /// A job for the wire, with as much of its tour as is wanted: all of it or none.
    pub fn new(job: Job, waiting: Option<Waiting>, order: Vec<u32>) -> Self {
        let stop_reason = job.stop_reason.map(v1::StopReason::from);
        Self {
            id: job.id.to_string(),
            proven: job.is_proven(),
            no_tour: job.has_no_tour,
            state: v1::JobState::from(job.state).into(),
            problem: Some(job.problem.into()),
            options: Some((&job.settings).into()),
            result: job.best.map(|best| v1::JobResult {
                length: best.length,
                order,
                lower_bound: best.lower_bound,
                stop_reason: stop_reason.unwrap_or_default().into(),
                transport: v1::Transport::from(best.transport).into(),
                elapsed: Some(duration(job.spent.time)),
                time_to_best: Some(duration(best.found_after)),
                tree: best.tree.map(Into::into),
                route_totals: best.routes.map(Into::into),
                ..Default::default()
            }),
            error: job.error.unwrap_or_default(),
            waiting: waiting.map(Into::into),
            cancel_requested: job.cancel_requested,
            runs: job.runs,
            warnings: job.warnings,
            owner: job.owner,
            labels: job.labels,
            schedule: (job.schedule != Schedule::default()).then(|| job.schedule.into()),
            batch_id: job.batch.map(|id| id.to_string()).unwrap_or_default(),
            create_time: Some(timestamp(job.created)),
            start_time: job.started.map(timestamp),
            end_time: job.ended.map(timestamp),
        }
    }

    /// Whether nothing more will happen unless a user retries the job.
    pub fn has_ended(&self) -> bool {
        JobState::try_from(self.state()).is_ok_and(JobState::has_ended)
    }
}

impl From<ProblemSummary> for v1::Problem {
    fn from(problem: ProblemSummary) -> Self {
        Self {
            id: problem.id.to_string(),
            name: problem.name,
            cities: problem.cities,
        }
    }
}

impl From<JobState> for v1::JobState {
    fn from(state: JobState) -> Self {
        match state {
            JobState::Queued => Self::Queued,
            JobState::Running => Self::Running,
            JobState::Succeeded => Self::Succeeded,
            JobState::Failed => Self::Failed,
            JobState::Cancelled => Self::Cancelled,
        }
    }
}

impl TryFrom<v1::JobState> for JobState {
    type Error = &'static str;

    fn try_from(wire: v1::JobState) -> Result<Self, Self::Error> {
        Ok(match wire {
            v1::JobState::Unspecified => return Err("is not a state of a job"),
            v1::JobState::Queued => Self::Queued,
            v1::JobState::Running => Self::Running,
            v1::JobState::Succeeded => Self::Succeeded,
            v1::JobState::Failed => Self::Failed,
            v1::JobState::Cancelled => Self::Cancelled,
        })
    }
}

impl From<Schedule> for v1::Schedule {
    fn from(schedule: Schedule) -> Self {
        Self {
            priority: schedule.priority,
            not_before_time: schedule.not_before.map(timestamp),
            window: schedule.window.map(|window| {
                let [start, end, time_zone] = window.parts();
                v1::Window {
                    start,
                    end,
                    time_zone,
                }
            }),
        }
    }
}

impl TryFrom<v1::Schedule> for Schedule {
    type Error = BadField;

    fn try_from(wire: v1::Schedule) -> Result<Self, BadField> {
        let priority = wire.priority;
        if !(-MOST_PRIORITY..=MOST_PRIORITY).contains(&priority) {
            let reason = format!("{priority} is not between -{MOST_PRIORITY} and {MOST_PRIORITY}");
            return Err(BadField::new("priority", reason));
        }
        let window = |wire: v1::Window| Window::new(&wire.start, &wire.end, &wire.time_zone);
        Ok(Self {
            priority,
            not_before: read_timestamp(wire.not_before_time, "not_before_time")?,
            window: wire.window.map(window).transpose().field("window")?,
        })
    }
}

impl From<Waiting> for v1::Waiting {
    fn from(waiting: Waiting) -> Self {
        let reason = match waiting {
            Waiting::Slots => v1::WaitingReason::Slots,
            Waiting::NoLauncher => v1::WaitingReason::NoLauncher,
            Waiting::TooWide { .. } => v1::WaitingReason::TooWide,
            Waiting::NoMpi => v1::WaitingReason::NoMpi,
            Waiting::Draining => v1::WaitingReason::Draining,
            Waiting::Paused => v1::WaitingReason::Paused,
            Waiting::NotBefore(_) => v1::WaitingReason::NotBefore,
            Waiting::Backoff(_) => v1::WaitingReason::Backoff,
            Waiting::Window(_) => v1::WaitingReason::Window,
        };
        Self {
            reason: reason.into(),
            message: waiting.to_string(),
            until_time: waiting.until().map(timestamp),
        }
    }
}
