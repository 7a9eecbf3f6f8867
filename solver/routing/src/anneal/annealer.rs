//! Takes steps in batches, keeps the best solution, and adapts the costs between batches.

use meguri_tsp::Score;

use super::best::Best;
use super::cooling::{Cooling, Phase};
use super::costs::{Costs, UNBOUNDED};
use super::insert::{Breadth, NOWHERE, Request, cheapest};
use super::links::{ELSEWHERE, UNSERVED};
use super::prices::Prices;
use super::state::State;
use super::step::Stepper;
use crate::instance::Instance;
use crate::recombine::Pool;
use crate::solution::{NO_SCORE, Route, Solution, is_better};

/// Steps between two looks at the clock.
pub(crate) const BATCH: u64 = 64;
/// With the longest route as the goal: what the total counts for beside it. More keeps the routes
/// tidy, but then a short one cannot afford to reach out and relieve the others.
const TOTAL_WEIGHT: f64 = 0.15;
/// How far below the longest a route begins to cost more, in temperatures.
const SPREAD: f64 = 60.0;
/// The most times its prize that an unserved stop can come to count for.
const HEAVIEST: u64 = 10_000;
/// Up to this many stops, the first solution tries every position for each.
const FEW_STOPS: usize = 2000;
/// The pool gets the routes once in this many steps, if they are within this share of the best.
const POOLING: u64 = 8;
const NEAR_BEST: f64 = 0.04;

pub(crate) struct Annealer<'a> {
    state: State<'a>,
    stepper: Stepper,
    best: Best,
    fleet: Vec<u32>,
    /// Kept up only for that goal.
    longest: f64,
    prices: Prices,
    /// Whether any weight is more than its prize.
    has_pressed: bool,
    /// If there is one, it gets the routes of good solutions.
    pub pool: Option<Pool>,
}

impl<'a> Annealer<'a> {
    pub fn new(instance: &'a Instance, seed: u64) -> Self {
        let state = State::new(instance);
        Self {
            best: Best::new(&state),
            state,
            stepper: Stepper::new(instance, seed),
            fleet: Vec::new(),
            longest: 0.0,
            prices: Prices::new(instance),
            has_pressed: false,
            pool: None,
        }
    }

    /// Works on `solution` from now on, and forgets the best one.
    pub fn load(&mut self, solution: &Solution) {
        self.state.load(solution);
        self.stepper.unserved.clone_from(&solution.unserved);
        self.stepper.jump();
        self.fleet.clone_from(&solution.fleet);
        self.best = Best::new(&self.state);
        self.find_longest();
        self.keep_if_best();
    }

    /// Drops stops from the routes of `solution` until they keep the limits, and then serves as many
    /// stops as fit: the most valuable first, and among those the furthest.
    pub fn complete(&mut self, solution: &Solution) -> Solution {
        self.load(solution);
        let (state, mut waiting) = (&mut self.state, std::mem::take(&mut self.stepper.unserved));
        let instance = state.instance;
        for trip in 0..state.trips.len() {
            while state.trips[trip].is_overloaded() || state.trips[trip].is_late() {
                let last = state.link(state.start(trip as u32) + 1).previous;
                state.remove(state.link(last).previous, 1, &mut waiting);
                state.commit();
            }
        }
        let key = |stop: usize| (!instance.prizes[stop], !instance.depths[stop].to_bits());
        waiting.sort_by_key(|&stop| key(stop as usize));
        let costs = Costs {
            steepness: if instance.is_balanced { 1.0 } else { 0.0 },
            ..Costs::STRICT
        };
        for stop in waiting {
            state.mark(stop, UNSERVED);
            state.commit();
            state.mark(stop, ELSEWHERE);
            let find = |breadth| {
                let request = Request {
                    stop,
                    bound: UNBOUNDED,
                    blink: NOWHERE,
                    breadth,
                    gaps: &[],
                    offset: 0,
                };
                cheapest(state, &costs, &request)
            };
            let near = (instance.stops() > FEW_STOPS).then(|| find(Breadth::Wide));
            if let Some((tail, _)) = near.flatten().or_else(|| find(Breadth::Full)) {
                state.insert(stop, tail);
            }
            if state.touched.is_empty() || costs.of_step(state) > UNBOUNDED {
                state.undo();
                self.stepper.unserved.push(stop);
            }
            state.commit();
        }
        self.current()
    }

    /// Takes `steps` steps, at most [`BATCH`], at one point of a cycle.
    pub fn batch(&mut self, steps: u64, cooling: &Cooling, phase: Phase, progress: f64) {
        if self.state.stops.is_empty() {
            return;
        }
        self.weigh_unserved(phase == Phase::Pressing);
        let temperature = cooling.temperature(progress);
        let costs = self.costs(cooling, phase, temperature);
        for step in 0..steps {
            if step % POOLING == 0 {
                self.fill_pool();
            }
            if !self.stepper.step(&mut self.state, &costs, temperature) {
                self.state.undo();
                continue;
            }
            self.best.note_changes(&self.state);
            if self.state.instance.is_balanced {
                self.follow_longest();
            }
            self.state.commit();
            self.keep_if_best();
        }
    }

