//! One rank's part in a run: its clock, its best tour, its messages and its statistics.
//!
//! A search calls [`Run::check`] or [`Run::step`] often and passes [`Stopped`] up with `?`. About
//! once a millisecond those calls also read messages and report progress, so nothing here needs a
//! thread and no rank waits for another until the end.
//!
//! ```text
//! rank 1…n ── Progress ──▶ rank 0      each rank watches the time and its own step count;
//! rank 1…n ◀──── Stop ──── rank 0      rank 0 judges every other rule
//! rank 1…n ────── Done ──▶ rank 0      rank 0 returns when all are done
//! ```

mod best;
mod message;
mod post;
mod referee;
mod trace;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::graph::{Cost, Reduction};
use crate::options::StopRules;
use crate::outcome::{Counters, Observer, Outcome, RankStatistics, SearchError, StopReason};
use crate::plan::Plan;
use crate::transport::Transport;
use best::Best;
use message::Message;
pub(crate) use message::Shared;
use referee::Referee;
use trace::Trace;

const POLL: Duration = Duration::from_millis(1);

/// The run is over; the search is to return.
#[derive(Debug)]
pub(crate) struct Stopped;

pub(crate) struct Run<'a> {
    pub plan: &'a Plan,
    pub rng: Rng,
    pub counters: Counters,
    reduction: &'a Reduction,
    transport: &'a mut dyn Transport,
    observer: &'a mut dyn Observer,
    rules: StopRules,
    seed: u64,
    started: Instant,
    next_poll: Instant,
    best: Best,
    /// A tour that costs no more than this may end the run, so it is reported at once.
    goal: Cost,
    trace: Trace,
    inbox: VecDeque<(u32, Shared)>,
    referee: Option<Referee>,
    /// Whether this rank's search is to return.
    stopped: bool,
    /// On rank 0, why it told the others to stop.
    stop_reason: Option<StopReason>,
    error: Option<SearchError>,
}

impl<'a> Run<'a> {
    pub fn new(
        reduction: &'a Reduction,
        plan: &'a Plan,
        started: Instant,
        transport: &'a mut dyn Transport,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let rules = plan.options().stop;
        let mut seeds = Rng::with_seed(plan.options().seed);
        let seed = (0..=transport.rank()).fold(0, |_, _| seeds.u64(..1 << 53));
        Self {
            plan,
            rng: Rng::with_seed(seed),
            counters: Counters::default(),
            reduction,
            referee: (transport.rank() == 0).then(Referee::default),
            transport,
            observer,
            rules,
            seed,
            started,
            next_poll: started,
            best: Best::none(),
            goal: rules
                .target_length
                .map_or(Cost::MIN, |length| reduction.cost_ceiling(length)),
            trace: Trace::default(),
            inbox: VecDeque::new(),
            stopped: false,
            stop_reason: None,
            error: None,
        }
    }

    pub fn rank(&self) -> u32 {
        self.transport.rank()
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The time left to plan by. With a step count there is none, so that the run can be repeated.
    pub fn time_left(&self) -> Option<Duration> {
        let limit = self
            .rules
            .time_limit
            .filter(|_| self.rules.max_steps.is_none());
        limit.map(|limit| limit.saturating_sub(self.elapsed()))
    }

    /// Says whether time without a shorter tour counts as a stall. While preparing, it does not.
    pub fn watch_for_stall(&mut self, watching: bool) {
        let now = self.elapsed();
        if let Some(referee) = &mut self.referee {
            referee.watch_for_stall(watching.then_some(now));
        }
    }

    /// The elapsed time to within a millisecond or so, without reading the clock.
    pub fn last_poll(&self) -> Duration {
        (self.next_poll - self.started).saturating_sub(POLL)
    }

    /// Counts one step, if the rules allow another.
    #[inline]
    pub fn step(&mut self) -> Result<(), Stopped> {
        self.stopped |= self.rules.max_steps == Some(self.counters.steps);
        self.check()?;
        self.counters.steps += 1;
        Ok(())
    }

    /// Whether the search may go on.
    #[inline]
    pub fn check(&mut self) -> Result<(), Stopped> {
        if Instant::now() >= self.next_poll {
            self.poll();
        }
        if self.stopped { Err(Stopped) } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) {
        self.read_messages();
        let now = self.elapsed();
        self.report_if_due(now);
        let out_of_time = self.rules.time_limit.is_some_and(|limit| now >= limit);
        self.stopped |= out_of_time;
        if let Some(referee) = &mut self.referee {
            referee.report(self.observer, now);
            let verdict = (referee.verdict(&self.rules, now))
                .or(self.observer.cancelled().then_some(StopReason::Cancelled))
                .or(out_of_time.then_some(StopReason::TimeLimit));
            if let Some(reason) = verdict {
                self.stop_all(reason);
            }
        }
        self.next_poll = Instant::now() + POLL;
    }

    fn stop_all(&mut self, reason: StopReason) {
        self.stopped = true;
        if self.referee.is_some() && self.stop_reason.is_none() {
            self.stop_reason = Some(reason);
            (1..self.transport.ranks()).for_each(|rank| self.send(rank, Message::Stop.encode()));
        }
    }

    /// Hands in this rank's results. Rank 0 waits for all the others and returns the outcome.
    pub fn finish(mut self) -> Result<Option<Outcome>, SearchError> {
        self.stopped = true;
        self.report_best();
        self.poll();
        let others = self.transport.ranks() as usize - 1;
        while self.error.is_none()
            && self
                .referee
                .as_ref()
                .is_some_and(|referee| referee.ranks_finished() < others)
        {
            std::thread::sleep(POLL / 4);
            self.poll();
        }
        let (rank, groups) = (self.rank(), self.plan.groups);
        let statistics = RankStatistics {
            rank,
            group: groups.group_of(rank),
            leader: groups.is_leader(rank),
            seed: self.seed,
            trace: std::mem::take(&mut self.trace.points),
            counters: self.counters,
            usage: self.observer.usage(),
        };
        let outcome = match self.referee.take() {
            Some(mut referee) => {
                referee.rank_finished(statistics);
                referee
                    .into_outcome(self.stop_reason.unwrap_or(StopReason::MaxSteps))
                    .map(Some)
            }
            None => {
                self.send(0, Message::Done(Box::new(statistics)).encode());
                Ok(None)
            }
        };
        self.error.map_or(outcome, Err)
    }
}
