//! The way into a proof, on every rank.

use std::cell::RefCell;

use meguri_checker::{Instance, Node};

use crate::cuts::Pool;
use crate::host::{BadMessage, Conclusion, Host, Settings};
use crate::lp::{DualSimplex, Lp};
use crate::node::Findings;
use crate::places::{Places, is_permutation, nearest_neighbour_order};
use crate::tree::{Saved, State, follow, lead};

/// The first linear program has this many of the cheapest edges at each node.
const NEAR_EDGES: usize = 4;
/// The pool holds this many cuts, and this many more for each node. Every round reads them all.
const POOL_CUTS: usize = 1000;
const POOL_CUTS_PER_NODE: usize = 2;
/// The pool takes at most one part in this many of the memory.
const POOL_PARTS: usize = 8;

/// What is known beforehand. Only rank 0's is read.
#[derive(Clone, Debug, Default)]
pub struct Start {
    /// A tour of the instance's nodes. The shorter it is, the sooner the proof ends. One that uses
    /// a missing edge or lacks a fixed one only serves to put the nodes in order.
    pub tour: Option<Vec<Node>>,
    /// The search to go on with.
    pub saved: Option<Saved>,
}

/// Runs one rank of the search for the shortest tour of `instance`, and for the proof of it.
///
/// Rank 0 returns the conclusion, and the others return `None`. Messages may still be on their way
/// at that point.
pub fn prove(
    instance: &Instance,
    start: Start,
    settings: &Settings,
    host: &mut dyn Host,
) -> Result<Option<Conclusion>, BadMessage> {
    prove_with(&mut DualSimplex::default(), instance, start, settings, host)
}

/// The same as [`prove`], with another solver of linear programs. It need not be trusted.
pub fn prove_with(
    lp: &mut dyn Lp,
    instance: &Instance,
    start: Start,
    settings: &Settings,
    host: &mut dyn Host,
) -> Result<Option<Conclusion>, BadMessage> {
    let most_cuts = POOL_CUTS + POOL_CUTS_PER_NODE * instance.nodes() as usize;
    let pool = Pool::new(most_cuts, settings.memory / POOL_PARTS);
    let findings = RefCell::new(Findings::new(pool));
    if host.rank() > 0 {
        return follow(instance, settings, &findings, lp, host).map(|()| None);
    }
    let tour = (start.tour).filter(|tour| is_permutation(tour, instance.nodes()));
    let (places, state) = match start.saved {
        Some(Saved { order, state }) => (Places::new(instance, order), state),
        None => {
            let mut go_on = || host.check().is_ok();
            let order =
                (tour.clone()).unwrap_or_else(|| nearest_neighbour_order(instance, &mut go_on));
            let places = Places::new(instance, order);
            let columns = places.near_edges(NEAR_EDGES, go_on);
            (places, State::new(columns, settings.certify))
        }
    };
    lead(&places, (state, tour), settings, &findings, lp, host).map(Some)
}
