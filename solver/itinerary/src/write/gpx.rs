//! GPX 1.1: a waypoint for each stop, which any map shows, and a route for each vehicle, which a
//! navigator follows by road.

use std::io::{self, Write};

use super::xml::escape;
use crate::itinerary::Itinerary;
use crate::route::{Call, Role, Route};
use crate::table::Field;

pub(super) fn write(itinerary: &Itinerary, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<gpx version="1.1" creator="Meguri" xmlns="http://www.topografix.com/GPX/1/1">"#
    )?;
    let (name, about) = (escape(itinerary.title()), itinerary.headline());
    writeln!(
        out,
        "<metadata><name>{name}</name><desc>{about}</desc></metadata>"
    )?;
    for route in &itinerary.routes {
        for visit in route.calls().filter(|it| matches!(it.role, Role::Stop(_))) {
            point(itinerary, route, visit, "wpt", out)?;
        }
    }
    for route in &itinerary.routes {
        let name = match itinerary.is_tour() {
            true => itinerary.title(),
            false => &route.name,
        };
        writeln!(
            out,
            "<rte><name>{}</name><desc>{}</desc><number>{}</number>",
            escape(name),
            itinerary.describe(route),
            route.trip.number + 1
        )?;
        for visit in route.calls() {
            point(itinerary, route, visit, "rtept", out)?;
        }
        writeln!(out, "</rte>")?;
    }
    writeln!(out, "</gpx>")
}

fn point(
    itinerary: &Itinerary,
    route: &Route,
    visit: Call,
    element: &str,
    out: &mut impl Write,
) -> io::Result<()> {
    let [lon, lat] = itinerary.problem().position(visit.city);
    // The schema's longitudes stop short of 180.
    let lon = if lon >= 180.0 { -180.0 } else { lon };
    let (number, id) = (
        itinerary.cell(visit, Field::Number),
        itinerary.id(visit.city),
    );
    let mark = match visit.role {
        Role::Stop(_) => '.',
        _ => ':',
    };
    write!(
        out,
        r#"<{element} lat="{lat}" lon="{lon}"><name>{number}{mark} {}</name>"#,
        escape(&id)
    )?;
    let about = about(itinerary, visit);
    if !about.is_empty() {
        write!(out, "<desc>{}</desc>", escape(&about))?;
    }
    if !itinerary.is_tour() {
        // Navigators group waypoints by their type.
        write!(out, "<type>{}</type>", escape(&route.name))?;
    }
    writeln!(out, "</{element}>")
}

fn about(itinerary: &Itinerary, visit: Call) -> String {
    let mut parts = vec![itinerary.remarks(visit.city)];
    for field in itinerary.schedule() {
        let value = itinerary.cell(visit, field).to_string();
        if matches!(field, Field::Arrival | Field::Departure | Field::Windows) && !value.is_empty()
        {
            parts.push(format!("{} {value}", itinerary.heading(field)));
        }
    }
    parts.retain(|part| !part.is_empty());
    parts.join(" · ")
}
