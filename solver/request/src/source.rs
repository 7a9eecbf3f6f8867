//! A problem in each of the ways that it can be given.

use meguri_interface::OptionError;
use meguri_tsp::{DrillFile, Norm, Problem, ReadSettings, Reading, Rounding, attach, read_input};

use crate::refusal;

/// A problem that is given in full.
pub enum Source<'a> {
    /// The content of a file, decoded already.
    Text(&'a str),
    /// The content of a file.
    Data(&'a [u8]),
    /// What [`Problem::to_bytes`] made.
    Encoded(&'a [u8]),
    /// Coordinates.
    Points(Points),
    /// The cost from each city to each other.
    Matrix {
        /// How many rows there are.
        cities: usize,
        /// Row by row. Infinity marks a missing edge.
        costs: Vec<f64>,
        /// One for each city, or none.
        ids: Vec<String>,
        /// The problem's name.
        name: String,
    },
}

/// Cities as coordinates, one entry a city in each list that is used.
#[derive(Default)]
#[expect(missing_docs, reason = "the fields are those of meguri.v1.Points")]
pub struct Points {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    pub lat: Vec<f64>,
    pub lon: Vec<f64>,
    pub ids: Vec<String>,
    pub name: String,
}

impl Source<'_> {
    /// Reads the problem, which takes time in proportion to its size. A file that names no problem
    /// gets `default_name`, and a drill file is returned too.
    pub fn read(
        self,
        mut settings: ReadSettings,
        default_name: &str,
    ) -> Result<(Reading, Option<DrillFile>), OptionError> {
        let file = |bytes: &[u8], settings: &ReadSettings, field| {
            let input = read_input(bytes, settings).map_err(refusal::of(field))?;
            let (drill, mut reading) = (input.drill.clone(), input.into_reading());
            if reading.problem.name().is_empty() {
                reading.problem = reading.problem.with_name(default_name);
            }
            Ok((reading, drill))
        };
        let problem = match self {
            Self::Text(text) => {
                settings.encoding = None;
                return file(text.as_bytes(), &settings, "text");
            }
            Self::Data(data) => return file(data, &settings, "data"),
            Self::Encoded(bytes) => Problem::from_bytes(bytes).map_err(refusal::of("encoded"))?,
            Self::Points(points) => points.read()?,
            Self::Matrix {
                cities,
                costs,
                ids,
                name,
            } => {
                let problem = Problem::from_matrix(cities, costs).map_err(refusal::of("matrix"))?;
                named(problem, name, ids, "matrix.ids")?
            }
        };
        let reading = attach(problem, &settings).map_err(refusal::of("read_options"))?;
        Ok((reading, None))
    }
}

impl Points {
    fn read(self) -> Result<Problem, OptionError> {
        let counts = [&self.x, &self.y, &self.z, &self.lat, &self.lon].map(Vec::len);
        let (norm, first, second) = match counts {
            [x, y, z, 0, 0] if x == y && (z == 0 || z == x) => (Norm::Euclidean, self.x, self.y),
            [0, 0, 0, lat, lon] if lat == lon => (Norm::GreatCircle, self.lat, self.lon),
            [x, y, z, lat, lon] => {
                return Err(refusal::of("points")(format!(
                    "needs equally many x and y, with or without z, or else lat and lon; \
                     it has {x} x, {y} y, {z} z, {lat} lat and {lon} lon"
                )));
            }
        };
        let third = self.z.into_iter().chain(std::iter::repeat(0.0));
        let points = first.into_iter().zip(second).zip(third);
        let points = points.map(|((a, b), c)| [a, b, c]).collect();
        let problem = Problem::from_points(norm, Rounding::None, points);
        let problem = problem.map_err(refusal::of("points"))?;
        named(problem, self.name, self.ids, "points.ids")
    }
}

/// The ids are trimmed, as a file's are.
fn named(
    problem: Problem,
    name: String,
    ids: Vec<String>,
    field: &'static str,
) -> Result<Problem, OptionError> {
    let ids = ids.into_iter().map(|id| id.trim().into()).collect();
    let problem = problem.with_name(name).with_ids(ids);
    problem.map_err(refusal::of(field))
}

/// Adds edges that every tour must use, each by the ids of its ends.
pub fn with_fixed_edges(problem: Problem, edges: &[[String; 2]]) -> Result<Problem, OptionError> {
    const FIELD: &str = "fixed_edges";
    let ends = problem.check_ids(edges.as_flattened());
    ends.map_err(refusal::of(FIELD))?;
    problem.with_fixed_pairs(edges).map_err(refusal::of(FIELD))
}
