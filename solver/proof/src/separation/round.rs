//! One round of separation: the cheap methods first, and the best of what they find.

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;

use super::combs::{CombFinder, Found, LEAST_VIOLATION, MOST_SLACK, planar};
use super::dominoes::{Dominoes, light_dominoes};
use super::graph::{Graph, Support};
use super::part::Part;
use super::planar::Planar;
use super::search::Finds;
use super::selection::{most_cuts, select};
use super::shrunk::Shrunk;
use super::stars::{StarMaker, light_chains};
use super::subtours::violated_sets;
use super::tighten::Tightener;
use crate::cuts::{Cut, Form};
use crate::shared::Shared;

/// A cut gives way to a star with longer teeth that keeps this share of its violation.
const KEPT_VIOLATION: f64 = 0.9;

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

/// The cuts that a solution has been found to violate.
pub(crate) struct Round {
    support: Support,
    effort: Effort,
    found: Found,
    /// How many may be chosen.
    most: usize,
    pieces: Option<Pieces>,
}

/// What odd cycles are made of. Their search waits for the helpers' dominoes.
struct Pieces {
    shrunk: Shrunk,
    planar: Planar,
    dominoes: Dominoes,
    chains: Dominoes,
}

impl Round {
    /// Begins with the subtour cuts.
    pub fn new(mut support: Support, effort: Effort) -> Self {
        let size = support.graph.len();
        let components = support.graph.components(|_| true);
        let sets = match components.len() {
            1 => violated_sets(&support.graph),
            count => (0..count)
                .map(|index| components.list(index).to_vec())
                .collect(),
        };
        let subtours = (sets.into_iter()).filter_map(|set| Cut::subtour(set, size as u32));
        let found: Found =
            (subtours.map(|cut| (support.violation(&cut), Shared::new(cut)))).collect();
        Self {
            most: found.len() + most_cuts(size),
            support,
            effort,
            found,
            pieces: None,
        }
    }

    /// Takes those of `cuts` that are violated.
    pub fn check<'a>(&mut self, cuts: impl IntoIterator<Item = &'a Shared<Cut>>) {
        for cut in cuts {
            let violation = self.support.violation(cut);
            if violation > LEAST_VIOLATION {
                self.found.push((violation, cut.clone()));
            }
        }
    }

    /// Does what so many `helpers` leave of the search for combs, which tightens `rows` too.
    /// They were given the seed of `random`.
    pub fn search(
        &mut self,
        rows: &[Shared<Cut>],
        helpers: usize,
        random: &mut fastrand::Rng,
        stop: &mut dyn Stop,
    ) -> Result<(), Stopped> {
        if self.effort == Effort::Subtours {
            return Ok(());
        }
        stop.check()?;
        let (is_thorough, part) = (self.effort == Effort::Dominoes, Part::own(helpers));
        let shrunk = Shrunk::new(&self.support.graph, random);
        let mut finder = CombFinder::new(&shrunk);
        finder.try_blossoms();
        finder.try_rows(part.of(rows), is_thorough, stop)?;
        self.found.extend(finder.found);
        if is_thorough && let Some(planar) = planar(&self.support.graph, &shrunk, random) {
            self.pieces = Some(Pieces {
                dominoes: light_dominoes(&planar.dual, part, stop)?,
                chains: light_chains(&shrunk.graph, &planar),
                shrunk,
                planar,
            });
        }
        Ok(())
    }

    /// Takes what a helper has found.
    pub fn add(&mut self, finds: Finds) {
        self.check(&finds.cuts);
        if let Some(pieces) = &mut self.pieces {
            (pieces.dominoes).add_list(finds.dominoes, &pieces.planar.dual);
        }
    }

    /// Searches for odd cycles if that is due. Gives the cuts to add, the most promising first.
    pub fn finish(
        mut self,
        random: &mut fastrand::Rng,
        stop: &mut dyn Stop,
    ) -> Result<Vec<Shared<Cut>>, Stopped> {
        if let Some(it) = self.pieces {
            let mut finder = CombFinder::new(&it.shrunk);
            finder.try_odd_cycles(&it.planar, it.dominoes, &it.chains, random, stop)?;
            self.found.extend(finder.found);
        }
        let mut chosen = select(self.found, &mut self.support, self.most);
        if self.effort == Effort::Subtours {
            return Ok(chosen);
        }
        let is_due = |cut: &&mut Shared<Cut>| match cut.form() {
            Form::Parity { dominoes } => self.effort == Effort::Dominoes && dominoes > 0,
            Form::Star { .. } => true,
        };
        lengthen_teeth(&self.support.graph, chosen.iter_mut().filter(is_due), stop)?;
        let mut seen = FxHashSet::default();
        chosen.retain(|cut| seen.insert(cut.clone()));
        Ok(chosen)
    }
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
