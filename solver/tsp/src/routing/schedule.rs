//! What checked routes come to: where each vehicle is when, and what is left unserved.

use super::model::Vehicle;
use super::routes::Score;
use crate::stop::Window;
use crate::units::Units;

/// Routes that keep every limit, or a tour, worked out stop by stop.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// One for each vehicle that serves a stop, in the order of the vehicles.
    pub trips: Vec<Trip>,
    /// The stops in no route, in the order of the input.
    pub unserved: Vec<Unserved>,
    /// The total distance.
    pub length: f64,
    /// The distance of the longest trip.
    pub longest: f64,
    /// How it compares with other solutions.
    pub score: Score,
    /// What its distances and times are counted in.
    pub units: Units,
}

/// One vehicle's day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trip {
    /// The vehicle's position in the fleet, from 0.
    pub number: u32,
    /// The vehicle. Its name is never empty here.
    pub vehicle: Vehicle,
    /// Its start, each stop, and then its end if it has one.
    pub visits: Vec<Visit>,
    /// Its distance.
    pub length: f64,
    /// The sum of its stops' demands.
    pub load: f64,
}

impl Trip {
    /// The visits without the depots.
    pub fn stops(&self) -> &[Visit] {
        let ends = usize::from(self.vehicle.end.is_some());
        &self.visits[1..self.visits.len() - ends]
    }
}

/// A vehicle at one city. Service lasts from `arrival + wait` to `departure`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Visit {
    /// The city, as a position in the input.
    pub city: u32,
    /// When it gets there. At its start, when it leaves.
    pub arrival: f64,
    /// How long it waits for the window to open.
    pub wait: f64,
    /// When it leaves.
    pub departure: f64,
    /// The window in which service starts, if the stop has any.
    pub window: Option<Window>,
    /// This stop's demand.
    pub demand: f64,
    /// The demand served so far, this stop's included.
    pub load: f64,
    /// The distance from the visit before.
    pub leg: f64,
    /// The distance from the start.
    pub distance: f64,
}

/// A stop that is in no route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unserved {
    /// The stop, as a position in the input.
    pub city: u32,
    /// Why.
    pub reason: Reason,
}

/// Why a stop is unserved. All but the last say that no vehicle could serve even this stop alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum Reason {
    #[error("its demand is more than any vehicle's capacity")]
    Capacity,
    #[error("no road leads from a depot to it and back")]
    Road,
    #[error("no vehicle can reach it before its time window closes")]
    Window,
    #[error("no vehicle can serve it within its time window and be back by the end of the shift")]
    Shift,
    #[error("no vehicle has the capacity or the time left for it; more vehicles would serve it")]
    Fleet,
}
