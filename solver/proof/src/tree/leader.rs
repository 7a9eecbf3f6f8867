//! Rank 0, which keeps the tree and solves nodes too.
//!
//! It serves the other ranks whenever its own worker asks whether to stop, so it needs no thread.

use std::cell::RefCell;

use meguri_checker::{Cost, Node};
use meguri_parallel::{Stop, Stopped};

use super::message::{ToFollower, ToLeader, decode, encode};
use super::open::{Open, OpenNodes};
use super::outbox::Outbox;
use super::saved::Saver;
use super::state::State;
use crate::bound::Multipliers;
use crate::cuts::{Cut, Pool};
use crate::host::{BadMessage, Conclusion, Ending, Host, Progress, Settings, Statistics};
use crate::lp::Lp;
use crate::node::{Verdict, WarmStart, Watch, Worker};
use crate::places::{Places, checked_cost};
use crate::separation::{Helpers, Request};
use crate::shared::Shared;

struct Leader<'a> {
    places: &'a Places<'a>,
    pool: &'a RefCell<Pool>,
    host: &'a mut dyn Host,
    state: State,
    /// The cost of the best tour.
    cost: Option<Cost>,
    open: OpenNodes,
    /// Past this many bytes of open nodes, new ones go depth first.
    most_bytes: usize,
    /// The node that each rank is solving.
    working: Vec<Option<Open>>,
    outbox: Outbox,
    statistics: Statistics,
    reported: Option<Progress>,
    saver: Saver,
    bad_sender: Option<u32>,
}

/// Searches from `state`, with the best of its tour and `tour`.
pub(crate) fn lead(
    places: &Places,
    (mut state, tour): (State, Option<Vec<Node>>),
    settings: &Settings,
    pool: &RefCell<Pool>,
    lp: &mut dyn Lp,
    host: &mut dyn Host,
) -> Result<Conclusion, BadMessage> {
    let open = state.resume(&mut pool.borrow_mut());
    let ranks = host.ranks() as usize;
    let mut leader = Leader {
        places,
        pool,
        saver: Saver::new(host),
        host,
        cost: None,
        open,
        most_bytes: settings.memory.saturating_sub(pool.borrow().most_bytes()),
        working: vec![None; ranks],
        outbox: Outbox::new(ranks),
        statistics: Statistics::default(),
        reported: None,
        bad_sender: None,
        state,
    };
    for tour in [leader.state.tour.take(), tour].into_iter().flatten() {
        leader.accept(tour);
    }
    let searched = leader.search(&mut Worker::new(places, lp, pool, settings.seed));
    (1..ranks as u32).for_each(|rank| leader.host.send(rank, encode(&ToFollower::End)));
    match leader.bad_sender {
        Some(from) => Err(BadMessage { from }),
        None => Ok(leader.conclude(searched.is_ok())),
    }
}

