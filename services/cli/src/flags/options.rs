//! The flags that set a job's options. Batch files and `--vary` use the same names and values.

use std::time::Duration;

use clap::{Args, Command, FromArgMatches, ValueEnum};
use meguri_model::Transport;
use meguri_proto::time::duration as wire_duration;
use meguri_proto::v1;

use super::variant::VariantFlags;
use super::{complaint, duration};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Search")]
pub struct OptionFlags {
    /// The method [default: auto]
    #[arg(long)]
    algorithm: Option<AlgorithmFlag>,
    /// How many ranks search [default: every core for a local solve, otherwise 1]
    #[arg(long, value_name = "N")]
    ranks: Option<u32>,
    /// How many groups the ranks are split into
    #[arg(long, value_name = "N")]
    groups: Option<u32>,
    /// How ranks are started [default: threads for a local solve, otherwise the launcher's choice]
    #[arg(long)]
    transport: Option<TransportFlag>,
    /// The seed of the random numbers [default: drawn at random, and recorded]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// What ranks share [default: all]
    #[arg(long, value_name = "WHAT")]
    cooperation: Option<CooperationFlag>,
    /// The same as --cooperation none
    #[arg(long, conflicts_with = "cooperation")]
    no_cooperation: bool,
    /// Search until the tour is proven shortest or a stop rule holds; false never tries [default: tried where it is cheap]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    prove: Option<bool>,
    /// Prove, and keep a certificate with the job for `meguri show ID --proof FILE`
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    certificate: Option<bool>,

    #[command(flatten)]
    stop: StopFlags,
    #[command(flatten)]
    variant: VariantFlags,
    #[command(flatten)]
    tabu: TabuFlags,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Stop when any of these holds")]
struct StopFlags {
    /// This much wall time has passed, such as 30s or 2h [default: grows with the problem]
    #[arg(long, value_parser = duration)]
    time: Option<Duration>,
    /// A tour is this short
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    target: Option<f64>,
    /// A tour is this close to the lower bound, such as 1% or 0.01
    #[arg(long, value_parser = fraction)]
    gap: Option<f64>,
    /// No shorter tour has been found for this long
    #[arg(long, value_name = "TIME", value_parser = duration)]
    stall: Option<Duration>,
    /// Every rank has taken this many steps
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Tabu search (the defaults suit the problem's size)")]
struct TabuFlags {
    /// How many near cities a move may join a city to
    #[arg(long, value_name = "N")]
    tabu_candidates: Option<u32>,
    /// For how many steps an edge that left the tour may not come back
    #[arg(long, value_name = "STEPS")]
    tabu_tenure: Option<u32>,
    /// By how much one move may lengthen the tour, such as 1% or 0.01
    #[arg(long, value_name = "RATIO", value_parser = fraction)]
    tabu_worsening_ratio: Option<f64>,
    /// How many equal lengths in a row end the descent
    #[arg(long, value_name = "N")]
    tabu_small_stall: Option<u32>,
    /// How many steps without a better local optimum lead to a crossover
    #[arg(long, value_name = "STEPS")]
    tabu_medium_stall: Option<u64>,
    /// How many steps a rank takes before it sends tours to its group
    #[arg(long, value_name = "STEPS")]
    tabu_warm_up: Option<u64>,
    /// How many moves a leader gathers before it sends them to the other leaders
    #[arg(long, value_name = "N")]
    tabu_share_batch: Option<u32>,
    /// For how many steps a leader honours a move that it received
    #[arg(long, value_name = "STEPS")]
    tabu_shared_tenure: Option<u32>,
    /// Whether a tabu move is allowed when it gives the rank's best tour yet
    #[arg(long, value_name = "BOOL")]
    tabu_aspiration: Option<bool>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum AlgorithmFlag {
    Auto = v1::Algorithm::Auto as isize,
    Tabu = v1::Algorithm::Tabu as isize,
    Lk = v1::Algorithm::Lk as isize,
    Eax = v1::Algorithm::Eax as isize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum TransportFlag {
    Threads,
    Mpi,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum CooperationFlag {
    All,
    Tours,
    TabuEntries,
    None,
}

impl From<TransportFlag> for Transport {
    fn from(flag: TransportFlag) -> Self {
        match flag {
            TransportFlag::Threads => Self::Threads,
            TransportFlag::Mpi => Self::Mpi,
        }
    }
}

pub fn fraction(text: &str) -> Result<f64, String> {
    let read = match text.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    read.map_err(|_| "write it as 1% or 0.01".into())
}

impl OptionFlags {
    /// The options that `--name=value` would set.
    pub fn one(name: &str, value: &str) -> Result<v1::Options, String> {
        let name = name.replace('_', "-");
        let word = match (name.as_str(), value) {
            ("no-cooperation", "true") => "--cooperation=none".into(),
            ("no-cooperation", "false") => "--cooperation=all".into(),
            _ => format!("--{name}={value}"),
        };
        let command = Self::augment_args(Command::new("options").no_binary_name(true));
        if (command.get_arguments()).all(|flag| flag.get_long() != Some(&name)) {
            return Err(format!(
                "{name} is not an option; see `meguri solve --help`"
            ));
        }
        let flags = (command.try_get_matches_from([word]))
            .and_then(|matches| Self::from_arg_matches(&matches));
        flags.map(Self::options).map_err(|error| complaint(&error))
    }

    /// The options, with nothing set that the user did not set.
    pub fn options(self) -> v1::Options {
        let transport = (self.transport).map(|flag| v1::Transport::from(Transport::from(flag)));
        let none = self.no_cooperation.then_some(CooperationFlag::None);
        let sharing = self.cooperation.or(none).map(|flag| match flag {
            CooperationFlag::All => (true, true),
            CooperationFlag::Tours => (true, false),
            CooperationFlag::TabuEntries => (false, true),
            CooperationFlag::None => (false, false),
        });
        let (share_tours, share_tabu_entries) = sharing.unzip();
        v1::Options {
            algorithm: self.algorithm.map_or(0, |flag| flag as i32),
            ranks: self.ranks,
            groups: self.groups,
            transport: transport.unwrap_or_default().into(),
            seed: self.seed,
            time_limit: self.stop.time.map(wire_duration),
            target_length: self.stop.target,
            target_gap: self.stop.gap,
            stall_time: self.stop.stall.map(wire_duration),
            max_steps: self.stop.steps,
            share_tours,
            share_tabu_entries,
            tabu: Some(self.tabu.options()),
            prove: self.prove,
            certificate: self.certificate,
            ..self.variant.options()
        }
    }
}

impl TabuFlags {
    fn options(self) -> v1::TabuOptions {
        v1::TabuOptions {
            candidates: self.tabu_candidates,
            tenure: self.tabu_tenure,
            worsening_ratio: self.tabu_worsening_ratio,
            small_stall: self.tabu_small_stall,
            medium_stall: self.tabu_medium_stall,
            warm_up: self.tabu_warm_up,
            share_batch: self.tabu_share_batch,
            shared_tenure: self.tabu_shared_tenure,
            aspiration: self.tabu_aspiration,
        }
    }
}
