//! Searches for short vehicle routes, on one rank or on many.
//!
//! The method is ruin and recreate by string removal under simulated annealing (Christiaens and
//! Vanden Berghe, 2020). Make a [`RouteSearch`] and call [`RouteSearch::solve`] on every rank. The
//! crate does no I/O and starts no thread.
//!
//! Each line of modules uses only the lines below it:
//!
//! ```text
//! search
//! strategy              cooling cycles, work among ranks, reports and saved state
//! construct  exact      the first solution; the best one, for a few stops
//! anneal                routes under change, and the step that changes them
//! recombine             a pool of routes, and the best solution that they make
//! solution
//! instance              the problem in the search's own form
//! ```

mod anneal;
mod construct;
mod exact;
mod instance;
mod recombine;
mod search;
mod solution;
mod strategy;
#[cfg(test)]
mod tests;

pub use search::RouteSearch;
