//! Checks [`Options`] against a problem and fills in the defaults.

use std::time::Duration;

use meguri_parallel::{Groups, Settings, StopRules};
use meguri_tsp::{Objective, Routes, Routing, Task};

use crate::error::{OptionError, SearchError, require};
use crate::options::{Algorithm, Options, TabuOptions};
use crate::proof::{MOST_PROOF_CITIES, Proof};
use crate::tabu::TabuParameters;

/// The longest time limit or stall time: a year.
const LONGEST: Duration = Duration::from_secs(365 * 24 * 3600);

/// Options that are known to be valid for one problem and one number of ranks.
#[derive(Clone, Debug)]
pub struct Plan {
    options: Options,
    groups: Groups,
    tabu: TabuParameters,
}

impl Plan {
    /// Checks `options` for a search of `objective` on `ranks` ranks.
    pub fn new(objective: &Objective, options: Options, ranks: u32) -> Result<Self, OptionError> {
        Self::with_proof(objective, options, Proof::default(), ranks)
    }

    /// The same for a search that is asked for a `proof`.
    pub fn with_proof(
        objective: &Objective,
        mut options: Options,
        proof: Proof,
        ranks: u32,
    ) -> Result<Self, OptionError> {
        let problem = objective.problem();
        require(ranks >= 1, "ranks", "must be at least 1")?;
        let is_tabu = options.algorithm == Algorithm::Tabu;
        if is_tabu {
            require(
                problem.is_symmetric(),
                "algorithm",
                "tabu reverses parts of the tour, so it cannot take asymmetric costs; use auto",
            )?;
            require(
                options.stop.target_gap.is_none(),
                "target_gap",
                "tabu proves no lower bound to measure a gap from; use auto",
            )?;
        } else {
            check_no_tabu(&options)?;
        }

        let usual = if is_tabu { ranks.div_ceil(2) } else { 1 };
        let groups = groups(ranks, *options.groups.get_or_insert(usual))?;

        check_stop_rules(&options.stop)?;
        if proof.is_required() {
            require(!is_tabu, "prove", "tabu proves nothing; use auto")?;
            require(
                problem.cities() <= MOST_PROOF_CITIES,
                "prove",
                format!(
                    "a proof takes at most {MOST_PROOF_CITIES} cities, and the problem has {}; \
                     ask for a tour near the optimum instead, as with --gap 1%",
                    problem.cities()
                ),
            )?;
        } else {
            options.stop.time_limit = time_limit(&options.stop, tour_millis(problem.cities()));
        }

        let tabu = TabuParameters::new(&options.tabu, problem.cities())?;
        if is_tabu {
            options.tabu = tabu.into();
        }
        if let Some(tour) = &options.initial_tour {
            objective.measure(tour).map_err(|error| OptionError {
                field: "initial_tour",
                reason: error.to_string(),
            })?;
        }
        Ok(Self {
            options,
            groups,
            tabu,
        })
    }

    /// Checks `options` for whichever search `task` goes to. For one vehicle that nothing limits,
    /// that is the search for tours, and initial routes become the tour that they are.
    pub fn for_task(
        task: &Task,
        mut options: Options,
        proof: Proof,
        ranks: u32,
    ) -> Result<Self, OptionError> {
        let routing = match task {
            Task::Tour(objective) => return Self::with_proof(objective, options, proof, ranks),
            Task::Routes(routing) => routing,
        };
        let Some(objective) = routing.as_tour() else {
            let reason = "only tours can be proven, and not the routes of a fleet";
            require(!proof.is_required(), "prove", reason)?;
            return Self::for_routes(routing, options, ranks);
        };
        if let Some(flat) = &mut options.initial_tour {
            check_initial_routes(routing, flat)?;
            *flat = routing.tour_of(&Routes::from_flat(flat));
        }
        Self::with_proof(&objective, options, proof, ranks)
    }

