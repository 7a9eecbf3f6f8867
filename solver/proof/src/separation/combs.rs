//! Finds combs and their kin in the shrunk graph: blossoms, domino-parity cuts and stars.
//!
//! Ranks can share this. With the same random numbers they all meet the same candidates, and each
//! tightens only its own part of them.

use meguri_parallel::{Stop, Stopped};
use serde::{Deserialize, Serialize};

use super::blossoms::for_each_blossom;
use super::dominoes::light_dominoes;
use super::graph::Graph;
use super::odd_cycles::for_each_odd_cycle;
use super::planar::Planar;
use super::shrunk::Shrunk;
use super::stars::{StarMaker, add_chains};
use super::tighten::Tightener;
use crate::cuts::{Cut, Form, Label};
use crate::shared::Shared;

/// A comb that is violated by less than this is not worth a row.
pub(super) const LEAST_VIOLATION: f64 = 0.005;
/// A cut with more slack than this is not tightened.
pub(super) const MOST_SLACK: f64 = 0.5;

/// Cuts and their violations.
pub(super) type Found = Vec<(f64, Shared<Cut>)>;

/// One in every `count` candidates, from the one of this `index` on.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Part {
    pub index: usize,
    pub count: usize,
}

/// Tightens `rows`, and this rank's `part` of the blossoms. If `is_thorough`, it also makes stars
/// and looks for odd cycles.
pub(super) fn find_combs<'a>(
    graph: &Graph,
    rows: impl Iterator<Item = &'a Shared<Cut>>,
    (is_thorough, part): (bool, Part),
    random: &mut fastrand::Rng,
    stop: &mut dyn Stop,
) -> Result<Found, Stopped> {
    stop.check()?;
    let (shrunk, mut found) = (Shrunk::new(graph, random), Found::new());
    let (mut tightener, mut maker) = (Tightener::new(&shrunk.graph), StarMaker::new(&shrunk.graph));
    let mut offer = |form: Form, labels: &mut [Label]| {
        let violation = tightener.tighten(form, labels, -MOST_SLACK);
        if violation > LEAST_VIOLATION
            && let Some(cut) = shrunk.expand(form, |node| labels[node as usize])
        {
            found.push((violation, Shared::new(cut)));
        }
    };
    let mut turns = (0..part.count).cycle();
    let mut is_own = || turns.next() == Some(part.index);
    for_each_blossom(&shrunk.graph, |form, labels| {
        if is_own() {
            offer(form, labels);
        }
    });
    let mut labels = Vec::new();
    for cut in rows {
        stop.check()?;
        shrunk.project(cut, &mut labels);
        offer(cut.form(), &mut labels);
        if is_thorough && let Some(star) = maker.make(cut.form(), &mut labels) {
            offer(star, &mut labels);
        }
    }
    if is_thorough
        && graph.components(|_| true).len() == 1
        && let Some(planar) = Planar::new(&shrunk.graph, random)
    {
        let mut dominoes = light_dominoes(&planar.dual, stop)?;
        for_each_odd_cycle(&planar, &dominoes, &mut is_own, random, stop, &mut offer)?;
        add_chains(&shrunk.graph, &planar, &mut dominoes);
        let offer_star = |form, labels: &mut [Label]| {
            if let Some(star) = maker.make(form, labels) {
                offer(star, labels);
            }
        };
        for_each_odd_cycle(&planar, &dominoes, is_own, random, stop, offer_star)?;
    }
    Ok(found)
}
