//! The one call into the solver.
//!
//! A [`Solver`] checks what it is asked and chooses the search for it. Each rank then calls
//! [`Solver::solve`], or [`Solver::spawn`] starts them all as threads.

mod one_vehicle;
mod proving;
mod solver;
mod threads;

pub use solver::Solver;
pub use threads::{ThreadError, Threaded};
