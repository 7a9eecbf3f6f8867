//! Vehicles with loads and hours: the problem, its solutions, and their check.
//!
//! A [`Routing`] is to routes what an [`Objective`](crate::Objective) is to a tour: a problem under
//! a job's options. [`Routing::check`] shares no code with the search, and is the only judge of
//! [`Routes`].

mod as_tour;
mod check;
mod hours;
mod model;
mod resolve;
mod routes;
mod schedule;
mod unused_times;

pub use check::RouteError;
pub use model::{Routing, RoutingError, TOLERANCE, Vehicle};
pub use routes::{Routes, Score};
pub use schedule::{Reason, Schedule, Trip, Unserved, Visit};
