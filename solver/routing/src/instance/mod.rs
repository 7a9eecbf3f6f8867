//! The problem in the search's own form.

mod compiled;
mod legs;
mod neighbours;
mod row;
mod tree;

pub(crate) use compiled::{Instance, Kind};
pub(crate) use row::Row;
