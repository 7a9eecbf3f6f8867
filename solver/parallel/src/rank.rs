//! One rank's part in a search.
//!
//! A search calls [`Stop::check`] or [`Rank::step`] often. About once a millisecond those calls
//! also read messages and report progress, so nothing here needs a thread.

use std::collections::VecDeque;
use std::time::Duration;

use crate::clock::{Activity, Clock};
use crate::coordinator::Coordinator;
use crate::incumbent::Incumbent;
use crate::mailbox::{Envelope, Mailbox, Received};
use crate::report::{Found, Listener};
use crate::settings::Settings;
use crate::space::{Cost, Counters, Message, Space};
use crate::stop::{Stop, StopReason, Stopped};
use crate::trace::{Trace, TracePoint};
use crate::transport::Transport;

/// How often a rank looks at its messages. Less wastes time; more makes ranks slow to agree.
const POLL: Duration = Duration::from_millis(1);
/// The longest that one poll reads messages, so that a flood cannot keep a rank from stopping.
const LONGEST_READ: Duration = Duration::from_millis(20);
/// The shortest and the longest sleep of a rank that waits. Longer sleeps wake a shared core less.
const NAPS: [Duration; 2] = [Duration::from_micros(200), Duration::from_millis(4)];

/// One rank of a search of the space `S`, whose ranks send each other messages of type `M`.
pub struct Rank<'a, S: Space, M> {
    pub(crate) space: &'a S,
    pub(crate) settings: Settings,
    pub(crate) number: u32,
    pub(crate) clock: &'a dyn Clock,
    pub(crate) listener: &'a mut dyn Listener<S::Answer>,
    pub(crate) mailbox: Mailbox<'a, S>,
    inbox: VecDeque<(u32, M)>,
    next_poll: Duration,
    pub(crate) incumbent: Incumbent<S>,
    /// A solution that costs no more than this may end the run, so it is reported at once.
    pub(crate) goal: Cost,
    pub(crate) trace: Trace,
    /// This rank's shortest answer, until rank 0 has it.
    pub(crate) unsent: Option<Found<S::Answer>>,
    /// On rank 0 only.
    pub(crate) coordinator: Option<Coordinator<S>>,
    pub(crate) is_stopped: bool,
    is_cancelled: bool,
    /// Whether the search has returned, so that nothing reads its messages any more.
    pub(crate) is_finishing: bool,
    pub(crate) is_released: bool,
    pub(crate) bad_sender: Option<u32>,
}

impl<S: Space, M: Message<S>> Stop for Rank<'_, S, M> {
    #[inline]
    fn check(&mut self) -> Result<(), Stopped> {
        if self.clock.elapsed() >= self.next_poll {
            self.poll();
        }
        (!self.is_stopped).then_some(()).ok_or(Stopped)
    }

    /// With a step count there is no time to plan by, so that the search can be repeated.
    fn time_left(&self) -> Option<Duration> {
        let rules = &self.settings.rules;
        let limit = rules.time_limit.filter(|_| rules.max_steps.is_none())?;
        Some(limit.saturating_sub(self.elapsed()))
    }
}

impl<'a, S: Space, M: Message<S>> Rank<'a, S, M> {
    /// The rank at this end of `transport`.
    pub fn new(
        space: &'a S,
        settings: Settings,
        clock: &'a dyn Clock,
        transport: &'a mut dyn Transport,
        listener: &'a mut dyn Listener<S::Answer>,
    ) -> Self {
        let (number, target) = (transport.rank(), settings.rules.target_length);
        Self {
            space,
            settings,
            number,
            clock,
            listener,
            mailbox: Mailbox::new(transport),
            inbox: VecDeque::new(),
            next_poll: Duration::ZERO,
            incumbent: Incumbent::none(),
            goal: target.map_or(Cost::MIN, |length| space.cost_ceiling(length)),
            trace: Trace::default(),
            unsent: None,
            coordinator: (number == 0).then(|| Coordinator::new(space, settings.rules)),
            is_stopped: false,
            is_cancelled: false,
            is_finishing: false,
            is_released: false,
            bad_sender: None,
        }
    }

    /// This rank's number, from 0.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// The seed for this rank's random numbers. It fits in the 53 bits that JSON carries whole.
    pub fn seed(&self) -> u64 {
        let mut seeds = fastrand::Rng::with_seed(self.settings.seed);
        (0..=self.number).fold(0, |_, _| seeds.u64(..1 << 53))
    }

