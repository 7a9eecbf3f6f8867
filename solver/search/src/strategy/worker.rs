//! One rank's mail. It is read whenever the rank checks whether to stop, so a rank passes tasks on,
//! and a leader leads, in the middle of any other work.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::time::Duration;

use meguri_parallel::{Activity, Stop, Stopped};

use super::leader::Leader;
use super::message::{Message, News, Order, Rank, RankState, Report, pass_on};
use super::task::{Progress, Task, TaskId};
use crate::eax::Archive;
use crate::graph::{Cost, Node};
use crate::monitor::Monitor;
use crate::tour::{PackedTours, Solution};

pub(super) struct Worker<'a, 'r> {
    pub rank: &'a mut Rank<'r>,
    /// The first of these leads.
    group: Range<u32>,
    /// On the leader, once it has a tour.
    pub leader: Option<Leader<'a>>,
    /// Whether a leader has told the group to stop.
    pub is_dismissed: bool,
    pub slabs: VecDeque<Range<Node>>,
    pub tasks: BTreeMap<TaskId, Task>,
    /// The latest task that was begun. News of earlier ones is of no use.
    current: TaskId,
    news: BTreeMap<TaskId, VecDeque<(u32, News)>>,
    /// The tasks that their heads have ended, and with a tour of what cost.
    ended: BTreeMap<TaskId, Cost>,
    /// An earlier run's archive, until this rank has taken it.
    pub archive: Option<PackedTours>,
    /// Whether the leader waits for this rank's state.
    is_asked: bool,
    activity: Activity,
}

impl<'a, 'r> Worker<'a, 'r> {
    pub fn new(rank: &'a mut Rank<'r>, group: Range<u32>) -> Self {
        Self {
            rank,
            group,
            leader: None,
            is_dismissed: false,
            slabs: VecDeque::new(),
            tasks: BTreeMap::new(),
            current: 0,
            news: BTreeMap::new(),
            ended: BTreeMap::new(),
            archive: None,
            is_asked: false,
            activity: Activity::Preparing,
        }
    }

    /// Says what this rank's time goes to from now on, but for its mail.
    pub fn turn_to(&mut self, activity: Activity) {
        self.activity = activity;
        self.rank.turn_to(activity);
    }

