//! The checks of a problem and its options, as a user gives them.
//!
//! The api and the Python package each turn their own messages into a [`Source`] and
//! [`GivenOptions`], and so accept and refuse the same things in the same words.

mod given;
mod refusal;
mod setup;
mod source;

pub use given::{GivenDistance, GivenOptions, random_seed};
pub use setup::{Setup, Transport};
pub use source::{Points, Source, with_fixed_edges};
