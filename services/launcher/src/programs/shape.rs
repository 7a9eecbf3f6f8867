//! The numbers of a run that reach a command line.

use std::time::Duration;

use meguri_model::{Setup, Transport};

/// All that the start of a run's ranks depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub transport: Transport,
    pub ranks: u32,
    pub groups: u32,
    pub time_limit: Option<Duration>,
}

impl Shape {
    pub fn of(settings: &Setup) -> Self {
        Self {
            transport: settings.transport.unwrap_or(Transport::Threads),
            ranks: settings.ranks,
            groups: settings.search.groups.unwrap_or(1),
            time_limit: settings.search.stop.time_limit,
        }
    }

    pub fn processes(self) -> u32 {
        match self.transport {
            Transport::Threads => 1,
            Transport::Mpi => self.ranks,
        }
    }

    /// The arguments of `meguri` in each process.
    pub(super) fn role(self) -> [&'static str; 2] {
        ["rank", self.transport.name()]
    }
}