    /// On the leader only.
    pub fn lead(&mut self) -> &mut Leader<'a> {
        self.leader.as_mut().expect("only a leader leads")
    }

    /// On the leader, takes in `result`, which was made from the group's tour when that had `cost`.
    pub fn succeed(&mut self, cost: Cost, result: Solution) {
        if let Some(leader) = &mut self.leader {
            leader.succeed(cost, result, self.rank);
            self.rank.show(&leader.best);
        }
    }

    /// Fails the run over something from the leader that makes no sense.
    pub fn refuse_order(&mut self) -> Stopped {
        self.rank.refuse(self.group.start);
        Stopped
    }

    pub fn report(&mut self, report: Report) {
        if self.leader.is_some() {
            self.rank.turn_to(Activity::Leading);
            self.open(self.rank.number(), Message::Report(report));
            self.rank.turn_to(self.activity);
        } else {
            self.rank.send([self.group.start], &Message::Report(report));
        }
    }

    /// Acts on the messages that have come.
    #[cold]
    pub fn read_mail(&mut self) {
        while let Some((from, message)) = self.rank.receive() {
            if matches!(message, Message::Report(_)) {
                self.rank.turn_to(Activity::Leading);
            }
            if self.open(from, message).is_none() {
                self.rank.refuse(from);
            }
        }
        self.rank.turn_to(self.activity);
    }

    /// `None` if `message` makes no sense here.
    fn open(&mut self, from: u32, message: Message) -> Option<()> {
        match (message, &mut self.leader) {
            (Message::News(id, _), _) if id < self.current => {}
            (Message::News(id, News::End(cost)), _) => drop(self.ended.insert(id, cost)),
            (Message::News(id, news), _) => {
                self.news.entry(id).or_default().push_back((from, news))
            }
            (Message::Report(report), Some(leader)) => {
                let is_done = matches!(report, Report::Done(..));
                leader.hear(from, report, self.rank)?;
                if leader.saving.parts() == self.group.len() && self.rank.check().is_ok() {
                    leader.save(self.rank);
                }
                // Its sender is free, and other ranks may have been waiting for this task to end.
                if is_done {
                    self.hand_out_to_others();
                }
            }
            (Message::Order(order), None) => self.obey(order)?,
            _ => return None,
        }
        Some(())
    }

    fn obey(&mut self, order: Order) -> Option<()> {
        match order {
            Order::Slab(nodes) => self.slabs.push_back(nodes),
            Order::Task(task, onward) => {
                let is_known = |rank: &u32| self.group.contains(rank);
                let is_sound = task.ranks.iter().chain(&onward).all(is_known)
                    && task.ranks.is_sorted_by(|a, b| a < b)
                    && [task.head, self.rank.number()]
                        .iter()
                        .all(|rank| task.ranks.contains(rank));
                is_sound.then_some(())?;
                pass_on(self.rank, &task, &onward);
                let arrived = self.rank.elapsed();
                self.tasks.insert(task.id, Task { arrived, ..*task });
            }
            Order::Archive(tours) => self.archive = Some(tours),
            Order::Save => self.is_asked = true,
            Order::Dismiss => self.is_dismissed = true,
        }
        Some(())
    }

    /// On the leader, gives `head` a task if it is free. False if it is left without work.
    pub fn hand_out(&mut self, head: u32) -> bool {
        let Some(leader) = &mut self.leader else {
            return false;
        };
        if leader.roster.is_free(head) {
            self.rank.turn_to(Activity::Leading);
            (self.tasks).extend(leader.hand_out(head, self.rank).map(|task| (task.id, task)));
        }
        !leader.roster.is_free(head)
    }

    /// Does that for every rank but the leader, for as long as there are tasks.
    pub fn hand_out_to_others(&mut self) {
        self.group.clone().skip(1).all(|head| self.hand_out(head));
        self.rank.turn_to(self.activity);
    }

    /// On the leader, does what has fallen due: asks for the ranks' states, or ends their wait for tasks.
    #[inline]
    fn keep_time(&mut self) {
        let (Some(leader), now) = (&mut self.leader, self.rank.last_poll()) else {
            return;
        };
        if leader.saving.is_due(now) {
            (self.rank).send(leader.roster.others(), &Message::Order(Order::Save));
            self.is_asked = true;
        }
        if leader.rounds.loses_patience(now) {
            self.hand_out_to_others();
        }
    }

    /// Whether [`Worker::send_state`] is wanted now.
    pub fn owes_state(&self) -> bool {
        self.is_asked || self.rank.is_cancelled()
    }

    pub fn send_state(&mut self, archive: &Archive, task: Option<(TaskId, Progress)>) {
        self.is_asked = false;
        let archive = PackedTours::new(archive.tours());
        self.report(Report::State(Box::new(RankState { archive, task })));
    }

    /// Takes up task `id`. False if it is too late for that, as it has ended or a later one has begun.
    pub fn begin(&mut self, id: TaskId) -> bool {
        self.current = self.current.max(id);
        self.news = self.news.split_off(&self.current);
        self.ended = self.ended.split_off(&self.current);
        id == self.current && self.ending().is_none()
    }

    /// On the head of `task`, ends it for the others, with a tour of `cost`.
    pub fn end(&mut self, task: &Task, cost: Cost) {
        if task.head == self.rank.number() {
            let others = (task.ranks.iter().copied()).filter(|&rank| rank != task.head);
            (self.rank).send(others, &Message::News(task.id, News::End(cost)));
        }
    }

    /// The cost of the head's tour, once it has ended the current task.
    pub fn ending(&self) -> Option<Cost> {
        self.ended.get(&self.current).copied()
    }

    /// Whether there is news of the current task.
    pub fn has_news(&self) -> bool {
        (self.news.get(&self.current)).is_some_and(|news| !news.is_empty())
    }

    /// The next news of the current task, and its sender.
    pub fn next_news(&mut self) -> Option<(u32, News)> {
        self.news.get_mut(&self.current)?.pop_front()
    }
}

impl Stop for Worker<'_, '_> {
    #[inline]
    fn check(&mut self) -> Result<(), Stopped> {
        self.rank.check()?;
        if self.rank.has_mail() {
            self.read_mail();
        }
        self.keep_time();
        (!self.is_dismissed).then_some(()).ok_or(Stopped)
    }

    fn time_left(&self) -> Option<Duration> {
        self.rank.time_left()
    }
}

impl Monitor for Worker<'_, '_> {
    fn count_kick(&mut self) -> Result<(), Stopped> {
        self.check()?;
        self.rank.count_kick()
    }

    fn count_mating(&mut self) -> Result<(), Stopped> {
        self.check()?;
        self.rank.count_mating()
    }

    fn show(&mut self, solution: &Solution) {
        self.rank.show(solution);
    }

    fn is_goal(&self, cost: Cost) -> bool {
        self.rank.is_goal(cost)
    }
}
