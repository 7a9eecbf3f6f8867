//! A job's options before they are checked.

use std::time::Duration;

use meguri_interface::{
    Algorithm, Cooperation, OptionError, Options, Proof, StopRules, TabuOptions,
};
use meguri_tsp::{Distance, Fleet, Goal, Variant};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::refusal;
use crate::setup::{Setup, Transport};

/// The fields of `meguri.v1.Options` as plain values. It deserializes from a map in which times are
/// seconds and choices are the words that users write.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[expect(missing_docs, reason = "the proto documents the fields")]
pub struct GivenOptions {
    #[serde(with = "AlgorithmWord")]
    pub algorithm: Algorithm,
    pub ranks: Option<u32>,
    pub groups: Option<u32>,
    pub transport: Option<Transport>,
    pub seed: Option<u64>,
    #[serde(deserialize_with = "seconds")]
    pub time_limit: Option<Duration>,
    pub target_length: Option<f64>,
    pub target_gap: Option<f64>,
    #[serde(deserialize_with = "seconds")]
    pub stall_time: Option<Duration>,
    pub max_steps: Option<u64>,
    pub share_tours: Option<bool>,
    pub share_tabu_entries: Option<bool>,
    pub tabu: TabuOptions,
    pub distance: GivenDistance,
    pub open: bool,
    pub start: Option<String>,
    pub end: Option<String>,
    pub prove: Option<bool>,
    pub certificate: bool,
    pub vehicles: Option<u32>,
    pub capacity: Option<f64>,
    pub shift: Option<String>,
    pub speed: Option<String>,
    pub objective: Option<Goal>,
}

/// Whether the input's rounding applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum GivenDistance {
    /// Distances are rounded as the input says.
    #[default]
    AsGiven,
    /// Distances keep their fractions.
    Exact,
    /// For routes: each distance is cut to one decimal.
    Dimacs,
}

#[derive(Deserialize)]
#[serde(remote = "Algorithm", rename_all = "lowercase")]
enum AlgorithmWord {
    Auto,
    Tabu,
    Lk,
    Eax,
}

fn seconds<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Duration>, D::Error> {
    let period = Duration::try_from_secs_f64(f64::deserialize(from)?);
    let refuse = |_| D::Error::custom("must be between zero and a year");
    period.map(Some).map_err(refuse)
}

/// A seed that survives a trip through JSON's numbers, and is short enough to type.
pub fn random_seed() -> u64 {
    fastrand::u64(..1 << 31)
}

/// Whether the options suit a problem is for [`Setup::settle`] to say.
impl TryFrom<GivenOptions> for Setup {
    type Error = OptionError;

    fn try_from(given: GivenOptions) -> Result<Self, OptionError> {
        let ranks = given.ranks.unwrap_or(1);
        if !(1..=Self::MOST_RANKS).contains(&ranks) {
            let reason = format!("{ranks} is not between 1 and {}", Self::MOST_RANKS);
            return Err(refusal::of("ranks")(reason));
        }
        Ok(Self {
            ranks,
            transport: given.transport,
            search: given.search(),
            fleet: given.fleet()?,
            proof: given.proof()?,
            variant: Variant {
                distance: match given.distance {
                    GivenDistance::Exact => Distance::Exact,
                    GivenDistance::AsGiven | GivenDistance::Dimacs => Distance::AsGiven,
                },
                open: given.open,
                start: given.start,
                end: given.end,
            },
        })
    }
}

impl GivenOptions {
    fn search(&self) -> Options {
        Options {
            algorithm: self.algorithm,
            seed: self.seed.unwrap_or_default(),
            groups: self.groups,
            cooperation: Cooperation {
                tours: self.share_tours.unwrap_or(true),
                tabu_entries: self.share_tabu_entries.unwrap_or(true),
            },
            stop: StopRules {
                time_limit: self.time_limit,
                target_length: self.target_length,
                target_gap: self.target_gap,
                stall_time: self.stall_time,
                max_steps: self.max_steps,
            },
            tabu: self.tabu,
            initial_tour: None,
        }
    }

    fn fleet(&self) -> Result<Fleet, OptionError> {
        let shift = self.shift.as_deref().map(str::parse).transpose();
        let speed = self.speed.as_deref().map(str::parse).transpose();
        Ok(Fleet {
            vehicles: self.vehicles,
            capacity: self.capacity,
            shift: shift.map_err(refusal::of("shift"))?,
            speed: speed.map_err(refusal::of("speed"))?,
            goal: self.objective,
            dimacs: self.distance == GivenDistance::Dimacs,
        })
    }

    fn proof(&self) -> Result<Proof, OptionError> {
        match (self.prove, self.certificate) {
            (Some(false), true) => Err("needs a proof, and prove is false"),
            (_, true) => Ok(Proof::Certified),
            (Some(true), _) => Ok(Proof::Required),
            (Some(false), _) => Ok(Proof::Never),
            (None, _) => Ok(Proof::IfUseful),
        }
        .map_err(refusal::of("certificate"))
    }
}
