//! Routes that keep the limits: for each kind of vehicle and set of stops, the shortest yet.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::instance::Instance;
use crate::solution::Route;

/// With more stops than this, choosing among the routes takes longer than it saves.
const MOST_STOPS: usize = 200;
/// It takes no more from the annealing than this, which bounds the time of a pivot.
const MOST_ROUTES: usize = 20_000;

#[derive(Default)]
pub(crate) struct Pool {
    /// Each with its length.
    pub(super) routes: Vec<(Route, f64)>,
    /// By a hash of the kind and the set.
    indices: FxHashMap<u64, usize>,
}

fn key(kind: u32, stops: impl Iterator<Item = u32>) -> u64 {
    let scatter = |seed: u64| fastrand::Rng::with_seed(seed).u64(..);
    stops.fold(scatter(!u64::from(kind)), |key, stop| {
        key ^ scatter(stop.into())
    })
}

impl Pool {
    /// Whether recombining pays. With loads alone the linear program's bound is too weak for that.
    pub fn suits(instance: &Instance) -> bool {
        instance.is_timed
            && !instance.is_balanced
            && instance.stops() <= MOST_STOPS
            && instance.routing.vehicles().len() > 1
    }

    pub fn has_room(&self) -> bool {
        self.routes.len() < MOST_ROUTES
    }

    pub fn add<I: Iterator<Item = u32>>(&mut self, kind: u32, length: f64, stops: impl Fn() -> I) {
        let route = || Route {
            kind,
            stops: stops().collect(),
        };
        match self.indices.entry(key(kind, stops())) {
            Entry::Vacant(entry) => {
                entry.insert(self.routes.len());
                self.routes.push((route(), length));
            }
            Entry::Occupied(entry) => {
                let known = &mut self.routes[*entry.get()];
                if length < known.1 * (1.0 - 1e-9) {
                    *known = (route(), length);
                }
            }
        }
    }

    /// Keeps the routes that are marked.
    pub(super) fn retain(&mut self, marks: &[bool]) {
        let mut marks = marks.iter();
        self.routes.retain(|_| marks.next() == Some(&true));
        let keys = (self.routes.iter()).map(|(it, _)| key(it.kind, it.stops.iter().copied()));
        self.indices = keys.zip(0..).collect();
    }
}
