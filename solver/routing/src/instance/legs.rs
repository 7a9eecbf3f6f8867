//! Distances and travel times between places.
//!
//! Places are the stops, then the depots, and last [`Legs::nowhere`]. Everything here is finite: a
//! leg with no road is long, and takes more time than any vehicle has.

use meguri_tsp::{Norm, Rounding, Routing, Weights};

/// The most places whose distances are kept in a table. More would miss the cache too often.
const TABLE_PLACES: usize = 2000;
/// The same for straight lines in the plane, which are quick to compute.
const TABLE_PLACES_IN_PLANE: usize = 1200;

/// Where a distance comes from when there is no table.
enum Source {
    Plane(Vec<[f64; 2]>, Rounding),
    /// Positions in space, and the diameter of their sphere.
    Sphere(Vec<[f64; 3]>, f64),
    Problem,
}

pub(crate) struct Legs {
    routing: Routing,
    cities: Vec<u32>,
    source: Source,
    /// Row by row, or empty.
    table: Vec<f64>,
    /// Column by column, if that differs.
    columns: Vec<f64>,
    /// The time of a unit of distance, unless times must be looked up.
    pub pace: Option<f64>,
    /// The distance and the time of a leg with no road.
    no_road: (f64, f64),
    pub is_symmetric: bool,
    /// If roads are missing, a time by which every route that needs none of them has ended.
    pub horizon: Option<f64>,
    /// No leg is longer than this.
    pub longest: f64,
}

impl Legs {
    /// `cities` has the city of each place.
    pub fn new(routing: &Routing, cities: Vec<u32>) -> Self {
        let mut legs = Self {
            routing: routing.clone(),
            source: source(routing, &cities),
            cities,
            table: Vec::new(),
            columns: Vec::new(),
            pace: routing.pace(),
            no_road: (f64::INFINITY, f64::INFINITY),
            is_symmetric: routing.problem().is_symmetric(),
            horizon: None,
            longest: 0.0,
        };
        legs.survey();
        let most = match legs.source {
            Source::Plane(..) => TABLE_PLACES_IN_PLANE,
            _ => TABLE_PLACES,
        };
        if legs.cities.len() <= most {
            legs.table = legs.tabulate(|from, to| legs.compute(from, to));
            if !legs.is_symmetric {
                legs.columns = legs.tabulate(|to, from| legs.distance(from, to));
            }
        }
        legs
    }

    fn tabulate(&self, cell: impl Fn(u32, u32) -> f64) -> Vec<f64> {
        let mut table = Vec::with_capacity((self.cities.len() + 1).pow(2));
        for row in 0..=self.nowhere() {
            table.extend((0..self.nowhere() + 1).map(|column| cell(row, column)));
        }
        table
    }

    /// Finds the longest leg, and prices the missing ones.
    fn survey(&mut self) {
        let (routing, cities) = (&self.routing, &self.cities);
        if matches!(routing.problem().weights(), Weights::Points { .. }) && self.pace.is_some() {
            // By the triangle inequality, with a margin for rounding.
            let reach = cities.iter().map(|&to| routing.distance(cities[0], to));
            self.longest = 2.0 * reach.fold(0.0, f64::max) + 2.0;
            return;
        }
        let (mut slowest, mut lacks_road) = (0.0, false);
        for &from in cities {
            for &to in cities {
                let time = routing.travel_time(from, to);
                if time.is_finite() {
                    slowest = time.max(slowest);
                    self.longest = routing.distance(from, to).max(self.longest);
                } else {
                    lacks_road = true;
                }
            }
        }
        if lacks_road {
            let stops = cities.iter().map(|&city| routing.stop(city));
            let shifts = routing.vehicles().iter().map(|vehicle| &vehicle.shift);
            let windows = stops.clone().flat_map(|stop| &stop.windows).chain(shifts);
            let last_opening = windows.map(|window| window.opens).fold(0.0, f64::max);
            let work: f64 = stops.map(|stop| stop.service + 2.0 * slowest).sum();
            let horizon = last_opening + work + 1.0;
            self.longest = 2.0 * self.longest + 1.0;
            (self.horizon, self.pace) = (Some(horizon), None);
            self.no_road = (self.longest, 2.0 * horizon);
        }
    }