    fn fill_pool(&mut self) {
        let state = &self.state;
        let is_good = state.totals.length <= (1.0 + NEAR_BEST) * self.best.score.length;
        let Some(pool) = self.pool.as_mut().filter(|it| is_good && it.has_room()) else {
            return;
        };
        for (number, trip) in (0..).zip(&state.trips) {
            if trip.stops > 0 && !trip.is_overloaded() && !trip.is_late() {
                pool.add(trip.kind, trip.length, || state.after(state.start(number)));
            }
        }
    }

    fn costs(&mut self, cooling: &Cooling, phase: Phase, temperature: f64) -> Costs {
        let mut costs = Costs::STRICT;
        if cooling.is_relaxed && phase == Phase::Shortening {
            self.prices.adapt(&self.state, cooling, BATCH);
            [costs.overload, costs.lateness] = self.prices.of_units(cooling);
        }
        if phase == Phase::Polishing {
            // Any fall of the longest route overrides any rise of the total.
            let longest = self.best.score.value.min(self.longest).max(1e-20);
            (costs.floor, costs.steepness) = (longest * (1.0 - 1e-7), 1e16 / longest);
        } else if self.state.instance.is_balanced {
            let spread = (SPREAD * temperature).min(self.longest).max(temperature);
            costs.weight = TOTAL_WEIGHT;
            costs.floor = self.longest - spread;
            costs.steepness = (1.0 - costs.weight) / (2.0 * spread);
        }
        costs
    }

    fn weigh_unserved(&mut self, is_pressing: bool) {
        let (prizes, stepper) = (&self.state.instance.prizes, &mut self.stepper);
        if is_pressing {
            for stop in stepper.unserved.iter().map(|&stop| stop as usize) {
                let heavier = stepper.weights[stop] + prizes[stop];
                stepper.weights[stop] = heavier.min(HEAVIEST * prizes[stop]);
            }
        } else if self.has_pressed {
            stepper.weights.copy_from_slice(prizes);
        }
        self.has_pressed = is_pressing;
    }

    fn find_longest(&mut self) {
        let lengths = self.state.trips.iter().map(|trip| trip.length);
        self.longest = lengths.fold(0.0, f64::max);
    }

    /// Looks at all routes only if the step has changed the longest, or made a longer.
    fn follow_longest(&mut self) {
        let state = &self.state;
        let mut changes = state.touched.iter();
        if changes
            .any(|(trip, old)| old.length.max(state.trips[*trip as usize].length) >= self.longest)
        {
            self.find_longest();
        }
    }

    #[inline]
    fn score(&self) -> Score {
        let (instance, length) = (self.state.instance, self.state.totals.length);
        Score {
            forgone: (self.stepper.unserved.iter())
                .map(|&it| instance.prizes[it as usize])
                .sum(),
            value: if instance.is_balanced {
                self.longest
            } else {
                length
            },
            length,
        }
    }

    #[inline]
    fn keep_if_best(&mut self) {
        let totals = self.state.totals;
        if totals.overloaded + totals.late == 0 {
            let score = self.score();
            if is_better(score, self.best.score) {
                (self.best).replace(&self.state, &self.stepper.unserved, score);
            }
        }
    }

    /// The score of the current solution, with the price of what it breaks added to its value.
    pub fn priced_score(&self, cooling: &Cooling) -> Score {
        let (mut score, trips) = (self.score(), self.state.trips.iter());
        let [overload, lateness] = self.prices.of_units(cooling);
        let broken = trips.map(|trip| overload * (-trip.room).max(0.0) + lateness * trip.lateness);
        score.value += broken.sum::<f64>();
        score
    }

    /// The current solution, which may break limits.
    pub fn current(&self) -> Solution {
        let state = &self.state;
        let used = (0..).zip(&state.trips).filter(|(_, trip)| trip.stops > 0);
        let routes = used.map(|(number, trip)| Route {
            kind: trip.kind,
            stops: state.after(state.start(number)).collect(),
        });
        Solution {
            routes: routes.collect(),
            unserved: self.stepper.unserved.clone(),
            fleet: self.fleet.clone(),
        }
    }

    /// The score of [`Annealer::best`].
    pub fn best_score(&self) -> Score {
        self.best.score
    }

    /// The best solution that kept the limits since the last was loaded, if any did.
    pub fn best(&self) -> Option<Solution> {
        (self.best.score != NO_SCORE).then(|| Solution {
            routes: self.best.routes(&self.state),
            unserved: self.best.unserved.clone(),
            fleet: self.fleet.clone(),
        })
    }
}
