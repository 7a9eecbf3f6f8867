//! A launcher's own count of its slots. The scheduler counts them too, but frees those of a lost
//! run before its ranks are gone.

use std::future::pending;
use std::sync::Arc;

use meguri_model::{Host, Setup};
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio_util::task::AbortOnDropHandle;

use crate::Site;
use crate::hosts::{self, Hosts};
use crate::starter::Starter;

pub(crate) enum Slots {
    /// So many, all alike.
    Counted(u32, Semaphore),
    OnHosts {
        hosts: Arc<Hosts>,
        _patrol: AbortOnDropHandle<()>,
    },
}

/// The slots of one run, which are freed when this is dropped.
pub(crate) enum Booking<'a> {
    Counted { _permit: SemaphorePermit<'a> },
    OnHosts(hosts::Booking<'a>),
}

impl Slots {
    pub async fn open(site: &Site, starter: &Arc<Starter>) -> Self {
        match site {
            Site::Here { slots, .. } | Site::Slurm { slots, .. } => {
                Self::Counted(*slots, Semaphore::new(*slots as usize))
            }
            Site::Hosts {
                hostfile,
                probe_interval,
                ..
            } => {
                let hosts = Arc::new(Hosts::open(hostfile.clone(), starter.clone()).await);
                let patrol = tokio::spawn(hosts.clone().patrol(*probe_interval));
                let _patrol = AbortOnDropHandle::new(patrol);
                Self::OnHosts { hosts, _patrol }
            }
        }
    }

    /// How many there are, and their hosts.
    pub fn survey(&self) -> (u32, Vec<Host>) {
        match self {
            Self::Counted(count, _) => (*count, Vec::new()),
            Self::OnHosts { hosts, .. } => {
                let hosts = hosts.list();
                (hosts.iter().map(hosts::usable_slots).sum(), hosts)
            }
        }
    }

    /// Waits until the hosts differ from those that are `known`. Safe to cancel.
    pub async fn changed_from(&self, known: &[Host]) {
        match self {
            Self::Counted(..) => pending().await,
            Self::OnHosts { hosts, .. } => hosts.changed_from(known).await,
        }
    }

    /// Waits for slots, unless there are now too few. With a hostfile, `settings` may be narrowed.
    pub async fn book(&self, settings: &mut Setup) -> Option<Booking<'_>> {
        Some(match self {
            Self::Counted(_, free) => Booking::Counted {
                _permit: free.acquire_many(settings.ranks).await.ok()?,
            },
            Self::OnHosts { hosts, .. } => Booking::OnHosts(hosts.book(settings).await?),
        })
    }
}

impl Booking<'_> {
    /// The name of each rank's host, if the launcher chooses them.
    pub fn hosts(&self) -> Vec<String> {
        match self {
            Self::Counted { .. } => Vec::new(),
            Self::OnHosts(booking) => booking.names(),
        }
    }

    /// What is wrong with the hosts of a run that was lost.
    pub async fn faults(&self) -> Vec<String> {
        match self {
            Self::Counted { .. } => Vec::new(),
            Self::OnHosts(booking) => booking.faults().await,
        }
    }
}
