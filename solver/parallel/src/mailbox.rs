//! Turns messages into bytes and back, and counts them.
//!
//! ```text
//! any rank ── Length ──▶ rank 0     "I have an answer this short"
//! any rank ◀─ Request ── rank 0     to the rank with the shortest, now and then
//! any rank ── Answer ──▶ rank 0
//! any rank ── Share ───▶ rank 0     "I work on part of an answer this short"
//! any rank ── Refused ─▶ rank 0     "that rank sent me something that makes no sense"
//! all      ◀─── Stop ─── rank 0     each rank watches the time and its steps; rank 0, every other rule
//! all      ──── Done ──▶ rank 0
//! all      ◀─ Release ── rank 0     once it has the shortest answer
//! ```
//!
//! So rank 0 receives few answers, however many ranks there are. Where all the ranks' answers
//! together are small, they are sent unasked, and nobody waits for `Release`.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::report::RankStatistics;
use crate::space::{Counters, Message, Space};
use crate::stop::StopReason;
use crate::trace::TracePoint;
use crate::transport::Transport;

/// `A` is an answer, `C` the counters and `M` the search's own message.
#[derive(Serialize, Deserialize)]
pub(crate) enum Envelope<A, C, M> {
    Answer { elapsed: Duration, answer: A },
    Length(TracePoint),
    Request,
    Share(TracePoint),
    Stop(StopReason),
    Done(Box<RankStatistics<C>>),
    Release,
    Search(M),
    Refused { sender: u32 },
}

/// An envelope of this crate's own.
pub(crate) type Control<'a, S> = Envelope<&'a <S as Space>::Answer, <S as Space>::Counters, ()>;
pub(crate) type Received<S, M> = Envelope<<S as Space>::Answer, <S as Space>::Counters, M>;

pub(crate) struct Mailbox<'a, S: Space> {
    transport: &'a mut dyn Transport,
    pub counters: S::Counters,
}

fn encode(envelope: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(envelope).expect("a message is plain data, and memory takes any length")
}

impl<'a, S: Space> Mailbox<'a, S> {
    pub fn new(transport: &'a mut dyn Transport) -> Self {
        Self {
            transport,
            counters: S::Counters::default(),
        }
    }

    pub fn send(&mut self, to: u32, control: &Control<S>) {
        self.send_bytes(to, encode(control));
    }

    /// From rank 0 to all the others.
    pub fn broadcast(&mut self, control: &Control<S>) {
        (1..self.transport.ranks()).for_each(|rank| self.send(rank, control));
    }

    pub fn share<M: Message<S>>(&mut self, ranks: impl IntoIterator<Item = u32>, message: &M) {
        let mut bytes = None;
        for rank in ranks {
            let envelope = Envelope::<(), (), _>::Search(message);
            message.count_sent(&mut self.counters);
            self.send_bytes(rank, bytes.get_or_insert_with(|| encode(&envelope)).clone());
        }
    }

    fn send_bytes(&mut self, to: u32, bytes: Vec<u8>) {
        self.counters.count_message(bytes.len());
        self.transport.send(to, bytes);
    }

    /// The next sender, and what it sent if that can be read.
    pub fn receive<M: Message<S>>(&mut self, space: &S) -> Option<(u32, Option<Received<S, M>>)> {
        let (from, bytes) = self.transport.try_receive()?;
        let envelope = postcard::from_bytes::<Received<S, M>>(&bytes).ok();
        if let Some(Envelope::Search(message)) = &envelope {
            if !message.is_valid(space) {
                return Some((from, None));
            }
            message.count_received(&mut self.counters);
        }
        Some((from, envelope))
    }
}
