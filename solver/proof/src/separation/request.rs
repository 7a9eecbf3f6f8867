//! The part of a thorough round that one rank asks of another.

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::combs::{Part, find_combs};
use super::graph::Support;
use super::selection::{most_cuts, select};
use crate::cuts::Cut;
use crate::places::Edge;
use crate::shared::Shared;

/// The ranks that could take a part of a round. By default there are none.
pub(crate) trait Helpers: Stop {
    fn idle_ranks(&self) -> usize {
        0
    }

    /// Sends one request to each of as many idle ranks.
    fn ask(&mut self, _: Vec<Request>) {}

    /// Waits for the cuts of all that were asked.
    fn answers(&mut self) -> Result<Vec<Shared<Cut>>, Stopped> {
        Ok(Vec::new())
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Request {
    pub(super) solution: Vec<(Edge, f64)>,
    pub(super) rows: Vec<Shared<Cut>>,
    pub(super) part: Part,
    pub(super) seed: u64,
}

/// Whether these are different edges of `size` places, with about 2 at each place.
pub(super) fn is_solution(edges: &[(Edge, f64)], size: u32) -> bool {
    let (mut seen, mut degrees) = (FxHashSet::default(), vec![0.0; size as usize]);
    for &((a, b), weight) in edges {
        if !(a < b && b < size && weight > 0.0 && seen.insert((a, b))) {
            return false;
        }
        degrees[a as usize] += weight;
        degrees[b as usize] += weight;
    }
    degrees.iter().all(|degree| (degree - 2.0).abs() < 1e-3)
}

impl Request {
    pub fn is_valid(&self, size: u32) -> bool {
        is_solution(&self.solution, size) && self.rows.iter().all(|cut| cut.is_valid(size))
    }

    pub fn answer(self, size: u32, stop: &mut dyn Stop) -> Result<Vec<Shared<Cut>>, Stopped> {
        let mut support = Support::new(size, self.solution);
        let (rows, random) = (self.rows.iter(), &mut fastrand::Rng::with_seed(self.seed));
        let found = find_combs(&support.graph, rows, (true, self.part), random, stop)?;
        Ok(select(found, &mut support, most_cuts(size as usize)))
    }
}
