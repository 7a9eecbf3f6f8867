//! Turns distances into integer costs that never overstate them.
//!
//! A distance `d` costs `min(floor(d × 2^exponent), cap)`. Multiplying by a power of two is exact,
//! so a bound on costs is a bound on lengths whatever the exponent. It only decides how close to a
//! tour's length a bound can come.

use meguri_tsp::{Matrix, Objective, Rounding, Weights};

/// The cost of an edge or of a tour.
pub type Cost = i64;

/// With fractional distances, no tour is shorter than a proven one by more than this share of the
/// sum of its legs' sizes. With whole distances none is shorter at all.
pub const PRECISION: f64 = 1e-9;

/// The mean leg of any tour costs at least 2 to this power, so that rounding the costs down takes
/// under a quarter of [`PRECISION`].
const LEG_BITS: i32 = 32;
/// Keeps `2^exponent` and its inverse ordinary numbers.
const LARGEST_EXPONENT: i32 = 1000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub exponent: i32,
    /// Whether all distances are whole, in which case the exponent is 0.
    pub is_whole: bool,
    /// No cost is further from zero.
    pub longest: Cost,
    factor: f64,
}

impl Scale {
    /// The scale for a tour of `nodes` edges. `None` if a distance is too far below zero for it.
    pub fn new(objective: &Objective, nodes: u32, exponent: Option<i32>) -> Option<Self> {
        let cities = objective.problem().cities() as u32;
        let survey = match objective.problem().weights() {
            Weights::Matrix(matrix) => Survey::of_matrix(matrix, cities),
            Weights::Points { .. } => Survey::of_points(objective, cities),
        };
        let cap = ((1 << 61) / Cost::from(nodes)) as f64;
        let exponent = match exponent {
            _ if survey.is_whole => 0,
            Some(exponent) => exponent,
            None => {
                let room = (cap / survey.lowest.abs()).log2().floor() - 1.0;
                exponent_for(survey.least_tour, cities).min(room as i32)
            }
        };
        let exponent = exponent.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT);
        let factor = f64::from_bits(((1023 + exponent) as u64) << 52);
        let longest = (survey.longest * factor).ceil().min(cap);
        (survey.lowest * factor >= -longest).then_some(Self {
            exponent,
            is_whole: survey.is_whole,
            longest: longest as Cost,
            factor,
        })
    }

    /// The cost of a finite distance.
    #[inline]
    pub fn cost(&self, distance: f64) -> Cost {
        self.floor(distance).min(self.longest)
    }

    /// The most whole costs that `length` holds.
    #[inline]
    pub fn floor(&self, length: f64) -> Cost {
        // On baseline x86-64 the casts are two instructions, where `floor` is a library call.
        let cut = (length * self.factor) as Cost;
        let is_over = cut as f64 > length * self.factor || (cut == 0 && length < 0.0);
        cut.saturating_sub(Cost::from(is_over))
    }

    /// The length of `cost`, rounded down.
    pub fn length(&self, cost: Cost) -> f64 {
        let near = cost as f64;
        let is_over = near as i128 > i128::from(cost);
        (if is_over { near.next_down() } else { near }) / self.factor
    }
}

/// The exponent that suits tours through `cities` whose legs' sizes add up to `size` or more.
pub(crate) fn exponent_for(size: f64, cities: u32) -> i32 {
    let bits = (f64::from(cities) / size).log2().ceil();
    LEG_BITS
        + if size > 0.0 {
            bits.min(2000.0) as i32
        } else {
            0
        }
}

/// What the choice of a scale needs to know of the finite distances.
struct Survey {
    is_whole: bool,
    /// No distance is further from zero.
    longest: f64,
    /// The lowest distance, or zero.
    lowest: f64,
    /// The sizes of a tour's legs add up to this or more, or else to zero.
    least_tour: f64,
}

impl Survey {
    fn of_points(objective: &Objective, cities: u32) -> Self {
        let from_first = (1..cities).map(|city| objective.distance(0, city));
        let reach = from_first.fold(0.0, f64::max);
        let is_whole = objective.rounding() != Rounding::None;
        Self {
            is_whole,
            // Twice the reach by the triangle inequality, and room for rounding.
            longest: 2.001 * reach + if is_whole { 2.0 } else { 0.0 },
            lowest: 0.0,
            least_tour: reach,
        }
    }

    /// People write a missing edge as a huge number, so the longest distance cannot set the scale.
    fn of_matrix(matrix: &Matrix, cities: u32) -> Self {
        let (mut is_whole, mut longest, mut lowest) = (true, 0.0f64, 0.0f64);
        let mut finest = f64::INFINITY;
        for from in 0..cities {
            let row = (0..cities).map(|to| matrix.get(from, to));
            for distance in row.filter(|distance| distance.is_finite() && *distance != 0.0) {
                is_whole &= distance as i64 as f64 == distance;
                (longest, lowest) = (longest.max(distance.abs()), lowest.min(distance));
                finest = finest.min(distance.abs());
            }
        }
        Self {
            is_whole,
            longest,
            lowest,
            least_tour: match is_whole {
                true => 0.0,
                false => spanning_tree(matrix, cities).max(finest),
            },
        }
    }
}

/// The least sum of sizes of edges that join all the cities that can be joined, by Prim's method.
fn spanning_tree(matrix: &Matrix, cities: u32) -> f64 {
    let mut outside: Vec<(u32, f64)> = (1..cities).map(|city| (city, f64::INFINITY)).collect();
    let (mut last, mut sum) = (0, 0.0);
    while !outside.is_empty() {
        let mut nearest = (0, f64::INFINITY);
        for (index, (city, gap)) in outside.iter_mut().enumerate() {
            let size = matrix
                .get(last, *city)
                .abs()
                .min(matrix.get(*city, last).abs());
            *gap = gap.min(size);
            if *gap < nearest.1 {
                nearest = (index, *gap);
            }
        }
        last = outside.swap_remove(nearest.0).0;
        sum += if nearest.1.is_finite() {
            nearest.1
        } else {
            0.0
        };
    }
    sum
}
