//! Drives routes through stop by stop, and refuses any that breaks a limit.

use super::model::{Routing, TOLERANCE, Vehicle};
use super::routes::{Routes, Score};
use super::schedule::{Reason, Schedule, Trip, Unserved, Visit};
use crate::fleet::Goal;
use crate::tour::Sum;
use crate::units::{TimeUnit, Units};
use crate::{Objective, TourError};

/// A vehicle would rather wait than reach a stop with fewer seconds than this before it closes.
const SECONDS_IN_HAND: f64 = 1800.0;

/// Why routes are not an answer. Stops and vehicles go by the user's names.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum RouteError {
    #[error("there are {routes} routes, but only {vehicles} vehicles")]
    TooMany { routes: usize, vehicles: usize },
    #[error("a route holds position {0}, which is not in the problem")]
    OutOfRange(u32),
    #[error("{0} is a depot, and not a stop")]
    Depot(String),
    #[error("{0} is visited twice")]
    Repeated(String),
    #[error("{vehicle} goes from {from} to {to}, where there is no road")]
    NoRoad {
        vehicle: String,
        from: String,
        to: String,
    },
    #[error("{vehicle} has a load of {load}, over its capacity of {capacity}")]
    Overloaded {
        vehicle: String,
        load: f64,
        capacity: f64,
    },
    #[error("{vehicle} reaches {stop} at {arrival}, but its time window closes at {closes}")]
    Late {
        vehicle: String,
        stop: String,
        arrival: String,
        closes: String,
    },
    #[error("{vehicle} finishes at {finish}, but its shift ends at {closes}")]
    Overtime {
        vehicle: String,
        finish: String,
        closes: String,
    },
}

impl Routing {
    /// The schedule of `routes`, provided that they keep every limit.
    ///
    /// A vehicle leaves when its shift starts, or later if it then waits less, ends as early and
    /// comes near the end of no window. It serves each stop as soon as a window allows.
    pub fn check(&self, routes: &Routes) -> Result<Schedule, RouteError> {
        let is_served = self.served(routes)?;
        let mut trips = Vec::new();
        for (number, route) in (0..).zip(&routes.0) {
            if !route.is_empty() {
                trips.push(self.trip(number, route)?);
            }
        }
        let left = self.stops().iter().copied();
        let left = left.filter(|&city| !is_served[city as usize]);
        let kinds = self.kinds_of_vehicle();
        let unserved: Vec<_> = left.map(|city| self.explain(city, &kinds)).collect();
        let mut total = Sum::default();
        trips.iter().for_each(|trip| total.add(trip.length));
        let length = self.tidy(total.total());
        let longest = trips.iter().map(|trip| trip.length).fold(0.0, f64::max);
        let score = Score {
            forgone: unserved.iter().map(|stop| self.prize(stop.city)).sum(),
            value: match self.goal() {
                Goal::Total => length,
                Goal::Longest => longest,
            },
            length,
        };
        Ok(Schedule {
            trips,
            unserved,
            length,
            longest,
            score,
            units: self.units(),
        })
    }

    /// Whether each city is in a route.
    fn served(&self, routes: &Routes) -> Result<Vec<bool>, RouteError> {
        let used = routes.0.iter().rposition(|route| !route.is_empty());
        let (used, vehicles) = (used.map_or(0, |last| last + 1), self.vehicles().len());
        if used > vehicles {
            let routes = used;
            return Err(RouteError::TooMany { routes, vehicles });
        }
        let mut is_served = vec![false; self.problem().cities()];
        for &city in routes.0.iter().flatten() {
            match is_served.get_mut(city as usize) {
                None => return Err(RouteError::OutOfRange(city)),
                Some(true) => return Err(RouteError::Repeated(self.id(city))),
                Some(_) if self.stops().binary_search(&city).is_err() => {
                    return Err(RouteError::Depot(self.id(city)));
                }
                Some(is_served) => *is_served = true,
            }
        }
        Ok(is_served)
    }

    fn trip(&self, number: u32, route: &[u32]) -> Result<Trip, RouteError> {
        let mut vehicle = self.vehicles()[number as usize].clone();
        if vehicle.name.is_empty() {
            vehicle.name = format!("vehicle {}", number + 1);
        }
        let mut visits = self.drive(&vehicle, route, vehicle.shift.opens)?;
        let delay = spare_time(&visits, self.units().time);
        if delay > 0.0 {
            visits = (self.drive(&vehicle, route, vehicle.shift.opens + delay)).unwrap_or(visits);
        }
        let last = visits[visits.len() - 1];
        Ok(Trip {
            number,
            vehicle,
            visits,
            length: last.distance,
            load: last.load,
        })
    }

