//! Candidate sets: the few edges at each node that a search tries.

mod near;
mod neighbours;
mod packed;
mod recent;
mod set;

pub(crate) use near::{halo, near_edges, near_edges_like, nearest_edges};
pub(crate) use packed::PackedCandidates;
pub(crate) use set::Candidates;
