//! Rank 0, which keeps the tree and solves nodes too.
//!
//! It serves the other ranks whenever its own worker asks whether to stop, so it needs no thread.

use std::cell::RefCell;

use meguri_checker::{Cost, Node};
use meguri_parallel::{Stop, Stopped};

use super::frontier::Frontier;
use super::help::{Help, Helping};
use super::lending::Lending;
use super::message::Message;
use super::outbox::Outbox;
use super::saved::Saver;
use super::state::State;
use crate::bound::Multipliers;
use crate::host::{BadMessage, Conclusion, Ending, Host, Progress, Settings};
use crate::lp::Lp;
use crate::node::{Answer, Findings, Request, Verdict, WarmStart, Watch, Worker};
use crate::places::{Places, checked_cost};
use crate::shared::Shared;

struct Leader<'a> {
    places: &'a Places<'a>,
    findings: &'a RefCell<Findings>,
    host: &'a mut dyn Host,
    frontier: Frontier<'a>,
    /// One for each rank.
    outboxes: Vec<Outbox>,
    /// `None` if the instance is too small for help to pay.
    lending: Option<Lending>,
    help: Help,
    reported: Option<Progress>,
    saver: Saver,
    bad_sender: Option<u32>,
}

/// Searches from `state`, with the best of its tour and `tour`.
pub(crate) fn lead(
    places: &Places,
    (state, tour): (State, Option<Vec<Node>>),
    settings: &Settings,
    findings: &RefCell<Findings>,
    lp: &mut dyn Lp,
    host: &mut dyn Host,
) -> Result<Conclusion, BadMessage> {
    let (ranks, memory) = (host.ranks() as usize, settings.memory);
    let mut frontier = Frontier::new(
        places,
        state,
        &mut findings.borrow_mut().pool,
        memory,
        ranks,
    );
    if let Some(tour) = tour {
        frontier.accept(tour);
    }
    Message::Begin(places.order.clone()).broadcast(host);
    Message::Goal(frontier.goal()).broadcast(host);
    let mut leader = Leader {
        places,
        findings,
        saver: Saver::new(host),
        host,
        frontier,
        outboxes: vec![Outbox::default(); ranks],
        lending: (places.len() >= settings.help_from).then(|| Lending::new(ranks)),
        help: Help::default(),
        reported: None,
        bad_sender: None,
    };
    let searched = leader.search(&mut Worker::new(places, lp, findings, settings.seed));
    Message::End.broadcast(leader.host);
    match leader.bad_sender {
        Some(from) => Err(BadMessage { from }),
        None => Ok(leader.conclude(searched.is_ok())),
    }
}

