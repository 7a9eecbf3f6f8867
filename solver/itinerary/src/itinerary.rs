//! A checked answer with its problem: all that a writer or a page needs.

use std::borrow::Cow;

use meguri_tsp::{AnswerError, Problem, Task, TimeUnit, Unserved, Window};

use crate::colour::Colour;
use crate::own::Own;
use crate::route::Route;
use crate::units::Units;

/// A tour or a fleet's routes, checked and worked out stop by stop.
#[derive(Clone, Debug)]
pub struct Itinerary {
    /// One for each vehicle that serves a stop, in the order of the fleet.
    pub routes: Vec<Route>,
    /// The stops in no route.
    pub unserved: Vec<Unserved>,
    /// The total distance, in the problem's unit.
    pub length: f64,
    /// How its distances and times are shown.
    pub units: Units,
    pub(crate) task: Task,
    pub(crate) has_times: bool,
    pub(crate) has_windows: bool,
    pub(crate) has_loads: bool,
}

impl Itinerary {
    /// Checks an answer to a task: a tour's order, or [flat routes](meguri_tsp::Routes::flatten).
    pub fn new(task: Task, answer: &[u32]) -> Result<Self, AnswerError> {
        let schedule = task.schedule(answer)?;
        let (mut has_windows, mut has_loads, mut has_times) = (false, false, false);
        if let Task::Routes(routing) = &task {
            let stops = routing.stops().iter().map(|&city| routing.stop(city));
            has_windows = stops.clone().any(|stop| !stop.windows.is_empty());
            has_loads = stops.clone().any(|stop| stop.demand > 0.0);
            has_times = match schedule.units.time {
                TimeUnit::None => false,
                TimeUnit::Clock => true,
                // Without windows or shifts, a benchmark's times only repeat its distances.
                TimeUnit::Plain => has_windows || routing.has_deadlines(),
            };
        }
        let visits = schedule.trips.iter().flat_map(|trip| &trip.visits[1..]);
        let units = Units::new(visits.map(|visit| visit.leg), schedule.units);
        let is_tour = matches!(task, Task::Tour(_));
        let route = |(place, trip)| Route::new(trip, Colour::of_route(place), is_tour);
        Ok(Self {
            routes: schedule.trips.into_iter().enumerate().map(route).collect(),
            unserved: schedule.unserved,
            length: schedule.length,
            units,
            task,
            has_times,
            has_windows: has_windows && has_times,
            has_loads,
        })
    }

    /// The part of one vehicle, by its place in the fleet from 0, if it has a route.
    pub fn of_vehicle(mut self, vehicle: u32) -> Option<Self> {
        self.routes.retain(|route| route.trip.number == vehicle);
        self.length = self.routes.first()?.trip.length;
        self.unserved.clear();
        Some(self)
    }

    /// What was asked.
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        self.task.problem()
    }

    /// Whether it is a plain tour, which has no vehicles.
    pub fn is_tour(&self) -> bool {
        matches!(self.task, Task::Tour(_))
    }

    /// The problem's name, or a word in its place.
    pub fn title(&self) -> &str {
        match self.problem().name().trim() {
            "" if self.is_tour() => "Tour",
            "" => "Routes",
            name => name,
        }
    }

    /// What the user calls a place.
    pub fn id(&self, city: u32) -> Cow<'_, str> {
        self.problem().id(city)
    }

    /// When a stop's service may start. None means at any time.
    pub fn windows(&self, city: u32) -> &[Window] {
        match &self.task {
            Task::Routes(routing) => &routing.stop(city).windows,
            Task::Tour(_) => &[],
        }
    }

    pub(crate) fn own(&self) -> Own<'_> {
        Own {
            problem: self.problem(),
        }
    }
}
