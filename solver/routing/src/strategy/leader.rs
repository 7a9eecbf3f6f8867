//! A rank that has a whole solution, and takes it through cycle after cycle.

use std::ops::Range;
use std::time::Duration;

use meguri_interface::Plan;
use meguri_parallel::{LARGEST_STATE, Stop, checkpoint_gap};
use meguri_tsp::{Routes, Score};

use super::cool::cool;
use super::message::{Message, Rank};
use super::reporter::Reporter;
use super::round::Group;
use super::saved::{Saved, fingerprint};
use super::schedule::{Cycle, Schedule};
use super::split::part_count;
use crate::anneal::{Annealer, Cooling};
use crate::construct;
use crate::instance::Instance;
use crate::recombine::{Pool, recombine};
use crate::solution::{NO_SCORE, Solution, is_better};

/// The steps of a rank alone between its looks at reports and saving.
const STRETCH: f64 = 1024.0;
/// The steps of a round for each stop of a part. Fewer mix the parts better, but wait more.
const ROUND_EFFORT: f64 = 15.0;
/// The fewest and the most rounds of a cycle, and the most steps of a round.
const FEWEST_ROUNDS: f64 = 12.0;
const MOST_ROUNDS: f64 = 1000.0;
const LONGEST_ROUND: f64 = 200_000.0;
/// The steps after a recombination, for each stop: at least this many, and this many for each pivot
/// that it took. More leave the annealing more time, and the pool's gains wait longer.
const LEAST_PAUSE: f64 = 300.0;
const PAUSE_A_PIVOT: f64 = 0.6;

struct Leader<'a, 'r> {
    instance: &'a Instance,
    rank: &'a mut Rank<'r>,
    reporter: &'a mut Reporter<'r>,
    group: Group<'a>,
    annealer: Annealer<'a>,
    schedule: Schedule,
    /// Where the cycle stands. For a rank alone, the annealer's is more recent.
    current: Solution,
    /// The best solution that has passed the check.
    best: Solution,
    /// A better one that is yet to be checked.
    unchecked: Option<Solution>,
    /// The score of the better of those two.
    score: Score,
    runs: u32,
    next_save: Duration,
    /// The count of steps at the last recombination, and its pivots.
    recombined: (u64, u64),
}

/// Searches until the rank is stopped or out of steps, with `ranks` as its group.
pub(crate) fn lead<'r>(
    plan: &Plan,
    ranks: Range<u32>,
    reporter: &mut Reporter<'r>,
    rank: &mut Rank<'r>,
) {
    let (instance, options) = (&reporter.space.instance, plan.options());
    let saved = load(instance, rank);
    let runs = saved.as_ref().map_or(0, |saved| saved.runs);
    let seed = rank.seed() ^ u64::from(runs) << 53;
    let mut annealer = Annealer::new(instance, seed);
    let given = options.initial_tour.iter();
    let given = given.map(|flat| Solution::from_answer(instance, &Routes::from_flat(flat)));
    let firsts: Vec<_> = (given.chain(construct::starts(instance)))
        .map(|start| annealer.complete(&start))
        .collect();
    let has_pool = Pool::suits(instance);
    annealer.pool = has_pool.then(Pool::default);
    let mut leader = Leader {
        instance,
        group: Group::new(instance, ranks, !seed),
        annealer,
        schedule: Schedule::new(options.stop, instance.stops(), has_pool, rank.elapsed()),
        current: Solution::default(),
        best: Solution::of(instance, Vec::new()),
        unchecked: None,
        score: NO_SCORE,
        runs: runs.saturating_add(1),
        next_save: rank.elapsed() + checkpoint_gap(Duration::ZERO, 0),
        recombined: (0, 0),
        rank,
        reporter,
    };
    firsts.into_iter().for_each(|first| leader.consider(first));
    leader.report();
    leader.rank.watch_for_stall(true);
    // With a step count the search is to be repeatable, which news at any moment would spoil.
    let shares = options.cooperation.tours && options.stop.max_steps.is_none();
    let mut others = plan.groups().other_leaders(leader.rank.number());
    others.retain(|_| shares);
    leader.run(saved, &others);
}

fn load(instance: &Instance, rank: &mut Rank) -> Option<Saved> {
    let is_first = rank.number() == 0;
    let checkpoints = rank.listener().checkpoints().filter(|_| is_first)?;
    let read = Saved::read(&checkpoints.load()?, instance);
    read.map_err(|reason| checkpoints.reject(reason)).ok()
}

impl Leader<'_, '_> {
    fn run(&mut self, saved: Option<Saved>, other_leaders: &[u32]) {
        let mut cycle = match saved {
            Some(saved) => {
                self.go_to(saved.current);
                saved.cycle
            }
            None => self.begin_cycle(0.0),
        };
        while self.rank.check().is_ok() && !self.rank.is_out_of_steps() {
            (self.schedule).advance(self.rank.elapsed(), self.rank.counters().steps);
            if cycle.progress >= 1.0 {
                self.report();
                (self.rank).send(
                    other_leaders.iter().copied(),
                    &Message::Best(self.best.clone()),
                );
                cycle = self.begin_cycle(cycle.steps);
            }
            self.advance(&mut cycle);
            self.recombine();
            if self.rank.elapsed() >= self.next_save {
                self.save(cycle);
            }
        }
        self.report();
        if self.rank.is_cancelled() {
            self.save(cycle);
        }
        self.rank
            .send(self.group.ranks.clone().skip(1), &Message::Over);
    }

