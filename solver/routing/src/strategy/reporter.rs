//! Turns a leader's solutions into answers. Each passes the problem's own check first.

use std::time::Duration;

use meguri_parallel::StopRules;
use meguri_tsp::{Routes, Score};

use super::message::Rank;
use super::space::Answers;
use crate::solution::{NO_SCORE, Solution};

/// The pause between reports for each stop. It keeps checking under a few hundredths of the time.
const PAUSE: Duration = Duration::from_micros(10);

pub(crate) struct Reporter<'a> {
    pub space: &'a Answers,
    rules: StopRules,
    /// The best answer of this rank, flat, and its score by the check.
    pub answer: Vec<u32>,
    pub score: Score,
    next: Duration,
}

impl<'a> Reporter<'a> {
    pub fn new(space: &'a Answers, rules: StopRules) -> Self {
        Self {
            space,
            rules,
            answer: Vec::new(),
            score: NO_SCORE,
            next: Duration::ZERO,
        }
    }

    /// Whether a better solution with `score` should be reported now.
    pub fn is_due(&self, score: Score, now: Duration) -> bool {
        let merit = self.space.merit(score) * (1.0 - 1e-9);
        now >= self.next
            || self
                .rules
                .target_length
                .is_some_and(|target| merit <= target)
    }

    /// Reports `solution` if it is the best yet, and says whether it passed the check.
    pub fn report(&mut self, solution: &Solution, rank: &mut Rank) -> bool {
        self.report_answer(&solution.answer(&self.space.instance), rank)
    }

    pub fn report_answer(&mut self, routes: &Routes, rank: &mut Rank) -> bool {
        let instance = &self.space.instance;
        let Ok(schedule) = instance.routing.check(routes) else {
            return false;
        };
        if schedule.score < self.score {
            (self.answer, self.score) = (routes.flatten(), schedule.score);
            rank.offer_answer(self.answer.clone());
            rank.poll();
        }
        let now = rank.elapsed();
        let pause = (now / 50)
            .min(Duration::from_secs(1))
            .max(PAUSE * instance.stops() as u32);
        // A solution that is held back must not look like a stall.
        self.next = now
            + self
                .rules
                .stall_time
                .map_or(pause, |stall| pause.min(stall / 4));
        true
    }
}
