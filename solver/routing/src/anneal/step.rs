//! One step: ruin, recreate, and accept or refuse.
//!
//! Serving comes first. A step that forgoes less is accepted and one that forgoes more is refused;
//! only between equals does cost count. The most that it may add is drawn beforehand, so that a
//! step is given up at the first stop that cannot be placed within it.

use fastrand::Rng;

use super::costs::{Costs, UNBOUNDED};
use super::insert::{Breadth, NOWHERE, Request, cheapest};
use super::links::{ELSEWHERE, UNSERVED, lesser};
use super::reconnect::Reconnection;
use super::ruin::Ruin;
use super::state::State;
use crate::instance::Instance;

/// The chance that a stop overlooks its cheapest position.
const BLINK: f64 = 0.01;
/// The chance that a step searches widely.
const WIDE: f64 = 0.05;
/// The chance that its first stop opens a route, which greed alone would seldom do.
const OPENING: f64 = 0.02;
/// Where a detour can be a shortcut, the chance that a step may break limits on its way.
const LENIENT: f64 = 0.05;
/// The chance that it starts at an unserved stop, and the most such stops that it tries to place.
const AT_UNSERVED: f64 = 0.3;
const MOST_UNSERVED: usize = 8;
/// Seeds are drawn from a run of this many stops, which moves on slowly and so stays in the cache.
const SEED_RUN: usize = 64;
/// The share of steps that place the stops in random order, and that place large demands first.
const IN_ANY_ORDER: f64 = 0.36;
const BY_DEMAND: f64 = 0.36;

pub(super) struct Stepper {
    pub random: Rng,
    /// The stops in no route.
    pub unserved: Vec<u32>,
    /// What it counts for to leave each stop out: its prize, or more.
    pub weights: Vec<u64>,

    ruin: Ruin,
    reconnection: Reconnection,
    /// Each removed stop, under its key for sorting.
    order: Vec<u64>,
    /// The stops that the step could not place.
    left: Vec<u32>,
    steps: usize,
}

