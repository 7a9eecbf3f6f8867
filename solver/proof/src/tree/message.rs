//! What the ranks of a proof send each other.
//!
//! ```text
//! rank ◀── Find ──── rank 0     at the root: a part of a round of separation
//! rank ─── Cuts ───▶ rank 0
//! rank ◀── Root ──── rank 0     once, before its first node
//! rank ◀── Goal ──── rank 0     whenever a shorter tour is known
//! rank ◀── Solve ─── rank 0     a node, with its parent's cuts and basis, and the pool's new cuts
//! rank ─── Tour ───▶ rank 0
//! rank ─── Solved ─▶ rank 0
//! all  ◀── End ───── rank 0
//! ```

use meguri_checker::{Cost, Node};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::bound::Multipliers;
use crate::cuts::Cut;
use crate::node::{Task, Verdict};
use crate::separation::Request;
use crate::shared::Shared;

#[derive(Serialize, Deserialize)]
pub(super) enum ToFollower {
    Root {
        order: Vec<Node>,
        eliminations: Vec<Shared<Multipliers>>,
        goal: Cost,
    },
    Goal(Cost),
    Solve(Task, Vec<Shared<Cut>>),
    End,
    Find(Request),
}

#[derive(Serialize, Deserialize)]
pub(super) enum ToLeader {
    Tour(Vec<Node>),
    Solved { verdict: Verdict, pivots: u64 },
    Cuts(Vec<Shared<Cut>>),
}

pub(super) fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(message).expect("a message is plain data")
}

pub(super) fn decode<M: DeserializeOwned>(bytes: &[u8]) -> Option<M> {
    postcard::from_bytes(bytes).ok()
}
