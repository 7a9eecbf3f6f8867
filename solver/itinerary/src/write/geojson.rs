//! Routes as GeoJSON (RFC 7946): a line a vehicle, then a point a place. `stroke` and `marker-color`
//! are simplestyle's names, by which many viewers colour them.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::cell::Cell;
use crate::itinerary::Itinerary;
use crate::route::Role;
use crate::table::Field;

pub(super) fn write(itinerary: &Itinerary, out: &mut impl Write) -> io::Result<()> {
    let problem = itinerary.problem();
    write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    let mut separator = "";
    let mut feature = |properties: Value, geometry: Value| {
        let feature = json!({"type": "Feature", "properties": properties, "geometry": geometry});
        write!(out, "{}\n{feature}", std::mem::replace(&mut separator, ","))
    };
    let point = |city| json!({"type": "Point", "coordinates": problem.position(city)});
    for route in &itinerary.routes {
        let (trip, stroke) = (&route.trip, route.colour.to_string());
        let lines = problem.lines(trip.visits.iter().map(|visit| visit.city));
        feature(
            json!({"vehicle": route.name, "length": trip.length, "load": trip.load, "stroke": stroke}),
            match &lines[..] {
                [line] => json!({"type": "LineString", "coordinates": line}),
                _ => json!({"type": "MultiLineString", "coordinates": lines}),
            },
        )?;
    }
    for route in &itinerary.routes {
        let calls = route.calls().enumerate();
        for (stop, call) in calls.filter(|(_, call)| call.role != Role::Return) {
            let mut properties = json!({
                "id": itinerary.id(call.city),
                "vehicle": route.name,
                "stop": stop,
                "marker-color": route.colour.to_string(),
            });
            for (key, field) in [("arrival", Field::Arrival), ("departure", Field::Departure)] {
                properties[key] = match itinerary.cell(call, field) {
                    _ if !itinerary.has_times => continue,
                    Cell::Empty => continue,
                    Cell::Number(time) => time.into(),
                    clock => clock.for_programs().into(),
                };
            }
            feature(properties, point(call.city))?;
        }
    }
    for stop in &itinerary.unserved {
        let properties = json!({"id": itinerary.id(stop.city), "reason": stop.reason.to_string()});
        feature(properties, point(stop.city))?;
    }
    writeln!(out, "\n]}}")
}
