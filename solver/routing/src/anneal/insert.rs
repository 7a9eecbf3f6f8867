//! Finds the cheapest position for a stop, among few enough that the problem's size does not count.
//!
//! A position is named by the node that it follows. Those tried are all of the short routes that
//! the step has changed, the gaps and ends of the long ones, those beside the stop's neighbours,
//! and an idle vehicle of each kind.

use super::costs::Costs;
use super::links::{Link, Trip, greater, lesser};
use super::state::State;

/// This many neighbours are always tried, and further ones while they are near for the best cost.
const NEAREST: usize = 10;
/// How many times the best cost a further neighbour may be away.
const REACH: f64 = 1.0;
/// The most kinds of idle vehicle, and the most routes, that a wide search tries.
const KINDS: usize = 8;
const ROUTES: usize = 200;
/// The most positions that a full search tries in the routes at large.
const POSITIONS: u32 = 3000;

/// No node.
pub(super) const NOWHERE: u32 = u32::MAX;

/// Which positions are tried besides the usual.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Breadth {
    Usual,
    /// Beside every neighbour, and at both ends of other routes, which may pass by on a long leg.
    Wide,
    /// Anywhere.
    Full,
}

pub(super) struct Request<'a> {
    pub stop: u32,
    /// Only a position that costs less is of use.
    pub bound: f64,
    /// A position to overlook, or [`NOWHERE`].
    pub blink: u32,
    pub breadth: Breadth,
    /// The nodes on either side of each string that was removed.
    pub gaps: &'a [(u32, u32)],
    /// Any number. It decides which kinds and routes are tried, if not all can be.
    pub offset: usize,
}

/// The cheapest position and its cost.
#[inline]
pub(super) fn cheapest(state: &State, costs: &Costs, request: &Request) -> Option<(u32, f64)> {
    match (state.instance.is_timed, state.instance.is_balanced) {
        (false, false) => Scan::<false, false>::run(state, costs, request),
        (true, false) => Scan::<true, false>::run(state, costs, request),
        (false, true) => Scan::<false, true>::run(state, costs, request),
        (true, true) => Scan::<true, true>::run(state, costs, request),
    }
}

struct Scan<'a, const TIMED: bool, const BALANCED: bool> {
    state: &'a State<'a>,
    costs: &'a Costs,
    stop: u32,
    demand: f64,
    blink: u32,
    best: u32,
    cost: f64,
}

impl<'a, const TIMED: bool, const BALANCED: bool> Scan<'a, TIMED, BALANCED> {
    #[inline(never)]
    fn run(state: &'a State<'a>, costs: &'a Costs, request: &Request) -> Option<(u32, f64)> {
        let mut scan = Self {
            state,
            costs,
            stop: request.stop,
            demand: state.instance.demands[request.stop as usize],
            blink: request.blink,
            best: NOWHERE,
            cost: request.bound,
        };
        scan.changed_routes(request.gaps);
        scan.neighbours(request.breadth == Breadth::Usual);
        if request.breadth != Breadth::Usual {
            scan.other_routes(request);
        }
        let kinds = state.idle.len();
        if kinds <= KINDS || request.breadth == Breadth::Full {
            (0..kinds).for_each(|kind| scan.idle_vehicle(kind));
        } else {
            (0..KINDS).for_each(|kind| scan.idle_vehicle((request.offset + kind) % kinds));
        }
        (scan.best != NOWHERE).then_some((scan.best, scan.cost))
    }

    /// What joining `trip` costs apart from the detour, if that were to end all its lateness.
    #[inline(always)]
    fn base(&self, trip: &Trip) -> f64 {
        let overload = lesser(greater(self.demand - trip.room, 0.0), self.demand);
        let base = self.costs.overload * overload;
        if TIMED {
            base - self.costs.lateness * trip.lateness
        } else {
            base
        }
    }

    /// Tries the position after `tail`, whose link is `link`, given the two new distances.
    #[inline(always)]
    fn weigh(&mut self, (trip, base): (&Trip, f64), tail: u32, link: &Link, legs: [f64; 2]) {
        let detour = legs[0] + legs[1] - link.ahead;
        let mut cost = base
            + if BALANCED {
                self.costs.of_lengthening(trip.length, detour)
            } else {
                detour
            };
        if cost >= self.cost {
            return;
        }
        if TIMED {
            let (state, nodes) = (self.state, [tail, self.stop, link.next]);
            let (all, to) = (&state.instance.legs, state.link(link.next).place);
            let travel = [
                all.time(link.place, self.stop, legs[0]),
                all.time(self.stop, to, legs[1]),
            ];
            cost += self.costs.lateness * state.timetable.lateness_through(nodes, travel);
        }
        if cost < self.cost && tail != self.blink {
            (self.best, self.cost) = (tail, cost);
        }
    }

