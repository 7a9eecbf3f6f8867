//! The runs that this launcher holds: from the order to start until the scheduler releases them.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use meguri_model::{Ending, RunId, RunReport, Task};
use tokio::sync::mpsc;
use tokio_util::sync::{CancellationToken, DropGuard};
use tokio_util::task::TaskTracker;
use tracing::Instrument;

use crate::context::Context;
use crate::pace::Pace;
use crate::supervise::Supervisor;

pub(crate) struct Runs {
    context: Arc<Context>,
    held: HashMap<RunId, Held>,
    news_sender: mpsc::UnboundedSender<(RunId, RunReport)>,
    news: mpsc::UnboundedReceiver<(RunId, RunReport)>,
    supervisors: TaskTracker,
    pace: Pace,
}

pub(crate) enum News {
    Report(RunId, Box<RunReport>),
    /// An early run never began, and is no longer held.
    HandedBack(RunId),
}

struct Held {
    /// All that the run has reported, as one report.
    history: RunReport,
    /// When it last reported, if it has.
    heard: Option<Instant>,
    /// When its search began, if it has.
    began: Option<Instant>,
    is_early: bool,
    search_ended: CancellationToken,
    stop: CancellationToken,
    _kill: DropGuard,
}

impl Runs {
    pub fn new(context: Arc<Context>) -> Self {
        let (news_sender, news) = mpsc::unbounded_channel();
        Self {
            context,
            held: HashMap::new(),
            news_sender,
            news,
            supervisors: TaskTracker::new(),
            pace: Pace::default(),
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = RunId> {
        self.held.keys().copied()
    }

    /// How many runs it would take beyond its slots.
    pub fn early_runs(&self) -> u32 {
        self.pace.early_runs(Instant::now())
    }

    pub fn start(&mut self, task: Task, is_early: bool) {
        let (run, kill) = (task.run, CancellationToken::new());
        let held = Held {
            history: RunReport::default(),
            heard: None,
            began: None,
            is_early,
            search_ended: CancellationToken::new(),
            stop: self.context.stop_all.child_token(),
            _kill: kill.clone().drop_guard(),
        };
        let supervisor = Supervisor {
            context: self.context.clone(),
            stop: held.stop.clone(),
            kill,
            is_early,
            search_ended: held.search_ended.clone(),
            news: self.news_sender.clone(),
        };
        let span = tracing::info_span!("run", job = %run.job, %run);
        (self.supervisors).spawn(supervisor.run(task).instrument(span));
        self.held.insert(run, held);
    }

    /// Asks a run to stop and report its best tour.
    pub fn stop(&self, run: RunId) {
        if let Some(held) = self.held.get(&run) {
            held.stop.cancel();
        }
    }

    /// Forgets a run, and kills its ranks if they still run.
    pub fn release(&mut self, run: RunId) {
        self.held.remove(&run);
    }

    /// The next news of a run that is still held. Safe to cancel.
    pub async fn news(&mut self) -> News {
        loop {
            let (run, report) = self.news.recv().await.expect("this holds a sender");
            let (Some(held), now) = (self.held.get_mut(&run), Instant::now()) else {
                continue;
            };
            match report.ending {
                Some(_) => self.pace.note_end(held.began, now),
                None => held.began = held.began.or(Some(now)),
            }
            if held.is_early && held.began.is_none() && report.ending == Some(Ending::Withdrawn) {
                self.held.remove(&run);
                return News::HandedBack(run);
            }
            held.history.absorb(report.clone());
            held.heard = Some(now);
            // An empty report only starts the clock, and is not worth a write to disk.
            if report != RunReport::default() {
                return News::Report(run, Box::new(report));
            }
        }
    }

    /// Everything that each run has reported.
    pub fn histories(&self) -> impl Iterator<Item = (RunId, RunReport)> {
        (self.held.iter()).map(|(&run, held)| (run, held.history.clone()))
    }

    /// How long each search has gone on, so that a retry gets only the time that is left.
    pub fn clocks(&self) -> impl Iterator<Item = (RunId, RunReport)> {
        let searching = (self.held.iter()).filter(|(_, held)| !held.search_ended.is_cancelled());
        searching.filter_map(|(&run, held)| {
            let report = RunReport {
                elapsed: held.history.elapsed + held.heard?.elapsed(),
                ..RunReport::default()
            };
            Some((run, report))
        })
    }

    /// Kills every run, and waits until its processes are gone.
    pub async fn close(mut self) {
        self.held.clear();
        self.supervisors.close();
        self.supervisors.wait().await;
        self.context.close().await;
    }
}
