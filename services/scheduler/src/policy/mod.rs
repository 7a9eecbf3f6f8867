//! Which job starts next, and where. No I/O: it is told the heads of the lanes and the slots.
//!
//! Jobs are considered in this order:
//!
//! 1. the job for which slots are already being saved up;
//! 2. jobs of the owner with the fewest slots in use, and then of the one served longest ago;
//! 3. within an owner, by priority;
//! 4. within a priority, batches and the owner's single jobs by turns;
//! 5. the oldest.
//!
//! A job that does not fit reserves the launcher that will have room soonest. Jobs behind it may
//! start there only if they cannot delay it, which is EASY backfilling. If none of the first
//! [`DEPTH`] fits, the shortest job that does is taken, so the cost of a choice does not grow with
//! the queue and yet no slot stands idle for want of looking.
//!
//! Once every slot is taken, a launcher whose runs are very short may get the next jobs *early*,
//! but only if no other owner is then passed over who holds fewer slots.

mod floor;
#[cfg(test)]
mod tests;
mod turns;
mod waiter;
mod waitlist;

use std::sync::Arc;

use jiff::Timestamp;
use meguri_model::{Admission, JobId};
use meguri_store::{Head, Lane, Placement};

pub(crate) use floor::Floor;
use floor::Reservation;
pub(crate) use waiter::Waiter;
use waitlist::{Obstacle, Waitlist};

/// How many heads are tried in the fair order. More makes backfilling fairer, and a choice slower.
const DEPTH: usize = 100;

/// What the scheduler remembers between passes. Losing it costs a turn, and nothing more.
#[derive(Default)]
pub(crate) struct Policy {
    waitlist: Waitlist,
    /// Without this, slots saved up for a wide job would go to whoever's turn came next.
    saving_for: Option<(Lane, JobId)>,
}

pub(crate) enum Choice {
    Start(Arc<Waiter>, Placement),
    /// Nothing can start, while the heads of these lanes hold reservations.
    Wait(Vec<Lane>),
}

/// What is found out on the way to one choice.
struct Search<'a> {
    floor: &'a Floor<'a>,
    reservations: Vec<Reservation>,
    reservers: Vec<Lane>,
    saving_for: Option<(Lane, JobId)>,
    hindered: Vec<(Arc<Waiter>, Obstacle)>,
}

impl Policy {
    /// How many lanes have a head.
    pub fn lanes(&self) -> usize {
        self.waitlist.lanes()
    }

    pub fn forget_heads(&mut self) {
        self.waitlist = Waitlist::default();
    }

    /// Notes the head of `lane`, or that it has none, and says whether that is news.
    pub fn set_head(&mut self, lane: Lane, head: Option<&Head>) -> bool {
        self.waitlist.set(lane, head.map(Waiter::of))
    }

    /// Comes before the choices of a pass.
    pub fn begin(&mut self, floor: &Floor<'_>) {
        self.waitlist.wake(floor.now, floor.offers().collect());
        self.waitlist.turns.forget_idle();
    }

    /// The lanes whose turns come next.
    pub fn upcoming(&self, floor: &Floor<'_>, count: usize) -> Vec<Lane> {
        let heads = self.waitlist.turns.in_order(&floor.held_by_owner);
        heads.take(count).map(|waiter| waiter.lane).collect()
    }

    /// Chooses the head that is to start next. Nothing is booked until it has [started](Self::started).
    pub fn choose(&mut self, floor: &Floor<'_>) -> Choice {
        let mut search = Search {
            floor,
            reservations: Vec::new(),
            reservers: Vec::new(),
            saving_for: None,
            hindered: Vec::new(),
        };
        let saved = self.saving_for.and_then(|(lane, job)| {
            let head = self.waitlist.head(lane);
            head.filter(|head| head.id == job)
        });
        let start = if floor.is_full() {
            search.saving_for = self.saving_for;
            search.early(&self.waitlist).filter(|_| saved.is_none())
        } else {
            search.fairest(saved, &self.waitlist)
        };
        for (waiter, obstacle) in search.hindered {
            self.waitlist.set_aside(&waiter, obstacle);
        }
        self.saving_for = search.saving_for;
        start.unwrap_or(Choice::Wait(search.reservers))
    }

    /// Books the slots of a job that has started, and gives the next turn to others.
    pub fn started(&mut self, waiter: &Waiter, placement: &Placement, floor: &mut Floor<'_>) {
        floor.book(waiter, placement);
        self.waitlist.turns.note_start(waiter);
    }
}

impl Search<'_> {
    fn fairest(&mut self, saved: Option<&Arc<Waiter>>, waitlist: &Waitlist) -> Option<Choice> {
        let others = waitlist.turns.in_order(&self.floor.held_by_owner);
        let others = others.filter(|waiter| saved.is_none_or(|saved| saved.id != waiter.id));
        let mut tried = 0;
        for waiter in saved.into_iter().chain(others) {
            if tried == DEPTH {
                return self.shortest(waitlist);
            }
            let Some(suspend_at) = self.admit(waiter) else {
                continue;
            };
            if let Some(placement) = self.floor.find(waiter, suspend_at, &self.reservations) {
                return Some(Choice::Start(waiter.clone(), placement));
            }
            if let Some(reservation) = self.floor.reserve(&waiter.needs, &self.reservations) {
                if reservation.holds_idle_slots {
                    self.saving_for.get_or_insert((waiter.lane, waiter.id));
                }
                self.reservations.push(reservation);
                self.reservers.push(waiter.lane);
            }
            tried += 1;
        }
        None
    }

    /// The first job in the fair order, if its owner has no slot or is the only one with jobs that
    /// wait. Otherwise the end of a run could leave another owner with fewer slots.
    fn early(&mut self, waitlist: &Waitlist) -> Option<Choice> {
        let (floor, turns) = (self.floor, &waitlist.turns);
        let admitted = |waiter| Some((waiter, self.admit(waiter)?));
        let (waiter, suspend_at) = turns.in_order(&floor.held_by_owner).find_map(admitted)?;
        let is_next = turns.owners() == 1 || !floor.held_by_owner.contains_key(&waiter.owner);
        let placement = floor.find_early(waiter, suspend_at).filter(|_| is_next)?;
        Some(Choice::Start(waiter.clone(), placement))
    }

    /// Among jobs with the same needs, if the shortest does not fit then none does.
    fn shortest(&mut self, waitlist: &Waitlist) -> Option<Choice> {
        let fitting = waitlist.by_needs.values().filter_map(|alike| {
            let admitted = |waiter| Some((waiter, self.admit(waiter)?));
            let (waiter, suspend_at) = alike.values().find_map(admitted)?;
            let placement = self.floor.find(waiter, suspend_at, &self.reservations)?;
            Some((waiter, placement))
        });
        let end = |placement: &Placement| placement.due.unwrap_or(Timestamp::MAX);
        let (waiter, placement) = fitting.min_by_key(|(it, placement)| (end(placement), it.id))?;
        Some(Choice::Start(waiter.clone(), placement))
    }

    /// When `waiter` would be suspended, if all that it may lack is free slots.
    fn admit(&mut self, waiter: &Arc<Waiter>) -> Option<Option<Timestamp>> {
        let obstacle = match waiter.admission(self.floor.now) {
            Admission::Wait { until } => Obstacle::WindowUntil(until),
            Admission::Start { .. } if !self.floor.could_run(&waiter.needs) => Obstacle::NoLauncher,
            Admission::Start { suspend_at } => return Some(suspend_at),
        };
        self.hindered.push((waiter.clone(), obstacle));
        None
    }
}
