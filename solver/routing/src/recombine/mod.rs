//! Puts a solution together from routes that the annealing has met at different times.
//!
//! It meets each route of the best solution far sooner than all of them at once.

mod partition;
mod pool;
#[cfg(test)]
mod tests;

pub(crate) use partition::recombine;
pub(crate) use pool::Pool;
