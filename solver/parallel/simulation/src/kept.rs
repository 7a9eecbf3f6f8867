//! Keeps the state of a search in memory, in place of a store.

use meguri_parallel::Checkpoints;

/// What one run leaves for the next.
#[derive(Clone, Debug, Default)]
pub struct Kept {
    /// The last state that was saved, until a run loads it.
    pub state: Option<Vec<u8>>,
    /// Why a run could not use the state that it loaded.
    pub rejection: Option<String>,
}

impl Kept {
    /// For a run that is to go on from `state`.
    pub fn with(state: Vec<u8>) -> Self {
        Self {
            state: Some(state),
            rejection: None,
        }
    }
}

impl Checkpoints for Kept {
    fn load(&mut self) -> Option<Vec<u8>> {
        self.state.take()
    }

    fn reject(&mut self, reason: &str) {
        self.rejection = Some(reason.into());
    }

    fn save(&mut self, state: Vec<u8>) {
        self.state = Some(state);
    }
}
