//! Lower bounds in integers, over all edges. Every claim of the search rests on this module.

mod edges;
mod multipliers;
mod sweep;

pub(crate) use edges::{Bound, Edges};
pub(crate) use multipliers::Multipliers;
