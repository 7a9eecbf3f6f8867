//! Finds the cheapest position for a stop, among few enough that the problem's size does not count.
//!
//! A position is named by the node that it follows. Those tried are all of the short routes that
//! the step has changed, the gaps and ends of the long ones, those beside the stop's neighbours,
//! and an idle vehicle of each kind. Most of the search's time is spent here.

use super::costs::Costs;
use super::links::{Link, Trip, greater, lesser};
use super::state::State;
use crate::instance::Row;

/// This many neighbours are always tried, and further ones while they are near for the best cost.
const NEAREST: usize = 10;
/// How many times the best cost a further neighbour may be away.
const REACH: f64 = 1.0;
/// The most neighbours that a usual search tries, without hours and with them.
const FURTHEST: usize = 20;
const FURTHEST_TIMED: usize = 30;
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
    let (legs, stop) = (&state.instance.legs, request.stop);
    match (legs.table_row(stop), state.instance.is_timed) {
        (Some(row), false) => Scan::<_, false>::run(state, costs, request, row),
        (Some(row), true) => Scan::<_, true>::run(state, costs, request, row),
        (None, false) => Scan::<_, false>::run(state, costs, request, (legs, stop)),
        (None, true) => Scan::<_, true>::run(state, costs, request, (legs, stop)),
    }
}

/// The low bits of a detour, which give way to its position. The least of such numbers is found
/// without a branch. There are fewer nodes than this.
const TAG: u64 = (1 << 24) - 1;

#[inline(always)]
fn tagged(detour: f64, tail: u32) -> f64 {
    f64::from_bits(detour.to_bits() & !TAG | u64::from(tail))
}

struct Scan<'a, R, const TIMED: bool> {
    state: &'a State<'a>,
    links: &'a [Link],
    trips: &'a [Trip],
    costs: Costs,
    row: R,
    stop: u32,
    demand: f64,
    blink: u32,
    best: u32,
    cost: f64,
}

impl<'a, R: Row, const TIMED: bool> Scan<'a, R, TIMED> {
    #[inline(never)]
    fn run(state: &'a State<'a>, costs: &Costs, request: &Request, row: R) -> Option<(u32, f64)> {
        let mut scan = Self {
            state,
            links: &state.links,
            trips: &state.trips,
            costs: *costs,
            row,
            stop: request.stop,
            demand: state.instance.demands[request.stop as usize],
            blink: request.blink,
            best: NOWHERE,
            cost: request.bound,
        };
        scan.changed_routes(request.gaps);
        scan.neighbours(request.breadth == Breadth::Usual);
        let kinds = state.idle.len();
        if kinds <= KINDS || request.breadth == Breadth::Full {
            (0..kinds).for_each(|kind| scan.idle_vehicle(kind));
        }
        if kinds > KINDS || request.breadth != Breadth::Usual {
            return scan.go_further(request);
        }
        scan.found()
    }

