//! The state of a search as it is saved, so that a later run on any number of ranks can go on.
//!
//! The bytes are a version, a checksum of the rest, and a [`Saved`] in postcard's encoding. The best
//! routes are not among them: the caller keeps those.

use serde::{Deserialize, Serialize};

use super::schedule::Cycle;
use crate::instance::Instance;
use crate::solution::Solution;

/// Raise this with any change to [`Saved`] or to a type within it. Tours' versions are below 128.
const VERSION: u8 = 129;

#[derive(Serialize, Deserialize)]
pub(crate) struct Saved {
    /// Stands for the problem and the numbering of its stops.
    pub fingerprint: u32,
    /// How many runs have added to this state.
    pub runs: u32,
    pub(super) cycle: Cycle,
    /// Where the cycle has got to, which may be far from the best routes.
    pub current: Solution,
}

impl Saved {
    pub fn write(&self) -> Vec<u8> {
        let body = postcard::to_stdvec(self).expect("a state is plain data");
        [&[VERSION], &crc32fast::hash(&body).to_le_bytes()[..], &body].concat()
    }

    /// The error says why `bytes` cannot be used.
    pub fn read(bytes: &[u8], instance: &Instance) -> Result<Self, &'static str> {
        let Some((&[VERSION, a, b, c, d], body)) = bytes.split_first_chunk() else {
            return Err("it was saved by another version or another search");
        };
        let is_whole = crc32fast::hash(body).to_le_bytes() == [a, b, c, d];
        let saved = postcard::from_bytes::<Self>(body).ok().filter(|_| is_whole);
        match saved {
            Some(saved) if saved.fingerprint != fingerprint(instance) => {
                Err("it belongs to another problem")
            }
            Some(saved) if saved.cycle.is_sound() && saved.current.is_whole_of(instance) => {
                Ok(saved)
            }
            _ => Err("it is damaged"),
        }
    }
}

pub(super) fn fingerprint(instance: &Instance) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    let mut add = |values: [f64; 4]| hasher.update(values.map(f64::to_le_bytes).as_flattened());
    for (stop, hours) in (0..).zip(&instance.hours) {
        let (city, depth) = (instance.legs.city(stop), instance.depths[stop as usize]);
        add([
            city.into(),
            depth.into(),
            instance.demands[stop as usize],
            hours.closes,
        ]);
    }
    for kind in &instance.kinds {
        let goal = u8::from(instance.is_balanced);
        add([
            kind.vehicles.len() as f64,
            kind.capacity,
            kind.shift.closes,
            goal.into(),
        ]);
    }
    hasher.finalize()
}
