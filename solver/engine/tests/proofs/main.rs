//! Proofs as a caller of the solver sees them.

mod certificates;
mod exhaustive;
mod harness;
mod stages;
mod tsplib;
