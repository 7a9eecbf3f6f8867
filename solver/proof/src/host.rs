//! The caller's side of a proof.

use std::time::Duration;

use meguri_checker::{Certificate, Cost, Node};
use meguri_parallel::Stopped;

/// How to prove. It is the same on every rank.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Whether to record a [`Certificate`].
    pub certify: bool,
    /// The bytes that a rank may spend on open nodes and on its pool of cuts. At this cap the
    /// search goes depth first.
    pub memory: usize,
    /// Each rank derives a seed of its own from this.
    pub seed: u64,
    /// Idle ranks help with the nodes of others in instances from this size on. In smaller ones, a
    /// step is over about as soon as a sleeping rank has woken.
    pub help_from: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            certify: false,
            memory: 1 << 30,
            seed: 0,
            help_from: 300,
        }
    }
}

/// What one rank of a proof runs on.
pub trait Host {
    /// This rank, from 0.
    fn rank(&self) -> u32;
    /// How many ranks there are.
    fn ranks(&self) -> u32;
    /// The time since the run began.
    fn elapsed(&self) -> Duration;
    /// Whether the work may go on. This is asked very often, so it must be cheap.
    fn check(&mut self) -> Result<(), Stopped>;
    /// Sleeps a little, for a rank that has had nothing to do `since` that time.
    fn wait(&mut self, since: Duration);
    /// Starts `message` on its way to rank `to`.
    fn send(&mut self, to: u32, message: Vec<u8>);
    /// The next message that has come, and its sender.
    fn receive(&mut self) -> Option<(u32, Vec<u8>)>;
    /// Called on rank 0 with each tour that the proof finds and that is the shortest yet.
    fn improved(&mut self, tour: &[Node], cost: Cost);
    /// Called on rank 0 when the bound or the tree has changed.
    fn progressed(&mut self, progress: Progress);
    /// Whether [`Host::save`] is of any use.
    fn keeps_state(&self) -> bool;
    /// Called on rank 0 now and then, and when the run is stopped, with what a later run needs.
    fn save(&mut self, state: Vec<u8>);
}

/// How far a proof has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// No tour costs less than this.
    pub bound: Cost,
    /// The nodes of the tree that are waiting or being worked on.
    pub open_nodes: u64,
    /// The nodes that are done, with those of earlier runs.
    pub nodes: u64,
}

/// Why a proof ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The tour is proven to be the shortest.
    Optimal,
    /// It is proven that there is no tour.
    NoTour,
    /// The host stopped it.
    Stopped,
}

/// What rank 0 knows at the end.
#[derive(Clone, Debug)]
pub struct Conclusion {
    /// Why the proof ended.
    pub ending: Ending,
    /// The shortest tour known.
    pub tour: Option<Vec<Node>>,
    /// No tour costs less than this.
    pub bound: Option<Cost>,
    /// The whole proof, if it is finished and was asked for.
    pub certificate: Option<Certificate>,
    /// What it took.
    pub statistics: Statistics,
}

/// The work of all ranks in this run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// The nodes of the tree that were finished.
    pub nodes: u64,
    /// Those of them that ranks other than 0 finished.
    pub shared_nodes: u64,
    /// The cuts that helpers found for the nodes of rank 0.
    pub shared_cuts: u64,
    /// The splits that they chose for those.
    pub shared_splits: u64,
    /// The pivots of the simplex method in the nodes, without those of helpers.
    pub pivots: u64,
    /// The most bytes that open nodes took at one time.
    pub most_open_bytes: usize,
}

/// A rank sent something that this one cannot use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("rank {from} sent a message that makes no sense")]
pub struct BadMessage {
    /// The sender.
    pub from: u32,
}