    fn drive(&self, vehicle: &Vehicle, route: &[u32], at: f64) -> Result<Vec<Visit>, RouteError> {
        let name = || vehicle.name.clone();
        let moment = |time| self.units().time.moment(time).to_string();
        let load: f64 = route.iter().map(|&city| self.stop(city).demand).sum();
        if load > vehicle.capacity + TOLERANCE {
            return Err(RouteError::Overloaded {
                vehicle: name(),
                load,
                capacity: vehicle.capacity,
            });
        }
        let mut last = Visit {
            city: vehicle.start,
            arrival: at,
            departure: at,
            ..Visit::default()
        };
        let (mut visits, mut distance) = (vec![last], Sum::default());
        for &city in route.iter().chain(&vehicle.end) {
            let (stop, leg) = (self.stop(city), self.distance(last.city, city));
            let arrival = last.departure + self.travel_time(last.city, city);
            if arrival.is_infinite() {
                return Err(RouteError::NoRoad {
                    vehicle: name(),
                    from: self.id(last.city),
                    to: self.id(city),
                });
            }
            let mut windows = stop.windows.iter().copied();
            let window = windows.find(|window| arrival <= window.closes + TOLERANCE);
            if let (None, Some(missed)) = (window, stop.windows.last()) {
                return Err(RouteError::Late {
                    vehicle: name(),
                    stop: self.id(city),
                    arrival: moment(arrival),
                    closes: moment(missed.closes),
                });
            }
            let start = window.map_or(arrival, |window| window.opens.max(arrival));
            distance.add(leg);
            last = Visit {
                city,
                arrival,
                wait: start - arrival,
                departure: start + stop.service,
                window,
                demand: stop.demand,
                load: last.load + stop.demand,
                leg,
                distance: self.tidy(distance.total()),
            };
            visits.push(last);
        }
        if last.departure > vehicle.shift.closes + TOLERANCE {
            return Err(RouteError::Overtime {
                vehicle: name(),
                finish: moment(last.departure),
                closes: moment(vehicle.shift.closes),
            });
        }
        Ok(visits)
    }

    /// The vehicles, without those that are like the one before.
    fn kinds_of_vehicle(&self) -> Vec<&Vehicle> {
        let mut kinds: Vec<_> = self.vehicles().iter().collect();
        kinds.dedup_by(|a, b| a.is_like(b));
        kinds
    }

    /// What stops the vehicle that comes nearest to serving `city` alone.
    fn explain(&self, city: u32, kinds: &[&Vehicle]) -> Unserved {
        let mut reason = Reason::Capacity;
        for vehicle in kinds {
            reason = reason.max(match self.drive(vehicle, &[city], vehicle.shift.opens) {
                Ok(_) => Reason::Fleet,
                Err(RouteError::Overloaded { .. }) => Reason::Capacity,
                Err(RouteError::Late { .. }) => Reason::Window,
                Err(RouteError::Overtime { .. }) => Reason::Shift,
                Err(_) => Reason::Road,
            });
            if reason == Reason::Fleet {
                break;
            }
        }
        Unserved { city, reason }
    }

    /// A sum of distances, which under DIMACS's rule is a whole number of tenths.
    fn tidy(&self, sum: f64) -> f64 {
        if self.dimacs {
            (sum * 10.0).round() / 10.0
        } else {
            sum
        }
    }

    fn id(&self, city: u32) -> String {
        self.problem().id(city).into()
    }
}

/// How much later a vehicle can leave to wait less. That puts off no stop into the last half hour
/// of its window, or into the second half of a short one.
fn spare_time(visits: &[Visit], unit: TimeUnit) -> f64 {
    let (mut waited, mut spare) = (0.0, f64::INFINITY);
    for visit in visits {
        if let Some(window) = visit.window.filter(|it| it.closes.is_finite()) {
            let half = (window.closes - window.opens) / 2.0;
            let in_hand = match unit {
                TimeUnit::Clock => half.min(SECONDS_IN_HAND),
                _ => half,
            };
            spare = spare.min(waited + (window.closes - in_hand - visit.arrival).max(0.0));
        }
        waited += visit.wait;
    }
    let spare = spare.min(waited);
    // Nobody leaves at 08:12:37.
    if unit == TimeUnit::Clock {
        (spare / 60.0).floor() * 60.0
    } else {
        spare
    }
}

impl Objective {
    /// A tour as one trip without times or loads. A closed tour ends with its return.
    pub fn schedule(&self, order: &[u32]) -> Result<Schedule, TourError> {
        let length = self.measure(order)?;
        let mut visits = vec![Visit {
            city: order[0],
            ..Visit::default()
        }];
        let mut distance = Sum::default();
        for (from, city) in self.legs(order) {
            let leg = self.distance(from, city);
            distance.add(leg);
            visits.push(Visit {
                city,
                leg,
                distance: distance.total(),
                ..Visit::default()
            });
        }
        let vehicle = Vehicle {
            name: "tour".into(),
            end: (visits.len() > order.len()).then_some(order[0]),
            ..Vehicle::at(order[0])
        };
        let trip = Trip {
            number: 0,
            vehicle,
            visits,
            length,
            load: 0.0,
        };
        Ok(Schedule {
            trips: vec![trip],
            unserved: Vec::new(),
            length,
            longest: length,
            score: Score::of_tour(length),
            units: Units {
                length: self.problem().length_unit(),
                time: TimeUnit::None,
            },
        })
    }
}
