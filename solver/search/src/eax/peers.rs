//! How the parts of a population that is spread over several workers keep each other informed.

use meguri_parallel::Stopped;
use serde::{Deserialize, Serialize};

use super::archive::Archive;
use crate::graph::Node;
use crate::monitor::Monitor;
use crate::tour::{Exchange, Solution};

/// What has happened to the sender's members.
#[derive(Debug)]
pub(crate) enum Update {
    /// It has one more, with the next number.
    Added(Vec<Node>),
    Mated(Matings),
    /// The member of this number has left, and the last member takes the number.
    Removed(u32),
}

/// Some of one worker's matings.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Matings {
    pub stage: Stage,
    pub tally: Tally,
    /// Each of these members, given by its number, was replaced by a child.
    pub changes: Vec<(u32, Exchange)>,
}

/// How many matings there were, and how many of them gave a shorter child.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub matings: u16,
    pub successes: u16,
}

/// How far a population has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) enum Stage {
    /// New members are being made, and have their first generations.
    #[default]
    New,
    /// The archived members have joined, and all mate by single AB-cycles.
    Singles,
    /// The incumbent has joined, and all mate by blocks.
    Blocks,
}

/// A stage, and the generations in all until then.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Age {
    pub stage: Stage,
    pub generations: u32,
}

/// All that a later run needs of one worker, to go on with its members.
pub(crate) struct Snapshot<'a> {
    pub age: Age,
    pub members: &'a [Solution],
    pub incumbent: &'a Solution,
    pub archive: &'a Archive,
}

/// The other workers on a population, as one of them sees them. By default there are none.
pub(crate) trait Peers: Monitor {
    /// How many work on the population, this one included.
    fn workers(&self) -> usize {
        1
    }

    /// How many of the population's `members` are for this worker to make.
    fn share_of(&self, members: u32) -> usize {
        members as usize
    }

    /// Whether this worker keeps the incumbent, and decides when the population has converged.
    fn is_head(&self) -> bool {
        true
    }

    /// Whether the head has ended the population.
    fn is_over(&self) -> bool {
        false
    }

    fn send(&mut self, _: Update) {}

    /// The next update that has come, and its sender.
    fn receive(&mut self) -> Option<(u32, Update)> {
        None
    }

    /// Waits for an update, but for no longer than this worker has been at work on the population.
    fn wait(&mut self) -> Result<(), Stopped> {
        Ok(())
    }

    /// Stops everything over an update that does not fit its sender's members.
    fn refuse(&mut self, _sender: u32) {}

    /// Sees the population between its generations and when it is stopped, and may save it.
    fn checkpoint(&mut self, _: Snapshot) {}
}
