//! Chooses among violated cuts. Many are near copies of one another, and would only cost pivots.

use rustc_hash::FxHashSet;

use super::graph::Support;
use crate::cuts::Cut;
use crate::shared::Shared;

/// A cut is left out if, on the solution's edges, its cosine with a better one is above this.
const MOST_ALIKE: f64 = 0.8;
/// A cut's violation is divided by its number of entries to this power, since each costs time.
const DENSITY_POWER: f64 = 0.5;
/// A round gives at most this many cuts besides subtours, and one more for so many places.
const MOST_CUTS: usize = 30;
const PLACES_PER_CUT: usize = 8;

pub(super) fn most_cuts(places: usize) -> usize {
    MOST_CUTS + places / PLACES_PER_CUT
}

/// At most `most` of the cuts that were `found` with these violations, the most promising first.
pub(super) fn select(
    mut found: Vec<(f64, Shared<Cut>)>,
    support: &mut Support,
    most: usize,
) -> Vec<Shared<Cut>> {
    let mut seen = FxHashSet::default();
    found.retain(|(_, cut)| seen.insert(cut.clone()));
    let describe = |(violation, cut): (f64, Shared<Cut>)| {
        let mut direction = support.coefficients(&cut);
        let length = direction
            .iter()
            .map(|own| own.1 * own.1)
            .sum::<f32>()
            .sqrt();
        direction.iter_mut().for_each(|own| own.1 /= length);
        let promise = violation / (1.0 + direction.len() as f64).powf(DENSITY_POWER);
        (promise, cut, direction)
    };
    let mut found: Vec<_> = found.into_iter().map(describe).collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    // For each edge, the chosen cuts that it is in, with its share of their directions.
    let mut shares = vec![Vec::<(usize, f32)>::new(); support.graph.edges.len()];
    let (mut chosen, mut cosines) = (Vec::new(), Vec::new());
    for (_, cut, direction) in found {
        cosines.clear();
        cosines.resize(chosen.len(), 0.0);
        for &(edge, own) in &direction {
            (shares[edge as usize].iter())
                .for_each(|&(other, share)| cosines[other] += own * share);
        }
        if cut.is_subtour()
            || cosines
                .iter()
                .all(|&cosine| f64::from(cosine) <= MOST_ALIKE)
        {
            (direction.iter())
                .for_each(|&(edge, own)| shares[edge as usize].push((chosen.len(), own)));
            chosen.push(cut);
            if chosen.len() == most {
                break;
            }
        }
    }
    chosen
}
