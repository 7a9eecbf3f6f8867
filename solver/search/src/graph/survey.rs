//! One pass over a matrix, to choose the scale of its costs.

use meguri_tsp::Matrix;

/// The longest distance worth pricing in proportion, and whether all distances are whole.
///
/// People write a missing edge as a huge number. Scaling by that would round the real distances
/// to nothing, so the scale is set by the median distance to a nearest neighbour instead.
/// Whole distances are worth it up to `longest_whole` in any case.
pub(super) fn survey(matrix: &Matrix, longest_whole: f64) -> (f64, bool) {
    let (mut all, mut nearests) = (Spread::EMPTY, Vec::new());
    for from in 0..matrix.row(0).len() as u32 {
        let row = Spread::of(matrix.row(from));
        nearests.extend(row.nearest.is_finite().then_some(row.nearest.abs()));
        all = all.and(row);
    }
    let whole = all.fraction == 0.0;
    let proportional = if whole { longest_whole } else { 0.0 };
    nearests.sort_by(f64::total_cmp);
    let typical = nearests
        .get(nearests.len().saturating_sub(1) / 2)
        .map_or(0.0, |median| median * f64::from(1 << 22));
    let longest = all.longest.min(proportional.max(typical));
    (longest.max(-all.lowest), whole)
}

/// Unlike [`f64::min`] this does not provide for NaN, and so is one vector instruction.
#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The extremes of some finite distances.
#[derive(Clone, Copy)]
struct Spread {
    longest: f64,
    lowest: f64,
    /// The least that is not 0.
    nearest: f64,
    /// The furthest that one is from a whole number.
    fraction: f64,
}

impl Spread {
    const EMPTY: Self = Self {
        longest: 0.0,
        lowest: 0.0,
        nearest: f64::INFINITY,
        fraction: 0.0,
    };

    /// Several lanes let the processor work on one distance before it is through with the last.
    fn of(distances: &[f64]) -> Self {
        let (chunks, rest) = distances.as_chunks::<2>();
        let mut lanes = [Self::EMPTY; 2];
        for chunk in chunks {
            lanes = std::array::from_fn(|lane| lanes[lane].and(Self::of_one(chunk[lane])));
        }
        let rest = rest.iter().map(|&distance| Self::of_one(distance));
        lanes.into_iter().chain(rest).fold(Self::EMPTY, Self::and)
    }

    #[inline(always)]
    fn of_one(distance: f64) -> Self {
        /// From here on every `f64` is whole, so adding it rounds.
        const WHOLE: f64 = (1u64 << 52) as f64;
        let size = lesser(distance.abs(), WHOLE);
        Self {
            longest: if distance < f64::INFINITY {
                distance
            } else {
                0.0
            },
            lowest: distance,
            nearest: if distance == 0.0 {
                f64::INFINITY
            } else {
                distance
            },
            fraction: (size + WHOLE - WHOLE - size).abs(),
        }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        let greater = |a: f64, b: f64| if a > b { a } else { b };
        Self {
            longest: greater(self.longest, other.longest),
            lowest: lesser(self.lowest, other.lowest),
            nearest: lesser(self.nearest, other.nearest),
            fraction: greater(self.fraction, other.fraction),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_edge_counts_for_nothing_and_one_fraction_is_seen_in_any_place() {
        for place in 0..5 {
            let mut distances = [0.0, f64::INFINITY, 7.0, -3.0, 1e17];
            let spread = Spread::of(&distances);
            let extremes = [
                spread.longest,
                spread.lowest,
                spread.nearest,
                spread.fraction,
            ];
            assert_eq!(extremes, [1e17, -3.0, -3.0, 0.0]);
            distances[place] = 1e9 + 0.25;
            assert_eq!(Spread::of(&distances).fraction, 0.25);
        }
    }
}
