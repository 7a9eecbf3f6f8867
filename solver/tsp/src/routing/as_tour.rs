//! One vehicle that nothing limits drives a tour.

use super::model::Routing;
use super::routes::Routes;
use crate::{Matrix, Objective, Weights};

impl Routing {
    /// The tour's problem that this one comes to, if any order of its stops is an answer.
    pub fn as_tour(&self) -> Option<Objective> {
        let has_every_road = || {
            self.durations().is_none_or(Matrix::is_complete)
                && match self.problem().weights() {
                    Weights::Matrix(matrix) => matrix.is_complete(),
                    Weights::Points { .. } => true,
                }
        };
        self.unlimited_tour().filter(|_| has_every_road())
    }

    /// The same if only missing roads rule out some orders. There may then be no tour at all.
    pub fn as_tour_over_roads(&self) -> Option<Objective> {
        let cities = 0..self.problem().cities() as u32;
        // A tour knows only the distances, so it would take a road that has no time.
        let agrees = |a, b| self.travel_time(a, b).is_finite() == self.distance(a, b).is_finite();
        let all_agree = || (cities.clone()).all(|a| cities.clone().all(|b| agrees(a, b)));
        self.unlimited_tour().filter(|_| all_agree())
    }

    fn unlimited_tour(&self) -> Option<Objective> {
        let [vehicle] = self.vehicles() else {
            return None;
        };
        let demand: f64 = self
            .stops()
            .iter()
            .map(|&city| self.stop(city).demand)
            .sum();
        let depots = 1 + usize::from(vehicle.end.is_some_and(|end| end != vehicle.start));
        let is_tour = demand <= vehicle.capacity
            && self.stops().len() + depots == self.problem().cities()
            && !self.has_deadlines()
            && !self.dimacs;
        is_tour.then(|| self.metric.between(vehicle.start, vehicle.end))
    }

    /// The one route that visits the stops as a tour does, from the first vehicle's start onwards.
    pub fn route_of(&self, order: &[u32]) -> Routes {
        let start = order
            .iter()
            .position(|&city| city == self.vehicles()[0].start);
        let (before, after) = order.split_at(start.unwrap_or(0));
        let visits = after.iter().chain(before).copied();
        let is_stop = |city: &u32| self.stops().binary_search(city).is_ok();
        Routes(vec![visits.filter(is_stop).collect()])
    }

    /// The order of the tour that drives checked `routes`, and then visits what they leave out.
    pub fn tour_of(&self, routes: &Routes) -> Vec<u32> {
        let vehicle = &self.vehicles()[0];
        let mut is_served = vec![false; self.problem().cities()];
        let mut order = vec![vehicle.start];
        for &city in routes.0.iter().flatten().chain(self.stops()) {
            if !std::mem::replace(&mut is_served[city as usize], true) {
                order.push(city);
            }
        }
        order.extend(vehicle.end.filter(|&end| end != vehicle.start));
        order
    }
}
