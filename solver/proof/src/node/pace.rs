//! Decides how hard to look for cuts, and when to branch instead.
//!
//! Each round is judged by the share of the gap that it closes.

use crate::separation::Effort;

/// A round of combs that closes less than this is followed by one of domino-parity cuts.
const SLOW_COMBS: f64 = 0.3;
/// A round of those that closes less than this has failed, at the root and below it.
const ROOT_FAILURE: f64 = 0.005;
const NODE_FAILURE: f64 = 0.05;
/// Cutting ends after this many failures in a row.
const ROOT_PATIENCE: u32 = 4;
const NODE_PATIENCE: u32 = 1;

pub(super) struct Pace {
    is_root: bool,
    effort: Effort,
    failures: u32,
    /// The objective before the round whose cuts have just been added.
    before: Option<f64>,
}

impl Pace {
    pub fn new(is_root: bool) -> Self {
        Self {
            is_root,
            effort: if is_root {
                Effort::Subtours
            } else {
                Effort::Combs
            },
            failures: 0,
            before: None,
        }
    }

    /// The effort of the next round, or `None` if it is time to branch.
    pub fn effort(&self) -> Option<Effort> {
        let patience = if self.is_root {
            ROOT_PATIENCE
        } else {
            NODE_PATIENCE
        };
        (self.failures < patience).then_some(self.effort)
    }

    pub fn found_cuts(&mut self, objective: f64) {
        self.before = Some(objective);
    }

    pub fn found_none(&mut self) {
        match self.effort {
            Effort::Subtours => self.effort = Effort::Combs,
            Effort::Combs => self.effort = Effort::Dominoes,
            Effort::Dominoes => self.failures += 2,
        }
    }

    /// Judges the last round, if that has not been done.
    pub fn solved(&mut self, objective: f64, gap: f64) {
        let Some(before) = self.before.take() else {
            return;
        };
        let share = (objective - before) / gap;
        let failure = if self.is_root {
            ROOT_FAILURE
        } else {
            NODE_FAILURE
        };
        match self.effort {
            Effort::Subtours if share < SLOW_COMBS => self.effort = Effort::Combs,
            Effort::Combs if share < SLOW_COMBS => self.effort = Effort::Dominoes,
            Effort::Dominoes if share < failure => self.failures += 1,
            Effort::Dominoes => (self.effort, self.failures) = (Effort::Combs, 0),
            _ => {}
        }
    }
}
