//! Joins ruined routes in another way before they are recreated.
//!
//! Insertions move one stop at a time, so they cannot exchange the long tails of two routes
//! (2-opt*), reverse a long stretch (2-opt), or give a route to another kind of vehicle.

use fastrand::Rng;

use super::costs::Costs;
use super::state::State;

/// The chance that a step tries to join two gaps crosswise.
const CROSSING: f64 = 0.3;
/// Beyond this many stops in the two routes, which it must walk, that chance falls in proportion.
const CHEAP_STOPS: f64 = 200.0;
/// The share of the distance saved by the ruin that the crossing may use up.
const ALLOWANCE: f64 = 0.3;
/// The chance that a step in a mixed fleet gives a ruined route to another vehicle.
const HANDOVER: f64 = 0.05;

#[derive(Default)]
pub(super) struct Reconnection {
    routes: [Vec<u32>; 2],
}

impl Reconnection {
    /// May reconnect at some of `gaps`. The step can afford to add `slack` to its cost.
    pub fn attempt(
        &mut self,
        state: &mut State,
        costs: &Costs,
        (gaps, slack): (&[(u32, u32)], f64),
        random: &mut Rng,
    ) {
        let chance = random.f64();
        if chance < CROSSING && gaps.len() >= 2 {
            let first = random.usize(..gaps.len());
            let second = (first + random.usize(1..gaps.len())) % gaps.len();
            let tails = [gaps[first].0, gaps[second].0];
            let trip = |tail| state.trips.get(state.link(tail).trip as usize);
            if let [Some(a), Some(b)] = tails.map(trip)
                && tails[0] != tails[1]
                && chance * f64::from(a.stops + b.stops) < CROSSING * CHEAP_STOPS
            {
                self.cross(state, costs, tails, slack);
            }
        } else if chance > 1.0 - HANDOVER && state.idle.len() > 1 && !state.touched.is_empty() {
            let trips = [state.touched[0].0, random.u32(..state.trips.len() as u32)];
            let [a, b] = trips.map(|trip| state.trips[trip as usize]);
            if a.kind != b.kind && random.f64() * f64::from(a.stops + b.stops) < CHEAP_STOPS {
                let is_reversed = random.bool();
                for (route, trip) in self.routes.iter_mut().rev().zip(trips) {
                    route.clear();
                    route.extend(state.after(state.start(trip)));
                    if is_reversed {
                        route.reverse();
                    }
                }
                self.write(state, costs, trips, slack);
            }
        }
    }

    fn cross(&mut self, state: &mut State, costs: &Costs, tails: [u32; 2], slack: f64) {
        let (instance, [a, b]) = (state.instance, tails.map(|tail| *state.link(tail)));
        let (legs, after) = (&instance.legs, [a, b].map(|it| state.link(it.next).place));
        let straight = legs.distance(a.place, after[1]) + legs.distance(b.place, after[0]);
        let turned = legs.distance(a.place, b.place) + legs.distance(after[0], after[1]);
        let is_turned = a.trip == b.trip || (!instance.is_timed && turned < straight);
        if (if is_turned { turned } else { straight }) - a.ahead - b.ahead > ALLOWANCE * slack {
            return;
        }
        if instance.is_timed && !is_turned {
            let lateness = |own: usize, from: u32, head: u32| {
                let travel = legs.travel(from, after[1 - own]);
                state.timetable.lateness_across(tails[own], travel, head)
            };
            if costs.lateness * (lateness(0, a.place, b.next) + lateness(1, b.place, a.next))
                > slack
            {
                return;
            }
        }
        // Each route, and how many of its stops come before each gap.
        let mut cuts = [0; 2];
        let trips = [a.trip, b.trip];
        for (route, trip) in self.routes.iter_mut().zip(trips) {
            route.clear();
            for stop in state.after(state.start(trip)) {
                route.push(stop);
                if let Some(gap) = tails.iter().position(|&tail| tail == stop) {
                    cuts[gap] = route.len();
                }
            }
            if a.trip == b.trip {
                route[cuts[0].min(cuts[1])..cuts[0].max(cuts[1])].reverse();
                return state.rewrite(trip, route);
            }
        }
        let [first, second] = &mut self.routes;
        if is_turned {
            second.reverse();
            cuts[1] = second.len() - cuts[1];
        }
        let old = first.len();
        first.extend(second.drain(cuts[1]..));
        second.extend(first.drain(cuts[0]..old));
        self.write(state, costs, trips, slack);
    }

    /// Gives `trips` the routes in hand, unless their loads and lengths cost more than `slack`.
    fn write(&self, state: &mut State, costs: &Costs, trips: [u32; 2], slack: f64) {
        let (instance, mut rise) = (state.instance, 0.0);
        for (route, trip) in self.routes.iter().zip(trips) {
            let old = &state.trips[trip as usize];
            let (mut new, kind) = (*old, &instance.kinds[old.kind as usize]);
            let load: f64 = route.iter().map(|&it| instance.demands[it as usize]).sum();
            new.room = kind.capacity - load;
            if instance.is_balanced {
                let tails = [&kind.start].into_iter().chain(route);
                let legs = tails.zip(route.iter().chain([&kind.end]));
                new.length = legs.map(|(&a, &b)| instance.legs.distance(a, b)).sum();
            }
            rise += costs.of_change(old, &new);
        }
        if rise < slack {
            (self.routes.iter().zip(trips)).for_each(|(route, trip)| state.rewrite(trip, route));
        }
    }
}
