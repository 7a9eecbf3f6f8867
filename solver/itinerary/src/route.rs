//! One vehicle's day, with what each visit is for.

use std::ops::{Deref, Range};

use meguri_tsp::{Trip, Visit};

use crate::colour::Colour;

/// Where one vehicle goes. A plain tour is a single route, which sets out from its first stop.
#[derive(Clone, Debug)]
pub struct Route {
    /// The vehicle's name, or `Tour`.
    pub name: String,
    /// Its colour.
    pub colour: Colour,
    /// The vehicle and its visits, of which there is at least one.
    pub trip: Trip,
    /// Which of the visits are stops.
    stops: Range<usize>,
}

/// A visit, with what it is for.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    /// Why the vehicle is there.
    pub role: Role,
    /// Whether the route sets out from here.
    pub is_first: bool,
    visit: &'a Visit,
}

/// Why a vehicle is at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It sets out from there.
    Start,
    /// It serves the stop that has this number on its route, from 1.
    Stop(u32),
    /// It is back where it set out.
    Return,
    /// It ends there, away from its start.
    End,
}

impl Deref for Call<'_> {
    type Target = Visit;

    fn deref(&self) -> &Visit {
        self.visit
    }
}

impl Route {
    pub(crate) fn new(trip: Trip, colour: Colour, is_tour: bool) -> Self {
        let ends = usize::from(trip.vehicle.end.is_some());
        let name = match &trip.vehicle.name {
            _ if is_tour => "Tour".into(),
            // One that the user has not named is a title here.
            name if *name == format!("vehicle {}", trip.number + 1) => name.replacen('v', "V", 1),
            name => name.clone(),
        };
        Self {
            name,
            colour,
            stops: usize::from(!is_tour)..trip.visits.len() - ends,
            trip,
        }
    }

    /// Its start, its stops and its end, in order.
    pub fn calls(&self) -> impl ExactSizeIterator<Item = Call<'_>> + Clone {
        let visits = self.trip.visits.iter().enumerate();
        visits.map(|(place, visit)| Call {
            role: match place {
                _ if place < self.stops.start => Role::Start,
                _ if place < self.stops.end => Role::Stop((place - self.stops.start) as u32 + 1),
                _ if visit.city == self.first().city => Role::Return,
                _ => Role::End,
            },
            is_first: place == 0,
            visit,
        })
    }

    /// The visits without the depots and the return.
    pub fn stops(&self) -> &[Visit] {
        &self.trip.visits[self.stops.clone()]
    }

    /// The first visit.
    pub fn first(&self) -> &Visit {
        &self.trip.visits[0]
    }

    /// The last visit, which has the route's whole distance and load.
    pub fn last(&self) -> &Visit {
        &self.trip.visits[self.trip.visits.len() - 1]
    }

    /// The most that the vehicle carries, if there is a limit.
    pub fn capacity(&self) -> Option<f64> {
        Some(self.trip.vehicle.capacity).filter(|capacity| capacity.is_finite())
    }
}
