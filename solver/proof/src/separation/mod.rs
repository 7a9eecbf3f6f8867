//! Finds cuts that a solution of the linear program violates.
//!
//! All of this is floating point and heuristic. A cut is valid by its form, whatever found it.

mod blossoms;
mod chains;
mod combs;
mod contraction;
mod dominoes;
mod graph;
mod odd_cycles;
mod part;
mod planar;
mod planarity;
mod round;
mod search;
mod selection;
mod shrunk;
mod stars;
mod subtours;
#[cfg(test)]
mod tests;
mod tighten;

pub(crate) use graph::{Support, ZERO};
pub(crate) use round::{Effort, Round};
pub(crate) use search::{Finds, Search};
pub(crate) use shrunk::Shrunk;
