//! The flags that choose jobs or runs from the history, and say how they are listed.

use clap::{Args, ValueEnum};
use jiff::Timestamp;
use meguri_proto::time::timestamp;
use meguri_proto::v1;

use super::options::AlgorithmFlag;
use super::{moment, pair};
use crate::output;

#[derive(Args)]
#[command(next_help_heading = "Only those")]
pub struct FilterFlags {
    /// Of this problem, by its name or its id
    #[arg(long, value_name = "NAME")]
    problem: Option<String>,
    /// Of this batch, by its id or its name
    #[arg(long, value_name = "BATCH")]
    batch: Option<String>,
    /// Of this method
    #[arg(long)]
    algorithm: Option<AlgorithmFlag>,
    /// Whose answer is proven, or with false, is not
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    proven: Option<bool>,
    /// Of this owner
    #[arg(long, value_name = "NAME")]
    owner: Option<String>,
    /// With this label; may be repeated
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = pair)]
    labels: Vec<(String, String)>,
    /// Submitted, or for runs started, since 2027-03-01, 22:00, or a time ago such as 12h
    #[arg(long, value_name = "WHEN", value_parser = moment::past)]
    since: Option<Timestamp>,
    /// And before this time
    #[arg(long, value_name = "WHEN", value_parser = moment::past)]
    until: Option<Timestamp>,
}

/// A filter that may also name the states of jobs.
#[derive(Args)]
pub struct JobFilterFlags {
    #[command(flatten)]
    filter: FilterFlags,
    /// Whose jobs are in these states
    #[arg(long = "state", value_name = "STATE", value_delimiter = ',')]
    states: Vec<StateFlag>,
}

#[derive(Clone, Copy, ValueEnum)]
enum StateFlag {
    Queued = v1::JobState::Queued as isize,
    Running = v1::JobState::Running as isize,
    Succeeded = v1::JobState::Succeeded as isize,
    Failed = v1::JobState::Failed as isize,
    Cancelled = v1::JobState::Cancelled as isize,
}

impl FilterFlags {
    pub fn filter(self) -> v1::Filter {
        v1::Filter {
            states: Vec::new(),
            batch_id: self.batch.unwrap_or_default(),
            owner: self.owner,
            labels: self.labels.into_iter().collect(),
            problem: self.problem.unwrap_or_default(),
            algorithm: self.algorithm.map_or(0, |flag| flag as i32),
            proven: self.proven,
            since_time: self.since.map(timestamp),
            until_time: self.until.map(timestamp),
        }
    }
}

impl JobFilterFlags {
    pub fn filter(self) -> v1::Filter {
        v1::Filter {
            states: self.states.iter().map(|&state| state as i32).collect(),
            ..self.filter.filter()
        }
    }
}

#[derive(Args)]
pub struct ListFlags {
    /// Which come first
    #[arg(long, default_value = "newest")]
    sort: SortFlag,
    /// How many to list
    #[arg(long, value_name = "N", default_value_t = 50)]
    limit: usize,
    /// List them all
    #[arg(long, conflicts_with = "limit")]
    all: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum SortFlag {
    Newest = v1::Sort::Newest as isize,
    Oldest = v1::Sort::Oldest as isize,
    Shortest = v1::Sort::Shortest as isize,
}

impl ListFlags {
    pub fn sort(&self) -> i32 {
        self.sort as i32
    }

    /// How many to fetch: one more than are wanted, to learn whether there are more.
    pub fn to_fetch(&self) -> usize {
        if self.all {
            usize::MAX
        } else {
            self.limit.saturating_add(1)
        }
    }

    /// Cuts what was fetched to what is wanted, and says so.
    pub fn cut<T>(&self, mut items: Vec<T>) -> Vec<T> {
        if items.len() == self.to_fetch() {
            items.pop();
            output::note(format_args!(
                "These are the first {}; --all lists the rest.",
                self.limit
            ));
        }
        items
    }
}
