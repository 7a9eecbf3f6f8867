//! From the linear program's duals to an exact bound, and to the edges that it should take in.

use meguri_parallel::{Stop, Stopped};

use super::relaxation::Relaxation;
use crate::bound::{Bound, Edges, Multipliers};
use crate::cuts::Sense;
use crate::lp::Variable;
use crate::places::Edge;

/// The most bits after the point, and the most in all. The rest is room for sums.
const FINEST_SHIFT: f64 = 30.0;
const MOST_BITS: f64 = 54.0;
/// An edge whose reduced cost is not this far below zero, in units over a whole tour, stays out.
const NEGLIGIBLE: f64 = 0.002;
/// Pricing takes in at most this many edges at each place.
const EDGES_PER_PLACE: usize = 2;

/// The outcome of pricing.
pub(super) struct Priced {
    pub multipliers: Multipliers,
    pub bound: Bound,
    /// Edges with no column that lower the bound.
    pub wanted: Vec<Edge>,
}

impl Relaxation<'_> {
    /// Rounds the duals, or without costs the ray, as finely as `error` over a whole tour asks.
    fn multipliers(&self, has_costs: bool, error: f64) -> Multipliers {
        let size = self.places.len() as usize;
        let dual = |row| {
            if has_costs {
                self.lp.dual(Variable::Row(row))
            } else {
                self.lp.ray()[row]
            }
        };
        let duals: Vec<f64> = (0..size + self.rows.len()).map(dual).collect();
        let largest = duals.iter().fold(1.0, |most, dual| dual.abs().max(most));
        let scales = self
            .rows
            .iter()
            .map(|row| row.constraint.cut.form().scale());
        let needed = (4.0 * (size as f64 + scales.sum::<f64>()) / error)
            .log2()
            .ceil()
            .min(FINEST_SHIFT);
        let shift = needed.min(MOST_BITS - largest.log2().ceil()).max(0.0) as u8;
        let round = |dual: f64| (dual * (1u64 << shift) as f64).round() as i64;
        let mut places: Vec<i64> = duals[..size].iter().map(|&dual| round(dual)).collect();
        let mut cuts = Vec::new();
        for (row, dual) in self
            .rows
            .iter()
            .zip(duals[size..].iter().map(|&dual| round(dual)))
        {
            let sense = match row.sense {
                Sense::AtMostTwo if dual < 0 => Sense::AtMostTwo,
                _ if dual <= 0 => continue,
                Sense::AtLeastFour => Sense::AtLeastFour,
                Sense::Valid | Sense::AtMostTwo => Sense::Valid,
            };
            cuts.push((row.constraint.cut.clone(), sense, dual.unsigned_abs()));
            for &(place, times) in &row.constraint.multiples {
                let own = &mut places[place as usize];
                *own = own.saturating_sub(dual.saturating_mul(times.into()));
            }
        }
        Multipliers {
            shift,
            has_costs,
            places,
            cuts,
        }
    }

    /// Prices all edges by the duals, or without costs by the ray. Rounding may cost the bound
    /// about `error`, and a larger one makes a smaller certificate.
    pub(super) fn price(
        &self,
        edges: &mut Edges,
        has_costs: bool,
        error: f64,
        stop: &mut dyn Stop,
    ) -> Result<Priced, Stopped> {
        let (size, multipliers) = (self.places.len(), self.multipliers(has_costs, error));
        let negligible = if has_costs {
            NEGLIGIBLE * self.unit
        } else {
            1e-6
        } / f64::from(size);
        let negligible = (negligible * f64::from(multipliers.shift).exp2()) as i128;
        let mut best = vec![[(i128::MAX, (0, 0)); EDGES_PER_PLACE]; size as usize];
        let bound = edges.bound(&multipliers, stop, |edge, cost, reduced| {
            // Any edge that spoils a ray will do, so the cheap ones are taken.
            let rank = if has_costs { reduced } else { cost.into() };
            let is_better = |place: u32| rank < best[place as usize][EDGES_PER_PLACE - 1].0;
            let places = [edge.0, edge.1].map(|place| is_better(place).then_some(place));
            if reduced < -negligible && places != [None; 2] && self.column_of(edge).is_none() {
                for place in places.into_iter().flatten() {
                    best[place as usize][EDGES_PER_PLACE - 1] = (rank, edge);
                    best[place as usize].sort_unstable();
                }
            }
        })?;
        let found = best.into_iter().flatten().filter(|own| own.0 < i128::MAX);
        let mut wanted: Vec<Edge> = found.map(|own| own.1).collect();
        wanted.sort_unstable();
        wanted.dedup();
        Ok(Priced {
            multipliers,
            bound,
            wanted,
        })
    }
}
