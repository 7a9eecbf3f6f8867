//! The saved states of the search and of the branch-and-cut, as one.
//!
//! Until a branch-and-cut has saved something, the bytes are just those of the search.

use meguri_interface::LARGEST_STATE;

/// The first byte of both states together. That of the search alone is its version.
const BOTH: u8 = u8::MAX;

/// A state is empty if there is none.
#[derive(Debug, Default, PartialEq)]
pub(super) struct States {
    pub search: Vec<u8>,
    pub proof: Vec<u8>,
    /// The exponent of the proof's instance, if that is not the usual one.
    pub exponent: Option<i32>,
}

impl States {
    pub fn read(bytes: Vec<u8>) -> Result<Self, &'static str> {
        let [BOTH, rest @ ..] = &bytes[..] else {
            return Ok(Self {
                search: bytes,
                ..Self::default()
            });
        };
        let ((exponent, proof), search) =
            postcard::take_from_bytes::<(_, &[u8])>(rest).map_err(|_| "it is damaged")?;
        Ok(Self {
            search: search.to_vec(),
            proof: proof.to_vec(),
            exponent,
        })
    }

    /// Where both do not fit, the search is left out: it has less to lose.
    pub fn write(&self) -> Vec<u8> {
        let head = postcard::to_extend(&(self.exponent, &self.proof), vec![BOTH]);
        let mut bytes = head.expect("memory takes any length");
        if self.proof.is_empty() || bytes.len() > LARGEST_STATE {
            return self.search.clone();
        }
        if bytes.len() + self.search.len() <= LARGEST_STATE {
            bytes.extend(&self.search);
        }
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_are_read_back_and_a_search_alone_is_stored_as_it_always_was() {
        let mut states = States::read(vec![1, 2, 3]).unwrap();
        assert_eq!(states.write(), [1, 2, 3]);
        (states.proof, states.exponent) = (vec![BOTH; 300], Some(-4));
        assert_eq!(States::read(states.write()).as_ref(), Ok(&states));
        assert!(States::read(states.write()[..100].to_vec()).is_err());
    }
}
