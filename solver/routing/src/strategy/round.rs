//! One stretch shared among a group: every rank anneals a part, and the leader joins the results.
//!
//! Parts share no stop and no vehicle, so their gains add up. With more ranks than parts, several
//! take the same part and the best result is kept.

use std::ops::Range;

use fastrand::Rng;
use meguri_parallel::Activity;

use super::cool::cool_part;
use super::message::{Annealed, Message, Rank, Stretch};
use super::split::{part_count, split};
use crate::anneal::Annealer;
use crate::instance::Instance;
use crate::solution::{Solution, is_better};

/// A leader's side of its group.
pub(super) struct Group<'a> {
    instance: &'a Instance,
    /// The leader is the first.
    pub ranks: Range<u32>,
    has_left: Vec<bool>,
    random: Rng,
    /// The best solutions that other leaders have sent.
    pub received: Vec<Solution>,
}

impl<'a> Group<'a> {
    pub fn new(instance: &'a Instance, ranks: Range<u32>, seed: u64) -> Self {
        Self {
            instance,
            has_left: vec![false; ranks.len()],
            ranks,
            random: Rng::with_seed(seed),
            received: Vec::new(),
        }
    }

    /// Moves `current` on by `stretch`. Returns the best solution on the way that keeps the limits.
    pub fn round(
        &mut self,
        annealer: &mut Annealer,
        current: &mut Solution,
        (stretch, merit): (Stretch, f64),
        rank: &mut Rank,
    ) -> Option<Solution> {
        rank.turn_to(Activity::Leading);
        let (size, count) = (self.ranks.len(), part_count(current, self.ranks.len()));
        let parts = split(
            self.instance,
            std::mem::take(current),
            count,
            &mut self.random,
        );
        for (number, part) in parts.iter().enumerate() {
            let takers = self.ranks.clone().skip(number).step_by(count);
            let task = Message::Task {
                part: part.clone(),
                stretch,
                merit,
            };
            rank.send(takers.filter(|&it| it != self.ranks.start), &task);
        }
        let mut results: Vec<_> = (0..size).map(|_| None).collect();
        results[0] = Some(cool_part(annealer, &parts[0], &stretch, rank));
        let since = rank.elapsed();
        rank.poll();
        loop {
            self.read_mail(&mut results, rank);
            let is_due = |member: usize| results[member].is_none() && !self.has_left[member];
            if rank.has_failed() || !(0..size).any(is_due) {
                break;
            }
            rank.wait(since);
        }
        rank.turn_to(Activity::Leading);
        let mut best = Some(Solution::default());
        for (number, part) in parts.into_iter().enumerate() {
            let mut own = Vec::new();
            for member in (number..size).step_by(count) {
                match results[member].take() {
                    Some(result) if is_result_of(&result, &part) => own.push(result),
                    Some(_) => rank.refuse(self.ranks.start + member as u32),
                    None => {}
                }
            }
            match (&mut best, self.best_of(&mut own)) {
                (Some(whole), Some(own)) => whole.join(own),
                _ => best = None,
            }
            let lowest = (own.into_iter()).reduce(|a, b| {
                if is_better(b.priced_score, a.priced_score) {
                    b
                } else {
                    a
                }
            });
            current.join(lowest.map_or(part, |result| result.current));
        }
        best
    }

    fn best_of(&self, results: &mut [Annealed]) -> Option<Solution> {
        let bests = results.iter_mut().filter_map(|result| result.best.take());
        let score = |solution: &Solution| solution.score(self.instance);
        bests.reduce(|a, b| {
            if is_better(score(&b), score(&a)) {
                b
            } else {
                a
            }
        })
    }

    /// `results` has a slot for each member whose task is under way.
    pub fn read_mail(&mut self, results: &mut [Option<Annealed>], rank: &mut Rank) {
        while let Some((from, message)) = rank.receive() {
            let member = (self.ranks.contains(&from)).then(|| (from - self.ranks.start) as usize);
            match (message, member) {
                (Message::Best(solution), None) => self.received.push(solution),
                (Message::Left, Some(member)) => self.has_left[member] = true,
                (Message::Done(result), Some(member)) if member < results.len() => {
                    results[member] = Some(result);
                }
                _ => rank.refuse(from),
            }
        }
    }
}

/// Whether `result` has just the stops and vehicles of `part`.
fn is_result_of(result: &Annealed, part: &Solution) -> bool {
    let sorted = |solution: &Solution| {
        let mut stops: Vec<_> = solution.stops().collect();
        stops.sort_unstable();
        stops
    };
    let stops = sorted(part);
    let mut solutions = result.best.iter().chain([&result.current]);
    solutions.all(|own| own.fleet == part.fleet && sorted(own) == stops)
}
