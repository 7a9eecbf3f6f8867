//! What a round does.

use serde::{Deserialize, Serialize};

use crate::eax::Size;
use crate::graph::Graph;
use crate::region::FEWEST_NODES;

/// The most members that a population may have.
pub(super) const LARGEST: f64 = 2000.0;
/// The time that an archived member takes, as a share of what a new one does.
pub(super) const ARCHIVED_EFFORT: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Work {
    pub method: Method,
    /// Into how many regions the tour is cut. With 1, each task has all of it.
    pub regions: u32,
    /// How many tasks are done at the same time, each by its share of the ranks.
    pub at_once: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Method {
    /// Lin-Kernighan, until no chain gains.
    Descent,
    /// Iterated Lin-Kernighan, with this many kicks a node.
    Kicks(f32),
    /// The same from a fresh tour, which is then recombined with the best.
    Trial(f32),
    /// EAX.
    Population(Size),
}

impl Method {
    /// As one task on the whole tour, for all ranks together.
    pub fn on_whole_tour(self) -> Work {
        Work {
            method: self,
            regions: 1,
            at_once: 1,
        }
    }

    /// Whether this, from another rank or a saved state, can be done.
    pub fn is_bounded(self) -> bool {
        match self {
            Self::Population(size) => size.new >= 2 && f64::from(size.members()) <= LARGEST,
            Self::Kicks(rate) | Self::Trial(rate) => (0.0..=1000.0).contains(&rate),
            Self::Descent => true,
        }
    }

    /// Whether several ranks can share one task of this.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::Population(_))
    }
}

impl Work {
    /// Whether this, from a saved state, can be done on `graph`.
    pub fn suits(self, graph: &Graph) -> bool {
        let can_cut = graph.is_spatial() && self.regions as usize <= graph.len() / FEWEST_NODES;
        let tasks = 1..=u32::from(u16::MAX);
        self.method.is_bounded()
            && (self.regions == 1 || self.regions > 1 && can_cut)
            && tasks.contains(&self.at_once)
    }

    /// The method for a task that `block` of the `ranks` share. Blocks may differ by a rank, so each
    /// gets a population in proportion. Otherwise the larger would wait for the smaller.
    pub fn for_block(self, block: usize, ranks: usize) -> Method {
        match self.method {
            Method::Population(size) if self.at_once > 1 => {
                // A saved round may have been planned for more ranks than there are now.
                let blocks = ranks.min(self.at_once as usize);
                let share = (block * blocks) as f64 / ranks as f64;
                let new = (f64::from(size.new) * share).round().clamp(2.0, LARGEST) as u32;
                Method::Population(Size { new, archived: 0 })
            }
            method => method,
        }
    }

    /// How many tasks this makes.
    pub fn tasks(self) -> u32 {
        if self.regions > 1 {
            self.regions
        } else {
            self.at_once
        }
    }

    /// Whether the next round must wait for the end of this. A descent changes too much for later
    /// patches to fit, and a population on the whole tour leaves its archive to the next.
    pub fn is_exclusive(self) -> bool {
        self.method == Method::Descent || self.method.is_shared() && self.regions == 1
    }

    /// About how long this takes one rank, as a number of new members.
    pub fn effort(self) -> f64 {
        let tours = f64::from(self.tasks() / self.regions);
        match self.method {
            Method::Descent => 0.0,
            Method::Kicks(rate) | Method::Trial(rate) => 5.0 * f64::from(rate) * tours,
            Method::Population(size) => {
                f64::from(size.new) + ARCHIVED_EFFORT * f64::from(size.archived)
            }
        }
    }
}
