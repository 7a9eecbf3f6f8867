//! The one place that decides what the end of a run means for its job.

use std::time::Duration;

use meguri_interface::StopReason;

use crate::{Ending, Job, JobState, RunState, retry};

/// What the end of a run leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Next {
    /// The state that the run ends in.
    pub run: RunState,
    /// The state that its job moves to.
    pub job: JobState,
    /// How long the job must wait before it runs again.
    pub backoff: Option<Duration>,
}

impl Job {
    /// When its current run found its best tour, if that run did.
    pub fn improved_after(&self) -> Option<Duration> {
        let best = self.best.filter(|best| best.run == self.runs)?;
        best.found_after.checked_sub(self.spent.time)
    }

    /// Whether its current run, which last `saved` its state so long after its start, has brought
    /// it nearer to its end. A state does so only by using up a time limit, or by working
    /// through the tree of a proof.
    pub fn has_progressed(&self, saved: Option<Duration>) -> bool {
        let (stop, proof) = (self.settings.search.stop, self.settings.proof);
        let saved = saved.filter(|_| stop.time_limit.is_some() || proof.is_required());
        saved.max(self.improved_after()) >= Some(retry::SHORTEST_PROGRESS)
    }

    /// Decides what follows when this job's run ends.
    pub fn after(&self, ending: &Ending) -> Next {
        use {JobState as J, RunState as R};

        let mut backoff = None;
        let (run, job) = match ending {
            Ending::Stopped(statistics) if statistics.stop_reason != StopReason::Cancelled => {
                (R::Succeeded, J::Succeeded)
            }
            Ending::NoTour(_) => (R::Failed, J::Failed),
            Ending::Lost(_) if self.cancel_requested => (R::Lost, J::Cancelled),
            _ if self.cancel_requested => (R::Cancelled, J::Cancelled),
            Ending::Failed(_) => (R::Failed, J::Failed),
            // A pinned job's launcher is a command, and stops only to exit.
            Ending::Stopped(_) | Ending::Withdrawn if self.pinned_to.is_some() => {
                (R::Cancelled, J::Cancelled)
            }
            Ending::Stopped(_) | Ending::Withdrawn => (R::Suspended, J::Queued),
            // Its user is waiting at a terminal, and would rather hear the reason now.
            Ending::Lost(_) if self.pinned_to.is_some() => (R::Lost, J::Failed),
            Ending::Lost(_) => {
                backoff = retry::backoff(self.losses.saturating_add(1));
                (R::Lost, backoff.map_or(J::Failed, |_| J::Queued))
            }
        };
        Next { run, job, backoff }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Statistics;

    fn stopped(stop_reason: StopReason) -> Ending {
        Ending::Stopped(Statistics {
            version: String::new(),
            search_started: jiff::Timestamp::UNIX_EPOCH,
            stop_reason,
            ranks: Vec::new(),
        })
    }

    #[test]
    fn lost_runs_back_off_and_then_fail() {
        let outcomes = (0..retry::MOST_LOSSES).map(|losses| {
            let job = Job {
                losses,
                ..Job::example()
            };
            let next = job.after(&Ending::Lost(String::new()));
            (next.job, next.backoff.map(|pause| pause.as_secs()))
        });
        let retried = [1, 2, 4, 8].map(|seconds| (JobState::Queued, Some(seconds)));
        assert!(outcomes.eq(retried.into_iter().chain([(JobState::Failed, None)])));
    }

    #[test]
    fn a_cancelled_job_never_returns_to_the_queue() {
        let job = Job {
            cancel_requested: true,
            ..Job::example()
        };
        let (lost, cut_short) = (Ending::Lost(String::new()), stopped(StopReason::Cancelled));
        for ending in [lost, cut_short, Ending::Withdrawn] {
            assert_eq!(job.after(&ending).job, JobState::Cancelled);
        }
        let finished_first = job.after(&stopped(StopReason::TimeLimit));
        assert_eq!(finished_first.job, JobState::Succeeded);
    }

    #[test]
    fn a_stop_that_no_user_asked_for_suspends() {
        let next = Job::example().after(&stopped(StopReason::Cancelled));
        assert_eq!(next.run, RunState::Suspended);
        assert_eq!((next.job, next.backoff), (JobState::Queued, None));
    }
}
