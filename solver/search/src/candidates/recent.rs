//! The prices in a matrix that were last asked for.
//!
//! A search asks for the same few edges at each node again and again, and in a large matrix each of
//! them lies on another page of memory.

use std::cell::Cell;

use crate::graph::{Cost, Edge, Graph, NO_NODE, sorted};

/// Each node has 2 to this power slots, for its edges to larger nodes.
const SLOT_BITS: u32 = 6;
/// The nodes of a larger graph share their slots.
const MOST_SLOTS: usize = 1 << 20;

/// A direct-mapped cache.
pub(super) struct RecentPrices(Vec<Cell<(Edge, Cost)>>);

impl RecentPrices {
    pub fn new(graph: &Graph) -> Self {
        let nodes = if graph.is_spatial() { 0 } else { graph.len() };
        let slots = (nodes << SLOT_BITS).next_power_of_two().min(MOST_SLOTS);
        Self(vec![Cell::new(((NO_NODE, NO_NODE), 0)); slots])
    }

    /// The price of `edge`, from `work_out` unless it is known.
    #[inline]
    pub fn get(&self, edge: Edge, work_out: impl FnOnce() -> Cost) -> Cost {
        let (a, b) = sorted(edge);
        let scattered = b.wrapping_mul(0x9e37_79b9) >> (u32::BITS - SLOT_BITS);
        let slot = &self.0[(a << SLOT_BITS | scattered) as usize & (self.0.len() - 1)];
        if slot.get().0 != (a, b) {
            slot.set(((a, b), work_out()));
        }
        slot.get().1
    }
}
