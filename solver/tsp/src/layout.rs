//! Where cities stand on a map, and in a drawing.

use crate::{Problem, Weights};

impl Problem {
    /// Where each city is drawn: `[x, y]` at one scale, with north or `y` upwards. The globe is
    /// projected equirectangularly about the middle latitude. A matrix has none but its display data.
    pub fn layout(&self) -> Vec<[f64; 2]> {
        if matches!(self.weights(), Weights::Matrix(_)) && !self.is_on_globe() {
            return self.display().to_vec();
        }
        let cities = 0..self.cities() as u32;
        let mut points: Vec<_> = cities.map(|city| self.position(city)).collect();
        if self.is_on_globe() {
            // Places on both sides of the 180th meridian lie closer together between 0 and 360.
            let eastward: Vec<_> = points
                .iter()
                .map(|&[lon, lat]| [lon.rem_euclid(360.0), lat])
                .collect();
            if Extent::of(&eastward, 0).span < Extent::of(&points, 0).span {
                points = eastward;
            }
            let latitudes = Extent::of(&points, 1);
            let shrink = (latitudes.least + latitudes.span / 2.0)
                .to_radians()
                .cos()
                .abs();
            for [longitude, _] in &mut points {
                *longitude *= shrink;
            }
        }
        points
    }

    /// Whether the cities have latitudes and longitudes.
    pub fn is_on_globe(&self) -> bool {
        self.details().display_on_globe
            || matches!(self.weights(), Weights::Points { norm, .. } if norm.is_on_globe())
    }

    /// Where a city is on a map: `[x, y]`, or `[longitude, latitude]` in decimal degrees.
    ///
    /// # Panics
    ///
    /// If the problem's [`layout`](Self::layout) is empty.
    pub fn position(&self, city: u32) -> [f64; 2] {
        let city = city as usize;
        match self.weights() {
            Weights::Points { norm, points, .. } if norm.is_on_globe() => {
                let [latitude, longitude, _] = points[city].map(|angle| norm.degrees(angle));
                [wrap(longitude), latitude]
            }
            Weights::Points { points, .. } => [points[city][0], points[city][1]],
            Weights::Matrix(_) => self.display()[city],
        }
    }

    /// The [positions](Self::position) of some cities as a line. It is cut where it crosses the
    /// 180th meridian, so that maps do not draw it round the world.
    pub fn lines(&self, cities: impl IntoIterator<Item = u32>) -> Vec<Vec<[f64; 2]>> {
        let (mut lines, mut line) = (Vec::new(), Vec::<[f64; 2]>::new());
        for [to_lon, to_lat] in cities.into_iter().map(|city| self.position(city)) {
            if let Some(&[from_lon, from_lat]) = line.last()
                && self.is_on_globe()
                && (to_lon - from_lon).abs() > 180.0
            {
                let edge = 180_f64.copysign(from_lon);
                let (before, after) = (180.0 - from_lon.abs(), 180.0 - to_lon.abs());
                let share = if before > 0.0 {
                    before / (before + after)
                } else {
                    0.0
                };
                let latitude = from_lat + share * (to_lat - from_lat);
                line.push([edge, latitude]);
                lines.push(std::mem::replace(&mut line, vec![[-edge, latitude]]));
            }
            line.push([to_lon, to_lat]);
        }
        lines.push(line);
        lines
    }
}

/// A longitude between -180 and 180.
fn wrap(longitude: f64) -> f64 {
    if longitude.abs() <= 180.0 {
        longitude
    } else {
        (longitude + 180.0).rem_euclid(360.0) - 180.0
    }
}

/// The range of some points along one axis.
pub(crate) struct Extent {
    pub least: f64,
    pub span: f64,
}

impl Extent {
    pub fn of(points: &[[f64; 2]], axis: usize) -> Self {
        let values = points.iter().map(|point| point[axis]);
        let least = values.clone().fold(f64::INFINITY, f64::min);
        Self {
            least,
            span: values.fold(least, f64::max) - least,
        }
    }
}
