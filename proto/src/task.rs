//! A job's messages as the solver's task and answer, for whoever checks, shows or writes them.

use std::borrow::Cow;
use std::sync::Arc;

use meguri_model::{RouteTotals, Setup};
use meguri_tsp::limits::MAX_VEHICLES;
use meguri_tsp::{AnswerError, Problem, Routes, Task, Trip};
use prost::Message;

use crate::{BadField, LARGEST_MESSAGE, v1};

impl v1::Options {
    /// What these options ask of a problem.
    pub fn task(&self, problem: Arc<Problem>) -> Result<Task, BadField> {
        let task = Setup::try_from(self.clone())?.task(problem);
        task.map_err(|error| BadField::new(error.field, error.reason))
    }
}

impl v1::Job {
    /// What this job asks of its problem.
    pub fn task(&self, problem: Arc<Problem>) -> Result<Task, BadField> {
        self.options.clone().unwrap_or_default().task(problem)
    }

    /// Whether its answer is a fleet's routes, and not a tour.
    pub fn has_routes(&self) -> bool {
        (self.options.as_ref()).is_some_and(|it| it.objective() != v1::Objective::Unspecified)
    }
}

impl v1::JobResult {
    /// The answer as a [`Task`] checks it.
    pub fn answer(&self) -> Cow<'_, [u32]> {
        if self.route_totals.is_none() {
            return Cow::Borrowed(&self.order);
        }
        let mut routes = Vec::new();
        for route in &self.routes {
            let index = (route.vehicle_index as usize).min(MAX_VEHICLES);
            routes.resize(routes.len().max(index + 1), Vec::new());
            routes[index].extend(&route.order);
        }
        Routes(routes).flatten().into()
    }

    /// Checks an answer, and sets the length and then the order or the routes from it.
    pub fn set_answer(&mut self, task: &Task, answer: Vec<u32>) -> Result<(), AnswerError> {
        if let Task::Tour(_) = task {
            (self.length, self.order) = (task.score(&answer)?.length, answer);
            return Ok(());
        }
        let (schedule, problem) = (task.schedule(&answer)?, task.problem());
        let unserved = schedule.unserved.iter().map(|stop| v1::Unserved {
            id: problem.id(stop.city).into(),
            reason: stop.reason.to_string(),
            position: stop.city,
        });
        self.unserved = unserved.collect();
        self.routes = schedule.trips.iter().map(|it| route(it, problem)).collect();
        self.route_totals = Some(RouteTotals::from(&schedule).into());
        self.length = schedule.length;
        Ok(())
    }

    /// Leaves out what follows from the routes' orders, if it would not fit in a message.
    pub fn fit_in_message(&mut self) {
        if self.encoded_len() > LARGEST_MESSAGE / 2 {
            self.unserved.clear();
            for route in &mut self.routes {
                (route.vehicle, route.tour, route.visits) = Default::default();
            }
        }
    }
}

fn route(trip: &Trip, problem: &Problem) -> v1::Route {
    let stops = || trip.stops().iter().map(|visit| visit.city);
    let visits = trip.visits.iter().map(|visit| v1::Visit {
        id: problem.id(visit.city).into(),
        arrival: visit.arrival,
        wait: visit.wait,
        departure: visit.departure,
        load: visit.load,
        distance: visit.distance,
    });
    v1::Route {
        vehicle: trip.vehicle.name.clone(),
        vehicle_index: trip.number,
        order: stops().collect(),
        tour: stops().map(|city| problem.id(city).into()).collect(),
        length: trip.length,
        load: trip.load,
        visits: visits.collect(),
    }
}

impl From<RouteTotals> for v1::RouteTotals {
    fn from(totals: RouteTotals) -> Self {
        Self {
            routes: totals.routes,
            longest: totals.longest,
            unserved: totals.unserved,
        }
    }
}

impl v1::WarmStart {
    /// The warm start with a tour's order, or with flat routes.
    pub fn from_answer(answer: Vec<u32>) -> Self {
        let source = if Routes::is_flat(&answer) {
            let routes = Routes::from_flat(&answer).0.into_iter();
            let routes = routes.map(|order| v1::Tour { order }).collect();
            v1::warm_start::Source::Routes(v1::Routes { routes })
        } else {
            v1::warm_start::Source::Tour(v1::Tour { order: answer })
        };
        let source = Some(source);
        Self { source }
    }
}
