//! Routes under change. Each change is journalled, until its step is committed or undone.
//!
//! Only a few idle vehicles of each kind have a trip, so a fleet of any size costs nothing.

use super::links::{ELSEWHERE, Link, Trip, UNSERVED};
use super::timetable::Timetable;
use crate::instance::Instance;
use crate::solution::Solution;

/// How many idle trips of each kind stand ready, and so how many routes one step can open.
const SPARE_TRIPS: usize = 2;
/// A changed route of up to this many stops is tried at every position.
const SHORT_ROUTE: u32 = 16;

/// Sums over all trips, as of the last commit.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub length: f64,
    /// Counts of trips.
    pub used: u32,
    pub overloaded: u32,
    pub late: u32,
}

impl Totals {
    #[inline]
    fn count(&mut self, trip: &Trip, sign: i32) {
        let add = |sum: u32, holds: bool| sum.wrapping_add_signed(sign * i32::from(holds));
        self.used = add(self.used, trip.stops > 0);
        self.overloaded = add(self.overloaded, trip.is_overloaded());
        self.late = add(self.late, trip.is_late());
    }
}

pub(super) struct State<'a> {
    pub instance: &'a Instance,
    pub links: Vec<Link>,
    pub trips: Vec<Trip>,
    pub timetable: Timetable<'a>,
    pub totals: Totals,
    /// The stops of the part in hand, in order.
    pub stops: Vec<u32>,
    /// By kind: the trips with no stops, and how many more vehicles have no trip.
    pub idle: Vec<(Vec<u32>, u32)>,
    /// The trips that the current step has changed, as they were.
    pub touched: Vec<(u32, Trip)>,
    journal: Vec<(u32, Link)>,
}

