//! Decides how hard to look for cuts, and when to branch instead.
//!
//! Each round is judged by the share of the gap that it closes.

use crate::separation::Effort;

/// A round of combs that closes less than this is followed by one of domino-parity cuts.
const SLOW_COMBS: f64 = 0.3;

/// When cutting ends.
struct Patience {
    /// A round of domino-parity cuts that closes less than this has failed.
    failure: f64,
    /// With ranks idle, a split gives them work, and one more round keeps them waiting. So each
    /// helper raises `failure` by this much. Far more, and every child repeats its parent's rounds.
    haste: f64,
    /// How many failures in a row end it: alone, and at least. Each helper takes one away.
    failures: [usize; 2],
}

const AT_THE_ROOT: Patience = Patience {
    failure: 0.005,
    haste: 0.005,
    failures: [4, 2],
};
const BELOW_THE_ROOT: Patience = Patience {
    failure: 0.05,
    haste: 0.06,
    failures: [1, 1],
};

pub(super) struct Pace {
    patience: Patience,
    /// The most helpers that the node has had.
    helpers: usize,
    effort: Effort,
    failures: usize,
    /// The objective before the round whose cuts have just been added.
    before: Option<f64>,
}

impl Pace {
    pub fn new(is_root: bool) -> Self {
        let (patience, effort) = match is_root {
            true => (AT_THE_ROOT, Effort::Subtours),
            false => (BELOW_THE_ROOT, Effort::Combs),
        };
        Self {
            patience,
            helpers: 0,
            effort,
            failures: 0,
            before: None,
        }
    }

    /// The effort of the next round, or `None` if it is time to branch.
    pub fn effort(&self) -> Option<Effort> {
        let [alone, least] = self.patience.failures;
        (self.failures < alone.saturating_sub(self.helpers).max(least)).then_some(self.effort)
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

    /// Judges the last round, if that has not been done. So many `helpers` would rather have nodes.
    pub fn solved(&mut self, objective: f64, gap: f64, helpers: usize) {
        self.helpers = self.helpers.max(helpers);
        let Some(before) = self.before.take() else {
            return;
        };
        let share = (objective - before) / gap;
        let failure = self.patience.failure + self.patience.haste * helpers as f64;
        match self.effort {
            Effort::Subtours if share < SLOW_COMBS => self.effort = Effort::Combs,
            Effort::Combs if share < SLOW_COMBS => self.effort = Effort::Dominoes,
            Effort::Dominoes if share < failure => self.failures += 1,
            Effort::Dominoes => (self.effort, self.failures) = (Effort::Combs, 0),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_with_more_helpers_branches_sooner() {
        let rounds = |helpers| {
            let mut pace = Pace::new(true);
            let shares = (0..).map(|round| 0.5 * 0.9_f64.powi(round));
            let goes_on = |&share: &f64| {
                pace.found_cuts(0.0);
                pace.solved(share, 1.0, helpers);
                pace.effort().is_some()
            };
            shares.take_while(goes_on).count()
        };
        assert!([0, 1, 7].map(rounds).is_sorted_by(|a, b| a > b));
    }
}
