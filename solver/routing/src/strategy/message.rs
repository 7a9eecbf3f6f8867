//! What the ranks of a search for routes send each other.
//!
//! ```text
//! leader ── Task ──▶ worker     anneal this part for a stretch
//! leader ◀─ Done ─── worker     one for each task that it read, even if it was stopped
//! leader ── Over ──▶ worker     there are no more tasks
//! leader ◀─ Left ─── worker     it reads no more
//! leader ── Best ──▶ leaders    at the end of a cycle
//! ```

use std::time::Duration;

use meguri_interface::Counters;
use meguri_tsp::Score;
use serde::{Deserialize, Serialize};

use super::space::Answers;
use crate::anneal::{Cooling, Phase};
use crate::solution::Solution;

pub(crate) type Rank<'a> = meguri_parallel::Rank<'a, Answers, Message>;

/// How long a stretch lasts on each rank.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Span {
    Steps(u64),
    Time(Duration),
}

/// A piece of a cooling cycle.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Stretch {
    pub cooling: Cooling,
    pub phase: Phase,
    /// The cycle's progress at its start and at its end.
    pub progress: [f64; 2],
    pub span: Span,
}

/// What a stretch made of a part.
#[derive(Serialize, Deserialize)]
pub(crate) struct Annealed {
    pub current: Solution,
    pub priced_score: Score,
    pub best: Option<Solution>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Message {
    Task {
        part: Solution,
        stretch: Stretch,
        /// Of the leader's best answer.
        merit: f64,
    },
    Done(Annealed),
    Over,
    Left,
    Best(Solution),
}

impl Message {
    fn has_routes(&self) -> bool {
        !matches!(self, Self::Over | Self::Left)
    }
}

impl meguri_parallel::Message<Answers> for Message {
    fn is_valid(&self, space: &Answers) -> bool {
        let instance = &space.instance;
        match self {
            Self::Task {
                part,
                stretch,
                merit,
            } => {
                part.is_part_of(instance)
                    && stretch.cooling.is_sound()
                    && stretch.progress.iter().all(|it| (0.0..=1.0).contains(it))
                    && *merit >= 0.0
            }
            Self::Done(done) => {
                (done.best.iter().chain([&done.current])).all(|it| it.is_part_of(instance))
            }
            Self::Best(solution) => solution.is_whole_of(instance),
            Self::Over | Self::Left => true,
        }
    }

    fn count_sent(&self, counters: &mut Counters) {
        counters.tours_sent += u64::from(self.has_routes());
    }

    fn count_received(&self, counters: &mut Counters) {
        counters.tours_received += u64::from(self.has_routes());
    }
}
