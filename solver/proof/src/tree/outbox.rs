//! What rank 0 has told each other rank.

use super::message::Message;
use crate::bound::Multipliers;
use crate::host::Host;
use crate::node::{Findings, News, Task, Told};
use crate::shared::Shared;

/// A reply to news has at most this many cuts, so that rank 0's link is not filled by many ranks.
const MOST_NEW_CUTS: usize = 600;

#[derive(Clone, Default)]
pub(super) struct Outbox {
    eliminations: usize,
    findings: Told,
}

impl Outbox {
    /// Sends those of `all` that `rank` lacks.
    pub fn send_eliminations(
        &mut self,
        rank: u32,
        all: &[Shared<Multipliers>],
        host: &mut dyn Host,
    ) {
        let new = &all[std::mem::replace(&mut self.eliminations, all.len())..];
        if !new.is_empty() {
            Message::Eliminations(new.to_vec()).send(rank, host);
        }
    }

    pub fn send_task(
        &mut self,
        rank: u32,
        task: Task,
        findings: &mut Findings,
        host: &mut dyn Host,
    ) {
        let news = findings.trade(&mut self.findings, usize::MAX, None);
        Message::Solve(task, news).send(rank, host);
    }

    /// Takes the `news` of `rank`, and sends it those of the others.
    pub fn reply(&mut self, rank: u32, news: News, findings: &mut Findings, host: &mut dyn Host) {
        let news = findings.trade(&mut self.findings, MOST_NEW_CUTS, Some(news));
        if !news.is_empty() {
            Message::News(news).send(rank, host);
        }
    }
}
