//! Takes steps in batches, keeps the best solution, and adapts the costs between batches.

use meguri_tsp::Score;

use super::best::Best;
use super::climate::{Climate, Phase};
use super::costs::{Costs, UNBOUNDED};
use super::insert::{Breadth, NOWHERE, Request, cheapest};
use super::links::{ELSEWHERE, UNSERVED};
use super::state::State;
use super::step::Stepper;
use crate::instance::Instance;
use crate::solution::{NO_SCORE, Route, Solution, is_better};

/// Steps between two looks at the clock.
pub(crate) const BATCH: u64 = 64;
/// The share of batches that should end within each kind of limit. Prices adapt to that.
const FEASIBLE: f64 = 0.3;
/// How fast they do, for a step at each stop. It is divided by the root of the cycle's effort.
const ADAPTATION: f64 = 10.0;
/// The first price of a mean demand in overload and of a leg's time in lateness, in typical legs.
const FIRST_PRICE: f64 = 30.0;

/// With the longest route as the goal: what the total counts for beside it, at the start of a
/// cycle and at its end. More keeps the routes tidy, but less even.
const TOTAL_WEIGHT: [f64; 2] = [0.5, 0.15];
/// How far below the longest a route begins to cost more, in temperatures.
const SPREAD: f64 = 60.0;
/// The most times its prize that an unserved stop can come to count for.
const HEAVIEST: u64 = 10_000;
/// Up to this many stops, the first solution tries every position for each.
const FEW_STOPS: usize = 2000;

pub(crate) struct Annealer<'a> {
    state: State<'a>,
    stepper: Stepper,
    best: Best,
    fleet: Vec<u32>,
    /// Kept up only for that goal.
    longest: f64,
    /// A mean demand, and the time of a unit of distance.
    units: [f64; 2],
    /// Of overload and of lateness, in the measure of [`FIRST_PRICE`].
    prices: [f64; 2],
    /// Whether any weight is more than its prize.
    has_pressed: bool,
}

impl<'a> Annealer<'a> {
    pub fn new(instance: &'a Instance, seed: u64) -> Self {
        let state = State::new(instance);
        let demand = instance.demands.iter().sum::<f64>() / instance.stops() as f64;
        Self {
            best: Best::new(&state),
            state,
            stepper: Stepper::new(instance, seed),
            fleet: Vec::new(),
            longest: 0.0,
            units: [demand, 1.0 / instance.legs.speed()].map(|it| if it > 1e-9 { it } else { 1.0 }),
            prices: [FIRST_PRICE; 2],
            has_pressed: false,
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
    pub fn batch(&mut self, steps: u64, climate: &Climate, phase: Phase, progress: f64) {
        if self.state.stops.is_empty() {
            return;
        }
        self.weigh_unserved(phase == Phase::Pressing);
        let temperature = climate.temperature(progress);
        let costs = self.costs(climate, phase, progress, temperature);
        for _ in 0..steps {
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

    fn costs(&mut self, climate: &Climate, phase: Phase, progress: f64, temperature: f64) -> Costs {
        let mut costs = Costs::STRICT;
        if climate.is_relaxed && phase == Phase::Cooling {
            let totals = self.state.totals;
            let sweeps = BATCH as f64 / self.state.stops.len().max(100) as f64;
            let rate = (ADAPTATION * sweeps / climate.effort.sqrt()).min(0.5);
            // The whole keeps a limit only when every part does.
            let share = self.state.stops.len() as f64 / self.state.instance.stops() as f64;
            let feasible = FEASIBLE.powf(share);
            for (price, broken) in self.prices.iter_mut().zip([totals.overloaded, totals.late]) {
                let change = if broken > 0 { feasible } else { feasible - 1.0 };
                *price = (*price * (1.0 + rate * change)).clamp(0.1, 1e9);
            }
            [costs.overload, costs.lateness] =
                [0, 1].map(|limit| self.prices[limit] * climate.leg / self.units[limit]);
        }
        if phase == Phase::Polishing {
            // Any fall of the longest route overrides any rise of the total.
            let longest = self.best.score.value.min(self.longest).max(1e-20);
            (costs.floor, costs.steepness) = (longest * (1.0 - 1e-7), 1e16 / longest);
        } else if self.state.instance.is_balanced {
            let spread = (SPREAD * temperature).min(self.longest).max(temperature);
            costs.weight = TOTAL_WEIGHT[0] + progress * (TOTAL_WEIGHT[1] - TOTAL_WEIGHT[0]);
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
    pub fn priced_score(&self, climate: &Climate) -> Score {
        let (mut score, trips) = (self.score(), self.state.trips.iter());
        let broken = trips.map(|trip| {
            self.prices[0] * (-trip.room).max(0.0) / self.units[0]
                + self.prices[1] * trip.lateness / self.units[1]
        });
        score.value += climate.leg * broken.sum::<f64>();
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