    /// Where a vehicle with no end of its own ends. It is no distance from any place.
    #[inline]
    pub fn nowhere(&self) -> u32 {
        self.cities.len() as u32
    }

    /// A place's position in the input.
    pub fn city(&self, place: u32) -> u32 {
        self.cities[place as usize]
    }

    #[inline(always)]
    pub fn distance(&self, from: u32, to: u32) -> f64 {
        let cell = from as usize * (self.cities.len() + 1) + to as usize;
        match self.table.get(cell) {
            Some(&distance) => distance,
            None => self.compute(from, to),
        }
    }

    /// The distances from `place` and to it, if there is a table.
    #[inline(always)]
    pub fn table_row(&self, place: u32) -> Option<[&[f64]; 2]> {
        let width = self.cities.len() + 1;
        let cells = place as usize * width..(place as usize + 1) * width;
        let row = self.table.get(cells.clone())?;
        Some([row, self.columns.get(cells).unwrap_or(row)])
    }

    /// A distance, for when `to` stays and `from` varies. It reads along a row if it can.
    #[inline(always)]
    pub fn distance_into(&self, from: u32, to: u32) -> f64 {
        if self.is_symmetric {
            self.distance(to, from)
        } else {
            self.distance(from, to)
        }
    }

    /// The travel time of a leg whose `distance` is known.
    #[inline(always)]
    pub fn time(&self, from: u32, to: u32, distance: f64) -> f64 {
        match self.pace {
            Some(pace) => pace * distance,
            None => self.look_up_time(from, to),
        }
    }

    /// The same for any leg.
    pub fn travel(&self, from: u32, to: u32) -> f64 {
        self.time(from, to, self.distance(from, to))
    }

    /// The median distance for a unit of time, over a sample of legs.
    pub fn speed(&self) -> f64 {
        let sample =
            (1..self.nowhere().min(200)).map(|to| self.distance(0, to) / self.travel(0, to));
        let mut speeds: Vec<_> = sample.filter(|speed| speed.is_normal()).collect();
        speeds.sort_by(f64::total_cmp);
        speeds.get(speeds.len() / 2).copied().unwrap_or(1.0)
    }

    #[inline(always)]
    pub(super) fn compute(&self, from: u32, to: u32) -> f64 {
        let Source::Plane(points, rounding) = &self.source else {
            return self.compute_slowly(from as usize, to as usize);
        };
        let ends = points.get(from as usize).zip(points.get(to as usize));
        ends.map_or(0.0, |(a, b)| {
            let (x, y) = (a[0] - b[0], a[1] - b[1]);
            rounding.apply((x * x + y * y).sqrt())
        })
    }

    #[inline(never)]
    fn compute_slowly(&self, from: usize, to: usize) -> f64 {
        match &self.source {
            _ if from.max(to) >= self.cities.len() => 0.0,
            Source::Sphere(positions, diameter) => {
                let chord = Norm::Euclidean.distance(positions[from], positions[to]);
                diameter * (chord / diameter).min(1.0).asin()
            }
            _ => (self.routing.distance(self.cities[from], self.cities[to])).min(self.no_road.0),
        }
    }

    #[inline(never)]
    pub fn look_up_time(&self, from: u32, to: u32) -> f64 {
        let ends = (self.cities.get(from as usize)).zip(self.cities.get(to as usize));
        ends.map_or(0.0, |(&from, &to)| {
            self.routing.travel_time(from, to).min(self.no_road.1)
        })
    }
}

fn source(routing: &Routing, cities: &[u32]) -> Source {
    let Weights::Points { norm, points, .. } = routing.problem().weights() else {
        return Source::Problem;
    };
    let points = cities.iter().map(|&city| points[city as usize]);
    match (norm, routing.rounding()) {
        (Norm::Euclidean, Some(rounding)) if points.clone().all(|point| point[2] == 0.0) => {
            Source::Plane(points.map(|[x, y, _]| [x, y]).collect(), rounding)
        }
        (Norm::GreatCircle, Some(Rounding::None)) => {
            let positions: Vec<_> = points.flat_map(|at| norm.sphere_position(at)).collect();
            let radius = Norm::Euclidean.distance(positions[0], [0.0; 3]);
            Source::Sphere(positions, 2.0 * radius)
        }
        _ => Source::Problem,
    }
}
