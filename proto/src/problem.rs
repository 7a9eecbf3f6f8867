//! A problem from the wire, in each of the ways that it can be given.

use meguri_tsp::limits::MAX_MATRIX_CITIES;
use meguri_tsp::{Input, Norm, Problem, ReadSettings, Reading, Rounding, attach, read_input};

use crate::v1::problem_source::Source;
use crate::{BadField, Field, v1};

impl Source {
    /// Reads a problem that is given in full, which takes time in proportion to its size.
    pub fn read(self, options: Option<v1::ReadOptions>) -> Result<Reading, BadField> {
        let options = options.unwrap_or_default();
        let default_name = options.default_name.clone();
        let named = |input: Input| {
            let mut reading = input.into_reading();
            if reading.problem.name().is_empty() {
                reading.problem = reading.problem.with_name(default_name);
            }
            reading
        };
        let settings = ReadSettings::try_from(options);
        let mut settings = settings.map_err(|bad| bad.within("read_options"))?;
        let problem = match self {
            Self::Text(text) => {
                // The text has been decoded already, whatever its file was in.
                settings.encoding = None;
                return read_input(text.as_bytes(), &settings)
                    .map(named)
                    .field("text");
            }
            Self::Data(data) => return read_input(&data, &settings).map(named).field("data"),
            Self::Encoded(encoded) => Problem::from_bytes(&encoded).field("encoded")?,
            Self::Points(points) => read_points(points)?,
            Self::Matrix(matrix) => read_matrix(matrix)?,
            Self::Id(_) => return Err(BadField::new("id", "only names a problem")),
        };
        attach(problem, &settings).field("read_options")
    }
}

fn read_points(wire: v1::Points) -> Result<Problem, BadField> {
    let v1::Points {
        x,
        y,
        z,
        lat,
        lon,
        ids,
        name,
    } = wire;
    let (norm, first, second) = match [&x, &y, &z, &lat, &lon].map(Vec::len) {
        [xs, ys, zs, 0, 0] if xs == ys && (zs == 0 || zs == xs) => (Norm::Euclidean, x, y),
        [0, 0, 0, lats, lons] if lats == lons => (Norm::GreatCircle, lat, lon),
        [x, y, z, lat, lon] => {
            let reason = format!(
                "needs equally many x and y, with or without z, or else lat and lon; \
                 it has {x} x, {y} y, {z} z, {lat} lat and {lon} lon"
            );
            return Err(BadField::new("points", reason));
        }
    };
    let third = z.into_iter().chain(std::iter::repeat(0.0));
    let points = first.into_iter().zip(second).zip(third);
    let points = points.map(|((a, b), c)| [a, b, c]).collect();
    let problem = Problem::from_points(norm, Rounding::None, points).field("points")?;
    problem
        .with_name(name)
        .with_ids(trimmed(ids))
        .field("points.ids")
}

fn read_matrix(wire: v1::Matrix) -> Result<Problem, BadField> {
    let v1::Matrix { rows, ids, name } = wire;
    let cities = rows.len();
    if cities > MAX_MATRIX_CITIES {
        let reason = format!("{cities} cities are more than the limit of {MAX_MATRIX_CITIES}");
        return Err(BadField::new("matrix.rows", reason));
    }
    if let Some(index) = rows.iter().position(|row| row.costs.len() != cities) {
        let reason = format!(
            "has {} costs, but there are {cities} rows",
            rows[index].costs.len()
        );
        return Err(BadField::new(format!("matrix.rows[{index}]"), reason));
    }
    let mut costs = Vec::with_capacity(cities * cities);
    rows.into_iter().for_each(|row| costs.extend(row.costs));
    let problem = Problem::from_matrix(cities, costs).field("matrix")?;
    problem
        .with_name(name)
        .with_ids(trimmed(ids))
        .field("matrix.ids")
}

/// Ids as a file would give them.
fn trimmed(ids: Vec<String>) -> Vec<String> {
    ids.into_iter().map(|id| id.trim().into()).collect()
}
