//! A routing problem with nothing left to interpret: what a search is given.

use std::sync::Arc;

use crate::fleet::Goal;
use crate::limits::{MAX_MAGNITUDE, MAX_PRIORITY, MAX_VEHICLES};
use crate::stop::{Stop, Window};
use crate::units::{TimeUnit, Units};
use crate::{Matrix, Objective, Problem, Rounding, Weights};

/// By how much a time or a load may pass its limit, since sums of decimal fractions are inexact.
pub const TOLERANCE: f64 = 1e-6;

/// Why there is no routing problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field}: {reason}")]
pub struct RoutingError {
    /// The option at fault, such as `speed`, or `problem` for the input.
    pub field: &'static str,
    /// What is wrong with it.
    pub reason: String,
}

impl RoutingError {
    pub(crate) fn new(field: &'static str, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self { field, reason }
    }
}

/// One vehicle. It drives at most one route, and if that has no stops it does not move at all.
#[derive(Clone, Debug, PartialEq)]
pub struct Vehicle {
    /// What the user calls it. If this is empty, it goes by its number from 1.
    pub name: String,
    /// The city that it leaves.
    pub start: u32,
    /// The city where it ends, or `None` if it ends at its last stop.
    pub end: Option<u32>,
    /// The most demand that it can serve, or infinity.
    pub capacity: f64,
    /// It leaves no sooner than this opens, and has ended by the time that it closes.
    pub shift: Window,
}

impl Vehicle {
    /// A vehicle with no limits, which returns to `depot`.
    pub fn at(depot: u32) -> Self {
        Self {
            name: String::new(),
            start: depot,
            end: Some(depot),
            capacity: f64::INFINITY,
            shift: Window::ALWAYS,
        }
    }

    /// Whether the two differ in no more than their names.
    pub fn is_like(&self, other: &Self) -> bool {
        let limits = |it: &Self| (it.start, it.end, it.capacity, it.shift);
        limits(self) == limits(other)
    }
}

/// Stops, vehicles and the travel between them. Cheap to clone.
///
/// Cities are positions in the input. Those where a vehicle starts or ends are depots, and have no
/// demand, service time or window. All others are stops.
#[derive(Clone, Debug)]
pub struct Routing {
    /// Gives the distances. Its ends mean nothing here.
    pub(super) metric: Objective,
    pub(super) needs: Arc<[Stop]>,
    pub(super) stops: Arc<[u32]>,
    pub(super) vehicles: Arc<[Vehicle]>,
    pub(super) goal: Goal,
    pub(super) units: Units,
    /// Whether distances are cut to one decimal.
    pub(super) dimacs: bool,
    /// The time that a unit of distance takes, or `None` to look times up in the problem.
    pub(super) pace: Option<f64>,
    /// What was assumed in reading the options.
    pub(super) doubts: Arc<[String]>,
}

impl Routing {
    /// A problem put together in code, with the distances of `metric`. `needs` has an entry for
    /// each city, or none. Travel takes as long as its distance, and the goal is the least total.
    pub fn from_parts(
        metric: Objective,
        mut needs: Vec<Stop>,
        vehicles: Vec<Vehicle>,
    ) -> Result<Self, RoutingError> {
        let problem = metric.problem();
        let cities = problem.cities();
        if needs.is_empty() {
            needs.resize(cities, Stop::default());
        }
        check_parts(problem, &needs, &vehicles)?;
        let mut is_stop = vec![true; cities];
        let ends = vehicles.iter().flat_map(|it| [Some(it.start), it.end]);
        for depot in ends
            .flatten()
            .chain(problem.details().depots.iter().copied())
        {
            (is_stop[depot as usize], needs[depot as usize]) = (false, Stop::default());
        }
        (needs.iter_mut()).for_each(|stop| Window::merge(&mut stop.windows));
        let units = Units {
            length: problem.length_unit(),
            time: TimeUnit::Plain,
        };
        let stops = (0..cities as u32).filter(|&city| is_stop[city as usize]);
        Ok(Self {
            stops: stops.collect(),
            metric,
            needs: needs.into(),
            vehicles: vehicles.into(),
            goal: Goal::Total,
            units,
            dimacs: false,
            pace: Some(1.0),
            doubts: Arc::default(),
        })
    }

    /// The same problem with another goal.
    #[must_use]
    pub fn with_goal(self, goal: Goal) -> Self {
        Self { goal, ..self }
    }

    /// The cities with their ids, coordinates and own columns.
    #[inline]
    pub fn problem(&self) -> &Problem {
        self.metric.problem()
    }

    /// The cities that are to be served, in order.
    pub fn stops(&self) -> &[u32] {
        &self.stops
    }

    /// What a city needs.
    #[inline]
    pub fn stop(&self, city: u32) -> &Stop {
        &self.needs[city as usize]
    }

