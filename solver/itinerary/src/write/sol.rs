//! CVRPLIB's solutions: each route's stops as positions from 0, without the depot.

use std::io::{self, Write};

use meguri_tsp::{Task, Visit};

use crate::itinerary::Itinerary;

pub(super) fn write(itinerary: &Itinerary, out: &mut impl Write) -> io::Result<()> {
    let mut written = 0;
    for route in &itinerary.routes {
        let mut stops = route.stops().to_vec();
        let number = match itinerary.task() {
            Task::Tour(objective) => {
                let depot = objective.start().unwrap_or(0);
                let place = stops.iter().position(|stop| stop.city == depot);
                stops.rotate_left(place.unwrap_or(0));
                stops.remove(0);
                1
            }
            Task::Routes(routing) => {
                // Where vehicles differ, a route's number says which one drives it.
                1 + if routing.is_uniform() {
                    written
                } else {
                    route.trip.number
                }
            }
        };
        for idle in written + 1..number {
            line(idle, &[], out)?;
        }
        line(number, &stops, out)?;
        written = number;
    }
    writeln!(out, "Cost {}", itinerary.length)
}

fn line(number: u32, stops: &[Visit], out: &mut impl Write) -> io::Result<()> {
    write!(out, "Route #{number}:")?;
    for stop in stops {
        write!(out, " {}", stop.city)?;
    }
    writeln!(out)
}
