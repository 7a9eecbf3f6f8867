//! What a reader tells the user beside the problem.

use super::value::quantity::Unit;
use crate::Problem;

/// A problem, and what its reader noticed.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// The problem.
    pub problem: Problem,
    /// How the file was understood, one phrase a decision.
    pub notes: Vec<String>,
    /// Things that did not stop the reading, but that the user should hear of.
    pub warnings: Vec<String>,
}

/// The notes and warnings of a reading in progress.
#[derive(Default)]
pub(super) struct Remarks {
    notes: Vec<String>,
    warnings: Vec<String>,
    /// The unit of a table's numbers, if it names one.
    pub unit: Option<Unit>,
    /// Whether a matrix's cities had labels, which the problem forgets if they are 1, 2, 3…
    pub has_labels: bool,
}

impl Remarks {
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Passes on the warnings about another file.
    pub fn take_warnings(&mut self, what: &str, other: Self) {
        let warnings = other.warnings.into_iter();
        self.warnings
            .extend(warnings.map(|it| format!("{what}: {it}")));
    }

    pub fn on(self, problem: Problem) -> Reading {
        let Self {
            notes, warnings, ..
        } = self;
        Reading {
            problem,
            notes,
            warnings,
        }
    }
}
