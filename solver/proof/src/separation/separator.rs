//! One round of separation: the cheap methods first, and the best of what they find.

use std::cell::RefCell;

use meguri_parallel::{Stop, Stopped};

use super::blossoms::for_each_blossom;
use super::graph::Support;
use super::odd_cycles::for_each_domino_parity_cut;
use super::selection::select;
use super::shrunk::Shrunk;
use super::subtours::violated_sets;
use super::tighten::Tightener;
use crate::cuts::{Cut, Label, Pool};
use crate::shared::Shared;

/// A comb that is violated by less than this is not worth a row.
const LEAST_VIOLATION: f64 = 0.005;
/// A cut of the linear program with more slack than this is not tightened.
const MOST_SLACK: f64 = 0.5;
/// A round gives at most this many cuts, and one more for so many places.
const MOST_CUTS: usize = 30;
const PLACES_PER_CUT: usize = 8;

/// Which methods a round uses. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Subtour cuts and the pool.
    Subtours,
    /// Blossoms of the shrunk graph, and tightened cuts of the linear program.
    Combs,
    /// Domino-parity cuts.
    Dominoes,
}

/// Cuts that `support` violates, the most promising first. `rows` are those that it was solved with.
pub(crate) fn separate<'a>(
    support: &mut Support,
    rows: impl Iterator<Item = &'a Cut>,
    pool: &RefCell<Pool>,
    effort: Effort,
    random: &mut fastrand::Rng,
    stop: &mut dyn Stop,
) -> Result<Vec<Shared<Cut>>, Stopped> {
    let size = support.graph.len();
    let components = support.graph.components(|_| true);
    let sets = match components.len() {
        1 => violated_sets(&support.graph),
        count => (0..count)
            .map(|index| components.list(index).to_vec())
            .collect(),
    };
    let subtours = sets
        .into_iter()
        .filter_map(|set| Cut::subtour(set, size as u32));
    let mut found: Vec<_> =
        (subtours.map(|cut| (2.0 - support.left_side(&cut), Shared::new(cut)))).collect();
    let most = found.len() + MOST_CUTS + size / PLACES_PER_CUT;
    for cut in pool.borrow().cuts() {
        let violation = f64::from(cut.right_side()) - support.left_side(cut);
        if violation > LEAST_VIOLATION {
            found.push((violation, cut.clone()));
        }
    }
    if effort >= Effort::Combs && !support.is_integral() {
        stop.check()?;
        let shrunk = Shrunk::new(&support.graph, random);
        let mut tightener = Tightener::new(&shrunk.graph);
        let mut offer = |dominoes: usize, labels: &mut [Label]| {
            let violation = tightener.tighten(dominoes, labels, -MOST_SLACK);
            if violation > LEAST_VIOLATION
                && let Some(cut) = shrunk.expand(dominoes, |node| labels[node as usize])
            {
                found.push((violation, Shared::new(cut)));
            }
        };
        for_each_blossom(&shrunk.graph, &mut offer);
        let mut labels = Vec::new();
        for cut in rows.filter(|cut| cut.dominoes() > 0) {
            stop.check()?;
            shrunk.project(cut, &mut labels);
            offer(cut.dominoes(), &mut labels);
        }
        if effort >= Effort::Dominoes && components.len() == 1 {
            for_each_domino_parity_cut(&shrunk.graph, random, stop, &mut offer)?;
        }
    }
    Ok(select(found, support, most))
}
