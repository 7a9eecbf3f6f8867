//! The genetic algorithm with edge assembly crossover (Nagata and Kobayashi, 2013).
//!
//! A population of quick Lin-Kernighan tours mates with single AB-cycles until those stop helping,
//! and then with blocks. The best tour known beforehand, the elder, takes from the members all
//! along but gives nothing until the blocks begin, so that it cannot drag them into its own optimum.

mod blocks;
mod cycles;
mod entropy;
mod mating;
mod population;
mod subtours;
mod veterans;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::guide::Guide;
use crate::lk::{self, Effort};
use crate::rounds::Team;
use crate::run::{Run, Stopped};
use crate::solution::Solution;
use mating::{Mating, Strategy};
use population::Population;
pub(crate) use subtours::Joiner;
pub(crate) use veterans::Veterans;

/// An edge that this share of the members have kept is not worth a new member's time to question.
const CONSENSUS: f64 = 0.15;
/// A population wants time for this many more generations for each that it has had.
const RESERVE: f64 = 0.15;
/// Lack of time shrinks a population to no fewer members than this.
const FEWEST: usize = 8;

/// Where the members of a population come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Intake {
    /// How many are newly made.
    pub recruits: u32,
    /// How many are [`Veterans`].
    pub veterans: u32,
}

impl Intake {
    pub fn members(self) -> u32 {
        self.recruits.saturating_add(self.veterans)
    }
}

/// Breeds a population, shared with `team`, until it converges. `elder` ends up as the best tour
/// seen. `show` sees the best so far after each new member and each generation.
pub(crate) fn evolve(
    guide: &Guide,
    intake: Intake,
    veterans: &mut Veterans,
    elder: &mut Solution,
    team: &mut Team,
    run: &mut Run,
    show: fn(&Solution, &mut Run),
) -> Result<(), Stopped> {
    let mut breeder = Breeder {
        guide,
        population: Population::new(guide),
        elder,
        team,
        run,
        show,
        generations: 0,
    };
    let result = breeder.breed(intake, veterans);
    let Breeder {
        population, elder, ..
    } = breeder;
    if let Some(best) = population.best().filter(|best| best.cost < elder.cost) {
        elder.clone_from(best);
    }
    result
}

/// One rank's work on a population.
struct Breeder<'a, 'r> {
    guide: &'a Guide<'a>,
    population: Population<'a>,
    elder: &'a mut Solution,
    team: &'a mut Team,
    run: &'a mut Run<'r>,
    show: fn(&Solution, &mut Run),
    generations: u32,
}

impl Breeder<'_, '_> {
    fn breed(&mut self, intake: Intake, veterans: &mut Veterans) -> Result<(), Stopped> {
        while self.population.len() < intake.recruits as usize || self.population.own().is_empty() {
            self.recruit(intake)?;
            if self.team.has_moved_on() {
                return Ok(());
            }
        }
        self.mate(Strategy::Single, 0.95)?;

        let recruits = self.population.own().len();
        for order in veterans.call_up((intake.veterans as usize).div_ceil(self.team.size())) {
            self.run.check()?;
            let veteran = Solution::new(self.guide.graph, order.clone());
            self.population.add(veteran, self.team, self.run);
        }
        for recruit in &self.population.own()[..recruits] {
            veterans.enlist(recruit.tour.order());
        }
        self.mate(Strategy::Single, 0.15)?;

        if self.team.leads() {
            self.population.add(self.elder.clone(), self.team, self.run);
        }
        // The leader says when the round is over.
        self.mate(Strategy::Block, if self.team.leads() { 0.03 } else { 0.0 })
    }

    /// Makes a member, and lets the elder take what it can from it.
    fn recruit(&mut self, intake: Intake) -> Result<(), Stopped> {
        let (guide, population, run) = (self.guide, &mut self.population, &mut *self.run);
        // A small problem has too few tours near the greedy one to fill a large population.
        let noise = (1000.0 / guide.graph.len() as f32)
            .max(1.0)
            .powf(run.rng.f32());
        let mut member = Solution::new(guide.graph, guide.greedy_tour(noise, run)?);
        if guide.graph.is_doubled() {
            // With asymmetric costs few steps are open to a chain, and a hasty descent ends far too high.
            lk::descend(guide, &mut member, Effort::DEEP, run)?;
        } else {
            let effort = Effort::for_members(intake.members() as usize, guide.graph.len());
            let doubtful = (CONSENSUS * population.len() as f64) as usize;
            lk::descend_where(guide, &mut member, effort, run, |edge| {
                population.count(edge) <= doubtful
            })?;
        }
        population.skim(self.elder, &member, run)?;
        (self.show)(self.elder, run);
        population.add(member, self.team, run);
        population.catch_up(self.team, run);
        Ok(())
    }

    /// Breeds generations until less than `least_rate` of recent matings give a shorter child.
    fn mate(&mut self, strategy: Strategy, least_rate: f64) -> Result<(), Stopped> {
        let mut rate = 1.0;
        while rate >= least_rate && !self.team.has_moved_on() {
            let began = self.run.elapsed();
            let successes = self.population.generation(strategy, self.team, self.run)? as f64;
            let matings = self.population.own().len() as f64;
            rate += (successes / matings - rate) * (matings / 40.0).min(0.5);
            self.population.teach(self.elder, strategy, self.run)?;
            let best = self
                .population
                .best()
                .filter(|best| best.cost < self.elder.cost);
            (self.show)(best.unwrap_or(self.elder), self.run);
            self.generations += 1;
            self.hurry(self.run.elapsed() - began);
        }
        Ok(())
    }

    /// A population that is cut short gives little. So it shrinks if the time that is left would
    /// hold few generations like the last, which `took` so long.
    fn hurry(&mut self, took: Duration) {
        let Some(left) = self.run.time_left() else {
            return;
        };
        let fits = left.div_duration_f64(took.mul_f64(RESERVE * f64::from(self.generations)));
        let size = fits.max(0.9) * self.population.own().len() as f64;
        let size = (size as usize).max(FEWEST.div_ceil(self.team.size()));
        while self.population.own().len() > size {
            self.population.retire_longest(self.team, self.run);
        }
    }
}

/// Makes `kept` the shorter of the two tours, improved by what it can take from the other.
pub(crate) fn recombine(
    guide: &Guide,
    kept: &mut Solution,
    mut other: Solution,
    run: &mut Run,
) -> Result<(), Stopped> {
    /// Enough for tours that are mostly alike, and a bound on the time for those that are not.
    const MOST_MATINGS: usize = 50;
    if other.cost < kept.cost {
        std::mem::swap(kept, &mut other);
    }
    let mut mating = Mating::default();
    for strategy in [Strategy::Single, Strategy::Block] {
        for _ in 0..MOST_MATINGS {
            if kept.links == other.links
                || mating
                    .improve(guide, None, kept, &other.links, strategy, run)?
                    .is_none()
            {
                break;
            }
        }
    }
    Ok(())
}
