//! One population, from its first members to convergence.
//!
//! Quick Lin-Kernighan tours mate with single AB-cycles until those stop helping, and then with
//! blocks. The incumbent, the best tour known beforehand, takes edges from the members all along.
//! It becomes a member only when the blocks begin, so that it cannot drag them into its own optimum.

use std::time::Duration;

use fastrand::Rng;
use meguri_parallel::Stopped;
use serde::{Deserialize, Serialize};

use super::archive::Archive;
use super::newcomers::Newcomers;
use super::peers::{Age, Peers, Snapshot, Stage};
use super::population::Population;
use crate::candidates::Candidates;
use crate::graph::Node;
use crate::tour::Solution;

/// The share of the time left that is kept for matings, if new members take longer than was planned.
const MATING_SHARE: f64 = 0.4;
/// A population wants time for this many more generations for each that it has had.
const RESERVE: f64 = 0.3;
/// The time of a generation is measured over at least this many matings.
const TIMED_MATINGS: usize = 20;
/// The head of a shared population mates its members this often between the incumbent's turns. Those
/// are long, since the incumbent finds few cycles that gain, and a head that lags holds up the end.
const INCUMBENT_PAUSE: usize = 8;
/// Lack of time shrinks a population to no fewer members than this.
const FEWEST: usize = 8;
/// The shares of matings that still give a shorter child when new members are archived, when blocks
/// take over from single cycles, and when the population has converged.
const ARCHIVE_AT: f64 = 0.7;
const BLOCKS_AT: f64 = 0.15;
const CONVERGED_AT: f64 = 0.03;

/// How many members a population has, by where they come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Size {
    pub new: u32,
    pub archived: u32,
}

impl Size {
    pub fn members(self) -> u32 {
        self.new.saturating_add(self.archived)
    }
}

/// What one worker begins a population with.
#[derive(Default)]
pub(crate) struct Start {
    pub size: Size,
    /// How far an earlier run took the population, and this worker's share of its members then.
    pub age: Age,
    pub members: Vec<Vec<Node>>,
}

/// Evolves a population with `peers` until it converges. `incumbent` ends up as the best tour seen.
/// The best so far is shown after each new member and each generation.
pub(crate) fn evolve(
    candidates: &Candidates,
    start: Start,
    archive: &mut Archive,
    incumbent: &mut Solution,
    rng: &mut Rng,
    peers: &mut dyn Peers,
) -> Result<(), Stopped> {
    let mut evolution = Evolution {
        candidates,
        newcomers: Newcomers::new(candidates),
        population: Population::new(candidates, start.size.members(), start.age.stage),
        archive,
        incumbent,
        rng,
        peers,
        generations: start.age.generations.min(u32::MAX / 2),
    };
    for order in start.members {
        let member = Solution::new(candidates.graph, order);
        evolution.population.add(member, evolution.peers);
    }
    let result = evolution.converge(start.size);
    if result.is_err() {
        evolution.checkpoint();
    }
    let Evolution {
        population,
        incumbent,
        ..
    } = evolution;
    if let Some(best) = population.best().filter(|best| best.cost < incumbent.cost) {
        incumbent.clone_from(best);
    }
    result
}

/// One worker's part in a population's life.
struct Evolution<'a> {
    candidates: &'a Candidates<'a>,
    newcomers: Newcomers<'a>,
    population: Population<'a>,
    archive: &'a mut Archive,
    incumbent: &'a mut Solution,
    rng: &'a mut Rng,
    peers: &'a mut dyn Peers,
    generations: u32,
}

