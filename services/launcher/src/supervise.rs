//! The life of one run: it takes slots, gets its problem, starts its ranks and watches them.

use std::future::pending;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use meguri_interface::StopReason;
use meguri_model::{Ending, RunId, RunReport, Task};
use tokio::sync::{mpsc, watch};
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use crate::context::Context;
use crate::pace::PATIENCE;
use crate::programs::Shape;
use crate::ranks::Ranks;
use crate::shortage::{self, NoStart};
use crate::slots::Booking;
use crate::states::{self, State};
use crate::timer::sleep_if;

pub(crate) struct Supervisor {
    pub context: Arc<Context>,
    /// Asks for the search to stop and report.
    pub stop: CancellationToken,
    /// Says that nobody wants the run any more.
    pub kill: CancellationToken,
    /// Tells the launcher that time no longer counts against the job.
    pub search_ended: CancellationToken,
    /// Whether the run came before a slot was free, and so waits for one only a moment.
    pub is_early: bool,
    pub news: mpsc::UnboundedSender<(RunId, RunReport)>,
}

/// Where a run puts the latest state of its search.
type Latest = watch::Sender<Option<State>>;

impl Supervisor {
    /// Sees `task` through. Its last report is sent only when its ranks are gone, and its last
    /// state is stored if another run may need it.
    pub async fn run(self, task: Task) {
        let (run, suspend_after) = (task.run, task.suspend_after);
        self.context
            .latest_run
            .send_replace(Some(RunReport::default()));
        let suspend = async {
            sleep_if(suspend_after).await;
            tracing::info!("the job's window has closed");
            self.stop.cancel();
            pending().await
        };
        let (latest, states) = watch::channel(None);
        let is_unwanted = self.kill.child_token();
        let search = async {
            let last = tokio::select! {
                last = self.attempt(task, latest) => last,
                never = suspend => never,
            };
            if ends_its_job(&last) {
                is_unwanted.cancel();
            }
            last
        };
        let save = async {
            tokio::select! {
                biased;
                () = is_unwanted.cancelled() => {}
                () = states::keep_saving(&self.context, run, states) => {}
                () = self.out_of_time() => tracing::warn!("no time is left to save the search's state"),
            }
        };
        let (last, ()) = tokio::join!(search, save);
        self.tell(run, last);
    }

    /// Completes when a launcher that shuts down has just the time left to report.
    async fn out_of_time(&self) {
        self.context.stop_all.cancelled().await;
        sleep(self.context.config.grace).await;
    }

    fn tell(&self, run: RunId, report: RunReport) {
        if let Some(warning) = &report.warning {
            tracing::warn!("{warning}");
        }
        if self.context.latest_run.receiver_count() > 0 {
            let absorb =
                |all: &mut Option<RunReport>| all.get_or_insert_default().absorb(report.clone());
            self.context.latest_run.send_modify(absorb);
        }
        if !self.kill.is_cancelled() {
            // This fails only when the launcher has closed.
            let _ = self.news.send((run, report));
        }
    }

    async fn attempt(&self, mut task: Task, latest: Latest) -> RunReport {
        let ready = async {
            let booking = tokio::select! {
                biased;
                booking = self.context.slots.book(&mut task.settings) => booking?,
                () = sleep_if(self.is_early.then_some(PATIENCE)) => return None,
            };
            let problem = self.context.problem(&task.problem).await;
            Some((booking, problem, self.saved_state(&task).await))
        };
        let ready = self.unless_called_off(ready).await.flatten();
        let Some((booking, problem, (state, first))) = ready else {
            return RunReport::ended(Ending::Withdrawn);
        };
        let (run, shape) = (task.run, Shape::of(&task.settings));
        let (starter, hosts) = (&self.context.starter, booking.hosts());
        let launched = async {
            let problem = problem.map_err(NoStart::Fault)?;
            Ok((problem, starter.launch(shape, &hosts).await?))
        };
        let (problem, mut ranks) = match self.unless_called_off(launched).await {
            None => return RunReport::ended(Ending::Withdrawn),
            Some(Ok(launched)) => launched,
            Some(Err(NoStart::Shortage(why))) => return self.hand_back(why),
            Some(Err(NoStart::Fault(why))) => return RunReport::lost(why),
        };
        let last = match self
            .unless_called_off(ranks.begin(problem, state, task))
            .await
        {
            None => RunReport::ended(Ending::Withdrawn),
            // The files may have run out after the start, so that the ranks could not call in.
            Some(Err(error)) => match shortage::of_files() {
                Some(why) => self.hand_back(why),
                None => RunReport::lost(error),
            },
            Some(Ok(())) => {
                // From here on, the time counts against the job.
                self.tell(run, first);
                (self.watch(run, &mut ranks, shape.time_limit, latest)).await
            }
        };
        self.search_ended.cancel();
        self.with_faults(starter.dismiss(ranks, last).await, &booking)
            .await
    }

