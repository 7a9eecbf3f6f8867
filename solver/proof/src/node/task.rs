//! What a worker is given, and what it gives back.

use meguri_checker::Cost;
use serde::{Deserialize, Serialize};

use super::constraint::Constraint;
use crate::bound::Multipliers;
use crate::cuts::Cut;
use crate::lp::Basis;
use crate::places::{Edge, Places};
use crate::shared::Shared;

/// What divides the tours of a node in two.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Split {
    /// Those without an edge, and those with it.
    Edge(Edge),
    /// Those that enter the set of a subtour cut once, and those that enter it more often.
    Set(Shared<Cut>),
}

impl Split {
    pub fn is_valid(&self, places: &Places) -> bool {
        match self {
            Self::Edge(edge) => places.has(*edge),
            Self::Set(set) => set.is_subtour() && set.is_valid(places.len()),
        }
    }
}

/// A linear program to go on from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct WarmStart {
    pub columns: Vec<Edge>,
    pub rows: Vec<Shared<Constraint>>,
    /// It is ignored unless it has the right size.
    pub basis: Basis,
}

impl WarmStart {
    pub fn is_valid(&self, places: &Places) -> bool {
        self.columns.iter().all(|&edge| places.has(edge))
            && self.rows.iter().all(|row| row.is_valid(places.len()))
    }
}

/// An open node.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Task {
    /// The splits from the root down, each with whether this node is on its second side.
    pub path: Vec<(Split, bool)>,
    /// No tour here that is below the goal costs less than this.
    pub bound: Cost,
    pub start: Shared<WarmStart>,
}

impl Task {
    pub fn child(&self, step: (Split, bool), bound: Cost, start: Shared<WarmStart>) -> Self {
        let path = [&self.path[..], &[step]].concat();
        Self { path, bound, start }
    }

    pub fn is_valid(&self, places: &Places) -> bool {
        self.path.iter().all(|step| step.0.is_valid(places)) && self.start.is_valid(places)
    }
}

/// What became of a node.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Verdict {
    /// It has no tour below the goal. There are no multipliers if its branches contradict the
    /// eliminations, or if no certificate is wanted.
    Closed(Option<Multipliers>),
    /// It has two children.
    Branched {
        split: Split,
        /// The side that seems to have the lower bound.
        is_second_better: bool,
        bound: Cost,
        start: WarmStart,
    },
}

impl Verdict {
    pub fn is_valid(&self, places: &Places) -> bool {
        match self {
            Self::Closed(multipliers) => multipliers.iter().all(|own| own.is_valid(places.len())),
            Self::Branched { split, start, .. } => split.is_valid(places) && start.is_valid(places),
        }
    }
}