impl Leader<'_> {
    fn search(&mut self, worker: &mut Worker) -> Result<(), Stopped> {
        let mut idle_since = None;
        loop {
            self.working[0] = self.next_node();
            self.hand_out();
            let Some(task) = self.working[0].as_ref().map(|open| open.task.clone()) else {
                if self.working.iter().all(Option::is_none) {
                    return Ok(());
                }
                let since = *idle_since.get_or_insert_with(|| self.host.elapsed());
                self.host.wait(since);
                self.serve()?;
                continue;
            };
            idle_since = None;
            self.report();
            let before = worker.pivots();
            let verdict = worker.solve(&task, self);
            self.statistics.pivots += worker.pivots() - before;
            self.finish(0, verdict?);
        }
    }

    /// Without a record, a node that a later tour has made pointless needs no solving.
    fn next_node(&mut self) -> Option<Open> {
        let (goal, is_recorded) = (self.goal(), self.state.record.is_some());
        std::iter::from_fn(|| self.open.pop()).find(|open| is_recorded || open.task.bound < goal)
    }

    fn hand_out(&mut self) {
        for rank in 1..self.working.len() {
            if self.working[rank].is_none()
                && let Some(open) = self.next_node()
            {
                if !self.outbox.knows_root(rank) {
                    let root = ToFollower::Root {
                        order: self.places.order.clone(),
                        eliminations: self.eliminations(),
                        goal: self.goal(),
                    };
                    self.host.send(rank as u32, encode(&root));
                }
                (self.outbox).send_task(rank, &open.task, &self.pool.borrow(), self.host);
                self.working[rank] = Some(open);
            }
        }
    }

    /// Takes in what has become of the node of `rank`.
    fn finish(&mut self, rank: usize, verdict: Verdict) {
        let Some(Open { number, task }) = self.working[rank].take() else {
            return;
        };
        self.state.nodes = self.state.nodes.saturating_add(1);
        self.statistics.nodes += 1;
        self.statistics.shared_nodes += u64::from(rank > 0);
        let record = self.state.record.as_mut();
        match verdict {
            Verdict::Closed(multipliers) => {
                if let Some(record) = record {
                    record.close(number, multipliers.as_ref(), self.places);
                }
            }
            Verdict::Branched {
                split,
                is_second_better,
                bound,
                start,
            } => {
                let first = record.map_or(0, |record| record.branch(number, split.clone()));
                let (start, bound) = (self.open.share(start), bound.max(task.bound));
                (start.rows.iter()).for_each(|row| self.pool.borrow_mut().keep(&row.cut));
                if task.path.is_empty() {
                    self.state.root = start.clone();
                }
                // Going deep also finds a first tour soonest.
                let is_depth_first = self.cost.is_none() || self.open.bytes() >= self.most_bytes;
                for is_second in [!is_second_better, is_second_better] {
                    let task = task.child((split.clone(), is_second), bound, start.clone());
                    let number = first + u32::from(is_second);
                    self.open.push(Open { number, task }, is_depth_first);
                }
                let most = &mut self.statistics.most_open_bytes;
                *most = self.open.bytes().max(*most);
            }
        }
    }

    /// Reads messages, and saves the state when that is due.
    fn serve(&mut self) -> Result<(), Stopped> {
        self.host.check()?;
        while let Some((from, bytes)) = self.host.receive() {
            let is_working = from > 0 && matches!(self.working.get(from as usize), Some(Some(_)));
            let (instance, size) = (self.places.instance, self.places.len());
            match decode(&bytes) {
                Some(ToLeader::Cuts(cuts))
                    if self.outbox.awaits(from) && cuts.iter().all(|cut| cut.is_valid(size)) =>
                {
                    self.statistics.shared_cuts += cuts.len() as u64;
                    self.outbox.add_answer(from, cuts);
                }
                Some(ToLeader::Tour(tour))
                    if is_working && checked_cost(instance, &tour).is_some() =>
                {
                    self.found(tour)
                }
                Some(ToLeader::Solved { verdict, pivots })
                    if is_working && verdict.is_valid(self.places) =>
                {
                    self.statistics.pivots = self.statistics.pivots.saturating_add(pivots);
                    self.finish(from as usize, verdict);
                    self.report();
                }
                _ => {
                    self.bad_sender = Some(from);
                    return Err(Stopped);
                }
            }
        }
        if self.saver.is_due(self.host) {
            self.save();
        }
        Ok(())
    }

    /// Keeps `tour` if it is one, and is the shortest yet. Gives its cost then.
    fn accept(&mut self, tour: Vec<Node>) -> Option<Cost> {
        let cost = checked_cost(self.places.instance, &tour);
        let cost = cost.filter(|&cost| self.cost.is_none_or(|best| cost < best))?;
        self.state.tour = Some(tour);
        if self.cost.replace(cost).is_none() {
            self.open.end_depth_first();
        }
        self.outbox.send_goal(self.goal(), self.host);
        Some(cost)
    }

    fn bound(&self) -> Option<Cost> {
        let working = self.working.iter().flatten().map(|open| open.task.bound);
        let least = working
            .chain(self.open.least_bound())
            .fold(self.goal(), Cost::min);
        (least > Cost::MIN).then_some(least)
    }

    /// Tells the host how far the search is.
    fn report(&mut self) {
        let progress = self.bound().map(|bound| Progress {
            bound,
            open_nodes: (self.open.len() + self.working.iter().flatten().count()) as u64,
            nodes: self.state.nodes,
        });
        if let Some(progress) = progress.filter(|_| progress != self.reported) {
            self.reported = Some(progress);
            self.host.progressed(progress);
        }
    }

    fn save(&mut self) {
        let open = self.open.iter().chain(self.working.iter().flatten());
        (self.saver).save(
            &mut self.state,
            open,
            &self.pool.borrow(),
            self.places,
            self.host,
        );
    }

    fn conclude(mut self, is_finished: bool) -> Conclusion {
        let ending = match self.cost {
            _ if !is_finished => Ending::Stopped,
            Some(_) => Ending::Optimal,
            None => Ending::NoTour,
        };
        if ending != Ending::NoTour {
            self.report();
        }
        if !is_finished && self.host.keeps_state() {
            self.save();
        }
        let (bound, state) = (self.bound(), self.state);
        Conclusion {
            ending,
            tour: state.tour,
            bound,
            certificate: (state.record.filter(|_| is_finished))
                .and_then(|record| record.into_certificate(&state.eliminations, self.places)),
            statistics: self.statistics,
        }
    }
}

impl Stop for Leader<'_> {
    fn check(&mut self) -> Result<(), Stopped> {
        let nodes = self.state.nodes;
        self.serve()?;
        if self.state.nodes > nodes {
            self.hand_out();
        }
        Ok(())
    }
}

impl Helpers for Leader<'_> {
    fn idle_ranks(&self) -> usize {
        let is_root = self.working[0].iter().any(|open| open.task.path.is_empty());
        (self.working.len() - 1) * usize::from(is_root)
    }

    fn ask(&mut self, requests: Vec<Request>) {
        self.outbox.send_requests(requests, self.host);
    }

    fn answers(&mut self) -> Result<Vec<Shared<Cut>>, Stopped> {
        let since = self.host.elapsed();
        loop {
            if let Some(cuts) = self.outbox.take_answers() {
                return Ok(cuts);
            }
            self.host.wait(since);
            self.serve()?;
        }
    }
}

impl Watch for Leader<'_> {
    fn goal(&self) -> Cost {
        self.places.instance.goal(self.cost)
    }

    fn eliminations(&self) -> Vec<Shared<Multipliers>> {
        self.state.eliminations.clone()
    }

    fn found(&mut self, tour: Vec<Node>) {
        if let Some(cost) = self.accept(tour.clone()) {
            self.host.improved(&tour, cost);
        }
    }

    fn advanced(&mut self, bound: Cost, start: WarmStart, elimination: Option<Multipliers>) {
        self.state.root = Shared::new(start);
        self.state.eliminations.extend(elimination.map(Shared::new));
        (self.working[0].iter_mut()).for_each(|root| root.task.bound = bound);
        self.report();
    }
}