    #[inline(always)]
    fn found(&self) -> Option<(u32, f64)> {
        (self.best != NOWHERE).then_some((self.best, self.cost))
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

    #[inline(always)]
    fn price(&self, (trip, base): (&Trip, f64), detour: f64) -> f64 {
        if self.costs.steepness == 0.0 {
            base + detour
        } else {
            base + self.costs.of_lengthening(trip.length, detour)
        }
    }

    /// Takes the position in a tagged detour if it is the best so far. Hours are not looked at.
    #[inline(always)]
    fn take(&mut self, trip: (&Trip, f64), detour: f64) {
        let (cost, tail) = (self.price(trip, detour), (detour.to_bits() & TAG) as u32);
        if cost < self.cost && tail != self.blink {
            (self.best, self.cost) = (tail, cost);
        }
    }

    /// Tries the position after `tail`, whose link is `link`, given the two new distances.
    #[inline(always)]
    fn weigh(&mut self, trip: (&Trip, f64), tail: u32, link: &Link, legs: [f64; 2]) {
        let mut cost = self.price(trip, legs[0] + legs[1] - link.ahead);
        if cost >= self.cost {
            return;
        }
        if TIMED {
            let (state, nodes) = (self.state, [tail, self.stop, link.next]);
            let travel = match state.instance.legs.pace {
                Some(pace) => legs.map(|leg| pace * leg),
                None => {
                    let places = [link.place, self.stop, state.link(link.next).place];
                    [0, 1].map(|at| state.instance.legs.look_up_time(places[at], places[at + 1]))
                }
            };
            cost += self.costs.lateness * state.timetable.lateness_through(nodes, travel);
        }
        if cost < self.cost && tail != self.blink {
            (self.best, self.cost) = (tail, cost);
        }
    }

    #[inline(always)]
    fn position(&mut self, tail: u32) {
        let link = &self.links[tail as usize];
        let Some(trip) = self.trips.get(link.trip as usize) else {
            return;
        };
        let base = self.base(trip);
        if base < self.cost {
            let next = self.links[link.next as usize].place;
            let legs = [self.row.from(link.place), self.row.to(next)];
            self.weigh((trip, base), tail, link, legs);
        }
    }

    #[inline(always)]
    fn ends(&mut self, trip: u32) {
        let start = self.state.start(trip);
        self.position(start);
        self.position(self.links[start as usize + 1].previous);
    }

    #[inline(always)]
    fn route(&mut self, number: u32) {
        let (links, row, trip) = (self.links, self.row, &self.trips[number as usize]);
        let base = self.base(trip);
        if base >= self.cost {
            return;
        }
        let mut tail = self.state.start(number);
        let mut link = &links[tail as usize];
        let (mut there, mut least) = (row.from(link.place), f64::MAX);
        for _ in 0..=trip.stops {
            let next = &links[link.next as usize];
            let on = row.to(next.place);
            if TIMED {
                self.weigh((trip, base), tail, link, [there, on]);
            } else if tail != self.blink {
                least = lesser(tagged(there + on - link.ahead, tail), least);
            }
            (tail, link, there) = (link.next, next, row.back(next.place, on));
        }
        if !TIMED {
            self.take((trip, base), least);
        }
    }

    #[inline(always)]
    fn changed_routes(&mut self, gaps: &[(u32, u32)]) {
        let mut has_long = false;
        for &(number, _) in &self.state.touched {
            let trip = &self.trips[number as usize];
            if trip.is_scanned {
                self.route(number);
            } else if self.base(trip) < self.cost {
                self.ends(number);
                has_long = true;
            }
        }
        for &(tail, head) in gaps.iter().filter(|_| has_long) {
            self.position(tail);
            // A later string may have taken the head, which leaves its link out of date.
            let link = &self.links[head as usize];
            if link.previous != tail && (link.trip as usize) < self.trips.len() {
                self.position(link.previous);
            }
        }
    }

    #[inline(always)]
    fn neighbours(&mut self, is_usual: bool) {
        let (links, row) = (self.links, self.row);
        let (nearest, furthest) = match (is_usual, TIMED) {
            (true, false) => (NEAREST, FURTHEST),
            (true, true) => (NEAREST, FURTHEST_TIMED),
            (false, _) => (usize::MAX, usize::MAX),
        };
        let all = self.state.instance.neighbours.of(self.stop);
        for (rank, near) in all[..all.len().min(furthest)].iter().enumerate() {
            if rank >= nearest && f64::from(near.remoteness) > REACH * self.cost {
                return;
            }
            let link = &links[near.stop as usize];
            let Some(trip) = self.trips.get(link.trip as usize) else {
                continue;
            };
            let base = self.base(trip);
            if trip.is_scanned || base >= self.cost {
                continue;
            }
            let before = &links[link.previous as usize];
            let (there, on) = (
                row.from(before.place),
                row.to(links[link.next as usize].place),
            );
            if TIMED {
                let to = row.to(near.stop);
                self.weigh((trip, base), near.stop, link, [row.back(near.stop, to), on]);
                self.weigh((trip, base), link.previous, before, [there, to]);
            } else {
                let after = tagged(f64::from(near.from) + on - link.ahead, near.stop);
                let ahead = tagged(there + f64::from(near.to) - before.ahead, link.previous);
                self.take((trip, base), lesser(after, ahead));
            }
        }
    }

    #[inline(always)]
    fn idle_vehicle(&mut self, kind: usize) {
        if let Some(trip) = self.state.spare(kind) {
            self.position(self.state.start(trip));
        }
    }

    /// The rare part of a search: some of many kinds, and routes that the step has not changed.
    #[inline(never)]
    fn go_further(mut self, request: &Request) -> Option<(u32, f64)> {
        let (kinds, trips) = (self.state.idle.len(), self.trips.len());
        if kinds > KINDS {
            (0..KINDS).for_each(|kind| self.idle_vehicle((request.offset + kind) % kinds));
        }
        if request.breadth == Breadth::Usual {
            return self.found();
        }
        let (first, mut positions) = (request.offset % trips.max(1), 0);
        let order = (0..first).rev().chain((first..trips).rev());
        for number in order.take(ROUTES) {
            let trip = &self.trips[number];
            if self.base(trip) >= self.cost {
                continue;
            }
            if request.breadth == Breadth::Full && positions + trip.stops < POSITIONS {
                positions += trip.stops;
                self.route(number as u32);
            } else {
                self.ends(number as u32);
            }
        }
        self.found()
    }
}
