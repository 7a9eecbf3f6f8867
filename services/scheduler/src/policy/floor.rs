//! The slots that a pass may fill: which are free now, and when the others will be.

use std::collections::HashMap;
use std::sync::Arc;

use jiff::Timestamp;
use meguri_model::{Needs, Offer, Transport};
use meguri_store::{Placement, Survey};

use super::waiter::Waiter;

/// Stands for the end of a run that has no time limit.
const NEVER: Timestamp = Timestamp::MAX;

pub(crate) struct Floor<'a> {
    pub now: Timestamp,
    launchers: Vec<Slots<'a>>,
    /// Counted over all launchers, whichever scheduler they belong to.
    pub(super) held_by_owner: HashMap<Arc<str>, u32>,
}

/// The slots of one launcher.
struct Slots<'a> {
    offer: &'a Offer,
    free: u32,
    /// How many more runs it would take once none is free.
    early: u32,
    /// How many early runs wait for a slot. They take the first that are freed.
    waiting: u32,
    /// When each run is due to end, and how many slots it then frees.
    runs: Vec<(Timestamp, u32)>,
}

impl Slots<'_> {
    /// How many must be free for `ranks`. A job that is wider than the hosts left needs them all.
    fn needed_for(&self, ranks: u32) -> u32 {
        ranks.min(self.offer.slots)
    }
}

/// A waiting job's claim on a launcher.
#[derive(Clone, Copy)]
pub(super) struct Reservation {
    launcher: usize,
    /// When the job will fit there.
    from: Timestamp,
    /// How many slots it will then leave over.
    spare: u32,
    /// Whether slots are standing free for it.
    pub holds_idle_slots: bool,
}

impl Reservation {
    fn allows(&self, ranks: u32, due: Timestamp) -> bool {
        ranks <= self.spare || (due <= self.from && self.from != NEVER)
    }
}

