//! Sends and receives a rank's messages, and counts them.

use std::time::Instant;

use super::best::measure;
use super::message::{Message, Shared};
use super::{POLL, Run};
use crate::outcome::{SearchError, StopReason};

impl Run<'_> {
    /// Gives `shared` to each of `ranks`.
    pub fn share(&mut self, ranks: impl IntoIterator<Item = u32>, shared: Shared) {
        let (tours, entries) = shared.counts();
        let bytes = Message::Share(shared).encode();
        for rank in ranks {
            self.counters.tours_sent += tours;
            self.counters.tabu_entries_sent += entries;
            self.send(rank, bytes.clone());
        }
    }

    /// The next thing that another rank has shared, and that rank.
    #[inline]
    pub fn receive(&mut self) -> Option<(u32, Shared)> {
        self.inbox.pop_front()
    }

    /// What other ranks have shared and [`Run::receive`] has yet to give.
    pub fn waiting(&self) -> impl Iterator<Item = &Shared> {
        self.inbox.iter().map(|(_, shared)| shared)
    }

    pub(super) fn send(&mut self, to: u32, bytes: Vec<u8>) {
        self.counters.messages_sent += 1;
        self.counters.bytes_sent += bytes.len() as u64;
        self.transport.send(to, bytes);
    }

    pub fn read_messages(&mut self) {
        // A limit on one poll, so that a flood of messages cannot keep a rank from its stop rules.
        let deadline = Instant::now() + 20 * POLL;
        while let Some((from, bytes)) = self.transport.try_receive() {
            self.read(from, &bytes);
            if Instant::now() > deadline {
                break;
            }
        }
    }

    fn read(&mut self, from: u32, bytes: &[u8]) {
        let now = self.elapsed();
        match (
            Message::decode(bytes, &self.reduction.graph),
            &mut self.referee,
        ) {
            (Some(Message::Share(shared)), _) => {
                let (tours, entries) = shared.counts();
                self.counters.tours_received += tours;
                self.counters.tabu_entries_received += entries;
                if !self.stopped {
                    self.inbox.push_back((from, shared));
                }
            }
            (Some(Message::Progress { elapsed, order }), Some(referee)) => {
                referee.consider(
                    measure(self.reduction, self.reduction.cities(&order), elapsed, from),
                    now,
                );
            }
            (Some(Message::Done(statistics)), Some(referee)) => referee.rank_finished(*statistics),
            (Some(Message::Stop), None) => self.stopped = true,
            _ => self.refuse(from),
        }
    }

    /// Fails the run over a message from rank `from` that makes no sense.
    pub fn refuse(&mut self, from: u32) {
        self.error = Some(SearchError::BadMessage { from });
        self.stop_all(StopReason::Cancelled);
    }
}
