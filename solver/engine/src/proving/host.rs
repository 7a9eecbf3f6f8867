//! What a branch-and-cut runs on: its messages, and on rank 0 its reports and the stop rules.

use std::collections::VecDeque;
use std::time::Duration;

use meguri_checker::{Cost, Instance, Node};
use meguri_interface::{Improvement, Proof, StopReason, TracePoint, Tree};
use meguri_parallel::{Activity, Clock, Stopped, Transport};
use meguri_proof::{Host, Progress};

use super::link::{Effort, Link, Note, nap};
use super::record::Record;
use super::schedule::Schedule;

/// How often a rank looks at its messages and at the stop rules.
const POLL: Duration = Duration::from_millis(1);

/// Why a branch-and-cut was told to stop.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Halt {
    Rule(StopReason),
    /// Its turn is over.
    Pause,
}

/// The part of a host that only rank 0 has.
pub(super) struct Judge<'a, 'r> {
    pub record: &'a mut Record<'r>,
    pub instance: &'a Instance,
    pub schedule: Schedule,
    /// When its turn ends.
    pub until: Option<Duration>,
    pub tree: Tree,
    pub halt: Option<Halt>,
}

impl Judge<'_, '_> {
    fn verdict(&self, now: Duration) -> Option<Halt> {
        let (record, rules) = (&self.record, &self.schedule.rules);
        let has_passed = |time: Option<Duration>| time.is_some_and(|time| now >= time);
        let steps = record.ranks[0].counters.steps + self.tree.nodes;
        let met = [
            (record.observer.cancelled(), StopReason::Cancelled),
            (has_passed(rules.time_limit), StopReason::TimeLimit),
            (
                rules.max_steps.is_some_and(|most| steps >= most),
                StopReason::MaxSteps,
            ),
            (
                has_passed(rules.stall_time.map(|it| record.found + it)),
                StopReason::Stall,
            ),
        ];
        // A bound that meets the tour is no reason to go without the certificate.
        let is_closing = self.schedule.proof == Proof::Certified && record.meets_bound();
        let rule = (record.target_met(rules))
            .filter(|&target| !(is_closing && target == StopReason::TargetGap))
            .or(met
                .iter()
                .find(|(is_met, _)| *is_met)
                .map(|&(_, rule)| rule));
        (rule.map(Halt::Rule)).or(has_passed(self.until).then_some(Halt::Pause))
    }

    /// Takes a tour of the instance, unless the problem would not.
    pub fn offer(&mut self, tour: &[Node], elapsed: Duration) {
        let order = self.instance.cities_of(tour);
        let length = self.instance.objective().measure(&order).ok();
        let best = self.record.length().unwrap_or(f64::INFINITY);
        let Some(length) = length.filter(|&length| length < best) else {
            return;
        };
        let point = TracePoint { elapsed, length };
        self.record.ranks[0].trace.push(point);
        self.record.trace(0, point);
        self.record.offer(&Improvement {
            elapsed,
            length,
            rank: 0,
            order: &order,
            lower_bound: None,
        });
    }

    pub fn report(&mut self, bound: Option<Cost>) {
        let record = &mut *self.record;
        record.raise_bound(bound.map(|cost| self.instance.length_floor(cost)));
        record.observer.progressed(record.bound, self.tree);
    }
}

pub(super) struct Hosting<'a, 'l, 'r> {
    link: &'a mut Link<'l>,
    clock: &'a dyn Clock,
    pub judge: Option<Judge<'a, 'r>>,
    pub effort: Effort,
    inbox: VecDeque<(u32, Vec<u8>)>,
    next_poll: Duration,
    is_stopped: bool,
    /// The sender of a message that cannot be read.
    pub bad_sender: Option<u32>,
}

impl<'a, 'l, 'r> Hosting<'a, 'l, 'r> {
    pub fn new(link: &'a mut Link<'l>, clock: &'a dyn Clock, judge: Option<Judge<'a, 'r>>) -> Self {
        clock.turn_to(Activity::Searching);
        Self {
            link,
            clock,
            judge,
            effort: Effort::default(),
            inbox: VecDeque::new(),
            next_poll: Duration::ZERO,
            is_stopped: false,
            bad_sender: None,
        }
    }

    pub fn stop_others(&mut self) {
        self.link.tell(&Note::Stop);
    }

    fn read_messages(&mut self) {
        while let Some((from, message)) = self.link.try_receive() {
            if message.is_empty() {
                (self.bad_sender, self.is_stopped) = (Some(from), true);
            }
            self.inbox.push_back((from, message));
        }
    }

    fn poll(&mut self) {
        self.read_messages();
        let now = self.clock.elapsed();
        self.next_poll = now + POLL;
        match &mut self.judge {
            None => self.is_stopped |= !self.link.notes.is_empty(),
            Some(judge) if !self.is_stopped => {
                judge.halt = judge.verdict(now);
                if judge.halt.is_some() {
                    self.is_stopped = true;
                    self.stop_others();
                }
            }
            Some(_) => {}
        }
    }
}

impl Host for Hosting<'_, '_, '_> {
    fn rank(&self) -> u32 {
        self.link.rank()
    }

    fn ranks(&self) -> u32 {
        self.link.ranks()
    }

    fn elapsed(&self) -> Duration {
        self.clock.elapsed()
    }

    fn check(&mut self) -> Result<(), Stopped> {
        if self.clock.elapsed() >= self.next_poll {
            self.poll();
        }
        (!self.is_stopped).then_some(()).ok_or(Stopped)
    }

    fn wait(&mut self, since: Duration) {
        nap(self.clock, since);
        self.clock.turn_to(Activity::Searching);
        self.poll();
    }

    fn send(&mut self, to: u32, message: Vec<u8>) {
        self.effort.messages_sent += 1;
        self.effort.bytes_sent += message.len() as u64;
        self.link.send(to, message);
    }

    fn receive(&mut self) -> Option<(u32, Vec<u8>)> {
        if self.inbox.is_empty() {
            self.read_messages();
        }
        self.inbox.pop_front()
    }

    fn improved(&mut self, tour: &[Node], _: Cost) {
        let now = self.clock.elapsed();
        self.judge.iter_mut().for_each(|it| it.offer(tour, now));
    }

    fn progressed(&mut self, progress: Progress) {
        if let Some(judge) = &mut self.judge {
            judge.tree = Tree {
                open_nodes: progress.open_nodes,
                nodes: progress.nodes,
            };
            judge.report(Some(progress.bound));
        }
    }

    fn keeps_state(&self) -> bool {
        (self.judge.as_ref()).is_some_and(|it| it.until.is_some() || it.record.keeps_state)
    }

    fn save(&mut self, state: Vec<u8>) {
        if let Some(Judge { record, halt, .. }) = &mut self.judge {
            record.states.proof = state;
            // After any other rule the job has ended, and nobody wants the state.
            record.save(halt.is_some_and(|halt| halt != Halt::Rule(StopReason::Cancelled)));
        }
    }
}
