//! The one kind of problem that every search solves: a closed tour through the nodes of a
//! symmetric graph with integer costs, some of whose edges are fixed.
//!
//! [`Reduction`] brings every variant into this form. Nodes are numbered in the order of a k-d
//! tree, so that nodes near each other in space are near each other in memory.

mod nearest;
mod node;
mod numbering;
mod prices;
mod reduction;
mod rows;
mod sets;
mod site;
mod sort;
mod survey;
mod symmetric;
mod tree;

pub(crate) use nearest::{Side, consider, nearest};
pub(crate) use node::{Cost, Edge, NO_NODE, Node, edges, inverse, sort_key, sorted};
pub(crate) use prices::{FIXED, FORBIDDEN, LONGEST, MISSING};
pub(crate) use reduction::Reduction;
pub(crate) use rows::nearest_in_matrix;
pub(crate) use sets::Sets;
pub(crate) use sort::sort_in_parts;
pub(crate) use symmetric::Graph;
pub(crate) use tree::{Bounds, Query};