impl Stepper {
    pub fn new(instance: &Instance, seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            unserved: Vec::new(),
            weights: instance.prizes.clone(),

            ruin: Ruin::default(),
            reconnection: Reconnection::default(),
            order: Vec::new(),
            left: Vec::new(),
            steps: 0,
        }
    }

    /// Makes the next seeds come from anywhere.
    pub fn jump(&mut self) {
        self.steps = self.random.u32(..) as usize;
    }

    /// Changes `state`, and says whether to accept that. The caller commits or undoes it.
    pub fn step(&mut self, state: &mut State, costs: &Costs, temperature: f64) -> bool {
        let seed = self.seed(state);

        let allowed = -temperature * f64::from((1.0 - self.random.f32()).ln());
        self.ruin.clear();
        let owed = self.take_unserved(state, seed);
        let retried = self.ruin.removed.len();
        self.ruin.strings(state, seed, &mut self.random);
        let slack = if owed > 0 {
            UNBOUNDED
        } else {
            allowed - costs.of_step(state)
        };
        (self.reconnection).attempt(state, costs, (&self.ruin.gaps, slack), &mut self.random);
        self.sort(state, retried);
        let Some(forgone) = self.recreate(state, costs, owed, allowed) else {
            return false;
        };
        if costs.of_step(state) > if forgone < owed { UNBOUNDED } else { allowed } {
            return false;
        }
        if retried > 0 {
            self.left
                .iter()
                .for_each(|&stop| state.mark(stop, UNSERVED));
            let retried = &self.ruin.removed[..retried];
            if retried.iter().any(|stop| !self.left.contains(stop)) {
                self.unserved.retain(|stop| !retried.contains(stop));
                self.unserved.extend(&self.left);
            }
        }
        true
    }

    fn seed(&mut self, state: &State) -> u32 {
        if !self.unserved.is_empty() && self.random.f64() < AT_UNSERVED {
            return self.unserved[self.random.usize(..self.unserved.len())];
        }
        self.steps += 1;
        let index = self.steps / 2 + self.random.usize(..SEED_RUN);
        state.stops[index % state.stops.len()]
    }

    /// Takes up some of the unserved stops, mostly near `seed`, and returns their weight.
    fn take_unserved(&mut self, state: &mut State, seed: u32) -> u64 {
        if self.unserved.is_empty() {
            return 0;
        }
        let any = self.unserved[self.random.usize(..self.unserved.len())];
        let near = state.instance.neighbours.of(seed).iter().map(|it| it.stop);
        let mut owed = 0;
        for stop in [seed, any].into_iter().chain(near) {
            if state.link(stop).trip == UNSERVED && (stop == seed || self.random.bool()) {
                state.mark(stop, ELSEWHERE);
                self.ruin.removed.push(stop);
                owed += self.weights[stop as usize];
                if self.ruin.removed.len() == MOST_UNSERVED {
                    break;
                }
            }
        }
        owed
    }

    /// Chooses the order in which the stops are placed. The first `retried` were unserved.
    fn sort(&mut self, state: &State, retried: usize) {
        let (instance, removed, random) = (state.instance, &self.ruin.removed, &mut self.random);
        let rising = |value: f64| (value as f32).to_bits();
        let (chance, choice) = (random.f64(), random.u32(..12));
        let is_by_weight = retried > 0 && random.bool();
        let is_by_time = instance.is_timed && random.bool();
        self.order.clear();
        self.order.extend(removed.iter().map(|&stop| {
            let index = stop as usize;
            let key = match choice {
                _ if is_by_weight => !rising(self.weights[index] as f64) ^ random.u32(..256),
                _ if chance < IN_ANY_ORDER => random.u32(..),
                0..6 if is_by_time => {
                    rising(instance.hours[index].closes - instance.hours[index].opens)
                }
                6..9 if is_by_time => rising(instance.hours[index].opens),
                _ if is_by_time => !rising(instance.hours[index].closes),
                _ if chance < IN_ANY_ORDER + BY_DEMAND => !rising(instance.demands[index]),
                0..8 => !instance.depths[index].to_bits(),
                _ => instance.depths[index].to_bits(),
            };
            // Equal keys fall in random order.
            u64::from(key ^ random.u32(..16)) << 32 | u64::from(stop)
        }));
        self.order.sort_unstable();
    }

    /// Places the stops. Returns the weight of those left out, or `None` once it is too much.
    fn recreate(
        &mut self,
        state: &mut State,
        costs: &Costs,
        owed: u64,
        allowed: f64,
    ) -> Option<u64> {
        let (instance, random) = (state.instance, &mut self.random);
        let is_lenient = instance.has_shortcuts && instance.is_timed && random.f64() < LENIENT;
        let costs = &Costs {
            lateness: lesser(
                costs.lateness,
                if is_lenient { 1e12 } else { f64::INFINITY },
            ),
            ..*costs
        };
        let may_give_up = !(is_lenient || instance.has_shortcuts && random.f64() < LENIENT);
        let is_wide = random.f64() < WIDE;
        let mut opens = random.f64() < OPENING;
        let (mut slack, mut forgone) = (allowed - costs.of_step(state), 0);
        let mut request = Request {
            stop: 0,
            bound: 0.0,
            blink: NOWHERE,
            breadth: if is_wide {
                Breadth::Wide
            } else {
                Breadth::Usual
            },
            gaps: &self.ruin.gaps,
            offset: random.u32(..) as usize,
        };
        self.left.clear();
        for stop in self.order.iter().map(|&key| key as u32) {
            if std::mem::take(&mut opens)
                && let Some(trip) = state.spare(request.offset % state.idle.len())
            {
                state.insert(stop, state.start(trip));
                slack = allowed - costs.of_step(state);
                continue;
            }
            let is_bounded = may_give_up && forgone == owed;
            request.bound = if is_bounded {
                lesser(slack, UNBOUNDED)
            } else {
                UNBOUNDED
            };
            (request.stop, request.blink) = (stop, NOWHERE);
            let mut found = cheapest(state, costs, &request);
            if let Some((tail, _)) = found
                && random.f64() < BLINK
            {
                request.blink = tail;
                found = cheapest(state, costs, &request);
            }
            if let Some((tail, cost)) = found {
                state.insert(stop, tail);
                slack -= cost;
            } else {
                forgone += self.weights[stop as usize];
                if forgone > owed {
                    return None;
                }
                self.left.push(stop);
            }
        }
        Some(forgone)
    }
}
