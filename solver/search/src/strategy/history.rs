//! What the rounds so far have done, which is all that the next is chosen from.

use serde::{Deserialize, Serialize};

use super::work::{LARGEST, Method, Work};
use crate::eax::Size;

/// The steps of ascent for each new member's worth of effort. A step takes a twentieth as long.
const STEPS_A_MEMBER: f64 = 0.6;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct History {
    /// Rounds so far.
    pub count: u32,
    /// Kicks a node so far.
    pub kicked: f32,
    /// The last population on the whole tour, and the size of the last on its regions.
    pub last: Size,
    pub last_regional: f64,
    /// The seconds that one rank would take for each new member of a population on the whole tour.
    pub pace: f64,
    /// The rounds' effort in all, and what it was at the last ascent.
    effort: f64,
    effort_at_ascent: f64,
}

impl History {
    /// Before the first round, with a guess at the `pace`.
    pub fn new(pace: f64) -> Self {
        Self {
            pace,
            ..Self::default()
        }
    }

    /// Whether this, from a saved state, can be planned from.
    pub fn is_sound(&self) -> bool {
        let members = [f64::from(self.last.members()), self.last_regional];
        let amounts = [
            self.kicked.into(),
            self.pace,
            self.effort,
            self.effort_at_ascent,
        ];
        members.iter().all(|size| (0.0..=LARGEST).contains(size))
            && amounts
                .iter()
                .all(|amount| (0.0..f64::MAX).contains(amount))
    }

    /// Records the start of a round.
    pub fn begun(&mut self, work: Work) {
        self.effort += work.effort();
    }

    /// The steps of ascent that are due, if any. They keep in proportion to the rounds' effort.
    pub fn take_ascent(&mut self) -> Option<usize> {
        (self.effort > 2.0 * self.effort_at_ascent + 40.0).then(|| {
            let before = std::mem::replace(&mut self.effort_at_ascent, self.effort);
            (STEPS_A_MEMBER * (self.effort - before)).min(2000.0) as usize
        })
    }

    /// Records the end of a round, which would have taken one rank so many `seconds`.
    pub fn done(&mut self, work: Work, seconds: f64) {
        self.count = self.count.saturating_add(1);
        match work.method {
            Method::Descent => {}
            Method::Kicks(rate) | Method::Trial(rate) => self.kicked += rate,
            Method::Population(size) if work.regions <= 1 => {
                self.last = size;
                self.pace = seconds / work.effort();
            }
            Method::Population(size) => {
                self.last_regional = f64::from(size.members());
                if self.last.members() == 0 {
                    self.pace = seconds / work.effort();
                }
            }
        }
    }
}
