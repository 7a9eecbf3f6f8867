//! A cut as a row of the linear program.
//!
//! Taking multiples of degree equations from a row changes no solution, and can leave it far fewer
//! entries. A tooth of two places, for one, comes down to its single edge.

use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

use crate::cuts::{Cut, Incidence, Sense};
use crate::lp::Bounds;
use crate::shared::Shared;

/// A row's sum is bounded this far above its right side, which no solution comes near.
const RANGE: f64 = 1e4;

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Constraint {
    pub cut: Shared<Cut>,
    /// Places, and how often the equation of each is taken away.
    pub multiples: Vec<(u32, i32)>,
}

impl Hash for Constraint {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.cut.hash(state);
    }
}

impl Constraint {
    pub fn is_valid(&self, size: u32) -> bool {
        let sizes = (self.multiples.iter()).map(|own| u64::from(own.1.unsigned_abs()));
        self.cut.is_valid(size)
            && self.multiples.iter().all(|own| own.0 < size)
            && sizes.sum::<u64>() < 1 << f32::MANTISSA_DIGITS
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.multiples[..]) + self.cut.bytes()
    }

    pub fn bounds(&self, sense: Sense) -> Bounds {
        let taken: f64 = self
            .multiples
            .iter()
            .map(|own| 2.0 * f64::from(own.1))
            .sum();
        let least = f64::from(self.cut.right_side()) - taken;
        match sense {
            Sense::Valid => [least, least + RANGE * self.cut.form().scale()],
            Sense::AtMostTwo => [least, least],
            Sense::AtLeastFour => [least + 2.0, least + RANGE],
        }
    }
}

/// Writes rows over some edges.
#[derive(Default)]
pub(super) struct RowWriter {
    pub incidence: Incidence,
    /// Zero between rows.
    coefficients: Vec<i32>,
    touched: Vec<u32>,
    ends: Vec<(u32, u32)>,
    is_waiting: Vec<bool>,
}

impl RowWriter {
    pub fn new(size: u32, edges: &[(u32, u32)]) -> Self {
        Self {
            incidence: Incidence::new(size, edges.iter().copied()),
            coefficients: vec![0; edges.len()],
            touched: Vec::new(),
            ends: edges.to_vec(),
            is_waiting: vec![false; size as usize],
        }
    }

    pub fn entries(&mut self, constraint: &Constraint) -> Vec<(u32, f32)> {
        self.load(&constraint.cut);
        for &(place, times) in &constraint.multiples {
            self.take_away(place, times);
        }
        self.unload()
    }

    /// A sparse row for `cut`, and its entries. Each place in turn gives up its commonest entry.
    pub fn sparsify(&mut self, cut: Shared<Cut>) -> (Constraint, Vec<(u32, f32)>) {
        self.load(&cut);
        let ends = self.touched.iter().map(|&edge| self.ends[edge as usize]);
        let mut waiting: Vec<u32> = ends.flat_map(|(a, b)| [a, b]).collect();
        waiting.retain(|&place| !std::mem::replace(&mut self.is_waiting[place as usize], true));
        let (mut multiples, mut next) = (Vec::new(), 0);
        while let Some(&place) = waiting.get(next) {
            next += 1;
            self.is_waiting[place as usize] = false;
            if let Some(times) = self.commonest_entry(place) {
                multiples.push((place, times));
                self.take_away(place, times);
                let others = self.incidence.at(place).iter().map(|end| end.to);
                waiting.extend(others.filter(|&other| {
                    !std::mem::replace(&mut self.is_waiting[other as usize], true)
                }));
            }
        }
        (Constraint { cut, multiples }, self.unload())
    }

    /// The entry that most edges at `place` have, if that is more than have none.
    fn commonest_entry(&self, place: u32) -> Option<i32> {
        let ends = self.incidence.at(place);
        let entries = || ends.iter().map(|end| self.coefficients[end.edge as usize]);
        let count = |entry| entries().filter(|&other| other == entry).count();
        let (mut best, mut most) = (None, count(0));
        for entry in entries().filter(|&entry| entry != 0) {
            if 2 * most >= ends.len() {
                break;
            }
            if best != Some(entry) && count(entry) > most {
                (best, most) = (Some(entry), count(entry));
            }
        }
        best
    }

    fn load(&mut self, cut: &Cut) {
        self.incidence.for_each_in(cut, |edge, times| {
            self.coefficients[edge] = times as i32;
            self.touched.push(edge as u32);
        });
    }

    fn take_away(&mut self, place: u32, times: i32) {
        for end in self.incidence.at(place) {
            self.coefficients[end.edge as usize] -= times;
            self.touched.push(end.edge);
        }
    }

    fn unload(&mut self) -> Vec<(u32, f32)> {
        let entry = |edge: u32| {
            (
                edge,
                std::mem::take(&mut self.coefficients[edge as usize]) as f32,
            )
        };
        self.touched
            .drain(..)
            .map(entry)
            .filter(|entry| entry.1 != 0.0)
            .collect()
    }
}