impl Leader<'_> {
    fn search(&mut self, worker: &mut Worker) -> Result<(), Stopped> {
        loop {
            let task = self.frontier.assign(0);
            self.hand_out();
            if let Some(task) = task {
                self.report();
                let before = worker.pivots();
                let verdict = worker.solve(&task, self);
                self.count_pivots(worker.pivots() - before);
                self.finish(0, verdict?);
            } else if self.frontier.working.iter().all(Option::is_none) {
                return Ok(());
            } else {
                self.idle(worker)?;
            }
        }
    }

    /// Helps the other ranks until one of them has finished its node.
    fn idle(&mut self, worker: &mut Worker) -> Result<(), Stopped> {
        let (nodes, mut since) = (self.frontier.statistics.nodes, self.host.elapsed());
        while self.frontier.statistics.nodes == nodes {
            match self.answer_one(worker)? {
                true => since = self.host.elapsed(),
                false => self.host.wait(since),
            }
            self.serve()?;
        }
        Ok(())
    }

    /// Gives each idle rank a node, or else lends it to one that has a node.
    fn hand_out(&mut self) {
        for rank in 1..self.outboxes.len() {
            if let Some(task) = self.frontier.assign(rank) {
                self.send_eliminations(&[rank as u32]);
                let findings = &mut self.findings.borrow_mut();
                self.outboxes[rank].send_task(rank as u32, task, findings, self.host);
            }
        }
        let Some(lending) = &mut self.lending else {
            return;
        };
        let working = self.frontier.working.iter();
        let bounds = Vec::from_iter(working.map(|open| Some(open.as_ref()?.task.bound)));
        let changed = lending.revise(&bounds).into_iter();
        let changed = Vec::from_iter(changed.map(|rank| (rank, lending.helpers_of(rank).to_vec())));
        for (rank, helpers) in changed {
            self.send_eliminations(&helpers);
            match rank {
                0 => self.help.helpers = helpers,
                _ => Message::Helpers(helpers).send(rank as u32, self.host),
            }
        }
    }

    fn send_eliminations(&mut self, ranks: &[u32]) {
        let all = &self.frontier.state.eliminations;
        for &rank in ranks.iter().filter(|&&rank| rank > 0) {
            self.outboxes[rank as usize].send_eliminations(rank, all, self.host);
        }
    }

    fn count_pivots(&mut self, pivots: u64) {
        let total = &mut self.frontier.statistics.pivots;
        *total = total.saturating_add(pivots);
    }

    fn finish(&mut self, rank: usize, verdict: Verdict) {
        (self.frontier).finish(rank, verdict, &mut self.findings.borrow_mut().pool);
        self.lending.iter_mut().for_each(|it| it.release(rank));
        if rank == 0 {
            self.help.helpers.clear();
        }
    }

    /// Reads messages, and saves the state when that is due.
    fn serve(&mut self) -> Result<(), Stopped> {
        self.host.check()?;
        while let Some((from, bytes)) = self.host.receive() {
            if !Message::decode(&bytes).is_some_and(|message| self.accept(from, message)) {
                self.bad_sender = Some(from);
                return Err(Stopped);
            }
        }
        if self.frontier.working[0].is_some() {
            self.help.decline(self.host);
        }
        if self.saver.is_due(self.host) {
            self.save();
        }
        Ok(())
    }

    /// False if the message makes no sense.
    fn accept(&mut self, from: u32, message: Message) -> bool {
        let (rank, places) = (from as usize, self.places);
        let is_working = rank > 0 && matches!(self.frontier.working.get(rank), Some(Some(_)));
        match message {
            Message::Tour(tour) if is_working && checked_cost(places.instance, &tour).is_some() => {
                self.found(tour);
            }
            Message::News(news) if is_working && news.is_valid(places) => {
                let findings = &mut self.findings.borrow_mut();
                self.outboxes[rank].reply(from, news, findings, self.host);
            }
            Message::Solved { verdict, pivots } if is_working && verdict.is_valid(places) => {
                self.count_pivots(pivots);
                self.finish(rank, verdict);
                self.report();
            }
            other => return self.help.accept(from, other, places),
        }
        true
    }

    /// Tells the host how far the search is.
    fn report(&mut self) {
        let progress = self.frontier.progress();
        if let Some(progress) = progress.filter(|_| progress != self.reported) {
            self.reported = Some(progress);
            self.host.progressed(progress);
        }
    }

    fn save(&mut self) {
        let Frontier {
            state,
            open,
            working,
            ..
        } = &mut self.frontier;
        let open = open.iter().chain(working.iter().flatten());
        let pool = &self.findings.borrow().pool;
        self.saver.save(state, open, pool, self.places, self.host);
    }

    fn conclude(mut self, is_finished: bool) -> Conclusion {
        let ending = self.frontier.ending(is_finished);
        if ending != Ending::NoTour {
            self.report();
        }
        if !is_finished && self.host.keeps_state() {
            self.save();
        }
        self.frontier.conclude(ending)
    }
}

impl Stop for Leader<'_> {
    fn check(&mut self) -> Result<(), Stopped> {
        let nodes = self.frontier.statistics.nodes;
        self.serve()?;
        if self.frontier.statistics.nodes > nodes {
            self.hand_out();
        }
        Ok(())
    }
}

impl Helping for Leader<'_> {
    fn parts(&mut self) -> (&mut Help, &mut dyn Host) {
        (&mut self.help, self.host)
    }
}

impl Watch for Leader<'_> {
    fn goal(&self) -> Cost {
        self.frontier.goal()
    }

    fn eliminations(&self) -> &[Shared<Multipliers>] {
        &self.frontier.state.eliminations
    }

    fn found(&mut self, tour: Vec<Node>) {
        if let Some(cost) = self.frontier.accept(tour.clone()) {
            Message::Goal(self.goal()).broadcast(self.host);
            self.host.improved(&tour, cost);
        }
    }

    fn advanced(&mut self, bound: Cost, start: WarmStart, elimination: Option<Multipliers>) {
        let Frontier { state, working, .. } = &mut self.frontier;
        state.root = Shared::new(start);
        state.eliminations.extend(elimination.map(Shared::new));
        (working[0].iter_mut()).for_each(|root| root.task.bound = bound);
        self.send_eliminations(&self.help.helpers.clone());
        self.report();
    }

    fn helpers(&self) -> usize {
        self.help.helpers.len()
    }

    fn ask(&mut self, requests: Vec<Request>) {
        self.help.ask(requests, self.host);
    }

    fn answers(&mut self) -> Result<Vec<Answer>, Stopped> {
        let (answers, statistics) = (self.await_answers()?, &mut self.frontier.statistics);
        for answer in &answers {
            statistics.shared_cuts += answer.finds.cuts.len() as u64;
            statistics.shared_splits += u64::from(answer.choice.is_some());
        }
        Ok(answers)
    }
}
