//! Routes at rest: the form in which they are compared, sent and saved.

use meguri_tsp::{Routes, Score};
use serde::{Deserialize, Serialize};

use crate::instance::Instance;

/// The stops of one vehicle. There is at least one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Route {
    pub kind: u32,
    pub stops: Vec<u32>,
}

impl Route {
    /// The distance of each leg, those at the depots included.
    pub fn legs<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = f64> + 'a {
        let kind = &instance.kinds[self.kind as usize];
        let tails = [&kind.start].into_iter().chain(&self.stops);
        let heads = self.stops.iter().chain([&kind.end]);
        (tails.zip(heads)).map(|(&from, &to)| instance.legs.distance(from, to))
    }
}

/// A solution of the whole problem, or of a part with its own stops and vehicles.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Solution {
    pub routes: Vec<Route>,
    pub unserved: Vec<u32>,
    /// How many vehicles of each kind it may use, those in use included.
    pub fleet: Vec<u32>,
}

impl Solution {
    /// The whole problem with these routes, and every other stop unserved.
    pub fn of(instance: &Instance, routes: Vec<Route>) -> Self {
        let mut is_served = vec![false; instance.stops()];
        for &stop in routes.iter().flat_map(|route| &route.stops) {
            is_served[stop as usize] = true;
        }
        let stops = 0..instance.stops() as u32;
        Self {
            routes,
            unserved: stops.filter(|&stop| !is_served[stop as usize]).collect(),
            fleet: instance.fleet(),
        }
    }

    /// From routes in the user's terms, which have been checked.
    pub fn from_answer(instance: &Instance, answer: &Routes) -> Self {
        let mut numbers = vec![0; instance.routing.problem().cities()];
        for stop in 0..instance.stops() as u32 {
            numbers[instance.legs.city(stop) as usize] = stop;
        }
        let mut routes = Vec::new();
        for (kind, like) in (0..).zip(&instance.kinds) {
            let own = (like.vehicles.iter()).filter_map(|&vehicle| answer.0.get(vehicle as usize));
            routes.extend(own.filter(|cities| !cities.is_empty()).map(|cities| Route {
                kind,
                stops: cities.iter().map(|&city| numbers[city as usize]).collect(),
            }));
        }
        Self::of(instance, routes)
    }

    /// In the user's terms. The first vehicles of each kind are the ones that drive.
    pub fn answer(&self, instance: &Instance) -> Routes {
        let (mut taken, mut answer) = (vec![0; instance.kinds.len()], Vec::new());
        for route in &self.routes {
            let kind = route.kind as usize;
            let vehicle = instance.kinds[kind].vehicles[taken[kind]] as usize;
            taken[kind] += 1;
            answer.resize(answer.len().max(vehicle + 1), Vec::new());
            answer[vehicle] = (route.stops.iter().map(|&stop| instance.legs.city(stop))).collect();
        }
        Routes(answer)
    }

    /// How good it is, if it keeps the limits.
    pub fn score(&self, instance: &Instance) -> Score {
        let (mut length, mut longest) = (0.0, 0.0);
        for route in &self.routes {
            let own: f64 = route.legs(instance).sum();
            (length, longest) = (length + own, own.max(longest));
        }
        let prizes = (self.unserved.iter()).map(|&stop| instance.prizes[stop as usize]);
        Score {
            forgone: prizes.sum(),
            value: if instance.is_balanced {
                longest
            } else {
                length
            },
            length,
        }
    }

    /// Its stops, served or not.
    pub fn stops(&self) -> impl Iterator<Item = u32> {
        let served = self.routes.iter().flat_map(|route| &route.stops);
        served.chain(&self.unserved).copied()
    }

    /// How many vehicles of each kind have no route. `None` if the routes need more than there are.
    pub fn idle(&self) -> Option<Vec<u32>> {
        let mut idle = self.fleet.clone();
        for route in &self.routes {
            let count = idle.get_mut(route.kind as usize)?;
            *count = count.checked_sub(1)?;
        }
        Some(idle)
    }

    /// Takes in a solution of another part.
    pub fn join(&mut self, other: Self) {
        self.routes.extend(other.routes);
        self.unserved.extend(other.unserved);
        self.fleet.resize(other.fleet.len(), 0);
        (self.fleet.iter_mut().zip(other.fleet)).for_each(|(own, more)| *own += more);
    }

    /// Whether it is safe to work on as a part of `instance`. It may still break limits.
    pub fn is_part_of(&self, instance: &Instance) -> bool {
        let mut is_free = vec![true; instance.stops()];
        let mut take = |stop: u32| is_free.get_mut(stop as usize).is_some_and(std::mem::take);
        self.fleet.len() == instance.kinds.len()
            && (self.fleet.iter().zip(instance.fleet())).all(|(&own, all)| own <= all)
            && self.idle().is_some()
            && self.routes.iter().all(|route| !route.stops.is_empty())
            && self.stops().all(&mut take)
    }

    /// The same, with all the stops and vehicles of `instance`.
    pub fn is_whole_of(&self, instance: &Instance) -> bool {
        self.is_part_of(instance)
            && self.stops().count() == instance.stops()
            && self.fleet == instance.fleet()
    }
}

/// Whether `new` is better than `old` by more than the error of their sums.
#[inline]
pub(crate) fn is_better(new: Score, old: Score) -> bool {
    let is_less = |a: f64, b: f64| a < b * (1.0 - 1e-11);
    if new.forgone != old.forgone {
        return new.forgone < old.forgone;
    }
    is_less(new.value, old.value)
        || (!is_less(old.value, new.value) && is_less(new.length, old.length))
}

/// Worse than any solution's.
pub(crate) const NO_SCORE: Score = Score {
    forgone: u64::MAX,
    value: f64::INFINITY,
    length: f64::INFINITY,
};
