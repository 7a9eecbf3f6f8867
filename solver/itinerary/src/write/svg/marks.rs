//! The places on the map, with as many of their numbers and names as there is room for.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::space::{Area, Point, Space, Spot};
use super::text;
use crate::colour::{ALARM, Colour, INK, QUIET};
use crate::itinerary::Itinerary;
use crate::route::Role;
use crate::write::xml::escape;

/// Beyond these numbers of places, names, then numbers and then dots would hide the routes.
const MOST_NAMED: usize = 150;
pub(super) const MOST_NUMBERED: usize = 1200;
const MOST_DOTTED: usize = 5000;

/// In pixels.
const DEPOT: f64 = 8.0;
const CROSS: f64 = 6.0;
const WIDEST_NAME: f64 = 190.0;

/// How far a label may stray, as a count of the distances that are tried.
const NEAR: usize = 3;
const ANYWHERE: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Depot,
    Stop(u32),
    Unserved,
}

struct Mark {
    city: u32,
    kind: Kind,
    colour: Colour,
    at: Point,
    radius: f64,
    /// Where the disc with its number is. In a crowd that is beside the place, not on it.
    disc: Option<Point>,
}

pub(super) struct Marks<'a> {
    itinerary: &'a Itinerary,
    marks: Vec<Mark>,
    is_named: bool,
    /// The radius of a disc.
    disc: f64,
    /// What is drawn under the marks, and over them.
    leaders: String,
    labels: String,
}

impl<'a> Marks<'a> {
    /// Takes room for every place, and for the discs that fit on theirs.
    pub fn new(itinerary: &'a Itinerary, pixels: &[Point], dot: f64, space: &mut Space) -> Self {
        let mark = |city: u32, kind, colour, radius| Mark {
            city,
            kind,
            colour,
            at: pixels[city as usize],
            radius,
            disc: None,
        };
        let visits = itinerary.routes.iter().flat_map(|route| route.calls());
        let is_end = |role| !itinerary.is_tour() && !matches!(role, Role::Stop(_));
        let depots = BTreeSet::from_iter(visits.filter(|it| is_end(it.role)).map(|it| it.city));
        let depots = depots.into_iter();
        let mut marks = Vec::from_iter(depots.map(|city| mark(city, Kind::Depot, INK, DEPOT)));
        let cross = if pixels.len() <= MOST_NUMBERED {
            CROSS
        } else {
            CROSS / 2.0
        };
        let unserved = itinerary.unserved.iter();
        marks.extend(unserved.map(|stop| mark(stop.city, Kind::Unserved, ALARM, cross)));
        for route in &itinerary.routes {
            for (number, visit) in (1..).zip(route.stops()) {
                if itinerary.is_tour() && number == 1 {
                    marks.push(mark(visit.city, Kind::Stop(1), INK, 6.0));
                } else if pixels.len() <= MOST_DOTTED {
                    marks.push(mark(visit.city, Kind::Stop(number), route.colour, dot));
                }
            }
        }
        let longest = itinerary.routes.iter().map(|it| it.stops().len()).max();
        let mut this = Self {
            itinerary,
            marks,
            is_named: pixels.len() <= MOST_NAMED,
            disc: if longest > Some(99) { 11.5 } else { 10.0 },
            leaders: String::new(),
            labels: String::new(),
        };
        if this.is_named {
            this.centre_discs();
        }
        for mark in &this.marks {
            space.take(Area::square(mark.at, mark.radius));
        }
        this
    }

    fn centre_discs(&mut self) {
        for place in 0..self.marks.len() {
            let Mark { at, kind, .. } = self.marks[place];
            let disc = Area::square(at, self.disc);
            let under = |mark: &&Mark| disc.overlaps(Area::square(mark.at, mark.radius));
            if matches!(kind, Kind::Stop(_)) && self.marks.iter().filter(under).count() == 1 {
                (self.marks[place].disc, self.marks[place].radius) = (Some(at), self.disc);
            }
        }
    }

    /// Finds room for the numbers that are not on their places.
    pub fn number(&mut self, space: &mut Space) {
        for mark in &mut self.marks {
            let (Kind::Stop(number), None) = (mark.kind, mark.disc) else {
                continue;
            };
            if self.is_named {
                mark.disc = (space.place(mark.at, mark.radius, [self.disc; 2], ANYWHERE))
                    .map(|spot| spot.area.centre);
                if let Some(disc) = mark.disc {
                    self.leaders += &leader(mark.at, disc, mark.colour);
                }
                continue;
            }
            let (number, size) = (number.to_string(), 10.0);
            let half = [text::width(&number, size) / 2.0 + 0.5, 0.6 * size];
            if let Some(spot) = space.place(mark.at, mark.radius, half, NEAR) {
                if spot.is_far {
                    self.leaders += &leader(mark.at, spot.area.nearest(mark.at), QUIET);
                }
                let style = format!(
                    r#"class="number" font-size="{size}" fill="{}""#,
                    mark.colour
                );
                self.labels += &label(spot, mark.at, &number, size, &style);
            }
        }
    }

