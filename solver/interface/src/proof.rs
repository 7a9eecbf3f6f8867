//! What is asked of a proof, and what it reports.

use serde::{Deserialize, Serialize};

/// The most cities for which a proof is tried, or may be asked for.
pub const MOST_PROOF_CITIES: usize = 10_000;

/// The most bytes of a certificate that a job keeps. With a report, it must fit in one message.
pub const LARGEST_CERTIFICATE: usize = 48 << 20;

/// Whether the search goes on to prove its tour the shortest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Proof {
    /// Where that is likely to be cheap, or a target gap needs its bound.
    #[default]
    IfUseful,
    /// No: all the time goes to the tour.
    Never,
    /// Yes, and no time limit applies unless one is given.
    Required,
    /// The same, and a certificate is written.
    Certified,
}

impl Proof {
    /// Whether the user asked for one.
    pub fn is_required(self) -> bool {
        matches!(self, Self::Required | Self::Certified)
    }

    /// The option `prove` that asks for this.
    pub fn prove(self) -> Option<bool> {
        (self != Self::IfUseful).then_some(self.is_required())
    }
}

/// How far the tree of a proof has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    /// The nodes that have yet to be closed.
    pub open_nodes: u64,
    /// The nodes that have been worked on.
    pub nodes: u64,
}

/// A finished proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proven {
    /// Whether it shows that there is no tour, and not that the best one is the shortest.
    pub is_infeasible: bool,
    /// The certificate's file, if one was asked for.
    pub certificate: Option<Vec<u8>>,
}