    /// Checks `options` for a search of `routing` on `ranks` ranks. Their initial tour is flat routes.
    pub fn for_routes(
        routing: &Routing,
        mut options: Options,
        ranks: u32,
    ) -> Result<Self, OptionError> {
        let cities = routing.problem().cities();
        require(ranks >= 1, "ranks", "must be at least 1")?;
        require(
            options.algorithm == Algorithm::Auto,
            "algorithm",
            format!(
                "{} finds tours, not routes; use auto",
                options.algorithm.name()
            ),
        )?;
        check_no_tabu(&options)?;
        require(
            options.stop.target_gap.is_none(),
            "target_gap",
            "routes have no lower bound to measure a gap from",
        )?;
        let groups = groups(ranks, *options.groups.get_or_insert(1))?;
        check_stop_rules(&options.stop)?;
        options.stop.time_limit = time_limit(&options.stop, usual_millis(cities));
        if let Some(flat) = &options.initial_tour {
            check_initial_routes(routing, flat)?;
        }
        Ok(Self {
            tabu: TabuParameters::new(&options.tabu, cities)?,
            options,
            groups,
        })
    }

    /// The options in force. Planning them again gives the same plan.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The ranks and their groups.
    pub fn groups(&self) -> Groups {
        self.groups
    }

    /// What each rank is told of the whole search, provided that as many have `started` as planned.
    pub fn settings(&self, started: u32) -> Result<Settings, SearchError> {
        let planned = self.groups.ranks();
        if planned != started {
            return Err(SearchError::WrongRanks { planned, started });
        }
        Ok(Settings {
            groups: self.groups,
            rules: self.options.stop,
            seed: self.options.seed,
        })
    }

    /// The parameters of the tabu search, with none left out.
    pub fn tabu(&self) -> TabuParameters {
        self.tabu
    }
}

fn groups(ranks: u32, groups: u32) -> Result<Groups, OptionError> {
    require(
        (1..=ranks).contains(&groups),
        "groups",
        format!("{groups} is not between 1 and the number of ranks, {ranks}"),
    )?;
    Ok(Groups::new(ranks, groups))
}

fn check_no_tabu(options: &Options) -> Result<(), OptionError> {
    require(
        options.tabu == TabuOptions::default(),
        "tabu",
        "these parameters apply only to the algorithm tabu",
    )
}

fn check_initial_routes(routing: &Routing, flat: &[u32]) -> Result<(), OptionError> {
    let checked = Task::Routes(routing.clone()).score(flat);
    checked.map(drop).map_err(|error| OptionError {
        field: "initial_tour",
        reason: error.to_string(),
    })
}

fn check_stop_rules(stop: &StopRules) -> Result<(), OptionError> {
    for (field, period) in [
        ("time_limit", stop.time_limit),
        ("stall_time", stop.stall_time),
    ] {
        let usable = period.is_none_or(|period| !period.is_zero() && period <= LONGEST);
        require(usable, field, "must be more than zero and at most a year")?;
    }
    require(
        stop.target_length.is_none_or(f64::is_finite),
        "target_length",
        "must be a finite number",
    )?;
    require(
        stop.target_gap
            .is_none_or(|gap| gap.is_finite() && gap >= 0.0),
        "target_gap",
        "must be zero or more",
    )?;
    require(stop.max_steps != Some(0), "max_steps", "must be at least 1")
}

fn usual_millis(cities: usize) -> u64 {
    1000 + 2 * cities as u64
}

/// A tour of up to 1,000 cities seldom gets shorter after 1.8 s.
fn tour_millis(cities: usize) -> u64 {
    usual_millis(cities).min(1800 + 2 * cities.saturating_sub(1000) as u64)
}

/// The time limit in force. A target may be out of reach, so it alone does not lift the limit.
fn time_limit(stop: &StopRules, default_millis: u64) -> Option<Duration> {
    if stop.time_limit.is_some() || stop.stall_time.is_some() || stop.max_steps.is_some() {
        return stop.time_limit;
    }
    let default = Duration::from_millis(default_millis.min(600_000));
    let has_target = stop.target_length.is_some() || stop.target_gap.is_some();
    Some(if has_target { default * 10 } else { default })
}
