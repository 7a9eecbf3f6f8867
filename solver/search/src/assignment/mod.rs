//! The assignment problem, which pairs each departure with an arrival. For asymmetric costs its duals
//! are good first penalties, and its answer may be only a few steps from a tour.

mod augmenting;
mod elimination;

pub(crate) use augmenting::assign;
pub(crate) use elimination::Elimination;
