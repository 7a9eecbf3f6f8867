//! When the state of a search is saved, and the gathering of its parts from the ranks.

use std::collections::BTreeMap;
use std::time::Duration;

use meguri_interface::Algorithm;
use meguri_parallel::checkpoint_gap;

use super::message::{Rank, RankState};
use super::rounds::Rounds;
use super::state::{self, Head, Unfinished};
use crate::candidates::Candidates;

pub(super) struct Saving {
    algorithm: Algorithm,
    runs: u32,
    /// When the ranks are next asked. Never while they have yet to answer, or if nothing is kept.
    due: Option<Duration>,
    parts: BTreeMap<u32, RankState>,
}

impl Saving {
    /// For the run that is number `runs` of its job, from 1.
    pub fn new(algorithm: Algorithm, runs: u32, rank: &mut Rank) -> Self {
        let first = rank.elapsed() + checkpoint_gap(Duration::ZERO, 0);
        Self {
            algorithm,
            runs,
            due: is_kept(rank).then_some(first),
            parts: BTreeMap::new(),
        }
    }

    /// Whether the ranks should be asked for their parts now. It says so once for each state.
    #[inline]
    pub fn is_due(&mut self, now: Duration) -> bool {
        self.due.take_if(|due| now >= *due).is_some()
    }

    pub fn add(&mut self, rank: u32, part: RankState) {
        self.parts.insert(rank, part);
    }

    /// How many ranks have sent their parts.
    pub fn parts(&self) -> usize {
        self.parts.len()
    }

    pub fn save(
        &mut self,
        candidates: &Candidates,
        rounds: &Rounds,
        waiting: &[Unfinished],
        rank: &mut Rank,
    ) {
        if !is_kept(rank) {
            return;
        }
        let head = Head {
            fingerprint: state::fingerprint(candidates.graph, self.algorithm),
            runs: self.runs,
            seed: rounds.seed,
            history: rounds.schedule.past,
            round: rounds.round(rank.elapsed()),
        };
        let bytes = state::write(
            head,
            candidates,
            &rounds.running,
            waiting,
            std::mem::take(&mut self.parts),
        );
        self.due = Some(rank.elapsed() + checkpoint_gap(rank.elapsed(), bytes.len()));
        if let Some(checkpoints) = rank.listener().checkpoints() {
            checkpoints.save(bytes);
        }
    }
}

/// Only the first group's state is kept. The others begin again from the best tour.
fn is_kept(rank: &mut Rank) -> bool {
    rank.number() == 0 && rank.listener().checkpoints().is_some()
}
