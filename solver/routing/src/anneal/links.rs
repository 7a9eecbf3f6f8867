//! The records of routes as linked lists.
//!
//! Nodes are the stops, and after them a start and an end for each trip.

/// In place of a trip: the stop is in no route, and no step is looking for a position for it.
pub(super) const UNSERVED: u32 = u32::MAX - 1;
/// In place of a trip: the stop is in the middle of a step, or belongs to another part.
pub(super) const ELSEWHERE: u32 = u32::MAX;

/// A node's position in its route.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub previous: u32,
    pub next: u32,
    pub trip: u32,
    pub place: u32,
    /// The distance and the time to the next node. In a trip with no stops both are zero.
    pub ahead: f64,
    pub travel: f64,
}

impl Link {
    pub fn loose(place: u32) -> Self {
        Self {
            previous: 0,
            next: 0,
            trip: ELSEWHERE,
            place,
            ahead: 0.0,
            travel: 0.0,
        }
    }
}

/// One vehicle's route in sum. It may have no stops.
#[derive(Clone, Copy)]
pub(super) struct Trip {
    /// The capacity that is left, which is negative under an overload.
    pub room: f64,
    pub length: f64,
    /// The time by which it would have to travel back to meet every window.
    pub lateness: f64,
    pub stops: u32,
    pub kind: u32,
    /// Whether the current step has changed it.
    pub is_touched: bool,
    /// Whether the current step tries all its positions, and not just those beside neighbours.
    pub is_scanned: bool,
}

impl Trip {
    #[inline]
    pub fn is_overloaded(&self) -> bool {
        self.room < 0.0
    }

    #[inline]
    pub fn is_late(&self) -> bool {
        self.lateness > 0.0
    }
}

/// The greater of two numbers. Neither is NaN, so this is one instruction where `max` is several.
#[inline(always)]
pub(super) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