impl Evolution<'_> {
    fn converge(&mut self, size: Size) -> Result<(), Stopped> {
        let reserved = self
            .peers
            .time_left()
            .map(|left| left.mul_f64(MATING_SHARE));
        while self.lacks_members(size) && !self.peers.is_over() {
            self.add_new_member(size)?;
            if self.population.len() >= FEWEST && self.peers.time_left() < reserved {
                break;
            }
        }
        if self.population.stage == Stage::New && !self.peers.is_over() {
            self.mate(ARCHIVE_AT)?;
            self.swap_with_archive(size);
            self.population.enter(Stage::Singles, self.peers);
        }
        if self.population.stage == Stage::Singles {
            self.mate(BLOCKS_AT)?;
            self.population.enter(Stage::Blocks, self.peers);
            if self.peers.is_head() {
                self.population.add(self.incumbent.clone(), self.peers);
            }
        }
        self.mate(if self.peers.is_head() {
            CONVERGED_AT
        } else {
            0.0
        })
    }

    fn lacks_members(&self, size: Size) -> bool {
        let wanted = match self.population.stage {
            Stage::New => self.peers.share_of(size.new).max(1),
            Stage::Singles | Stage::Blocks => 1,
        };
        self.population.own().len() < wanted || self.population.len() < 2
    }

    /// Makes a member, and lets the incumbent take what it can from it.
    fn add_new_member(&mut self, size: Size) -> Result<(), Stopped> {
        let (population, peers) = (&mut self.population, &mut *self.peers);
        let member =
            self.newcomers
                .make(size.members(), population, self.incumbent, self.rng, peers)?;
        if peers.is_head() {
            population.enrich(self.incumbent, Some(&member.links), self.rng, peers)?;
            peers.show(self.incumbent);
        }
        population.add(member, peers);
        population.catch_up(peers);
        // The others finish their first members at about the same time, and one may be all it needs.
        if population.len() == 1 && peers.share_of(size.new) <= 1 {
            peers.wait()?;
            population.catch_up(peers);
        }
        self.checkpoint();
        Ok(())
    }

    /// Takes in archived members, as many for each new one as `size` has, and archives the new ones.
    fn swap_with_archive(&mut self, size: Size) {
        let new = self.population.own().len();
        let wanted = match self.peers.workers() {
            1 => size.archived as usize,
            _ => (new * size.archived as usize).div_ceil(size.new as usize),
        };
        for order in self.archive.latest(wanted) {
            let member = Solution::new(self.candidates.graph, order.clone());
            self.population.add(member, self.peers);
        }
        for member in &self.population.own()[..new] {
            self.archive.add(member.tour.order());
        }
    }

    /// Goes through generations until less than `least_rate` of recent matings give a shorter child.
    fn mate(&mut self, least_rate: f64) -> Result<(), Stopped> {
        let mut rate = 1.0;
        let mut timed = (self.generations, self.peers.time_left());
        while rate >= least_rate && !self.peers.is_over() {
            let (population, peers) = (&mut self.population, &mut *self.peers);
            let [matings, successes] = population
                .generation(self.rng, peers)?
                .map(|count| count as f64);
            rate += (successes / matings - rate) * (matings / 40.0).min(0.5);
            let pause = (INCUMBENT_PAUSE / population.own().len()).max(1) as u32;
            if peers.is_head() && (peers.workers() == 1 || self.generations.is_multiple_of(pause)) {
                if population.stage == Stage::New {
                    population.enrich(self.incumbent, None, self.rng, peers)?;
                }
                population.improve_outsider(self.incumbent, self.rng, peers)?;
            }
            let best = population
                .best()
                .filter(|best| best.cost < self.incumbent.cost);
            peers.show(best.unwrap_or(self.incumbent));
            self.generations += 1;
            let passed = self.generations - timed.0;
            if passed as usize * population.own().len() >= TIMED_MATINGS {
                let now = (self.generations, peers.time_left());
                if let Some((before, left)) = std::mem::replace(&mut timed, now).1.zip(now.1) {
                    self.shrink_to_fit(left, before.saturating_sub(left) / passed);
                }
            }
            self.checkpoint();
        }
        Ok(())
    }

    fn checkpoint(&mut self) {
        self.peers.checkpoint(Snapshot {
            age: Age {
                stage: self.population.stage,
                generations: self.generations,
            },
            members: self.population.own(),
            incumbent: self.incumbent,
            archive: self.archive,
        });
    }

    /// A population that is cut short gives little. So it shrinks if the time that is `left` would
    /// hold few generations like the last, which `took` so long.
    fn shrink_to_fit(&mut self, left: Duration, took: Duration) {
        let fits = left.div_duration_f64(took.mul_f64(RESERVE * f64::from(self.generations)));
        let size = fits.max(0.85) * self.population.own().len() as f64;
        // Rounding at random lets a worker with few members shrink as slowly as one with many.
        let size = ((size + self.rng.f64()) as usize).max(FEWEST.div_ceil(self.peers.workers()));
        while self.population.own().len() > size {
            self.population.remove_longest(self.peers);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::construct::randomised_greedy;
    use crate::lk::{self, Effort};
    use crate::monitor::Monitor;
    use crate::testing::{Steps, assert_sound, endless, scattered, with_candidates};

    #[test]
    fn a_population_beats_a_descent_and_archives_its_new_members() {
        with_candidates(&scattered(600, 1), |candidates, rng| {
            let (mut archive, mut steps) = (Archive::default(), endless());
            let order = randomised_greedy(candidates, 0.0, rng, &mut steps).unwrap();
            let mut best = Solution::new(candidates.graph, order);
            lk::descend(candidates, &mut best, Effort::DEEP, &mut steps).unwrap();
            let descended = best.cost;
            for archived in [0, 10] {
                let start = Start {
                    size: Size { new: 10, archived },
                    ..Start::default()
                };
                evolve(candidates, start, &mut archive, &mut best, rng, &mut steps).unwrap();
                assert!(best.cost < descended / 1000 * 997);
                assert_sound(candidates.graph, &best);
            }
            assert_eq!(archive.latest(100).count(), 20);
        });
    }

    /// Stops after some steps, and keeps the last snapshot as a start.
    struct Saver(Steps, Start);

    impl meguri_parallel::Stop for Saver {
        fn check(&mut self) -> Result<(), Stopped> {
            Ok(())
        }
    }

    impl Monitor for Saver {
        fn count_kick(&mut self) -> Result<(), Stopped> {
            self.0.count_kick()
        }

        fn count_mating(&mut self) -> Result<(), Stopped> {
            self.0.count_mating()
        }
    }

    impl Peers for Saver {
        fn checkpoint(&mut self, Snapshot { age, members, .. }: Snapshot) {
            let orders = members.iter().map(|member| member.tour.order().to_vec());
            (self.1.age, self.1.members) = (age, orders.collect());
        }
    }

    #[test]
    fn a_population_that_is_stopped_again_and_again_converges_from_its_snapshots() {
        with_candidates(&scattered(600, 1), |candidates, rng| {
            let order = randomised_greedy(candidates, 0.0, rng, &mut endless()).unwrap();
            let mut best = Solution::new(candidates.graph, order);
            let (mut archive, mut saved) = (Archive::default(), Start::default());
            let stops = (0..100).position(|_| {
                let size = Size {
                    new: 10,
                    archived: 0,
                };
                let start = Start {
                    size,
                    ..std::mem::take(&mut saved)
                };
                let mut saver = Saver(Steps(150), Start::default());
                let result = evolve(candidates, start, &mut archive, &mut best, rng, &mut saver);
                saved = saver.1;
                result.is_ok()
            });
            assert!(stops.is_some_and(|stops| stops >= 2), "{stops:?}");
            assert_eq!(archive.latest(100).count(), 10, "no member was made twice");
        });
    }
}