    /// Finds room for the names: every place's on a small map, and else the depots'.
    pub fn name(&mut self, space: &mut Space, depots: bool) {
        let is_tour = self.itinerary.is_tour();
        for mark in &self.marks {
            let is_depot = mark.kind == Kind::Depot || is_tour && mark.kind == Kind::Stop(1);
            if is_depot != depots || !(is_depot || self.is_named) {
                continue;
            }
            let (size, widening, style) = match mark.kind {
                _ if is_depot => (13.0, 1.12, r#"font-weight="bold""#.into()),
                Kind::Unserved => (12.0, 1.0, format!(r#"fill="{ALARM}""#)),
                _ if is_tour => (12.0, 1.0, String::new()),
                // In a crowd, the colour says whose name it is.
                _ => (12.0, 1.0, format!(r#"fill="{}""#, mark.colour.darker())),
            };
            let name = text::fit(&self.itinerary.id(mark.city), size, WIDEST_NAME);
            let half = [text::width(&name, size) * widening / 2.0 + 2.0, 0.62 * size];
            let (at, radius) = mark
                .disc
                .map_or((mark.at, mark.radius), |at| (at, self.disc));
            if let Some(spot) = space.place(at, radius, half, ANYWHERE) {
                if spot.is_far {
                    self.leaders += &leader(at, spot.area.nearest(at), QUIET);
                }
                let style = format!(r#"class="name" font-size="{size}" {style}"#);
                self.labels += &label(spot, at, &name, size, &style);
            }
        }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(self.leaders.as_bytes())?;
        // Depots come first in the list, and are drawn on top.
        for mark in self.marks.iter().rev() {
            let Mark { colour, radius, .. } = mark;
            let [x, y] = mark.at;
            let id = escape(&self.itinerary.id(mark.city));
            write!(out, "<g><title>{id}</title>")?;
            match mark.kind {
                Kind::Depot => write!(
                    out,
                    r#"<rect class="depot" x="{:.1}" y="{:.1}" width="{side}" height="{side}" rx="3" stroke="white" stroke-width="1.5"/>"#,
                    x - radius,
                    y - radius,
                    side = 2.0 * radius
                )?,
                Kind::Unserved => write!(
                    out,
                    r#"<path class="unserved" d="M{:.1} {:.1}l{arm} {arm}m0 -{arm}l-{arm} {arm}" stroke="{colour}" stroke-width="{}" stroke-linecap="round"/>"#,
                    x - 0.75 * radius,
                    y - 0.75 * radius,
                    radius / 2.0,
                    arm = 1.5 * radius
                )?,
                Kind::Stop(_) if mark.disc == Some(mark.at) => {}
                Kind::Stop(_) => write!(
                    out,
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{colour}"/>"#
                )?,
            }
            if let (Kind::Stop(number), Some([x, y])) = (mark.kind, mark.disc) {
                write!(
                    out,
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="{}" fill="{colour}" stroke="white"/><text class="number" x="{x:.1}" y="{:.1}" font-size="{}" font-weight="bold" fill="white" text-anchor="middle">{number}</text>"#,
                    self.disc,
                    y + 3.8,
                    if number > 99 { 10 } else { 11 }
                )?;
            }
            writeln!(out, "</g>")?;
        }
        out.write_all(self.labels.as_bytes())
    }
}

fn leader([x1, y1]: Point, [x2, y2]: Point, colour: Colour) -> String {
    format!(r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" stroke-width="0.8"/>"#)
        + "\n"
}

/// Text in its spot, drawn up against the place that it belongs to, as it may be narrower than that.
fn label(spot: Spot, of: Point, text: &str, size: f64, style: &str) -> String {
    let Area { centre, half } = spot.area;
    let (x, anchor) = match of[0] - centre[0] {
        offset if offset < -half[0] / 2.0 => (centre[0] - half[0] + 0.5, "start"),
        offset if offset > half[0] / 2.0 => (centre[0] + half[0] - 0.5, "end"),
        _ => (centre[0], "middle"),
    };
    let mut label = String::new();
    if spot.is_crossed {
        label += &format!(
            r#"<rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" rx="3" fill="white" opacity="0.8"/>"#,
            centre[0] - half[0],
            centre[1] - half[1],
            2.0 * half[0],
            2.0 * half[1]
        );
    }
    let (y, text) = (centre[1] + 0.36 * size, escape(text));
    label
        + &format!(r#"<text {style} x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
        + "\n"
}
