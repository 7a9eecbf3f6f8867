//! A map, with north or `y` upwards. Whatever is placed takes its room, in the order of its worth:
//! places, the depots' names, numbers, arrows and then the other names.

mod frame;
mod lines;
mod marks;
mod space;
mod text;

use std::io::{self, Write};

use self::frame::{Frame, HEAD};
use self::lines::Line;
use self::marks::{MOST_NUMBERED, Marks};
use self::space::Space;
use crate::itinerary::Itinerary;

/// With more routes than this, the legs that meet at the depot are faint.
const MOST_STRONG_ROUTES: usize = 6;

pub(super) fn write(itinerary: &Itinerary, out: &mut impl Write) -> io::Result<()> {
    let layout = itinerary.problem().layout();
    let places = layout.len();
    // The picture grows with its places, so that each has about the same room for its label.
    let side = (140.0 * (places as f64).sqrt()).clamp(620.0, 1600.0);
    let frame = Frame::new(layout, side);
    let stroke = (side / 24.0 / (places as f64).sqrt()).clamp(0.15, 2.2);
    frame.open(itinerary, out)?;
    writeln!(out, r#"<g transform="translate(0 {HEAD})">"#)?;

    let has_faint_ends = itinerary.routes.len() > MOST_STRONG_ROUTES;
    let line = |route| Line::new(route, &frame.pixels, has_faint_ends);
    let lines: Vec<_> = itinerary.routes.iter().map(line).collect();
    let mut space = Space::new(frame.size);
    let is_numbered = places <= MOST_NUMBERED;
    for line in &lines {
        line.write(stroke, out)?;
        if is_numbered {
            line.cross(&mut space);
        }
    }
    let mut marks = Marks::new(itinerary, &frame.pixels, 1.4 * stroke, &mut space);
    marks.name(&mut space, true);
    if is_numbered {
        marks.number(&mut space);
    }
    for line in &lines {
        line.arrows((2.6 * stroke).max(2.5), &mut space, out)?;
    }
    marks.name(&mut space, false);
    marks.write(out)?;
    writeln!(out, "</g>\n</svg>")
}
