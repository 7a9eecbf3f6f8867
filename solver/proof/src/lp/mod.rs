//! Linear programs: a narrow trait, and a dual simplex made for solving one again and again.
//!
//! Nothing here knows of tours, and nothing here is trusted. A wrong answer costs time, since every
//! bound is worked out again in integers.

mod basis;
mod elimination;
mod factor;
mod iteration;
mod model;
mod program;
mod ratio_test;
mod scattered;
mod simplex;
#[cfg(test)]
mod tests;
mod triangle;

pub use model::DualSimplex;
pub use program::{Basis, Bounds, Column, Limits, Lp, Row, Standing, Status, Variable};
