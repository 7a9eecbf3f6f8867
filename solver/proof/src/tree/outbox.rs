//! What rank 0 has told each other rank, and what it has asked of it.

use meguri_checker::Cost;

use super::message::{ToFollower, encode};
use crate::cuts::{Cut, Pool};
use crate::host::Host;
use crate::node::Task;
use crate::separation::Request;
use crate::shared::Shared;

pub(super) struct Outbox {
    /// For each rank that has had a node, the moment of the pool at which it had its last.
    told: Vec<Option<u64>>,
    /// The ranks whose cuts are awaited, and the cuts that have come.
    asked: Vec<u32>,
    answers: Vec<Shared<Cut>>,
}

impl Outbox {
    pub fn new(ranks: usize) -> Self {
        Self {
            told: vec![None; ranks],
            asked: Vec::new(),
            answers: Vec::new(),
        }
    }

    pub fn knows_root(&self, rank: usize) -> bool {
        self.told[rank].is_some()
    }

    pub fn send_task(&mut self, rank: usize, task: &Task, pool: &Pool, host: &mut dyn Host) {
        let news = pool.news(self.told[rank].get_or_insert(0));
        host.send(rank as u32, encode(&ToFollower::Solve(task.clone(), news)));
    }

    pub fn send_goal(&self, goal: Cost, host: &mut dyn Host) {
        for rank in (0..self.told.len()).filter(|&rank| self.knows_root(rank)) {
            host.send(rank as u32, encode(&ToFollower::Goal(goal)));
        }
    }

    pub fn send_requests(&mut self, requests: Vec<Request>, host: &mut dyn Host) {
        for (rank, request) in (1..).zip(requests) {
            host.send(rank, encode(&ToFollower::Find(request)));
            self.asked.push(rank);
        }
    }

    pub fn awaits(&self, rank: u32) -> bool {
        self.asked.contains(&rank)
    }

    pub fn add_answer(&mut self, from: u32, cuts: Vec<Shared<Cut>>) {
        self.asked.retain(|&rank| rank != from);
        self.answers.extend(cuts);
    }

    /// `None` while any is awaited.
    pub fn take_answers(&mut self) -> Option<Vec<Shared<Cut>>> {
        (self.asked.is_empty()).then(|| std::mem::take(&mut self.answers))
    }
}
