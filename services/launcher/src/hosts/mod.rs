//! The hosts of a hostfile: which of their slots are taken, and which of them are set aside.
//!
//! ```text
//!            a probe fails, at the start or after a lost run
//! in use ───────────────────────────────────────────────────▶ set aside
//!        ◀───────────────────────────────────────────────────
//!                 one of its regular probes succeeds
//! ```
//!
//! A probe starts one MPI rank, which calls in and is sent away. So it tries all that a run needs.

mod placement;

use std::sync::Arc;
use std::time::Duration;

use meguri_model::{Host, Setup};
use tokio::sync::{Mutex, watch};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use crate::fault::explain;
use crate::hostfile::Hostfile;
use crate::network::name_for_mpi;
use crate::programs::Shape;
use crate::starter::Starter;

const PROBES_AT_ONCE: usize = 32;

pub(crate) struct Hosts {
    starter: Arc<Starter>,
    state: watch::Sender<State>,
    /// Runs wait for slots in turn, so that a wide one is not passed for ever.
    turn: Mutex<()>,
    /// When the last check of the hosts in use began. It is locked, and no run placed, during one.
    checked: Mutex<Instant>,
}

struct State {
    hosts: Vec<Host>,
    /// What `mpiexec` is to call each host, as of its last probe.
    names: Vec<String>,
    used: Vec<u32>,
}

/// The slots of one run, which are freed when this is dropped.
pub(crate) struct Booking<'a> {
    hosts: &'a Hosts,
    /// The host of each rank.
    places: Vec<usize>,
}

/// The slots of `host` that runs may have.
pub(crate) fn usable_slots(host: &Host) -> u32 {
    if host.fault.is_none() { host.slots } else { 0 }
}

impl Hosts {
    /// Probes every host.
    pub async fn open(Hostfile(hosts): Hostfile, starter: Arc<Starter>) -> Self {
        let (names, used) = (vec![String::new(); hosts.len()], vec![0; hosts.len()]);
        let hosts = Self {
            starter,
            state: watch::Sender::new(State { hosts, names, used }),
            turn: Mutex::new(()),
            checked: Mutex::new(Instant::now()),
        };
        hosts.probe(|_| true).await;
        hosts
    }

    pub fn list(&self) -> Vec<Host> {
        self.state.borrow().hosts.clone()
    }

    /// Waits until the hosts differ from those that are `known`. Safe to cancel.
    pub async fn changed_from(&self, known: &[Host]) {
        let mut states = self.state.subscribe();
        let _ = states.wait_for(|state| state.hosts != known).await;
    }

    /// Waits for slots, unless the hosts in use could not hold the run even if they were idle.
    ///
    /// If it is wider than all of them, `settings` are narrowed to a rank a slot where they may be.
    pub async fn book(&self, settings: &mut Setup) -> Option<Booking<'_>> {
        let (_turn, wanted) = (self.turn.lock().await, Shape::of(settings));
        let mut states = self.state.subscribe();
        loop {
            drop(self.checked.lock().await);
            let placed = {
                let state = states.borrow_and_update();
                let slots: Vec<_> = state.hosts.iter().map(usable_slots).collect();
                placement::place(wanted, &slots, &vec![0; slots.len()])?;
                let (mut shape, all) = (wanted, slots.iter().sum());
                if settings.may_narrow() {
                    shape.ranks = shape.ranks.min(all);
                }
                let placed = placement::place(shape, &slots, &state.used);
                if placed.is_some() && shape.ranks < wanted.ranks {
                    tracing::warn!("hosts are set aside, so the run has only {all} ranks");
                    settings.narrow(all);
                } else if placed.is_some() && shape.ranks > all {
                    tracing::warn!("hosts are set aside, so some ranks must share a slot");
                }
                placed
            };
            if let Some(places) = placed {
                let take = |state: &mut State| places.iter().for_each(|&at| state.used[at] += 1);
                self.state.send_modify(take);
                return Some(Booking {
                    hosts: self,
                    places,
                });
            }
            states.changed().await.ok()?;
        }
    }

    /// Probes all the hosts in use, since one that has failed has seldom failed alone. Runs that
    /// are lost together share a check.
    async fn check(&self) {
        let asked = Instant::now();
        let mut checked = self.checked.lock().await;
        if *checked <= asked {
            let began = Instant::now();
            self.probe(|host| host.fault.is_none()).await;
            *checked = began;
        }
    }

    /// Probes the hosts that are set aside, again and again.
    pub async fn patrol(self: Arc<Self>, interval: Duration) {
        loop {
            sleep(interval).await;
            self.probe(|host| host.fault.is_some()).await;
        }
    }

    async fn probe(&self, is_due: impl Fn(&Host) -> bool) {
        let mut due = (self.list().into_iter().enumerate()).filter(|(_, host)| is_due(host));
        let mut probes = JoinSet::new();
        loop {
            for (index, host) in due.by_ref().take(PROBES_AT_ONCE - probes.len()) {
                let starter = self.starter.clone();
                probes.spawn(async move {
                    let name = name_for_mpi(&host.name).await;
                    (index, starter.probe(&name).await, name)
                });
            }
            let Some(Ok((index, cores, name))) = probes.join_next().await else {
                return;
            };
            self.state.send_modify(|state| {
                note(&mut state.hosts[index], cores);
                state.names[index] = name;
            });
        }
    }
}

/// Brings `host` into line with its probe.
fn note(host: &mut Host, cores: Result<u32, String>) {
    match cores {
        Ok(cores) => {
            if host.slots == 0 {
                host.slots = cores.clamp(1, Setup::MOST_RANKS);
            }
            if host.fault.take().is_some() {
                tracing::info!(host = host.name, "a host is back");
            }
        }
        Err(error) => {
            tracing::debug!(host = host.name, error, "a probe failed");
            let fault = explain(&error);
            if host.fault.replace(fault.clone()).is_none() {
                tracing::warn!(host = host.name, fault, "a host is set aside");
            }
        }
    }
}

impl Booking<'_> {
    /// The name of each rank's host.
    pub fn names(&self) -> Vec<String> {
        let state = self.hosts.state.borrow();
        (self.places.iter().map(|&at| state.names[at].clone())).collect()
    }

    /// Looks for the cause of a lost run, and tells of those of its hosts that are now set aside.
    pub async fn faults(&self) -> Vec<String> {
        self.hosts.check().await;
        let hosts = self.hosts.list().into_iter().enumerate();
        let own = hosts.filter(|(index, _)| self.places.contains(index));
        let tell = |host: Host| Some(format!("{} is set aside: {}", host.name, host.fault?));
        own.filter_map(|(_, host)| tell(host)).collect()
    }
}

impl Drop for Booking<'_> {
    fn drop(&mut self) {
        let free = |state: &mut State| self.places.iter().for_each(|&at| state.used[at] -= 1);
        self.hosts.state.send_modify(free);
    }
}