impl<'a> State<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            links: (0..instance.stops() as u32).map(Link::loose).collect(),
            trips: Vec::new(),
            timetable: Timetable::new(instance),
            totals: Totals::default(),
            stops: Vec::new(),
            idle: Vec::new(),
            touched: Vec::new(),
            journal: Vec::new(),
        }
    }

    /// Puts `solution` in place of the part in hand.
    pub fn load(&mut self, solution: &Solution) {
        for stop in self.stops.drain(..) {
            self.links[stop as usize].trip = ELSEWHERE;
        }
        self.links.truncate(self.instance.stops());
        self.timetable.drop_trips();
        self.trips.clear();
        self.totals = Totals::default();
        self.stops.extend(solution.stops());
        self.stops.sort_unstable();
        for &stop in &solution.unserved {
            self.links[stop as usize].trip = UNSERVED;
        }
        self.idle = solution.fleet.iter().map(|&it| (Vec::new(), it)).collect();
        for route in &solution.routes {
            if self.idle[route.kind as usize].0.is_empty() {
                self.add_trip(route.kind);
            }
            let trip = self.idle[route.kind as usize].0[0];
            self.rewrite(trip, &route.stops);
            self.commit();
        }
        (0..self.idle.len() as u32).for_each(|kind| self.top_up(kind));
    }

    fn top_up(&mut self, kind: u32) {
        while matches!(&self.idle[kind as usize], (ready, 1..) if ready.len() < SPARE_TRIPS) {
            self.add_trip(kind);
        }
    }

    fn add_trip(&mut self, kind: u32) {
        let (like, trip) = (&self.instance.kinds[kind as usize], self.trips.len() as u32);
        let (previous, next) = (self.start(trip), self.start(trip) + 1);
        self.links.extend([like.start, like.end].map(|place| Link {
            previous,
            next,
            trip,
            ..Link::loose(place)
        }));
        self.timetable.add_trip(like);
        self.trips.push(Trip {
            room: like.capacity,
            length: 0.0,
            lateness: 0.0,
            stops: 0,
            kind,
            is_touched: false,
            is_scanned: false,
        });
        let (ready, more) = &mut self.idle[kind as usize];
        ready.push(trip);
        *more -= 1;
    }

    /// The node at which `trip` starts. It ends at the one after that in number.
    #[inline]
    pub fn start(&self, trip: u32) -> u32 {
        self.instance.stops() as u32 + 2 * trip
    }

    #[inline]
    pub fn is_stop(&self, node: u32) -> bool {
        (node as usize) < self.instance.stops()
    }

    #[inline]
    pub fn link(&self, node: u32) -> &Link {
        &self.links[node as usize]
    }

    /// The stops that follow `node` in its route.
    pub fn after(&self, node: u32) -> impl Iterator<Item = u32> {
        let next = |&node: &u32| Some(self.link(node).next).filter(|&it| self.is_stop(it));
        std::iter::successors(next(&node), next)
    }

    /// An idle trip of `kind` that the current step has not used.
    #[inline]
    pub fn spare(&self, kind: usize) -> Option<u32> {
        let mut ready = self.idle[kind].0.iter().rev().copied();
        ready.find(|&trip| !self.trips[trip as usize].is_touched)
    }

    #[inline(always)]
    fn edit(&mut self, node: u32) -> &mut Link {
        let link = &mut self.links[node as usize];
        self.journal.push((node, *link));
        link
    }

    #[inline(always)]
    fn touch(&mut self, trip: u32) -> &mut Trip {
        let own = &mut self.trips[trip as usize];
        if !own.is_touched {
            self.touched.push((trip, *own));
            own.is_touched = true;
        }
        own
    }

    /// Makes `head` follow `tail`, and returns the distance between them.
    #[inline(always)]
    fn join(&mut self, tail: u32, head: u32) -> f64 {
        let (legs, to) = (&self.instance.legs, self.link(head).place);
        let (from, is_idle) = (self.link(tail).place, !self.is_stop(tail.min(head)));
        let ahead = if is_idle {
            0.0
        } else {
            legs.distance(from, to)
        };
        let is_timed = self.instance.is_timed && !is_idle;
        let link = self.edit(tail);
        (link.next, link.ahead) = (head, ahead);
        link.travel = if is_timed {
            legs.time(from, to, ahead)
        } else {
            0.0
        };
        self.edit(head).previous = tail;
        ahead
    }

    /// Brings the times up to date, when `changed` stops are new between `tail` and `head`.
    #[inline(always)]
    fn reckon(&mut self, trip: u32, (tail, head): (u32, u32), changed: u32) {
        if self.instance.is_timed {
            self.timetable.reckon_forward(&self.links, tail, changed);
            self.timetable.reckon_backward(&self.links, head, changed);
            self.trips[trip as usize].lateness = self.timetable.lateness(self.start(trip) + 1);
        }
    }

    /// Sets what a stop that is in no route has in place of a trip.
    pub fn mark(&mut self, stop: u32, mark: u32) {
        self.edit(stop).trip = mark;
    }

    /// Moves the `count` stops after `tail` to `removed`.
    #[inline]
    pub fn remove(&mut self, tail: u32, count: u32, removed: &mut Vec<u32>) {
        let Link {
            next: mut head,
            trip,
            ahead: mut saved,
            ..
        } = *self.link(tail);
        let (instance, mut load) = (self.instance, 0.0);
        for _ in 0..count {
            removed.push(head);
            load += instance.demands[head as usize];
            let link = self.edit(head);
            (link.trip, saved, head) = (ELSEWHERE, saved + link.ahead, link.next);
        }
        let added = self.join(tail, head);
        let own = self.touch(trip);
        own.stops -= count;
        own.room += load;
        own.length += added - saved;
        own.is_scanned = own.stops <= SHORT_ROUTE;
        if own.stops == 0 {
            (own.room, own.length) = (instance.kinds[own.kind as usize].capacity, 0.0);
        }
        self.reckon(trip, (tail, head), 0);
    }

    /// The link of `stop` must be in the journal already, as it is after a removal or a mark.
    #[inline]
    pub fn insert(&mut self, stop: u32, tail: u32) {
        let (legs, old) = (&self.instance.legs, *self.link(tail));
        let (head, trip, end) = (old.next, old.trip, self.link(old.next).place);
        let (there, on) = (
            legs.distance_into(old.place, stop),
            legs.distance(stop, end),
        );
        let travel = match self.instance.is_timed {
            true => [legs.time(old.place, stop, there), legs.time(stop, end, on)],
            false => [0.0; 2],
        };
        let before = self.edit(tail);
        (before.next, before.ahead, before.travel) = (stop, there, travel[0]);
        self.edit(head).previous = stop;
        self.links[stop as usize] = Link {
            previous: tail,
            next: head,
            trip,
            place: stop,
            ahead: on,
            travel: travel[1],
        };
        let demand = self.instance.demands[stop as usize];
        let own = self.touch(trip);
        own.is_scanned |= own.stops < SHORT_ROUTE;
        own.stops += 1;
        own.room -= demand;
        own.length += there + on - old.ahead;
        self.reckon(trip, (tail, head), 1);
    }

    /// Makes `stops` the route of `trip`. Those that it loses must be written into another.
    pub fn rewrite(&mut self, trip: u32, stops: &[u32]) {
        let (instance, start) = (self.instance, self.start(trip));
        let (mut tail, mut length, mut load) = (start, 0.0, 0.0);
        for &stop in stops {
            length += self.join(tail, stop);
            load += instance.demands[stop as usize];
            (self.links[stop as usize].trip, tail) = (trip, stop);
        }
        length += self.join(tail, start + 1);
        let own = self.touch(trip);
        (own.stops, own.length) = (stops.len() as u32, length);
        own.room = instance.kinds[own.kind as usize].capacity - load;
        own.is_scanned = own.stops <= SHORT_ROUTE;
        self.reckon(trip, (start, start + 1), stops.len() as u32);
    }

    pub fn commit(&mut self) {
        while let Some((trip, old)) = self.touched.pop() {
            let own = &mut self.trips[trip as usize];
            (own.is_touched, own.is_scanned) = (false, false);
            self.totals.length += own.length - old.length;
            self.totals.count(&old, -1);
            self.totals.count(own, 1);
            let ready = &mut self.idle[old.kind as usize].0;
            match (old.stops, own.stops) {
                (1.., 0) => ready.push(trip),
                (0, 1..) => {
                    ready.retain(|&other| other != trip);
                    self.top_up(old.kind);
                }
                _ => {}
            }
        }
        self.journal.clear();
        self.timetable.commit();
    }

    pub fn undo(&mut self) {
        for &(node, link) in self.journal.iter().rev() {
            self.links[node as usize] = link;
        }
        for &(trip, old) in &self.touched {
            self.trips[trip as usize] = old;
        }
        self.journal.clear();
        self.touched.clear();
        self.timetable.undo();
    }
}
