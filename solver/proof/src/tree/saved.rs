//! The state of a search as bytes, for a later run to go on from.
//!
//! ```text
//! MAGIC   CRC-32 of the rest   fingerprint and exponent of the instance   order   State
//! ```

use meguri_checker::{Instance, Node};

use super::state::State;
use crate::host::Settings;
use crate::places::{Places, checked_cost, is_permutation};

/// Its last byte changes with the format.
const MAGIC: &[u8] = b"meguri proof\x01";

/// A search that an earlier run saved: its open nodes, its cuts and its best tour.
#[derive(Clone, Debug)]
pub struct Saved {
    pub(crate) order: Vec<Node>,
    pub(crate) state: State,
}

pub(super) fn encode(fingerprint: [u8; 32], places: &Places, state: &State) -> Vec<u8> {
    let parts = (
        fingerprint,
        places.instance.exponent(),
        &places.order,
        state,
    );
    let body = postcard::to_stdvec(&parts).expect("a state is plain data");
    [MAGIC, &crc32fast::hash(&body).to_le_bytes(), &body].concat()
}

impl Saved {
    /// Reads what [`Host::save`](crate::Host::save) was given, or says why it cannot be used.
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
