//! A job: a problem with options, and how far it has come.

use std::collections::BTreeMap;
use std::time::Duration;

use jiff::Timestamp;
use meguri_interface::{StopReason, StopRules, Tree};
use meguri_tsp::{Goal, Score};

use crate::{BatchId, JobId, JobState, ProblemSummary, Setup, Transport, Window};

/// A user's own notes on a job, by which jobs can be listed.
pub type Labels = BTreeMap<String, String>;

/// A stored job, without its tour.
#[derive(Clone, Debug, PartialEq)]
pub struct Job {
    /// Its number.
    pub id: JobId,
    /// The batch that it came in.
    pub batch: Option<BatchId>,
    /// Whose it is. Slots are shared fairly between owners.
    pub owner: String,
    /// The user's notes.
    pub labels: Labels,
    /// What it solves.
    pub problem: ProblemSummary,
    /// The options in force.
    pub settings: Setup,
    /// When it may run.
    pub schedule: Schedule,
    /// The only launcher that may run it, if a `solve` command brought its own.
    pub pinned_to: Option<String>,
    /// Where it stands.
    pub state: JobState,
    /// Whether it was cancelled while it ran.
    pub cancel_requested: bool,
    /// Until when its not-before time or the pause before a retry holds it back.
    pub held_until: Option<Timestamp>,
    /// How many runs have been started.
    pub runs: u32,
    /// How many of them were lost since it was submitted, was retried or last made progress.
    pub losses: u32,
    /// What the ended runs have used of its budget.
    pub spent: Spent,
    /// Its shortest tour so far.
    pub best: Option<Best>,
    /// Why its last search ended.
    pub stop_reason: Option<StopReason>,
    /// Whether it failed because its problem is proven to have no tour.
    pub has_no_tour: bool,
    /// Why it failed, or why its last run was lost.
    pub error: Option<String>,
    /// What did not stop it from being accepted, but its user should hear of.
    pub warnings: Vec<String>,
    /// When it was submitted.
    pub created: Timestamp,
    /// When its first run started.
    pub started: Option<Timestamp>,
    /// When it ended.
    pub ended: Option<Timestamp>,
}

/// When a job may run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schedule {
    /// Among one owner's jobs, higher goes first.
    pub priority: i32,
    /// The earliest start.
    pub not_before: Option<Timestamp>,
    /// The hours of the day in which it may run.
    pub window: Option<Window>,
}

/// What is known of a job's shortest tour, apart from its cities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Best {
    /// Its length, as the store measured it.
    pub length: f64,
    /// No tour is shorter than this.
    pub lower_bound: Option<f64>,
    /// How far its proof has come, if one was begun.
    pub tree: Option<Tree>,
    /// What it comes to, if it is routes and not a tour.
    pub routes: Option<RouteTotals>,
    /// The number of the run that holds it.
    pub run: u32,
    /// The transport of that run.
    pub transport: Transport,
    /// How long the job had searched when it first reached this length.
    pub found_after: Duration,
}

impl Best {
    /// How it compares with other answers to a job that has this goal.
    pub fn score(&self, goal: Option<Goal>) -> Score {
        let longest = self.routes.filter(|_| goal == Some(Goal::Longest));
        Score {
            forgone: self.routes.map_or(0, |totals| totals.forgone),
            value: longest.map_or(self.length, |totals| totals.longest),
            length: self.length,
        }
    }
}

/// What a fleet's routes come to, apart from their length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RouteTotals {
    /// How many vehicles serve a stop.
    pub routes: u32,
    /// The length of the longest route.
    pub longest: f64,
    /// How many stops are in no route.
    pub unserved: u32,
    /// Those stops, weighed by their priorities as in [`Score`].
    pub forgone: u64,
}

impl From<&meguri_tsp::Schedule> for RouteTotals {
    fn from(schedule: &meguri_tsp::Schedule) -> Self {
        Self {
            routes: schedule.trips.len() as u32,
            longest: schedule.longest,
            unserved: schedule.unserved.len() as u32,
            forgone: schedule.score.forgone,
        }
    }
}

/// How much of its budget a job has used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spent {
    /// Time of search.
    pub time: Duration,
    /// Steps, of the rank that took fewest.
    pub steps: u64,
}

impl Spent {
    /// What is left of `rules`. It is never nothing, since only a run can end a job.
    pub fn left_of(self, rules: StopRules) -> StopRules {
        let time_left = |limit: Duration| {
            let least = limit.min(Duration::from_millis(10));
            limit.saturating_sub(self.time).max(least)
        };
        StopRules {
            time_limit: rules.time_limit.map(time_left),
            max_steps: (rules.max_steps).map(|steps| steps.saturating_sub(self.steps).max(1)),
            ..rules
        }
    }
}

/// What a job needs of a launcher.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Needs {
    /// How many ranks it has.
    pub ranks: u32,
    /// The transport that it insists on, if any.
    pub transport: Option<Transport>,
    /// The only launcher that may run it.
    pub pinned_to: Option<String>,
}

impl Job {
    /// What it needs of a launcher.
    pub fn needs(&self) -> Needs {
        Needs {
            ranks: self.settings.ranks,
            transport: self.settings.transport,
            pinned_to: self.pinned_to.clone(),
        }
    }

    /// Whether its tour is proven to be the shortest, or its problem to have none.
    pub fn is_proven(&self) -> bool {
        self.has_no_tour || self.stop_reason == Some(StopReason::Optimal)
    }

    /// The longest that its next run can take, if it has a time limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.spent.left_of(self.settings.search.stop).time_limit
    }
}

#[cfg(any(test, feature = "examples"))]
impl Job {
    /// For tests: a waiting job of one rank and ten seconds.
    pub fn example() -> Self {
        let mut search = meguri_interface::Options::default();
        search.stop.time_limit = Some(Duration::from_secs(10));
        Self {
            id: JobId(1),
            batch: None,
            owner: String::new(),
            labels: Labels::new(),
            problem: ProblemSummary {
                id: [0; 32].into(),
                name: String::new(),
                cities: 5,
            },
            settings: Setup {
                ranks: 1,
                transport: None,
                variant: meguri_tsp::Variant::default(),
                search,
                proof: Default::default(),
                fleet: Default::default(),
            },
            schedule: Schedule::default(),
            pinned_to: None,
            state: JobState::Queued,
            cancel_requested: false,
            held_until: None,
            runs: 0,
            losses: 0,
            spent: Spent::default(),
            best: None,
            stop_reason: None,
            has_no_tour: false,
            error: None,
            warnings: Vec::new(),
            created: Timestamp::UNIX_EPOCH,
            started: None,
            ended: None,
        }
    }
}
