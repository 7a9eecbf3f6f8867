//! The proof as its callers see it. Every finished proof here is verified by the checker.

mod exhaustive;
mod harness;
mod ranks;
mod state;
mod tsplib;
