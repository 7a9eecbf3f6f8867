//! Tests of the whole search. They are inside the crate so that the annealer, too, can be given
//! problems small enough for exhaustive search.

mod exhaustive;
mod harness;
mod problems;
mod ranks;
mod stopping;
mod strength;