    #[inline(always)]
    fn position(&mut self, tail: u32) {
        let (state, link) = (self.state, self.state.link(tail));
        let Some(trip) = state.trips.get(link.trip as usize) else {
            return;
        };
        let (base, legs) = (self.base(trip), &state.instance.legs);
        if base < self.cost {
            let there = legs.distance_into(link.place, self.stop);
            let on = legs.distance(self.stop, state.link(link.next).place);
            self.weigh((trip, base), tail, link, [there, on]);
        }
    }

    #[inline(always)]
    fn ends(&mut self, trip: u32) {
        let start = self.state.start(trip);
        self.position(start);
        self.position(self.state.link(start + 1).previous);
    }

    #[inline(always)]
    fn route(&mut self, number: u32) {
        let (state, trip) = (self.state, &self.state.trips[number as usize]);
        let (base, legs) = (self.base(trip), &state.instance.legs);
        if base >= self.cost {
            return;
        }
        let mut tail = state.start(number);
        let mut link = state.link(tail);
        let mut there = legs.distance_into(link.place, self.stop);
        for _ in 0..=trip.stops {
            let next = state.link(link.next);
            let on = legs.distance(self.stop, next.place);
            self.weigh((trip, base), tail, link, [there, on]);
            there = if legs.is_symmetric {
                on
            } else {
                legs.distance(next.place, self.stop)
            };
            (tail, link) = (link.next, next);
        }
    }

    #[inline(always)]
    fn changed_routes(&mut self, gaps: &[(u32, u32)]) {
        let (state, mut has_long) = (self.state, false);
        for &(trip, _) in &state.touched {
            if state.trips[trip as usize].is_scanned {
                self.route(trip);
            } else {
                self.ends(trip);
                has_long = true;
            }
        }
        if has_long {
            for &(tail, head) in gaps {
                self.position(tail);
                // A later string may have taken the head, which leaves its link out of date.
                let link = state.link(head);
                if link.previous != tail && (link.trip as usize) < state.trips.len() {
                    self.position(link.previous);
                }
            }
        }
    }

    #[inline(always)]
    fn neighbours(&mut self, may_end_early: bool) {
        let (state, legs) = (self.state, &self.state.instance.legs);
        let nearest = if may_end_early { NEAREST } else { usize::MAX };
        for (rank, near) in state.instance.neighbours.of(self.stop).iter().enumerate() {
            if rank >= nearest && f64::from(near.remoteness) > REACH * self.cost {
                return;
            }
            let link = state.link(near.stop);
            let Some(trip) = state.trips.get(link.trip as usize) else {
                continue;
            };
            let base = self.base(trip);
            if (base >= self.cost) | trip.is_scanned {
                continue;
            }
            let before = state.link(link.previous);
            let on = legs.distance(self.stop, state.link(link.next).place);
            let there = legs.distance_into(before.place, self.stop);
            let (from, to) = if TIMED {
                let (stop, other) = (self.stop, near.stop);
                (legs.distance_into(other, stop), legs.distance(stop, other))
            } else {
                (f64::from(near.from), f64::from(near.to))
            };
            self.weigh((trip, base), near.stop, link, [from, on]);
            self.weigh((trip, base), link.previous, before, [there, to]);
        }
    }

    #[inline(never)]
    fn other_routes(&mut self, request: &Request) {
        let (trips, mut positions) = (self.state.trips.len(), 0);
        let first = request.offset % trips.max(1);
        let order = (0..first).rev().chain((first..trips).rev());
        for trip in order.take(ROUTES) {
            let stops = self.state.trips[trip].stops;
            if request.breadth == Breadth::Full && positions + stops < POSITIONS {
                positions += stops;
                self.route(trip as u32);
            } else {
                self.ends(trip as u32);
            }
        }
    }

    #[inline(always)]
    fn idle_vehicle(&mut self, kind: usize) {
        if let Some(trip) = self.state.spare(kind) {
            self.position(self.state.start(trip));
        }
    }
}
