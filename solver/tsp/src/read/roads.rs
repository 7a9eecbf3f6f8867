//! Puts the user's own distances and travel times in place of straight lines.

use super::error::{ReadError, quoted};
use super::remarks::Remarks;
use crate::units::LengthUnit;
use crate::{Matrix, Norm, Problem, Weights};

/// A router moves a place to the nearest road, but seldom by more metres than this.
const SNAPPED: f64 = 500.0;

/// How many places are compared to tell the unit of a matrix.
const SAMPLED_PLACES: u32 = 30;

/// A matrix as its own file gave it.
pub struct Roads {
    pub costs: Problem,
    /// Whether its ids are labels from the file, even if they are 1, 2, 3…
    pub is_labelled: bool,
}

impl Roads {
    /// The matrix in the order of the `stops`, with each cost multiplied by `scale`.
    pub fn among(self, stops: &Problem, scale: f64) -> Result<Matrix, ReadError> {
        let Weights::Matrix(matrix) = self.costs.weights() else {
            return Err(ReadError::new("it holds points, and not a matrix"));
        };
        let rows = self.rows(stops)?;
        let row = |&from: &u32| rows.iter().map(move |&to| matrix.get(from, to) * scale);
        let matrix = Matrix::new(rows.len(), rows.iter().flat_map(row).collect())?;
        if let Some((from, to)) = matrix.first_negative() {
            let (from, to) = (quoted(&stops.id(from)), quoted(&stops.id(to)));
            return Err(ReadError::new(format!(
                "the way from {from} to {to} is negative; leave its cell empty if there is no road"
            )));
        }
        Ok(matrix)
    }

    /// Each stop's row: the one with its label, or else the one in its place.
    fn rows(&self, stops: &Problem) -> Result<Vec<u32>, ReadError> {
        let (size, cities) = (self.costs.cities(), stops.cities());
        let all = || 0..cities as u32;
        let labels = self.costs.given_ids();
        let only_count =
            labels.is_empty() || (0..).zip(labels).all(|(at, it)| it.parse() == Ok(at));
        let are_same = size == cities && all().all(|city| stops.id(city) == self.costs.id(city));
        let is_named = !stops.given_ids().is_empty() || !only_count && self.costs.find("1").is_ok();
        if (self.is_labelled || !labels.is_empty()) && is_named && !are_same {
            let index = self.costs.id_index();
            let rows = all().map(|city| index.find(&stops.id(city)).map_err(|error| (city, error)));
            match rows.collect() {
                Ok(rows) => return Ok(rows),
                Err(_) if only_count => {}
                Err((city, error)) => {
                    let (id, hint) = (quoted(&stops.id(city)), self.costs.hint(&error));
                    return Err(ReadError::new(format!(
                        "it does not match the stops: none of its {size} rows is labelled {id} alone, which is among the {cities} stops{hint}"
                    )));
                }
            }
        }
        if size != cities {
            return Err(ReadError::new(format!(
                "it does not match the stops: it has {size} rows, but there are {cities} stops with the depots"
            )));
        }
        Ok(all().collect())
    }
}

/// Refuses a router's table whose places are the stops in another order, or other places.
pub fn check_locations(
    stops: &Problem,
    locations: &[Vec<f64>],
    remarks: &mut Remarks,
) -> Result<(), ReadError> {
    if !stops.is_on_globe() || locations.len() != stops.cities() {
        return Ok(());
    }
    let mut far = None;
    for (city, location) in (0..).zip(locations) {
        let [lon, lat] = location[..] else { continue };
        let away = |city| metres([lon, lat], stops.position(city));
        let own = away(city);
        if own <= SNAPPED {
            continue;
        }
        let (number, id) = (city + 1, quoted(&stops.id(city)));
        if let Some(other) = (0..stops.cities() as u32).find(|&other| away(other) < own / 10.0) {
            let other = quoted(&stops.id(other));
            return Err(ReadError::new(format!(
                "it does not match the stops: its place {number} is at {other}, not at {id}; ask the router for the stops in their order"
            )));
        }
        far.get_or_insert(format!(
            "the matrix's place {number} is {:.1} km from {id}; was it made for these stops?",
            own / 1000.0
        ));
    }
    far.into_iter().for_each(|warning| remarks.warn(warning));
    Ok(())
}

/// The unit in which a matrix's distances would be those of roads between the stops, if any.
pub fn guess_unit(stops: &Problem, matrix: &Matrix) -> LengthUnit {
    if !stops.is_on_globe() {
        return LengthUnit::Unknown;
    }
    let sample = 0..SAMPLED_PLACES.min(stops.cities() as u32);
    let pairs = sample
        .clone()
        .flat_map(|from| sample.clone().map(move |to| (from, to)));
    let (mut road, mut straight) = (0.0, 0.0);
    for (from, to) in pairs.filter(|&(from, to)| matrix.get(from, to).is_finite()) {
        road += matrix.get(from, to);
        straight += metres(stops.position(from), stops.position(to));
    }
    // Kilometres could as well be miles or minutes, so only metres are certain.
    match (0.9..5.0).contains(&(road / straight)) {
        true => LengthUnit::Metres,
        false => LengthUnit::Unknown,
    }
}

fn metres([lon_a, lat_a]: [f64; 2], [lon_b, lat_b]: [f64; 2]) -> f64 {
    Norm::GreatCircle.distance([lat_a, lon_a, 0.0], [lat_b, lon_b, 0.0])
}

/// Makes `matrix` the problem's distances. Its coordinates are kept for maps.
pub fn replace_distances(
    mut stops: Problem,
    matrix: Matrix,
    unit: LengthUnit,
) -> Result<Problem, ReadError> {
    if let Weights::Points { .. } = stops.weights() {
        let positions = Vec::from_iter((0..stops.cities() as u32).map(|city| stops.position(city)));
        if positions.iter().any(|&position| position != [0.0; 2]) {
            stops.details_mut().display_on_globe = stops.is_on_globe();
            stops = stops.with_display(positions)?;
        }
    }
    stops.set_matrix(matrix);
    stops.details_mut().length_unit = unit;
    Ok(stops)
}
