//! The genetic algorithm with edge assembly crossover, EAX (Nagata and Kobayashi, 2013).

mod archive;
mod blocks;
mod cycles;
mod entropy;
mod evolution;
mod mating;
mod newcomers;
mod peers;
mod population;
mod recombine;
mod selection;
mod subtours;

pub(crate) use archive::Archive;
pub(crate) use evolution::{Size, Start, evolve};
pub(crate) use peers::{Age, Matings, Peers, Snapshot, Update};
pub(crate) use recombine::recombine;
pub(crate) use subtours::Joiner;
