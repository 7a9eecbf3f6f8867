//! Types that programs written against the first release build field by field, so none can grow.

use meguri_interface::Options;
use meguri_request::{Setup, Transport};
use meguri_tsp::Variant;
use serde::{Deserialize, Serialize};

/// The part of a [`Setup`] that the first release had.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the fields are those of Setup")]
pub struct Settings {
    pub ranks: u32,
    pub transport: Option<Transport>,
    pub variant: Variant,
    pub search: Options,
}

impl Settings {
    /// The most ranks that a job may have.
    pub const MOST_RANKS: u32 = Setup::MOST_RANKS;
}

impl From<Settings> for Setup {
    fn from(settings: Settings) -> Self {
        Self {
            ranks: settings.ranks,
            transport: settings.transport,
            variant: settings.variant,
            search: settings.search,
            proof: Default::default(),
            fleet: Default::default(),
        }
    }
}

impl From<Setup> for Settings {
    fn from(setup: Setup) -> Self {
        Self {
            ranks: setup.ranks,
            transport: setup.transport,
            variant: setup.variant,
            search: setup.search,
        }
    }
}
