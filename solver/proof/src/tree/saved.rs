//! The state of a search as bytes, for a later run to go on from.
//!
//! ```text
//! MAGIC   CRC-32 of the rest   fingerprint and exponent of the instance   order   State
//! ```

use std::time::Duration;

use meguri_checker::{Instance, Node};
use meguri_parallel::{LARGEST_STATE, checkpoint_gap};

use super::open::Open;
use super::state::State;
use crate::cuts::Pool;
use crate::host::{Host, Settings};
use crate::places::{Places, checked_cost, is_permutation};

/// Its last byte changes with the format.
const MAGIC: &[u8] = b"meguri proof\x02";

/// A search that an earlier run saved: its open nodes, its cuts and its best tour.
#[derive(Clone, Debug)]
pub struct Saved {
    pub(crate) order: Vec<Node>,
    pub(crate) state: State,
}

/// Saves the state whenever that is due.
pub(super) struct Saver {
    next: Duration,
    /// It takes a pass over the problem, so it waits for the first state.
    fingerprint: Option<[u8; 32]>,
}

impl Saver {
    pub fn new(host: &dyn Host) -> Self {
        Self {
            next: host.elapsed() + checkpoint_gap(host.elapsed(), 0),
            fingerprint: None,
        }
    }

    pub fn is_due(&self, host: &dyn Host) -> bool {
        host.keeps_state() && host.elapsed() >= self.next
    }

    /// A state that is too large goes without the pool, or else is not saved.
    pub fn save<'a>(
        &mut self,
        state: &mut State,
        open: impl Iterator<Item = &'a Open>,
        pool: &Pool,
        places: &Places,
        host: &mut dyn Host,
    ) {
        let instance = places.instance;
        let fingerprint = *(self.fingerprint).get_or_insert_with(|| instance.fingerprint());
        let encode = |state: &State| {
            let parts = (fingerprint, instance.exponent(), &places.order, state);
            let body = postcard::to_stdvec(&parts).expect("a state is plain data");
            [MAGIC, &crc32fast::hash(&body).to_le_bytes(), &body].concat()
        };
        let outline = |open: &Open| (open.number, open.task.path.clone(), open.task.bound);
        state.open = open.map(outline).collect();
        state.pool = pool.cuts().cloned().collect();
        let mut bytes = encode(state);
        state.pool = Vec::new();
        if bytes.len() > LARGEST_STATE {
            bytes = encode(state);
        }
        state.open = Vec::new();
        self.next = host.elapsed() + checkpoint_gap(host.elapsed(), bytes.len());
        if bytes.len() <= LARGEST_STATE {
            host.save(bytes);
        }
    }
}

impl Saved {
    /// Reads what [`Host::save`] was given, or says why it cannot be used.
    pub fn read(bytes: &[u8], instance: &Instance, settings: &Settings) -> Result<Self, String> {
        const DAMAGED: &str = "it is damaged";
        let rest =
            (bytes.strip_prefix(MAGIC)).ok_or("it is not the state of a proof by this version")?;
        let (sum, body) = rest.split_first_chunk().ok_or(DAMAGED)?;
        if u32::from_le_bytes(*sum) != crc32fast::hash(body) {
            return Err(DAMAGED.into());
        }
        let (fingerprint, exponent, order, mut state): ([u8; 32], i32, Vec<Node>, State) =
            postcard::from_bytes(body).map_err(|_| DAMAGED)?;
        if (fingerprint, exponent) != (instance.fingerprint(), instance.exponent()) {
            return Err("it belongs to another problem".into());
        }
        if settings.certify && state.record.is_none() {
            return Err("it was saved without the record that a certificate needs".into());
        }
        state.record.take_if(|_| !settings.certify);
        let is_valid = is_permutation(&order, instance.nodes())
            && state
                .tour
                .iter()
                .all(|tour| checked_cost(instance, tour).is_some())
            && state.is_valid(&Places::new(instance, order.clone()));
        (is_valid.then_some(Self { order, state })).ok_or(DAMAGED.into())
    }

    /// The best tour that the earlier run had.
    pub fn tour(&self) -> Option<Vec<Node>> {
        self.state.tour.clone()
    }
}
