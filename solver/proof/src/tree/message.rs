//! What the ranks of a proof send each other.
//!
//! ```text
//! all  ◀── Begin ───────── rank 0     first
//! all  ◀── Goal ────────── rank 0     whenever a shorter tour is known
//! rank ◀── Eliminations ── rank 0     those that it lacks, before it solves or helps
//! rank ◀── Solve ───────── rank 0     a node, with its parent's cuts and basis
//! rank ◀── Helpers ─────── rank 0     the idle ranks that it may ask, whenever they change
//! rank ◀── News ─────────▶ rank 0     between rounds of cuts; rank 0 replies in kind
//! rank ─── Tour ─────────▶ rank 0
//! rank ─── Solved ───────▶ rank 0
//! rank ─── Ask ──────────▶ helper     either may be rank 0
//! rank ◀── Answer ──────── helper
//! all  ◀── End ─────────── rank 0
//! ```

use meguri_checker::{Cost, Node};
use serde::{Deserialize, Serialize};

use crate::bound::Multipliers;
use crate::host::Host;
use crate::node::{Answer, News, Request, Task, Verdict};
use crate::shared::Shared;

#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    /// The node at each place.
    Begin(Vec<Node>),
    Goal(Cost),
    Eliminations(Vec<Shared<Multipliers>>),
    Solve(Task, News),
    Helpers(Vec<u32>),
    News(News),
    Tour(Vec<Node>),
    Solved {
        verdict: Verdict,
        pivots: u64,
    },
    Ask(Request),
    Answer(Answer),
    End,
}

impl Message {
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }

    pub fn send(&self, to: u32, host: &mut dyn Host) {
        let bytes = postcard::to_stdvec(self).expect("a message is plain data");
        host.send(to, bytes);
    }

    /// From rank 0 to all others.
    pub fn broadcast(&self, host: &mut dyn Host) {
        (1..host.ranks()).for_each(|rank| self.send(rank, host));
    }
}
