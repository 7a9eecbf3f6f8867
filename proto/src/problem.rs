//! A problem from the wire, in each of the ways that it can be given.

use meguri_request::{Points, Source};
use meguri_tsp::limits::MAX_MATRIX_CITIES;
use meguri_tsp::{ReadSettings, Reading};

use crate::{BadField, v1};

impl v1::problem_source::Source {
    /// Reads a problem that is given in full, which takes time in proportion to its size.
    pub fn read(self, options: Option<v1::ReadOptions>) -> Result<Reading, BadField> {
        let options = options.unwrap_or_default();
        let default_name = options.default_name.clone();
        let settings = ReadSettings::try_from(options);
        let settings = settings.map_err(|bad| bad.within("read_options"))?;
        let source = match self {
            Self::Text(ref text) => Source::Text(text),
            Self::Data(ref data) => Source::Data(data),
            Self::Encoded(ref encoded) => Source::Encoded(encoded),
            Self::Points(wire) => Source::Points(Points {
                x: wire.x,
                y: wire.y,
                z: wire.z,
                lat: wire.lat,
                lon: wire.lon,
                ids: wire.ids,
                name: wire.name,
            }),
            Self::Matrix(wire) => matrix(wire)?,
            Self::Id(_) => return Err(BadField::new("id", "only names a problem")),
        };
        Ok(source.read(settings, &default_name)?.0)
    }
}

fn matrix(wire: v1::Matrix) -> Result<Source<'static>, BadField> {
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
    Ok(Source::Matrix {
        cities,
        costs,
        ids,
        name,
    })
}
