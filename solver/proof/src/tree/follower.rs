//! A rank other than 0, which solves the nodes that it is sent, and helps others while it has none.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::convert::Infallible;
use std::time::Duration;

use meguri_checker::{Cost, Instance, Node};
use meguri_parallel::{Stop, Stopped};

use super::help::{Help, Helping};
use super::message::Message;
use crate::bound::Multipliers;
use crate::host::{BadMessage, Host, Settings};
use crate::lp::Lp;
use crate::node::{Answer, Findings, News, Request, Task, Told, Verdict, Watch, Worker};
use crate::places::{Places, checked_cost, is_permutation};
use crate::shared::Shared;

/// Within a node, a rank waits this long between trades for each rank that there is. So rank 0
/// makes no more of them with more ranks.
const TRADE_PAUSE: Duration = Duration::from_millis(3);

/// Messages and their senders.
type Inbox = VecDeque<(u32, Vec<u8>)>;

struct Follower<'a> {
    places: &'a Places<'a>,
    findings: &'a RefCell<Findings>,
    host: &'a mut dyn Host,
    /// What other ranks sent before rank 0's first message came.
    early: Inbox,
    goal: Cost,
    eliminations: Vec<Shared<Multipliers>>,
    /// The node that it has been sent and has not finished.
    task: Option<Task>,
    help: Help,
    /// Rank 0's news wait here for the next trade.
    heard: Vec<News>,
    told: Told,
    next_trade: Duration,
    bad_sender: Option<u32>,
}

/// Works until rank 0 says that it is over, or the host does.
pub(crate) fn follow(
    instance: &Instance,
    settings: &Settings,
    findings: &RefCell<Findings>,
    lp: &mut dyn Lp,
    host: &mut dyn Host,
) -> Result<(), BadMessage> {
    let mut early = Inbox::new();
    let places = match first_message(host, &mut early).map(|bytes| Message::decode(&bytes)) {
        Err(Stopped) => return Ok(()),
        Ok(Some(Message::Begin(order))) if is_permutation(&order, instance.nodes()) => {
            Places::new(instance, order)
        }
        Ok(_) => return Err(BadMessage { from: 0 }),
    };
    let seed = settings.seed.wrapping_add(host.rank().into());
    let mut follower = Follower {
        places: &places,
        findings,
        host,
        early,
        goal: instance.goal(None),
        eliminations: Vec::new(),
        task: None,
        help: Help::default(),
        heard: Vec::new(),
        told: Told::default(),
        next_trade: Duration::ZERO,
        bad_sender: None,
    };
    let Err(Stopped) = follower.work(&mut Worker::new(&places, lp, findings, seed), settings);
    (follower.bad_sender).map_or(Ok(()), |from| Err(BadMessage { from }))
}

/// Waits for one from rank 0.
fn first_message(host: &mut dyn Host, early: &mut Inbox) -> Result<Vec<u8>, Stopped> {
    let since = host.elapsed();
    loop {
        host.check()?;
        match host.receive() {
            Some((0, bytes)) => return Ok(bytes),
            Some(other) => early.push_back(other),
            None => host.wait(since),
        }
    }
}

impl Follower<'_> {
    fn work(&mut self, worker: &mut Worker, settings: &Settings) -> Result<Infallible, Stopped> {
        loop {
            let task = self.next_task(worker)?;
            self.trade();
            let before = worker.pivots();
            let mut verdict = worker.solve(&task, self)?;
            if let Verdict::Closed(multipliers) = &mut verdict {
                multipliers.take_if(|_| !settings.certify);
            }
            let pivots = worker.pivots() - before;
            self.trade();
            self.task = None;
            Message::Solved { verdict, pivots }.send(0, self.host);
        }
    }

    /// Meanwhile it helps others, and keeps up with the root's eliminations.
    fn next_task(&mut self, worker: &mut Worker) -> Result<Task, Stopped> {
        let mut since = self.host.elapsed();
        loop {
            self.check()?;
            if let Some(task) = &self.task {
                return Ok(task.clone());
            }
            if self.answer_one(worker)? {
                since = self.host.elapsed();
            } else {
                worker.eliminate(self)?;
                self.host.wait(since);
            }
        }
    }

    /// Sends rank 0 this rank's news, and takes in those that have come.
    fn trade(&mut self) {
        let heard = self.heard.drain(..);
        let news = (self.findings.borrow_mut()).trade(&mut self.told, usize::MAX, heard);
        if !news.is_empty() {
            Message::News(news).send(0, self.host);
            self.next_trade = self.host.elapsed() + TRADE_PAUSE * self.host.ranks();
        }
    }

    /// False if the message makes no sense.
    fn accept(&mut self, from: u32, message: Message) -> bool {
        let places = self.places;
        let is_elimination = |it: &Shared<Multipliers>| it.is_valid(places.len()) && it.is_global();
        let is_other = |&rank: &u32| rank < self.host.ranks() && rank != self.host.rank();
        match message {
            other if from > 0 => return self.help.accept(from, other, places),
            Message::Goal(goal) if goal > Cost::MIN / 2 => self.goal = self.goal.min(goal),
            Message::Eliminations(new) if new.iter().all(is_elimination) => {
                self.eliminations.extend(new);
            }
            Message::Solve(task, news)
                if self.task.is_none()
                    && !task.path.is_empty()
                    && task.is_valid(places)
                    && news.is_valid(places) =>
            {
                self.task = Some(task);
                self.heard.push(news);
                self.help.helpers.clear();
            }
            Message::Helpers(ranks) if ranks.iter().all(is_other) => self.help.helpers = ranks,
            Message::News(news) if news.is_valid(places) => self.heard.push(news),
            other => return self.help.accept(from, other, places),
        }
        true
    }
}

impl Stop for Follower<'_> {
    fn check(&mut self) -> Result<(), Stopped> {
        self.host.check()?;
        while let Some((from, bytes)) = self.early.pop_front().or_else(|| self.host.receive()) {
            let message = Message::decode(&bytes);
            if from == 0 && matches!(message, Some(Message::End)) {
                return Err(Stopped);
            }
            if !message.is_some_and(|message| self.accept(from, message)) {
                self.bad_sender = Some(from);
                return Err(Stopped);
            }
        }
        if self.task.is_some() {
            self.help.decline(self.host);
        }
        Ok(())
    }
}

impl Helping for Follower<'_> {
    fn parts(&mut self) -> (&mut Help, &mut dyn Host) {
        (&mut self.help, self.host)
    }
}

impl Watch for Follower<'_> {
    fn goal(&self) -> Cost {
        self.goal
    }

    fn eliminations(&self) -> &[Shared<Multipliers>] {
        &self.eliminations
    }

    fn found(&mut self, tour: Vec<Node>) {
        let instance = self.places.instance;
        let goal = instance.goal(checked_cost(instance, &tour));
        if goal < self.goal {
            self.goal = goal;
            Message::Tour(tour).send(0, self.host);
        }
    }

    fn needs_findings(&mut self) {
        if self.host.elapsed() >= self.next_trade {
            self.trade();
        }
    }

    fn helpers(&self) -> usize {
        self.help.helpers.len()
    }

    fn ask(&mut self, requests: Vec<Request>) {
        self.help.ask(requests, self.host);
    }

    fn answers(&mut self) -> Result<Vec<Answer>, Stopped> {
        self.await_answers()
    }
}
