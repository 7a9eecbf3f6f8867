//! How long each cooling cycle is, under any stop rule.
//!
//! A cycle gives good routes only near its end, and one long cycle beats several short ones. So
//! with a known budget, a few short cycles give early answers and the last gets nearly all of it.
//! When the end may come at any time, each cycle is twice as long as the one before.

use std::time::Duration;

use meguri_parallel::StopRules;
use serde::{Deserialize, Serialize};

use super::message::{Span, Stretch};
use crate::anneal::Cooling;
use crate::instance::Instance;

/// The steps for each stop in the shortest cycle.
const LEAST_EFFORT: f64 = 30.0;
/// The longest cycle has this many steps, times the square of the stops. Beyond that, starting
/// again gains more than cooling more slowly.
const MOST_EFFORT: f64 = 100.0;
/// The same if routes are recombined, where each new start adds other routes to the pool.
const MOST_POOLED_EFFORT: f64 = 10.0;
/// With a known budget, how many times as long as the one before each cycle is.
const GROWTH: f64 = 20.0;
/// Steps a second, until they have been measured.
const FIRST_RATE: f64 = 300_000.0;
/// The share of the time left that the last cycle leaves unplanned, for its result to arrive.
const RESERVE: f64 = 0.004;

/// One cooling from hot to cold.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Cycle {
    pub cooling: Cooling,
    /// How many steps it was planned to take on each rank.
    pub steps: f64,
    /// From 0 to 1.
    pub progress: f64,
    /// Whether it is to end with the budget, however many steps that makes.
    pub is_last: bool,
}

impl Cycle {
    /// Whether its numbers, which have come from elsewhere, can be used.
    pub fn is_sound(&self) -> bool {
        self.cooling.is_sound()
            && (1.0..1e20).contains(&self.steps)
            && (0.0..=1.0).contains(&self.progress)
    }
}

pub(super) struct Schedule {
    rules: StopRules,
    stops: f64,
    most_effort: f64,
    /// When the search began, and when and after how many steps it was last looked at.
    began: Duration,
    now: Duration,
    steps: u64,
}

impl Schedule {
    pub fn new(rules: StopRules, stops: usize, has_pool: bool, now: Duration) -> Self {
        Self {
            rules,
            stops: stops as f64,
            most_effort: if has_pool {
                MOST_POOLED_EFFORT
            } else {
                MOST_EFFORT
            },
            began: now,
            now,
            steps: 0,
        }
    }

    pub fn advance(&mut self, now: Duration, steps: u64) {
        (self.now, self.steps) = (now, steps);
    }

    fn rate(&self) -> f64 {
        let prior = 0.001;
        let spent = self.now.saturating_sub(self.began).as_secs_f64();
        (self.steps as f64 + prior * FIRST_RATE) / (spent + prior)
    }

    /// The steps that are left, if that is known. With a step count the clock plays no part.
    fn left(&self) -> Option<f64> {
        let by_time = self.rules.time_limit.map(|limit| {
            let end = limit.mul_f64(1.0 - RESERVE);
            let end = if end > self.now { end } else { limit };
            end.saturating_sub(self.now).as_secs_f64() * self.rate()
        });
        let by_count = self.rules.max_steps.map(|most| (most - self.steps) as f64);
        by_count.or(by_time).map(|left| left.max(1.0))
    }

    /// The steps of the cycle after one of `previous`, and whether it is the last.
    /// `parts` ranks share the work.
    pub fn next_cycle(&self, previous: f64, parts: usize) -> (f64, bool) {
        let shortest = (LEAST_EFFORT * self.stops / parts as f64).max(500.0);
        // A cycle finds nothing better until late, which must not look like a stall.
        let stall = self
            .rules
            .stall_time
            .map(|it| it.as_secs_f64() * self.rate() / 2.0);
        let longest = (self.most_effort * self.stops * self.stops).max(shortest);
        let longest = stall.map_or(longest, |stall| longest.min(stall)).max(1.0);
        let doubled = (2.0 * previous).max(shortest).min(longest);
        let Some(left) = self.left() else {
            return (doubled, false);
        };
        let mut steps = left / (left / longest).round().max(1.0);
        if stall.is_some() || self.rules.target_length.is_some() {
            steps = if steps < 2.5 * doubled {
                steps
            } else {
                doubled
            };
        } else {
            while steps / GROWTH >= shortest.max(GROWTH.sqrt() * previous) {
                steps /= GROWTH;
            }
        }
        (steps, steps == left)
    }

    /// The next piece of `cycle`, of about `steps` steps.
    pub fn next_stretch(&self, instance: &Instance, cycle: &Cycle, steps: f64) -> Stretch {
        let (phase, phase_end) = cycle.cooling.phase(instance, cycle.progress);
        let (to_go, planned) = (1.0 - cycle.progress, (1.0 - cycle.progress) * cycle.steps);
        let remaining = match self.left() {
            Some(left) if cycle.is_last || left < planned => left,
            _ => planned,
        };
        let in_phase = remaining * (phase_end - cycle.progress) / to_go;
        let (steps, end) = if in_phase < 1.5 * steps {
            (in_phase, phase_end)
        } else {
            (steps, cycle.progress + to_go * steps / remaining)
        };
        let span = match self.rules.max_steps {
            Some(most) => Span::Steps((steps.round() as u64).clamp(1, most - self.steps)),
            None => Span::Time(Duration::from_secs_f64(steps / self.rate())),
        };
        Stretch {
            cooling: cycle.cooling,
            phase,
            progress: [cycle.progress, end],
            span,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cycles of a search of 1,000 stops that takes a million steps a second, up to 60 s.
    fn cycles(rules: StopRules) -> Vec<f64> {
        let (mut schedule, mut cycles) = (
            Schedule::new(rules, 1000, false, Duration::ZERO),
            Vec::new(),
        );
        while schedule.steps < 59_000_000 {
            let (steps, _) = schedule.next_cycle(cycles.last().copied().unwrap_or(0.0), 1);
            let all = schedule.steps + steps as u64;
            schedule.advance(Duration::from_micros(all), all);
            cycles.push(steps);
        }
        cycles
    }

    #[test]
    fn a_known_budget_gives_an_early_answer_and_then_goes_to_one_cycle() {
        let (time_limit, max_steps) = (Some(Duration::from_secs(60)), Some(60_000_000));
        let none = StopRules::default();
        for rules in [
            StopRules { time_limit, ..none },
            StopRules { max_steps, ..none },
        ] {
            let cycles = cycles(rules);
            assert!(
                cycles[0] < 1e6 && cycles[cycles.len() - 1] > 55e6,
                "{cycles:?}"
            );
            assert!(cycles.iter().sum::<f64>() <= 60e6, "{cycles:?}");
        }
    }

    #[test]
    fn cycles_double_until_they_would_look_like_a_stall() {
        let cycles = cycles(StopRules {
            stall_time: Some(Duration::from_secs(4)),
            ..StopRules::default()
        });
        assert_eq!(cycles[1], 2.0 * cycles[0]);
        assert!(
            (1.9e6..=2e6).contains(&cycles[cycles.len() - 1]),
            "{cycles:?}"
        );
    }
}
