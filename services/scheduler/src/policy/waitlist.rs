//! The head of every lane. One that cannot start for now is set aside, and costs nothing until it can.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use meguri_model::{JobId, Needs, Offer};
use meguri_store::Lane;

use super::turns::Turns;
use super::waiter::Waiter;

/// Why a head cannot start, however many slots are free.
#[derive(Clone, Copy)]
pub(super) enum Obstacle {
    /// Its window does not admit it before this time.
    WindowUntil(Timestamp),
    NoLauncher,
}

type ShortestFirst = BTreeMap<(Duration, JobId), Arc<Waiter>>;

#[derive(Default)]
pub(super) struct Waitlist {
    heads: HashMap<Lane, Arc<Waiter>>,
    /// The heads that are not set aside, in the fair order.
    pub turns: Turns,
    /// The same heads, by what they need of a launcher.
    pub by_needs: BTreeMap<Needs, ShortestFirst>,
    until_window: BTreeSet<(Timestamp, Lane)>,
    until_launcher: HashSet<Lane>,
    /// The launchers of which none could run the heads in `until_launcher`.
    offers: Vec<Offer>,
}

fn length_of(waiter: &Waiter) -> (Duration, JobId) {
    (waiter.time_left.unwrap_or(Duration::MAX), waiter.id)
}

impl Waitlist {
    pub fn lanes(&self) -> usize {
        self.heads.len()
    }

    pub fn head(&self, lane: Lane) -> Option<&Arc<Waiter>> {
        self.heads.get(&lane)
    }

    /// Makes `head` that of `lane`, and says whether that is news.
    pub fn set(&mut self, lane: Lane, head: Option<Waiter>) -> bool {
        if self.head(lane).map(Arc::as_ref) == head.as_ref() {
            return false;
        }
        if let Some(old) = self.heads.remove(&lane) {
            self.withdraw(&old);
        }
        if let Some(head) = head {
            self.heads.insert(lane, Arc::new(head));
            self.consider(lane);
        }
        true
    }

    pub fn set_aside(&mut self, waiter: &Waiter, obstacle: Obstacle) {
        self.withdraw(waiter);
        match obstacle {
            Obstacle::WindowUntil(time) => self.until_window.insert((time, waiter.lane)),
            Obstacle::NoLauncher => self.until_launcher.insert(waiter.lane),
        };
    }

    /// Brings back the heads whose obstacles may have gone.
    pub fn wake(&mut self, now: Timestamp, offers: Vec<&Offer>) {
        while let Some(&(time, lane)) = self.until_window.first()
            && time <= now
        {
            self.until_window.pop_first();
            self.consider(lane);
        }
        if !self.offers.iter().eq(offers.iter().copied()) {
            self.offers = offers.into_iter().cloned().collect();
            for lane in std::mem::take(&mut self.until_launcher) {
                self.consider(lane);
            }
        }
    }

    fn consider(&mut self, lane: Lane) {
        if let Some(waiter) = self.heads.get(&lane) {
            self.turns.insert(waiter);
            let alike = self.by_needs.entry(waiter.needs.clone()).or_default();
            alike.insert(length_of(waiter), waiter.clone());
        }
    }

    fn withdraw(&mut self, waiter: &Waiter) {
        self.turns.remove(waiter);
        if let Some(alike) = self.by_needs.get_mut(&waiter.needs) {
            alike.remove(&length_of(waiter));
            if alike.is_empty() {
                self.by_needs.remove(&waiter.needs);
            }
        }
    }
}
