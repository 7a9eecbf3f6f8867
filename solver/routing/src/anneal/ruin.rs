//! Removes strings of consecutive stops from the routes around one stop.

use fastrand::Rng;

use super::state::State;

/// How many stops a step removes, on average. More escape deeper optima, and take longer.
const MEAN_REMOVED: f64 = 9.0;
const LONGEST_STRING: f64 = 10.0;
/// Both are this many times as large when routes are balanced, which trade whole stretches.
const BALANCED: f64 = 1.4;
/// The chance that a string keeps some stops in its middle, and that it keeps each further one.
const SPLIT: f64 = 0.5;
const KEEP_MORE: f64 = 0.7;
/// The chance that a step may take several strings from one route.
const SAME_ROUTE: f64 = 0.2;

/// What a step has taken out.
#[derive(Default)]
pub(super) struct Ruin {
    pub removed: Vec<u32>,
    /// The nodes on either side of each string.
    pub gaps: Vec<(u32, u32)>,
}

impl Ruin {
    pub fn clear(&mut self) {
        self.removed.clear();
        self.gaps.clear();
    }

    /// Removes strings near `seed`, each from another route where there are enough.
    pub fn strings(&mut self, state: &mut State, seed: u32, random: &mut Rng) {
        let mean_route = state.stops.len() as f64 / f64::from(state.totals.used.max(1));
        let scale = if state.instance.is_balanced {
            BALANCED
        } else {
            1.0
        };
        let longest = mean_route.min(scale * LONGEST_STRING);
        let most = 4.0 * scale * MEAN_REMOVED / (1.0 + longest) - 1.0;
        let mut strings = 1 + (random.f64() * most) as u32;
        let neighbours = state.instance.neighbours.of(seed);
        let mut may_repeat = state.totals.used == 1 || random.f64() < SAME_ROUTE;
        loop {
            for stop in [seed]
                .into_iter()
                .chain(neighbours.iter().map(|it| it.stop))
            {
                let trip = state.trips.get(state.link(stop).trip as usize);
                let Some(trip) = trip.filter(|trip| may_repeat || !trip.is_touched) else {
                    continue;
                };
                let stops = trip.stops;
                let count = 1 + (random.f64() * longest.min(f64::from(stops))) as u32;
                self.string(state, stop, (count.min(stops), stops), random);
                strings -= 1;
                if strings == 0 {
                    return;
                }
            }
            if std::mem::replace(&mut may_repeat, true) {
                return;
            }
        }
    }

    /// Removes `count` of a route's `stops`, from a string that holds `stop`.
    fn string(
        &mut self,
        state: &mut State,
        stop: u32,
        (count, stops): (u32, u32),
        random: &mut Rng,
    ) {
        let mut kept = 0;
        if count > 1 && count < stops && random.f64() < SPLIT {
            kept = 1;
            while count + kept < stops && random.f64() < KEEP_MORE {
                kept += 1;
            }
        }
        let mut tail = tail_of_string(state, stop, count + kept, random);
        let first = if kept > 0 {
            random.u32(1..count)
        } else {
            count
        };
        self.cut(state, tail, first);
        if kept > 0 {
            (0..kept).for_each(|_| tail = state.link(tail).next);
            self.cut(state, tail, count - first);
        }
    }

    #[inline]
    fn cut(&mut self, state: &mut State, tail: u32, count: u32) {
        state.remove(tail, count, &mut self.removed);
        self.gaps.push((tail, state.link(tail).next));
    }
}

/// The node before a random string of `span` stops that holds `stop`. The route has that many.
#[inline]
fn tail_of_string(state: &State, stop: u32, span: u32, random: &mut Rng) -> u32 {
    let (mut last, mut behind) = (stop, span);
    for _ in 0..random.u32(..span) {
        last = state.link(last).next;
        if !state.is_stop(last) {
            break;
        }
        behind -= 1;
    }
    let mut tail = stop;
    while behind > 0 && state.is_stop(tail) {
        (tail, behind) = (state.link(tail).previous, behind - 1);
    }
    tail
}
