//! Everything that can be said of a file. Each setting is also a flag.

use std::str::FromStr;
use std::sync::Arc;

/// Settles what is otherwise found from a file's content. It holds all of [`ReadOptions`](crate::ReadOptions) and may
/// grow, so start from its default and set the fields that you need.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadSettings {
    /// What the file holds.
    pub format: Option<Content>,
    /// The text's encoding, by its WHATWG label, such as `shift_jis`. A byte-order mark overrides it.
    pub encoding: Option<String>,
    /// Which columns of a table hold what.
    pub columns: ColumnRoles,
    /// The decimal mark of a table's numbers.
    pub decimal: Option<Decimal>,
    /// The sheet to read from a workbook, or the list to read from a JSON object.
    pub sheet: Option<String>,
    /// The cost that stands for a missing edge.
    pub missing: Option<Missing>,
    /// Whether a cost that is given for one direction holds for the other too.
    pub edges: Option<Edges>,
    /// Whether the numbers in a matrix's first row and column are labels.
    pub matrix_labels: Option<bool>,
    /// Whether the last row with coordinates holds totals, and so is not a point.
    pub totals: Option<bool>,
    /// What coordinates measure.
    pub coordinates: Option<Coordinates>,
    /// The one tool of a drill file whose holes are read, such as `T2`.
    pub tool: Option<String>,
    /// How a drill file writes its numbers, in the words of its header: `METRIC,TZ,000.000`.
    pub drill_format: Option<String>,
    /// The content of a file with the distances between the cities, and perhaps their travel times.
    pub matrix: Option<Arc<[u8]>>,
    /// The content of a file with the travel times, in minutes unless it names another unit.
    pub durations: Option<Arc<[u8]>>,
    /// The content of a table with one vehicle a row.
    pub fleet: Option<Arc<[u8]>>,
}

/// What a problem file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A TSPLIB problem.
    Tsplib,
    /// A table with one point a row.
    Points,
    /// A table of costs with one row and one column a city, or one triangle of it.
    Matrix,
    /// A table with one edge a row: from, to and cost.
    Edges,
    /// GeoJSON points.
    GeoJson,
}

impl FromStr for Content {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "tsplib" => Ok(Self::Tsplib),
            "points" => Ok(Self::Points),
            "matrix" => Ok(Self::Matrix),
            "edges" => Ok(Self::Edges),
            "geojson" => Ok(Self::GeoJson),
            _ => Err("expected tsplib, points, matrix, edges or geojson"),
        }
    }
}

/// The mark before a number's fraction. The other mark may then group its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl FromStr for Decimal {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err("expected point or comma"),
        }
    }
}

/// The number that a file writes where there is no edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Missing {
    /// There is none: every number is a cost.
    None,
    /// This one, such as -1 or 0.
    Cost(f64),
}

impl FromStr for Missing {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse::<f64>() {
            Ok(cost) if cost.is_finite() => Ok(Self::Cost(cost)),
            _ if text.eq_ignore_ascii_case("none") => Ok(Self::None),
            _ => Err("expected a number, such as -1 or 0, or none"),
        }
    }
}

/// What a cost that is given for one direction says about the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edges {
    /// Nothing.
    Directed,
    /// The other direction costs the same, unless it has a cost of its own.
    Undirected,
}

impl FromStr for Edges {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "directed" => Ok(Self::Directed),
            "undirected" => Ok(Self::Undirected),
            _ => Err("expected directed or undirected"),
        }
    }
}

/// What coordinates measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coordinates {
    /// Lengths, in the plane or in space.
    Plane,
    /// Decimal degrees. Where the columns are x and y, x is the longitude.
    Degrees,
    /// Degrees, minutes and seconds in one number: `DD.MMSS` or `DDMMSS`.
    Dms,
    /// Degrees and minutes in one number: `DD.MM` or `DDMM.MM`.
    Dm,
}

impl FromStr for Coordinates {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "plane" => Ok(Self::Plane),
            "degrees" => Ok(Self::Degrees),
            "dms" => Ok(Self::Dms),
            "dm" => Ok(Self::Dm),
            _ => Err("expected plane, degrees, dms or dm"),
        }
    }
}

/// Columns of a table, each by its heading or by its number from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColumnRoles {
    /// The cities' ids. In GeoJSON, the name of a property.
    pub id: Option<String>,
    /// The first coordinate in the plane or in space.
    pub x: Option<String>,
    /// The second coordinate in the plane or in space.
    pub y: Option<String>,
    /// The third coordinate in space.
    pub z: Option<String>,
    /// Latitude.
    pub lat: Option<String>,
    /// Longitude.
    pub lon: Option<String>,
    /// Latitude and then longitude, in one cell.
    pub latlon: Option<String>,
    /// Longitude and then latitude, in one cell.
    pub lonlat: Option<String>,
    /// x and then y, in one cell.
    pub xy: Option<String>,
    /// The city that an edge leaves.
    pub from: Option<String>,
    /// The city that an edge reaches.
    pub to: Option<String>,
    /// An edge's cost. In JSON with several matrices, the name of one.
    pub cost: Option<String>,
    /// When a stop's window opens. For this role and those below, an empty name means no column.
    pub opens: Option<String>,
    /// When it closes.
    pub closes: Option<String>,
    /// Both in one cell, as in `9:00-12:00`.
    pub hours: Option<String>,
    /// How long a stop's service lasts.
    pub service: Option<String>,
    /// How much of a vehicle's capacity it takes.
    pub demand: Option<String>,
    /// How much it matters, when not every stop can be served.
    pub priority: Option<String>,
}

/// Parses a list such as `id=Code,x=2,y=3`.
impl FromStr for ColumnRoles {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut columns = Self::default();
        for pair in text.split(',') {
            let (role, column) = pair
                .split_once('=')
                .ok_or("expected a list such as x=East,y=3")?;
            let slot = match role.trim().to_ascii_lowercase().as_str() {
                "id" => &mut columns.id,
                "x" => &mut columns.x,
                "y" => &mut columns.y,
                "z" => &mut columns.z,
                "lat" => &mut columns.lat,
                "lon" => &mut columns.lon,
                "latlon" => &mut columns.latlon,
                "lonlat" => &mut columns.lonlat,
                "xy" => &mut columns.xy,
                "from" => &mut columns.from,
                "to" => &mut columns.to,
                "cost" => &mut columns.cost,
                "opens" => &mut columns.opens,
                "closes" => &mut columns.closes,
                "hours" => &mut columns.hours,
                "service" => &mut columns.service,
                "demand" => &mut columns.demand,
                "priority" => &mut columns.priority,
                _ => {
                    return Err(
                        "a column is one of id, x, y, z, lat, lon, latlon, lonlat, xy, from, to, cost, \
                         opens, closes, hours, service, demand and priority",
                    );
                }
            };
            *slot = Some(column.trim().into());
        }
        Ok(columns)
    }
}