    fn is_alone(&self) -> bool {
        self.group.ranks.len() == 1
    }

    fn go_to(&mut self, solution: Solution) {
        if self.is_alone() {
            self.annealer.load(&solution);
        }
        self.current = solution;
    }

    /// Starts from the best solution, after a cycle of `previous` steps.
    fn begin_cycle(&mut self, previous: f64) -> Cycle {
        self.group.read_mail(&mut [], self.rank);
        for solution in std::mem::take(&mut self.group.received) {
            self.consider(solution);
        }
        self.report();
        self.go_to(self.best.clone());
        let parts = part_count(&self.best, self.group.ranks.len());
        let (steps, is_last) = self.schedule.next_cycle(previous, parts);
        let effort = steps * parts as f64 / self.instance.stops() as f64;
        Cycle {
            cooling: Cooling::new(self.instance, &self.best, effort),
            steps,
            progress: 0.0,
            is_last,
        }
    }

    /// Takes `cycle` one stretch further.
    fn advance(&mut self, cycle: &mut Cycle) {
        let stretch = (self.schedule).next_stretch(self.instance, cycle, self.stretch_steps(cycle));
        if self.is_alone() {
            cool(&mut self.annealer, &stretch, self.rank);
        } else {
            let task = (stretch, self.reporter.space.merit(self.reporter.score));
            let best = (self.group).round(&mut self.annealer, &mut self.current, task, self.rank);
            best.into_iter().for_each(|best| self.consider(best));
        }
        cycle.progress = stretch.progress[1];
        let news = match self.unchecked {
            Some(_) => Some(self.score),
            None => Some(self.annealer.best_score())
                .filter(|&it| self.is_alone() && is_better(it, self.score)),
        };
        if news.is_some_and(|score| self.reporter.is_due(score, self.rank.elapsed())) {
            self.report();
        }
        if cycle.progress < 1.0
            && cycle.cooling.phase(self.instance, cycle.progress).0 != stretch.phase
        {
            self.report();
            self.go_to(self.best.clone());
        }
    }

    /// Looks in the pool for a better solution, if that is due. The cycle goes on from its own.
    fn recombine(&mut self) {
        let (steps, (last, pivots)) = (self.rank.counters().steps, self.recombined);
        let pause = LEAST_PAUSE.max(PAUSE_A_PIVOT * pivots as f64) * self.instance.stops() as f64;
        let is_due = (steps - last) as f64 >= pause;
        let Some(mut pool) = self.annealer.pool.take_if(|_| is_due) else {
            return;
        };
        self.report();
        let (found, pivots) = recombine(self.instance, &mut pool, &self.best, self.rank);
        (self.annealer.pool, self.recombined) = (Some(pool), (steps, pivots));
        found.into_iter().for_each(|found| self.consider(found));
        self.report();
    }

    fn stretch_steps(&self, cycle: &Cycle) -> f64 {
        if self.is_alone() {
            return STRETCH;
        }
        let wanted = match part_count(&self.current, self.group.ranks.len()) {
            1 => f64::INFINITY,
            parts => ROUND_EFFORT * (self.instance.stops() / parts) as f64,
        };
        let steps = wanted.clamp(cycle.steps / MOST_ROUNDS, cycle.steps / FEWEST_ROUNDS);
        steps.clamp(STRETCH, LONGEST_ROUND)
    }

    fn consider(&mut self, solution: Solution) {
        let score = solution.score(self.instance);
        if is_better(score, self.score) {
            (self.unchecked, self.score) = (Some(solution), score);
        }
    }

    /// Checks and reports the best solution, if it is new.
    fn report(&mut self) {
        if self.is_alone() && is_better(self.annealer.best_score(), self.score) {
            (self.annealer.best().into_iter()).for_each(|best| self.consider(best));
        }
        let Some(solution) = self.unchecked.take() else {
            return;
        };
        let is_valid = self.reporter.report(&solution, self.rank);
        debug_assert!(
            is_valid,
            "the search and the check disagree on {solution:?}"
        );
        if is_valid {
            self.best = solution;
        } else {
            self.score = self.best.score(self.instance);
        }
    }

    /// Only the first group's state is kept. The others begin again from the best routes.
    fn save(&mut self, cycle: Cycle) {
        self.next_save = Duration::MAX;
        if self.rank.number() != 0 || self.rank.listener().checkpoints().is_none() {
            return;
        }
        let saved = Saved {
            fingerprint: fingerprint(self.instance),
            runs: self.runs,
            cycle,
            current: if self.is_alone() {
                self.annealer.current()
            } else {
                self.current.clone()
            },
        };
        let (bytes, now) = (saved.write(), self.rank.elapsed());
        self.next_save = now + checkpoint_gap(now, bytes.len());
        if let Some(checkpoints) = self.rank.listener().checkpoints()
            && bytes.len() <= LARGEST_STATE
        {
            checkpoints.save(bytes);
        }
    }
}