    /// The state to go on from, and the run's first report, which warns if it cannot be had.
    async fn saved_state(&self, task: &Task) -> (Vec<u8>, RunReport) {
        if !task.keeps_state || task.run.number == 1 {
            return Default::default();
        }
        match states::saved(&self.context, task.run.job).await {
            Ok(state) if state.is_empty() => Default::default(),
            Ok(state) => {
                tracing::info!(bytes = state.len(), "going on from a saved state");
                (state, RunReport::default())
            }
            Err(reason) => (Vec::new(), RunReport::without_state(&reason)),
        }
    }

    /// Ends a run that this launcher lacks the means to start, at no cost to its job.
    fn hand_back(&self, why: String) -> RunReport {
        // No other launcher could take the job, and its user waits at a terminal.
        if self.context.config.private {
            return RunReport::lost(why);
        }
        tracing::warn!("{why}; the job goes back to the queue");
        RunReport::ended(Ending::Withdrawn)
    }

    /// Has the hosts of a lost run looked into, so that the next run avoids those that have failed.
    async fn with_faults(&self, mut last: RunReport, booking: &Booking<'_>) -> RunReport {
        if let Some(Ending::Lost(error)) = &mut last.ending
            && let Some(faults) = self.unless_called_off(booking.faults()).await
            && !faults.is_empty()
        {
            // With the cause known, the pages that MPI wrote about its effects are of no use.
            let symptom = error.split("; ").next().unwrap_or_default();
            *error = format!("{symptom}\n{}", faults.join("\n"));
        }
        last
    }

    async fn unless_called_off<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.stop.cancelled() => None,
            () = self.kill.cancelled() => None,
            done = work => Some(done),
        }
    }

    /// Passes checkpoints and states on until there is a last report.
    async fn watch(
        &self,
        run: RunId,
        ranks: &mut Ranks,
        limit: Option<Duration>,
        latest: Latest,
    ) -> RunReport {
        let started = std::time::Instant::now();
        let mut hung = pin!(self.hung(limit));
        let mut told_to_stop = false;
        let mut last = loop {
            tokio::select! {
                biased;
                () = self.kill.cancelled() => break RunReport::ended(Ending::Withdrawn),
                report = ranks.report() => {
                    if let Some(state) = ranks.take_state() {
                        let (elapsed, bytes) = (report.elapsed, state.into());
                        latest.send_replace(Some(State { elapsed, bytes }));
                    }
                    match report.ending {
                        Some(_) => break report,
                        None => self.tell(run, report),
                    }
                }
                () = self.stop.cancelled(), if !told_to_stop => {
                    told_to_stop = true;
                    ranks.stop();
                }
                () = &mut hung => break RunReport::lost(format!(
                    "the solver hung, and was killed {:?} after it should have stopped",
                    self.context.config.grace
                )),
            }
        };
        if last.elapsed.is_zero() {
            last.elapsed = started.elapsed();
        }
        last
    }

    /// Completes when the grace period after the time limit, or after an order to stop, is over.
    async fn hung(&self, time_limit: Option<Duration>) {
        self.stop.run_until_cancelled(sleep_if(time_limit)).await;
        // In slices, so that ranks are not blamed for time in which this process was frozen.
        for _ in 0..10 {
            sleep(self.context.config.grace / 10).await;
        }
    }
}

fn ends_its_job(last: &RunReport) -> bool {
    match &last.ending {
        Some(Ending::Stopped(statistics)) => statistics.stop_reason != StopReason::Cancelled,
        ending => matches!(ending, Some(Ending::Failed(_) | Ending::NoTour(_))),
    }
}
