//! One round of separation: the cheap methods first, and the best of what they find.

use std::cell::RefCell;

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;

use super::blossoms::for_each_blossom;
use super::dominoes::light_dominoes;
use super::graph::{Graph, Support};
use super::odd_cycles::for_each_odd_cycle;
use super::planar::Planar;
use super::selection::select;
use super::shrunk::Shrunk;
use super::stars::{StarMaker, add_chains};
use super::subtours::violated_sets;
use super::tighten::Tightener;
use crate::cuts::{Cut, Form, Label, Pool};
use crate::shared::Shared;

/// A comb that is violated by less than this is not worth a row.
const LEAST_VIOLATION: f64 = 0.005;
/// A cut of the linear program with more slack than this is not tightened.
const MOST_SLACK: f64 = 0.5;
/// A cut gives way to a star with longer teeth that keeps this share of its violation.
const KEPT_VIOLATION: f64 = 0.9;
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
    /// Domino-parity cuts and stars.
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
        (subtours.map(|cut| (support.violation(&cut), Shared::new(cut)))).collect();
    let most = found.len() + MOST_CUTS + size / PLACES_PER_CUT;
    for cut in pool.borrow().cuts() {
        let violation = support.violation(cut);
        if violation > LEAST_VIOLATION {
            found.push((violation, cut.clone()));
        }
    }
    if effort == Effort::Subtours || support.is_integral() {
        return Ok(select(found, support, most));
    }
    stop.check()?;
    let shrunk = Shrunk::new(&support.graph, random);
    let (mut tightener, mut maker) = (Tightener::new(&shrunk.graph), StarMaker::new(&shrunk.graph));
    let mut offer = |form: Form, labels: &mut [Label]| {
        let violation = tightener.tighten(form, labels, -MOST_SLACK);
        if violation > LEAST_VIOLATION
            && let Some(cut) = shrunk.expand(form, |node| labels[node as usize])
        {
            found.push((violation, Shared::new(cut)));
        }
    };
    for_each_blossom(&shrunk.graph, &mut offer);
    let (mut labels, is_thorough) = (Vec::new(), effort == Effort::Dominoes);
    for cut in rows.filter(|cut| !cut.is_subtour()) {
        stop.check()?;
        shrunk.project(cut, &mut labels);
        offer(cut.form(), &mut labels);
        if is_thorough && let Some(star) = maker.make(cut.form(), &mut labels) {
            offer(star, &mut labels);
        }
    }
    if is_thorough
        && components.len() == 1
        && let Some(planar) = Planar::new(&shrunk.graph, random)
    {
        let mut dominoes = light_dominoes(&planar.dual, stop)?;
        for_each_odd_cycle(&planar, &dominoes, random, stop, &mut offer)?;
        add_chains(&shrunk.graph, &planar, &mut dominoes);
        for_each_odd_cycle(&planar, &dominoes, random, stop, |form, labels| {
            if let Some(star) = maker.make(form, labels) {
                offer(star, labels);
            }
        })?;
    }
    let mut chosen = select(found, support, most);
    let is_due = |cut: &&mut Shared<Cut>| match cut.form() {
        Form::Parity { dominoes } => is_thorough && dominoes > 0,
        Form::Star { .. } => true,
    };
    lengthen_teeth(&support.graph, chosen.iter_mut().filter(is_due), stop)?;
    let mut seen = FxHashSet::default();
    chosen.retain(|cut| seen.insert(cut.clone()));
    Ok(chosen)
}

/// Shrinking hides paths of whole edges. A tooth that runs along one is no more violated for that,
/// but the next solution cannot evade it by changing a single edge.
fn lengthen_teeth<'a>(
    graph: &Graph,
    cuts: impl Iterator<Item = &'a mut Shared<Cut>>,
    stop: &mut dyn Stop,
) -> Result<(), Stopped> {
    let (mut tightener, mut maker) = (Tightener::new(graph), StarMaker::new(graph));
    let mut labels = Vec::new();
    for cut in cuts {
        stop.check()?;
        labels.clear();
        (cut.ends().iter()).for_each(|&(end, label)| labels.resize(end as usize, label));
        let left_side = graph.left_side(cut.form(), &labels);
        let least = KEPT_VIOLATION * cut.violation(left_side);
        if let Some(form) = maker.make(cut.form(), &mut labels)
            && tightener.tighten(form, &mut labels, -MOST_SLACK) > least
            && let Some(star) = Cut::new(form, (1..).zip(labels.iter().copied()))
        {
            *cut = Shared::new(star);
        }
    }
    Ok(())
}
