//! Stops renumbered so that near ones are close in memory, and vehicles gathered into kinds.

use std::collections::HashMap;

use meguri_tsp::{Goal, Routing, TOLERANCE, Weights, Window};

use super::legs::Legs;
use super::neighbours::{Hours, Neighbours};
use super::tree::Tree;

/// The search allows itself half of the check's tolerance. The rest covers its rounding errors.
const MARGIN: f64 = TOLERANCE / 2.0;

/// Vehicles that differ only in name.
pub(crate) struct Kind {
    /// Places.
    pub start: u32,
    pub end: u32,
    pub capacity: f64,
    pub shift: Window,
    /// Their positions in the fleet.
    pub vehicles: Vec<u32>,
}

/// Stops are numbered from 0, and a stop's place is its number. Every limit includes the margin.
pub(crate) struct Instance {
    pub routing: Routing,
    pub legs: Legs,
    pub neighbours: Neighbours,
    pub kinds: Vec<Kind>,
    pub demands: Vec<f64>,
    pub prizes: Vec<u64>,
    pub hours: Vec<Hours>,
    /// Each stop's distance from the nearest of a few depots.
    pub depths: Vec<f32>,
    /// Whether time can rule out a route.
    pub is_timed: bool,
    /// Whether the goal is the longest route.
    pub is_balanced: bool,
    /// Whether a detour may be much quicker than the direct leg.
    pub has_shortcuts: bool,
}

impl Instance {
    pub fn new(routing: &Routing) -> Self {
        let (tree, mut cities) = order(routing);
        let needs = || cities.iter().map(|&city| routing.stop(city));
        let demands = needs().map(|stop| stop.demand).collect();
        let prizes = cities.iter().map(|&city| routing.prize(city)).collect();
        let hours: Vec<_> = needs()
            .map(|stop| Hours {
                opens: stop.windows.first().map_or(0.0, |first| first.opens),
                closes: stop.windows.last().unwrap_or(&Window::ALWAYS).closes + MARGIN,
                service: stop.service,
            })
            .collect();
        let mut kinds = kinds(routing, &mut cities);
        let legs = Legs::new(routing, cities);
        for kind in &mut kinds {
            kind.end = kind.end.min(legs.nowhere());
            kind.shift.closes = kind.shift.closes.min(legs.horizon.unwrap_or(f64::INFINITY));
        }
        let depth = |stop| {
            let some = kinds.iter().take(16);
            let distances = some.map(|kind| legs.distance(kind.start, stop));
            distances.fold(f64::INFINITY, f64::min) as f32
        };
        Self {
            routing: routing.clone(),
            neighbours: Neighbours::new(&legs, &hours, tree.as_ref()),
            depths: (0..hours.len() as u32).map(depth).collect(),
            is_timed: routing.has_deadlines() || legs.horizon.is_some(),
            is_balanced: routing.goal() == Goal::Longest,
            has_shortcuts: tree.is_none() || routing.pace().is_none(),
            legs,
            kinds,
            demands,
            prizes,
            hours,
        }
    }

    /// How many stops there are.
    #[inline]
    pub fn stops(&self) -> usize {
        self.demands.len()
    }

    /// How many vehicles there are of each kind.
    pub fn fleet(&self) -> Vec<u32> {
        let counts = self.kinds.iter().map(|kind| kind.vehicles.len() as u32);
        counts.collect()
    }

    /// A stop's windows, in order.
    pub fn windows(&self, stop: u32) -> impl DoubleEndedIterator<Item = Window> {
        let windows = self.routing.stop(self.legs.city(stop)).windows.iter();
        windows.map(|window| Window {
            opens: window.opens,
            closes: window.closes + MARGIN,
        })
    }
}

/// The cities of the stops: in the order of a tree if they are points, and otherwise as given.
fn order(routing: &Routing) -> (Option<Tree>, Vec<u32>) {
    let Weights::Points { norm, points, .. } = routing.problem().weights() else {
        return (None, routing.stops().to_vec());
    };
    let placed = routing.stops().iter().map(|&city| {
        let point = points[city as usize];
        (norm.sphere_position(point).unwrap_or(point), city)
    });
    let (tree, cities) = Tree::new(placed.collect());
    (Some(tree), cities)
}

/// Adds the depots to `cities`. A kind with no end gets the largest number for one.
fn kinds(routing: &Routing, cities: &mut Vec<u32>) -> Vec<Kind> {
    let (mut places, mut known, mut kinds) = (HashMap::new(), HashMap::new(), Vec::new());
    let mut place = |city: u32| {
        *places.entry(city).or_insert_with(|| {
            cities.push(city);
            cities.len() as u32 - 1
        })
    };
    for (number, vehicle) in (0..).zip(routing.vehicles()) {
        let Window { opens, closes } = vehicle.shift;
        let limits = [vehicle.capacity, opens, closes].map(f64::to_bits);
        let entry = known.entry((vehicle.start, vehicle.end, limits));
        let kind = *entry.or_insert_with(|| {
            kinds.push(Kind {
                start: place(vehicle.start),
                end: vehicle.end.map_or(u32::MAX, &mut place),
                capacity: vehicle.capacity + MARGIN,
                shift: Window {
                    opens,
                    closes: closes + MARGIN,
                },
                vehicles: Vec::new(),
            });
            kinds.len() - 1
        });
        kinds[kind].vehicles.push(number);
    }
    kinds
}