    /// What this rank has counted.
    pub fn counters(&mut self) -> &mut S::Counters {
        &mut self.mailbox.counters
    }

    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.clock.elapsed()
    }

    /// The same to within a millisecond or so, without reading the clock.
    pub fn last_poll(&self) -> Duration {
        self.next_poll.saturating_sub(POLL)
    }

    /// Says what this rank's time goes to from now on.
    pub fn turn_to(&self, activity: Activity) {
        self.clock.turn_to(activity);
    }

    /// Sleeps a little and polls, for a rank that has had nothing to do `since` that time.
    pub fn wait(&mut self, since: Duration) {
        let waited = self.elapsed().saturating_sub(since);
        self.turn_to(Activity::Waiting);
        self.clock.sleep((waited / 8).clamp(NAPS[0], NAPS[1]));
        self.poll();
    }

    /// Counts one step, if the rules allow another.
    #[inline]
    pub fn step(&mut self) -> Result<(), Stopped> {
        self.check()?;
        if self.is_out_of_steps() {
            return Err(Stopped);
        }
        self.mailbox.counters.count_step();
        Ok(())
    }

    /// Whether this rank has taken all its steps. It may still pass messages for the others.
    pub fn is_out_of_steps(&self) -> bool {
        self.settings.rules.max_steps == Some(self.mailbox.counters.steps())
    }

    /// Whether the caller stopped the run, and so may want to go on with it later.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled
    }

    /// Whether a bad message has failed the run. Nothing should be waited for after that.
    pub fn has_failed(&self) -> bool {
        self.bad_sender.is_some()
    }

    /// The caller's side of the search.
    pub fn listener(&mut self) -> &mut dyn Listener<S::Answer> {
        self.listener
    }

    /// Says whether time without a shorter answer counts as a stall. While preparing, it does not.
    pub fn watch_for_stall(&mut self, is_watching: bool) {
        if let Some(coordinator) = &mut self.coordinator {
            coordinator.watch_for_stall(is_watching.then(|| self.clock.elapsed()));
        }
    }

    /// Sends `message` to each of `ranks`.
    pub fn send(&mut self, ranks: impl IntoIterator<Item = u32>, message: &M) {
        self.mailbox.share(ranks, message);
    }

    /// The next message that has come, and its sender.
    #[inline]
    pub fn receive(&mut self) -> Option<(u32, M)> {
        self.inbox.pop_front()
    }

    /// Whether [`Rank::receive`] has a message to give.
    #[inline]
    pub fn has_mail(&self) -> bool {
        !self.inbox.is_empty()
    }

    /// Fails the run over a message from rank `from` that makes no sense.
    pub fn refuse(&mut self, from: u32) {
        if self.bad_sender.replace(from).is_none() && self.coordinator.is_none() {
            self.mailbox.send(0, &Envelope::Refused { sender: from });
        }
        self.stop_all(StopReason::Cancelled);
    }

    /// Reads the messages that have come, reports progress and judges the stop rules.
    #[cold]
    pub fn poll(&mut self) {
        let deadline = self.elapsed() + LONGEST_READ;
        while let Some((from, envelope)) = self.mailbox.receive(self.space) {
            if envelope.and_then(|sent| self.open(from, sent)).is_none() {
                self.refuse(from);
            }
            if self.elapsed() > deadline {
                break;
            }
        }
        if self.incumbent.is_due(self.space, self.elapsed()) {
            self.report_incumbent();
        }
        self.judge();
        self.next_poll = self.elapsed() + POLL;
    }

    /// `None` if `envelope` makes no sense here.
    fn open(&mut self, from: u32, envelope: Received<S, M>) -> Option<()> {
        let now = self.elapsed();
        match (envelope, &mut self.coordinator) {
            (Envelope::Search(_), _) if self.is_finishing => {}
            (Envelope::Search(message), _) => self.inbox.push_back((from, message)),
            (Envelope::Answer { elapsed, answer }, Some(coordinator)) => {
                let found = Found {
                    length: self.space.measure(&answer).ok()?,
                    answer,
                    elapsed,
                    rank: from,
                };
                let length = found.length;
                self.listener.traced(from, TracePoint { elapsed, length });
                coordinator.consider(found, now);
            }
            (Envelope::Length(point), Some(coordinator)) => {
                self.listener.traced(from, point);
                coordinator.note_length(from, point.length, now);
            }
            (Envelope::Share(point), Some(_)) => self.listener.traced(from, point),
            (Envelope::Done(statistics), Some(coordinator)) => {
                coordinator.rank_finished(*statistics);
            }
            (Envelope::Refused { sender }, Some(_)) => self.refuse(sender),
            (Envelope::Request, None) => self.send_answer(),
            (Envelope::Stop(reason), None) => {
                (self.is_stopped, self.is_cancelled) = (true, reason == StopReason::Cancelled);
            }
            (Envelope::Release, None) => (self.is_stopped, self.is_released) = (true, true),
            _ => return None,
        }
        Some(())
    }

    pub(crate) fn judge(&mut self) {
        let now = self.elapsed();
        let is_late = (self.settings.rules.time_limit).is_some_and(|limit| now >= limit);
        self.is_stopped |= is_late;
        let Some(coordinator) = &mut self.coordinator else {
            return;
        };
        if let Some(rank) = coordinator.next_to_ask(now, self.is_stopped) {
            self.mailbox.send(rank, &Envelope::Request);
        }
        coordinator.report(self.listener, now);
        let verdict = (coordinator.verdict(now))
            .or(self.listener.cancelled().then_some(StopReason::Cancelled))
            .or(is_late.then_some(StopReason::TimeLimit));
        if let Some(reason) = verdict {
            self.stop_all(reason);
        }
    }

    pub(crate) fn stop_all(&mut self, reason: StopReason) {
        self.is_stopped = true;
        if let Some(coordinator) = &mut self.coordinator
            && coordinator.stop_reason.is_none()
        {
            coordinator.stop_reason = Some(reason);
            self.is_cancelled = reason == StopReason::Cancelled;
            self.mailbox.broadcast(&Envelope::Stop(reason));
        }
    }
}
