//! The part of a thorough round that one rank asks of another.
//!
//! With the same random numbers, all ranks shrink the solution to the same planar graph. Each finds
//! a part of its dominoes and tightens a part of the rows, which is most of a round's work.

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::combs::{CombFinder, planar};
use super::dominoes::{Domino, light_dominoes};
use super::graph::Support;
use super::part::Part;
use super::selection::{most_cuts, select};
use super::shrunk::Shrunk;
use crate::cuts::Cut;
use crate::places::Edge;
use crate::shared::Shared;

#[derive(Serialize, Deserialize)]
pub(crate) struct Search {
    solution: Vec<(Edge, f64)>,
    rows: Vec<Shared<Cut>>,
    part: Part,
    seed: u64,
}

/// What a [`Search`] has found.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Finds {
    pub cuts: Vec<Shared<Cut>>,
    pub(super) dominoes: Vec<Domino>,
}

/// Whether these are different edges of `size` places, with about 2 at each place.
fn is_solution(edges: &[(Edge, f64)], size: u32) -> bool {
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

impl Search {
    /// One for each of so many `helpers`. There are none for a solution that another rank would
    /// refuse, which only a fault of the linear program gives.
    pub fn parts(support: &Support, rows: &[Shared<Cut>], helpers: usize, seed: u64) -> Vec<Self> {
        let solution = &support.graph.edges;
        if helpers == 0 || !is_solution(solution, support.graph.len() as u32) {
            return Vec::new();
        }
        let search = |part: Part| Self {
            solution: solution.clone(),
            rows: part.of(rows).cloned().collect(),
            part,
            seed,
        };
        Vec::from_iter((0..helpers).map(|index| search(Part::of_helper(index, helpers))))
    }

    pub fn is_valid(&self, size: u32) -> bool {
        is_solution(&self.solution, size) && self.rows.iter().all(|cut| cut.is_valid(size))
    }

    pub fn run(self, size: u32, stop: &mut dyn Stop) -> Result<Finds, Stopped> {
        let mut support = Support::new(size, self.solution);
        let random = &mut fastrand::Rng::with_seed(self.seed);
        let shrunk = Shrunk::new(&support.graph, random);
        let mut finder = CombFinder::new(&shrunk);
        finder.try_rows(&self.rows, true, stop)?;
        let dominoes = match planar(&support.graph, &shrunk, random) {
            Some(planar) => light_dominoes(&planar.dual, self.part, stop)?.to_list(),
            None => Vec::new(),
        };
        let cuts = select(finder.found, &mut support, most_cuts(size as usize));
        Ok(Finds { cuts, dominoes })
    }
}
