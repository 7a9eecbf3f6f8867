//! The routes' lines, and the arrows that show their direction.

use std::io::{self, Write};

use super::space::{Area, Point, Space, between, distance};
use crate::route::Route;

/// The least way between two arrows, in pixels.
const ARROW_GAP: f64 = 70.0;

pub(super) struct Line<'a> {
    route: &'a Route,
    points: Vec<Point>,
    /// Whether the legs from and to the depot are faint, since many of them would hide the rest.
    has_faint_ends: bool,
}

impl<'a> Line<'a> {
    pub fn new(route: &'a Route, pixels: &[Point], has_faint_ends: bool) -> Self {
        Self {
            route,
            points: Vec::from_iter(route.trip.visits.iter().map(|it| pixels[it.city as usize])),
            has_faint_ends,
        }
    }

    /// The part that is drawn in full.
    fn strong(&self) -> &[Point] {
        if !self.has_faint_ends {
            return &self.points;
        }
        &self.points[1..=self.route.stops().len()]
    }

    pub fn cross(&self, space: &mut Space) {
        for leg in self.strong().windows(2) {
            space.cross(leg[0], leg[1]);
        }
    }

    pub fn write(&self, stroke: f64, out: &mut impl Write) -> io::Result<()> {
        let colour = self.route.colour;
        let mut draw = |style: String, mut points: &[Point]| {
            let mut element = "polyline";
            if let [first, .., last] = points
                && first == last
            {
                (element, points) = ("polygon", &points[..points.len() - 1]);
            }
            write!(
                out,
                r#"<{element} {style} fill="none" stroke="{colour}" stroke-linejoin="round" points=""#
            )?;
            for [x, y] in points {
                write!(out, "{x:.2},{y:.2} ")?;
            }
            writeln!(out, r#""/>"#)
        };
        if self.has_faint_ends {
            let style = format!(r#"stroke-width="{:.2}" opacity="0.28""#, 0.6 * stroke);
            draw(style, &self.points)?;
        }
        draw(
            format!(r#"class="route" stroke-width="{stroke:.2}""#),
            self.strong(),
        )
    }

    /// Draws arrows of this half `size` where legs have room for them, and takes that room.
    pub fn arrows(&self, size: f64, space: &mut Space, out: &mut impl Write) -> io::Result<()> {
        let mut path = String::new();
        // A route with no room among its stops may have some on its way out or back.
        for points in [self.strong(), &self.points] {
            let mut since = ARROW_GAP;
            for leg in points.windows(2) {
                let (from, to) = (leg[0], leg[1]);
                let length = distance(from, to);
                since += length;
                if since < ARROW_GAP || length < 3.0 * size {
                    continue;
                }
                // Off the middle, so that the ways out and back along one line each show theirs.
                let spots = [0.58, 0.42, 0.72].map(|share| between(from, to, share));
                let mut areas = spots.into_iter().map(|at| Area::square(at, 0.8 * size));
                if let Some(area) = areas.find(|&area| space.is_free(area)) {
                    space.take(area);
                    since = 0.0;
                    let way = [0, 1].map(|axis| (to[axis] - from[axis]) / length * size);
                    path += &arrow(area.centre, way);
                }
            }
            if !path.is_empty() {
                let colour = self.route.colour;
                return writeln!(out, r#"<path class="arrows" fill="{colour}" d="{path}"/>"#);
            }
        }
        Ok(())
    }
}

fn arrow([x, y]: Point, [right, down]: [f64; 2]) -> String {
    let corner = |ahead: f64, aside: f64| {
        let (x, y) = (
            x + ahead * right - aside * down,
            y + ahead * down + aside * right,
        );
        format!("{x:.1} {y:.1}")
    };
    let corners = [(1.1, 0.0), (-0.9, 0.8), (-0.45, 0.0), (-0.9, -0.8)];
    format!(
        "M{}z",
        corners.map(|(ahead, aside)| corner(ahead, aside)).join("L")
    )
}
