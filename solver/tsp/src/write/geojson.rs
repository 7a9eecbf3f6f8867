//! A tour as GeoJSON (RFC 7946): the route as a line, then each stop as a point.

use std::io::{self, Write};

use serde_json::{json, to_writer};

use super::measured::Tour;

pub(super) fn write(tour: &Tour, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    if tour.order.len() > 1 {
        write_route(tour, out)?;
    }
    for (stop, &city) in (1..).zip(tour.order) {
        let feature = json!({
            "type": "Feature",
            "properties": { "id": tour.problem().id(city), "stop": stop },
            "geometry": { "type": "Point", "coordinates": tour.problem().position(city) },
        });
        to_writer(&mut *out, &feature)?;
        writeln!(out, "{}", if stop < tour.order.len() { "," } else { "" })?;
    }
    writeln!(out, "]}}")
}

fn write_route(tour: &Tour, out: &mut impl Write) -> io::Result<()> {
    let reached = tour.objective.legs(tour.order).map(|(_, to)| to);
    let lines = (tour.problem()).lines([tour.order[0]].into_iter().chain(reached));
    write!(
        out,
        r#"{{"type":"Feature","properties":{{"length":{}}},"geometry":"#,
        tour.length
    )?;
    if let [line] = &lines[..] {
        write!(out, r#"{{"type":"LineString","coordinates":"#)?;
        to_writer(&mut *out, line)?;
    } else {
        write!(out, r#"{{"type":"MultiLineString","coordinates":"#)?;
        to_writer(&mut *out, &lines)?;
    }
    writeln!(out, "}}}},")
}
