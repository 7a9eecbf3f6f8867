//! Finds combs and their kin in the shrunk graph: blossoms, domino-parity cuts and stars.

use meguri_parallel::{Stop, Stopped};

use super::blossoms::for_each_blossom;
use super::dominoes::Dominoes;
use super::graph::Graph;
use super::odd_cycles::for_each_odd_cycle;
use super::planar::Planar;
use super::shrunk::Shrunk;
use super::stars::StarMaker;
use super::tighten::Tightener;
use crate::cuts::{Cut, Form, Label};
use crate::shared::Shared;

/// A comb that is violated by less than this is not worth a row.
pub(super) const LEAST_VIOLATION: f64 = 0.005;
/// A cut with more slack than this is not tightened.
pub(super) const MOST_SLACK: f64 = 0.5;

/// Cuts and their violations.
pub(super) type Found = Vec<(f64, Shared<Cut>)>;

/// Tightens each cut that it meets, and keeps those that are then violated.
pub(super) struct CombFinder<'a> {
    shrunk: &'a Shrunk,
    tightener: Tightener<'a>,
    maker: StarMaker<'a>,
    pub found: Found,
}

impl<'a> CombFinder<'a> {
    pub fn new(shrunk: &'a Shrunk) -> Self {
        Self {
            shrunk,
            tightener: Tightener::new(&shrunk.graph),
            maker: StarMaker::new(&shrunk.graph),
            found: Found::new(),
        }
    }

    pub fn try_blossoms(&mut self) {
        for_each_blossom(&self.shrunk.graph, |form, labels| self.offer(form, labels));
    }

    /// Tries cuts of the linear program, and if `is_thorough` the stars that they grow into.
    pub fn try_rows<'r>(
        &mut self,
        rows: impl IntoIterator<Item = &'r Shared<Cut>>,
        is_thorough: bool,
        stop: &mut dyn Stop,
    ) -> Result<(), Stopped> {
        let mut labels = Vec::new();
        for cut in rows {
            stop.check()?;
            self.shrunk.project(cut, &mut labels);
            self.offer(cut.form(), &mut labels);
            if is_thorough {
                self.offer_star(cut.form(), &mut labels);
            }
        }
        Ok(())
    }

    /// Tries the odd cycles of `dominoes`, and then the stars of those that may use `chains` too.
    pub fn try_odd_cycles(
        &mut self,
        planar: &Planar,
        mut dominoes: Dominoes,
        chains: &Dominoes,
        random: &mut fastrand::Rng,
        stop: &mut dyn Stop,
    ) -> Result<(), Stopped> {
        let offer = |form, labels: &mut [Label]| self.offer(form, labels);
        for_each_odd_cycle(planar, &dominoes, random, stop, offer)?;
        dominoes.add_lighter(chains);
        let offer = |form, labels: &mut [Label]| self.offer_star(form, labels);
        for_each_odd_cycle(planar, &dominoes, random, stop, offer)
    }

    fn offer(&mut self, form: Form, labels: &mut [Label]) {
        let violation = self.tightener.tighten(form, labels, -MOST_SLACK);
        if violation > LEAST_VIOLATION
            && let Some(cut) = self.shrunk.expand(form, |node| labels[node as usize])
        {
            self.found.push((violation, Shared::new(cut)));
        }
    }

    fn offer_star(&mut self, form: Form, labels: &mut [Label]) {
        if let Some(star) = self.maker.make(form, labels) {
            self.offer(star, labels);
        }
    }
}

/// The planar stand-in for `shrunk`, if `support`, which it was shrunk from, is connected.
pub(super) fn planar(
    support: &Graph,
    shrunk: &Shrunk,
    random: &mut fastrand::Rng,
) -> Option<Planar> {
    let is_connected = support.components(|_| true).len() == 1;
    is_connected.then(|| Planar::new(&shrunk.graph, random))?
}