    /// The vehicles, of which there is at least one. "Any number" is one for each stop.
    pub fn vehicles(&self) -> &[Vehicle] {
        &self.vehicles
    }

    /// Whether all the vehicles are alike.
    pub fn is_uniform(&self) -> bool {
        (self.vehicles.windows(2)).all(|pair| pair[0].is_like(&pair[1]))
    }

    /// What is minimised, once as much as possible is served.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// What distances and times are counted in.
    pub fn units(&self) -> Units {
        self.units
    }

    /// What it is worth to serve a stop. One step of priority is worth more than all stops without.
    pub fn prize(&self, city: u32) -> u64 {
        u64::from(self.stop(city).priority) * (self.stops.len() as u64 + 1) + 1
    }

    /// The distance from one city to another: not negative, and infinite where there is no road.
    #[inline]
    pub fn distance(&self, from: u32, to: u32) -> f64 {
        if from == to {
            return 0.0;
        }
        let distance = self.metric.distance(from, to);
        if self.dimacs {
            // The addition keeps a distance such as 2.3, which no f64 holds, from becoming 2.2.
            (distance * 10.0 + 1e-9).floor() / 10.0
        } else {
            distance
        }
    }

    /// How distances between points are rounded, or `None` if they are cut to one decimal.
    pub fn rounding(&self) -> Option<Rounding> {
        (!self.dimacs).then(|| self.metric.rounding())
    }

    /// How long that travel takes, without any service. It is infinite where there is no road.
    #[inline]
    pub fn travel_time(&self, from: u32, to: u32) -> f64 {
        match (self.pace, self.distance(from, to)) {
            (_, f64::INFINITY) => f64::INFINITY,
            (Some(pace), distance) => pace * distance,
            (None, _) => self.durations().map_or(0.0, |times| times.get(from, to)),
        }
    }

    /// The time that a unit of distance takes, unless times have a matrix of their own.
    pub fn pace(&self) -> Option<f64> {
        self.pace
    }

    /// Whether any window or shift closes, so that time can rule out a route.
    pub fn has_deadlines(&self) -> bool {
        let last = self.needs.iter().filter_map(|stop| stop.windows.last());
        let mut windows = last.chain(self.vehicles.iter().map(|vehicle| &vehicle.shift));
        windows.any(|window| window.closes.is_finite())
    }

    /// What the user should hear before trusting an answer.
    pub fn warnings(&self) -> Vec<String> {
        [self.doubts.to_vec(), self.metric.warnings()].concat()
    }

    pub(super) fn durations(&self) -> Option<&Matrix> {
        self.problem().details().durations.as_ref()
    }
}

fn check_parts(problem: &Problem, needs: &[Stop], fleet: &[Vehicle]) -> Result<(), RoutingError> {
    let refuse = |field, reason: String| Err(RoutingError::new(field, reason));
    let cities = problem.cities();
    let is_amount = |value: f64| (0.0..=MAX_MAGNITUDE).contains(&value);
    let is_window = |window: &Window| is_amount(window.opens) && window.opens <= window.closes;
    if needs.len() != cities {
        let given = needs.len();
        return refuse("problem", format!("{given} stops for {cities} cities"));
    }
    if !(1..=MAX_VEHICLES).contains(&fleet.len()) {
        return refuse("vehicles", format!("must be from 1 to {MAX_VEHICLES}"));
    }
    for (city, stop) in (0..).zip(needs) {
        let fault = match stop {
            _ if !is_amount(stop.demand) => "a demand that is not from 0 to 1e15",
            _ if !is_amount(stop.service) => "a service time that is not from 0 to 1e15",
            _ if !stop.windows.iter().all(is_window) => "a window that closes before it opens",
            _ if stop.priority > MAX_PRIORITY => "a priority above a million",
            _ => continue,
        };
        return refuse("problem", format!("{} has {fault}", problem.id(city)));
    }
    for (number, vehicle) in (1..).zip(fleet) {
        let fault = match vehicle {
            _ if vehicle.start.max(vehicle.end.unwrap_or(0)) as usize >= cities => {
                "a depot that is not in the problem"
            }
            _ if vehicle.capacity.is_nan() || vehicle.capacity < 0.0 => "a negative capacity",
            _ if !is_window(&vehicle.shift) => "a shift that ends before it starts",
            _ => continue,
        };
        return refuse("vehicles", format!("vehicle {number} has {fault}"));
    }
    if !problem.fixed_edges().is_empty() {
        return refuse("problem", "routes cannot have fixed edges".into());
    }
    if let Weights::Matrix(matrix) = problem.weights()
        && let Some((from, to)) = matrix.first_negative()
    {
        let (from, to) = (problem.id(from), problem.id(to));
        return refuse(
            "problem",
            format!("the distance from {from} to {to} is negative, which routes do not allow"),
        );
    }
    Ok(())
}
