//! How many of a shared population's members one rank makes.
//!
//! The population ends only when the slowest rank's members have converged. So a rank's share follows
//! its pace, the time that it takes for a new member, and all go through generations at one rate.

use std::time::Duration;

use rustc_hash::FxHashMap;

/// Speeds within this factor of the mean count as equal, since a few members measure them only roughly.
const SAME_SPEED: f64 = 1.3;
/// A rank that begins late counts so much of its delay towards its pace, and has caught up by the end.
const DELAY_SHARE: f64 = 0.5;

pub(super) struct Shares {
    /// This rank's place among the `ranks` that share the population.
    place: usize,
    ranks: usize,
    delay: Duration,
    /// How many members this rank has, and how many of them it took over from an earlier run.
    added: u32,
    inherited: u32,
    own: Option<Duration>,
    /// The paces of the ranks that it hears from.
    heard: FxHashMap<u32, Duration>,
}

impl Shares {
    pub fn new(place: usize, ranks: usize, delay: Duration, inherited: usize) -> Self {
        Self {
            place,
            ranks,
            delay: delay.mul_f64(DELAY_SHARE),
            added: 0,
            inherited: inherited as u32,
            own: None,
            heard: FxHashMap::default(),
        }
    }

    /// Counts a member of this rank, which has `worked` so long. Returns its pace, if it made that one.
    pub fn add(&mut self, worked: Duration) -> Option<Duration> {
        self.added += 1;
        self.own = (worked + self.delay).checked_div(self.added.saturating_sub(self.inherited));
        self.own
    }

    pub fn hear(&mut self, rank: u32, pace: Duration) {
        self.heard.insert(rank, pace);
    }

    /// This rank's share of `members`.
    pub fn of(&self, members: u32) -> usize {
        let speed = |pace: &Duration| 1.0 / pace.as_secs_f64().max(1e-9);
        let all: f64 = self.heard.values().chain(&self.own).map(speed).sum();
        let relative = (self.own).map(|own| speed(&own) * (self.heard.len() + 1) as f64 / all);
        let unusual = relative.filter(|speed| !(1.0 / SAME_SPEED..SAME_SPEED).contains(speed));
        // Ranks round differently, so that their shares add up.
        let rounding = (0.5 + self.place as f64 * 0.618).fract();
        (f64::from(members) / self.ranks as f64 * unusual.unwrap_or(1.0) + rounding) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of 80 members that one of 8 ranks makes, if the others take 100 ms for each.
    fn share(pace: u64, delay: u64) -> u64 {
        let mut shares = Shares::new(0, 8, Duration::from_millis(delay), 0);
        (1..8).for_each(|rank| shares.hear(rank, Duration::from_millis(100)));
        let is_enough = |&made: &u64| {
            shares.add(Duration::from_millis(made * pace));
            made as usize >= shares.of(80)
        };
        (1..80).find(is_enough).unwrap()
    }

    #[test]
    fn a_slow_or_late_rank_makes_fewer_members_but_a_small_difference_is_noise() {
        assert_eq!([85, 100, 120].map(|pace| share(pace, 0)), [10; 3]);
        assert_eq!([share(300, 0), share(50, 0)], [4, 18]);
        assert!((3..8).contains(&share(100, 1000)));
    }
}
