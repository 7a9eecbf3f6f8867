//! What stands around the map: the title, the scale and the legend.

use std::io::{self, Write};

use meguri_tsp::Weights;

use super::space::Point;
use super::text;
use crate::colour::{ALARM, Colour, INK, QUIET};
use crate::itinerary::Itinerary;
use crate::write::xml::escape;

/// In pixels: the picture's edge, the title above the map, the scale below it, and a legend's line.
const EDGE: f64 = 28.0;
pub(super) const HEAD: f64 = 84.0;
const SCALE: f64 = 40.0;
const LINE: f64 = 24.0;
/// The room beside and above the outermost stops, for their labels.
const MARGINS: [f64; 2] = [100.0, 40.0];
/// A narrow map still needs room for its title.
const LEAST_WIDTH: f64 = 720.0;
const MOST_ROUTES_LISTED: usize = 30;

/// A degree of latitude, which is the unit in which the globe is laid out.
const DEGREE_METRES: f64 = 111_195.08;

/// Where the map is in the picture.
pub(super) struct Frame {
    /// The width and the height of the map, which starts at [`HEAD`].
    pub size: [f64; 2],
    /// Each city's pixel in the map.
    pub pixels: Vec<Point>,
    /// How many units of the layout a pixel is.
    pixel: f64,
}

impl Frame {
    /// Fits a layout into a square of this `side`.
    pub fn new(mut points: Vec<Point>, side: f64) -> Self {
        let ranges = [0, 1].map(|axis| {
            let values = points.iter().map(|point| point[axis]);
            let least = values.clone().fold(f64::INFINITY, f64::min);
            (least, values.fold(least, f64::max) - least)
        });
        let longer = ranges[0].1.max(ranges[1].1);
        let scale = |length: f64| length / longer.max(f64::MIN_POSITIVE) * side;
        let spans = ranges.map(|(_, span)| scale(span));
        let size = [
            (spans[0] + 2.0 * MARGINS[0]).max(LEAST_WIDTH).round(),
            (spans[1] + 2.0 * MARGINS[1]).round(),
        ];
        for [x, y] in &mut points {
            *x = (size[0] - spans[0]) / 2.0 + scale(*x - ranges[0].0);
            *y = size[1] - MARGINS[1] - scale(*y - ranges[1].0);
        }
        Self {
            size,
            pixels: points,
            pixel: longer / side,
        }
    }

    /// Starts the picture, and writes all of it but the map.
    pub fn open(&self, itinerary: &Itinerary, out: &mut impl Write) -> io::Result<()> {
        let [width, map] = self.size;
        let entries = legend(itinerary);
        let widest = entries.iter().map(Entry::width).fold(1.0, f64::max);
        let room = width - 2.0 * EDGE;
        let columns = ((room / widest) as usize).max(1);
        let rows = entries.len().div_ceil(columns);
        let height = HEAD + map + SCALE + rows as f64 * LINE + 16.0;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="Inter, 'Segoe UI', Helvetica, Arial, sans-serif" font-size="13" fill="{INK}">"#
        )?;
        let (title, headline) = (itinerary.title(), itinerary.headline());
        writeln!(out, "<title>{}: {headline}</title>", escape(title))?;
        writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        writeln!(
            out,
            r#"<text x="{EDGE}" y="44" font-size="24" font-weight="bold">{}</text>"#,
            escape(&text::fit(title, 27.0, room))
        )?;
        writeln!(
            out,
            r#"<text x="{EDGE}" y="70" font-size="15" fill="{QUIET}">{headline}</text>"#
        )?;
        self.scale(itinerary, HEAD + map + 14.0, out)?;
        for (place, entry) in entries.iter().enumerate() {
            let x = EDGE + (place / rows) as f64 * room / columns as f64;
            entry.write(
                [x, HEAD + map + SCALE + (place % rows) as f64 * LINE + 8.0],
                out,
            )?;
        }
        Ok(())
    }

    /// A bar of a round length, unless the map is a single point or only a sketch of a matrix.
    fn scale(&self, itinerary: &Itinerary, y: f64, out: &mut impl Write) -> io::Result<()> {
        let is_on_globe = itinerary.problem().is_on_globe();
        // The unit of the bar, and how many of it make one of the layout.
        let (unit, size) = match itinerary.units.large {
            _ if is_on_globe => ("m", DEGREE_METRES),
            Some(("km", per_kilometre)) => ("m", 1000.0 / per_kilometre),
            Some((unit, _)) => (unit, 1.0),
            None => ("", 1.0),
        };
        let pixel = self.pixel * size;
        let is_matrix = matches!(itinerary.problem().weights(), Weights::Matrix(_));
        if pixel < 1e-12 || is_matrix && !is_on_globe {
            return Ok(());
        }
        let most = pixel * 200.0;
        let power = most.log10().floor() as i32;
        let fits = |digit: &f64| digit * 10_f64.powi(power) <= most;
        let digit = [5.0, 2.0].into_iter().find(fits).unwrap_or(1.0);
        let round = |power: i32| format!("{digit}e{power}").parse().unwrap_or(most);
        let label = match (unit, power) {
            ("m", 3..) => format!("{} km", round(power - 3)),
            ("", _) => round(power).to_string(),
            _ => format!("{} {unit}", round(power)),
        };
        let length = round(power) / pixel;
        writeln!(
            out,
            r#"<g class="scale"><path d="M{EDGE} {}v6h{length:.1}v-6" fill="none" stroke="{INK}" stroke-width="1.5"/><text x="{:.1}" y="{}">{label}</text></g>"#,
            y - 6.0,
            EDGE + length + 8.0,
            y + 1.0
        )
    }
}

/// A line of the legend.
struct Entry {
    /// A path from the line's start, and its colour.
    sign: Option<(&'static str, Colour)>,
    name: String,
    about: String,
}

impl Entry {
    fn width(&self) -> f64 {
        60.0 + text::width(&self.name, 14.0) + text::width(&self.about, 12.5)
    }

    fn write(&self, [x, y]: Point, out: &mut impl Write) -> io::Result<()> {
        if let Some((path, colour)) = &self.sign {
            write!(
                out,
                r#"<path d="M{x:.0} {y}{path}" stroke="{colour}" stroke-width="3" stroke-linecap="round"/>"#
            )?;
        }
        writeln!(
            out,
            r#"<text x="{:.0}" y="{}"><tspan font-weight="bold">{}</tspan><tspan dx="8" fill="{QUIET}">{}</tspan></text>"#,
            x + 30.0,
            y + 4.5,
            escape(&self.name),
            self.about
        )
    }
}

fn legend(itinerary: &Itinerary) -> Vec<Entry> {
    let routes = if itinerary.is_tour() {
        &[]
    } else {
        &itinerary.routes[..]
    };
    let listed = routes.iter().take(MOST_ROUTES_LISTED);
    let mut entries = Vec::from_iter(listed.map(|route| Entry {
        sign: Some(("m2 0h18", route.colour)),
        name: text::fit(&route.name, 13.0, 170.0),
        about: itinerary.describe(route),
    }));
    if routes.len() > MOST_ROUTES_LISTED {
        entries.push(Entry {
            sign: None,
            name: format!("and {} more", routes.len() - MOST_ROUTES_LISTED),
            about: String::new(),
        });
    }
    entries.extend(itinerary.shortfall().map(|name| Entry {
        sign: Some(("m7 -4l8 8m0 -8l-8 8", ALARM)),
        name,
        about: String::new(),
    }));
    entries
}
