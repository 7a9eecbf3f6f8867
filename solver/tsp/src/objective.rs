//! What is asked of a problem: a closed tour or a path, its ends, and how distances are rounded.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Problem, Rounding, VariantError, Weights, fixed_edges};

/// Whether the input's rounding applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Distance {
    /// Distances are rounded as the input says.
    #[default]
    AsGiven,
    /// Distances keep their fractions.
    Exact,
}

/// The kind of answer wanted. The default is a closed tour under the input's own distances.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variant {
    /// Whether the input's rounding applies.
    pub distance: Distance,
    /// Asks for a path, which does not return to its first city.
    pub open: bool,
    /// The id of the first city.
    pub start: Option<String>,
    /// The id of the last city. Unless it is also the start, this asks for a path.
    pub end: Option<String>,
}

/// A problem under a variant: what a search is given and what a tour is checked against.
/// Cheap to clone.
#[derive(Clone, Debug, PartialEq)]
pub struct Objective {
    problem: Arc<Problem>,
    rounding: Rounding,
    is_path: bool,
    start: Option<u32>,
    end: Option<u32>,
}

impl Objective {
    /// Resolves the variant's ids, and refuses ends that contradict the fixed edges.
    pub fn new(problem: Arc<Problem>, variant: &Variant) -> Result<Self, VariantError> {
        let find = |id: &Option<String>| id.as_deref().map(|id| problem.find(id)).transpose();
        let start = find(&variant.start).map_err(VariantError::Start)?;
        let mut end = find(&variant.end).map_err(VariantError::End)?;
        if end.is_some() && end == start {
            if variant.open && problem.cities() > 1 {
                return Err(VariantError::OpenLoop);
            }
            end = None;
        }
        let is_path = variant.open || end.is_some();
        if is_path {
            fixed_edges::check_path(&problem, start, end)?;
        }
        let rounding = match (problem.weights(), variant.distance) {
            (Weights::Points { rounding, .. }, Distance::AsGiven) => *rounding,
            _ => Rounding::None,
        };
        Ok(Self {
            problem,
            rounding,
            is_path,
            start,
            end,
        })
    }

    /// The same distances, from `start` to `end`, or to anywhere. There are no fixed edges.
    pub(crate) fn between(&self, start: u32, end: Option<u32>) -> Self {
        Self {
            is_path: end != Some(start),
            start: Some(start),
            end: end.filter(|&end| end != start),
            ..self.clone()
        }
    }

    /// The problem.
    #[inline]
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The rounding in force, which for a matrix is none.
    pub fn rounding(&self) -> Rounding {
        self.rounding
    }

    /// Whether the answer is a path, with no edge from its last city back to its first.
    pub fn is_path(&self) -> bool {
        self.is_path
    }

    /// The city that must come first.
    pub fn start(&self) -> Option<u32> {
        self.start
    }

    /// The city that must come last. Only a path has one.
    pub fn end(&self) -> Option<u32> {
        self.end
    }

    /// The cost of the edge between two different cities, or infinity if it is missing.
    #[inline]
    pub fn distance(&self, from: u32, to: u32) -> f64 {
        match self.problem.weights() {
            Weights::Points { norm, points, .. } => {
                let exact = norm.distance(points[from as usize], points[to as usize]);
                self.rounding.apply(exact)
            }
            Weights::Matrix(matrix) => matrix.get(from, to),
        }
    }
}