impl<'a> Floor<'a> {
    /// The launchers of `survey` that may be given work. `early_runs` says how many runs beyond
    /// its slots one would take, if it is connected here.
    pub fn new(survey: &'a Survey, early_runs: impl Fn(&str) -> Option<u32>) -> Self {
        let queue = &survey.queue;
        let open = queue
            .launchers
            .iter()
            .filter(|launcher| !launcher.draining && (!queue.paused || launcher.offer.private));
        let slots = |launcher: &'a meguri_model::Launcher| {
            let waiting = launcher.slots_in_use.saturating_sub(launcher.offer.slots);
            Some(Slots {
                waiting,
                offer: &launcher.offer,
                free: launcher.offer.slots.saturating_sub(launcher.slots_in_use),
                early: early_runs(&launcher.offer.name)?.saturating_sub(waiting),
                runs: (survey.occupants.iter())
                    .filter(|run| run.launcher == launcher.offer.name)
                    .map(|run| (run.due.unwrap_or(NEVER), run.ranks))
                    .collect(),
            })
        };
        let mut held_by_owner = HashMap::new();
        for run in &survey.occupants {
            *held_by_owner.entry(run.owner.as_str().into()).or_default() += run.ranks;
        }
        Self {
            now: queue.now,
            launchers: open.filter_map(slots).collect(),
            held_by_owner,
        }
    }

    pub fn has_room(&self) -> bool {
        self.room() > 0
    }

    /// The free slots, and the early runs that launchers would take.
    pub fn room(&self) -> u32 {
        let each = (self.launchers.iter()).flat_map(|slots| [slots.free, slots.early]);
        each.fold(0, u32::saturating_add)
    }

    pub(super) fn is_full(&self) -> bool {
        self.launchers.iter().all(|slots| slots.free == 0)
    }

    pub fn offers(&self) -> impl Iterator<Item = &'a Offer> {
        self.launchers.iter().map(|slots| slots.offer)
    }

    /// Whether any launcher could meet `needs` once it was empty.
    pub(super) fn could_run(&self, needs: &Needs) -> bool {
        self.offers().any(|offer| offer.meets(needs).is_some())
    }

    /// Finds `job` slots that no reservation needs. It takes the tightest fit, which keeps room
    /// for wide jobs elsewhere.
    pub(super) fn find(
        &self,
        job: &Waiter,
        suspend_at: Option<Timestamp>,
        reservations: &[Reservation],
    ) -> Option<Placement> {
        let (ranks, due) = (job.needs.ranks, self.due(job, suspend_at));
        let is_allowed = |launcher| {
            let mut claims = (reservations.iter()).filter(|claim| claim.launcher == launcher);
            claims.all(|claim| claim.allows(ranks, due.unwrap_or(NEVER)))
        };
        let (transport, slots) = (self.launchers.iter().enumerate())
            .filter(|(launcher, slots)| {
                slots.free >= slots.needed_for(ranks) && is_allowed(*launcher)
            })
            .filter_map(|(_, slots)| Some((slots.offer.meets(&job.needs)?, slots)))
            .min_by_key(|(_, slots)| slots.free)?;
        Some(Placement {
            launcher: slots.offer.name.clone(),
            transport,
            due,
            suspend_at,
            is_early: false,
        })
    }

    /// Finds a launcher that would take `job` early. Only the first run of a job of one thread may
    /// be early: a job that brings its launcher down is charged for that from its second run on.
    pub(super) fn find_early(
        &self,
        job: &Waiter,
        suspend_at: Option<Timestamp>,
    ) -> Option<Placement> {
        let suits = |slots: &&Slots<'_>| {
            slots.early > 0 && slots.offer.meets(&job.needs) == Some(Transport::Threads)
        };
        let slots = (self.launchers.iter().filter(suits)).max_by_key(|slots| slots.early)?;
        (job.needs.ranks == 1 && !job.has_run).then(|| Placement {
            launcher: slots.offer.name.clone(),
            transport: Transport::Threads,
            due: self.due(job, suspend_at),
            suspend_at,
            is_early: true,
        })
    }

    fn due(&self, job: &Waiter, suspend_at: Option<Timestamp>) -> Option<Timestamp> {
        let time_up = (job.time_left).and_then(|left| self.now.checked_add(left).ok());
        time_up.into_iter().chain(suspend_at).min()
    }

    /// Takes the slots that were found for `job`.
    pub(super) fn book(&mut self, job: &Waiter, placement: &Placement) {
        let (ranks, mut launchers) = (job.needs.ranks, self.launchers.iter_mut());
        if let Some(slots) = launchers.find(|slots| slots.offer.name == placement.launcher) {
            match placement.is_early {
                true => (slots.early, slots.waiting) = (slots.early - 1, slots.waiting + 1),
                false => slots.free -= slots.needed_for(ranks),
            }
            slots.runs.push((placement.due.unwrap_or(NEVER), ranks));
        }
        *self.held_by_owner.entry(job.owner.clone()).or_default() += ranks;
    }

    /// Claims the launcher that will have room for `needs` soonest, among those not yet claimed.
    pub(super) fn reserve(&self, needs: &Needs, earlier: &[Reservation]) -> Option<Reservation> {
        let claim = |(launcher, slots): (usize, &Slots<'_>)| {
            let ranks = slots.needed_for(needs.ranks) + slots.waiting;
            let mut runs = slots.runs.clone();
            runs.sort_unstable();
            let mut room = slots.free;
            let (from, _) = runs.into_iter().find(|&(_, freed)| {
                room += freed;
                room >= ranks
            })?;
            Some(Reservation {
                launcher,
                from,
                spare: room - ranks,
                holds_idle_slots: slots.free > 0,
            })
        };
        (self.launchers.iter().enumerate())
            .filter(|(launcher, _)| earlier.iter().all(|claim| claim.launcher != *launcher))
            .filter(|(_, slots)| slots.offer.meets(needs).is_some())
            .filter_map(claim)
            .min_by_key(|reservation| reservation.from)
    }
}
