//! The tree as it grows, for the certificate.

use meguri_checker::{Certificate, Duals, Step};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::bound::Multipliers;
use crate::cuts::{Cut, Sense};
use crate::node::Split;
use crate::places::Places;
use crate::shared::Shared;

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Entry {
    Open,
    /// The children have this number and the next.
    Branch(Split, u32),
    Leaf(Step),
}

/// The root is node 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Record {
    entries: Vec<Entry>,
    cuts: Vec<(Shared<Cut>, Sense)>,
    /// The index of each of `cuts`. It is filled when first needed.
    #[serde(skip)]
    indices: FxHashMap<(Shared<Cut>, Sense), u32>,
}

impl Record {
    pub fn new() -> Self {
        Self {
            entries: vec![Entry::Open],
            cuts: Vec::new(),
            indices: FxHashMap::default(),
        }
    }

    /// The numbers of the open nodes, ascending.
    pub fn open(&self) -> impl Iterator<Item = u32> {
        let entries = (0..).zip(&self.entries);
        entries.filter_map(|(number, entry)| matches!(entry, Entry::Open).then_some(number))
    }

    pub fn is_valid(&self, places: &Places) -> bool {
        let is_valid = |(number, entry): (usize, &Entry)| match entry {
            Entry::Branch(split, first) => {
                split.is_valid(places)
                    && (number + 1..self.entries.len() - 1).contains(&(*first as usize))
            }
            Entry::Open | Entry::Leaf(_) => true,
        };
        !self.entries.is_empty()
            && self.entries.iter().enumerate().all(is_valid)
            && self.cuts.iter().all(|cut| cut.0.is_valid(places.len()))
    }

    /// Gives the number of the first child.
    pub fn branch(&mut self, number: u32, split: Split) -> u32 {
        let first = self.entries.len() as u32;
        self.entries[number as usize] = Entry::Branch(split, first);
        self.entries.extend([Entry::Open, Entry::Open]);
        first
    }

    pub fn close(&mut self, number: u32, multipliers: Option<&Multipliers>, places: &Places) {
        self.entries[number as usize] = Entry::Leaf(match multipliers {
            None => Step::Bound(Duals::default()),
            Some(own) if own.has_costs => Step::Bound(self.duals(own, places)),
            Some(own) => Step::Infeasible(self.duals(own, places)),
        });
    }

    fn duals(&mut self, multipliers: &Multipliers, places: &Places) -> Duals {
        if self.indices.is_empty() {
            self.indices = self.cuts.iter().cloned().zip(0..).collect();
        }
        let mut nodes = vec![0; multipliers.places.len()];
        for (&node, &dual) in places.order.iter().zip(&multipliers.places) {
            nodes[node as usize] = dual;
        }
        let cuts = multipliers.cuts.iter().map(|(cut, sense, dual)| {
            let index = self
                .indices
                .entry((cut.clone(), *sense))
                .or_insert_with(|| {
                    self.cuts.push((cut.clone(), *sense));
                    self.cuts.len() as u32 - 1
                });
            (*index, *dual)
        });
        Duals {
            shift: multipliers.shift,
            nodes,
            cuts: cuts.collect(),
        }
    }

    /// `None` if a node is still open.
    pub fn into_certificate(
        mut self,
        eliminations: &[Shared<Multipliers>],
        places: &Places,
    ) -> Option<Certificate> {
        let steps = eliminations
            .iter()
            .map(|own| Step::Eliminate(self.duals(own, places)));
        let (mut tree, mut waiting): (Vec<Step>, _) = (steps.collect(), vec![0]);
        let node = |place: u32| places.order[place as usize];
        while let Some(number) = waiting.pop() {
            tree.push(
                match std::mem::replace(&mut self.entries[number as usize], Entry::Open) {
                    Entry::Open => return None,
                    Entry::Leaf(step) => step,
                    Entry::Branch(split, first) => {
                        waiting.extend([first + 1, first]);
                        match split {
                            Split::Edge((a, b)) => Step::Edge(node(a), node(b)),
                            Split::Set(set) => Step::Set(set.handle()),
                        }
                    }
                },
            );
        }
        Some(Certificate {
            exponent: places.instance.exponent(),
            order: places.order.clone(),
            cuts: (self.cuts.iter().map(|(cut, sense)| cut.certified(*sense))).collect(),
            tree,
        })
    }
}
