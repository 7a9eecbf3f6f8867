//! The slots that a pass may fill: which are free now, and when the others will be.

use std::collections::HashMap;
use std::sync::Arc;

use jiff::Timestamp;
use meguri_model::{Needs, Offer};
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
    /// The launchers of `survey` that may be given work, among those that `is_connected` here.
    pub fn new(survey: &'a Survey, is_connected: impl Fn(&str) -> bool) -> Self {
        let queue = &survey.queue;
        let open = queue.launchers.iter().filter(|launcher| {
            let offer = &launcher.offer;
            is_connected(&offer.name) && !launcher.draining && (!queue.paused || offer.private)
        });
        let slots = |launcher: &'a meguri_model::Launcher| Slots {
            offer: &launcher.offer,
            free: launcher.offer.slots.saturating_sub(launcher.slots_in_use),
            runs: (survey.occupants.iter())
                .filter(|run| run.launcher == launcher.offer.name)
                .map(|run| (run.due.unwrap_or(NEVER), run.ranks))
                .collect(),
        };
        let mut held_by_owner = HashMap::new();
        for run in &survey.occupants {
            *held_by_owner.entry(run.owner.as_str().into()).or_default() += run.ranks;
        }
        Self {
            now: queue.now,
            launchers: open.map(slots).collect(),
            held_by_owner,
        }
    }

    pub fn has_room(&self) -> bool {
        self.launchers.iter().any(|slots| slots.free > 0)
    }

    pub fn free_slots(&self) -> u32 {
        (self.launchers.iter()).fold(0, |sum, slots| sum.saturating_add(slots.free))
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
        let ranks = job.needs.ranks;
        let time_up = (job.time_left).and_then(|left| self.now.checked_add(left).ok());
        let due = time_up.into_iter().chain(suspend_at).min();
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
        })
    }

    /// Takes the slots that were found for `job`.
    pub(super) fn book(&mut self, job: &Waiter, placement: &Placement) {
        let (ranks, mut launchers) = (job.needs.ranks, self.launchers.iter_mut());
        if let Some(slots) = launchers.find(|slots| slots.offer.name == placement.launcher) {
            slots.free -= slots.needed_for(ranks);
            slots.runs.push((placement.due.unwrap_or(NEVER), ranks));
        }
        *self.held_by_owner.entry(job.owner.clone()).or_default() += ranks;
    }

    /// Claims the launcher that will have room for `needs` soonest, among those not yet claimed.
    pub(super) fn reserve(&self, needs: &Needs, earlier: &[Reservation]) -> Option<Reservation> {
        let claim = |(launcher, slots): (usize, &Slots<'_>)| {
            let ranks = slots.needed_for(needs.ranks);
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
