//! The fair order of waiting jobs, kept so that a change costs a few look-ups and never a sort.
//!
//! A *share* is an owner's jobs of one priority in one batch, or outside any. Three sorted maps
//! hold the jobs of each share, the shares of each owner, and the owners. A share is sorted by its
//! first job and an owner by their first share, so a change to one job moves one entry in each.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use meguri_model::{BatchId, JobId};

use super::waiter::Waiter;

type Owner = Arc<str>;
/// The number of the start that last went to an owner or a share, or zero if none has.
type Turn = u64;
/// A share's place among its owner's: by priority, by turn, and by its oldest job.
type SharePlace = (Reverse<i32>, Turn, JobId);
type OwnerPlace = (Turn, SharePlace);

const FIRST_JOB: JobId = JobId(i64::MIN);
const LAST_JOB: JobId = JobId(i64::MAX);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Share {
    owner: Owner,
    priority: i32,
    batch: Option<BatchId>,
}

impl Share {
    fn of(waiter: &Waiter) -> Self {
        Self {
            owner: waiter.owner.clone(),
            priority: waiter.priority,
            batch: waiter.batch,
        }
    }
}

#[derive(Default)]
pub(super) struct Turns {
    jobs: BTreeMap<(Share, JobId), Arc<Waiter>>,
    shares: BTreeMap<(Owner, SharePlace), Share>,
    owners: BTreeMap<OwnerPlace, Owner>,
    starts: Turn,
    share_turns: HashMap<Share, Turn>,
    owner_turns: HashMap<Owner, Turn>,
    /// The shares that have lost a job since the idle ones were last forgotten.
    shrunk: Vec<Share>,
}

impl Turns {
    pub fn insert(&mut self, waiter: &Arc<Waiter>) {
        self.change(waiter, |turns, share| {
            turns.jobs.insert((share, waiter.id), waiter.clone());
        });
    }

    pub fn remove(&mut self, waiter: &Waiter) {
        self.change(waiter, |turns, share| {
            turns.jobs.remove(&(share.clone(), waiter.id));
            turns.shrunk.push(share);
        });
    }

    /// Sends the owner and the share of `waiter` behind their equals.
    pub fn note_start(&mut self, waiter: &Waiter) {
        self.change(waiter, |turns, share| {
            turns.starts += 1;
            turns.owner_turns.insert(share.owner.clone(), turns.starts);
            turns.share_turns.insert(share, turns.starts);
        });
    }

    /// Forgets the turns of the owners and shares that have nothing waiting.
    pub fn forget_idle(&mut self) {
        for share in std::mem::take(&mut self.shrunk) {
            if self.place_of_share(&share).is_none() {
                self.share_turns.remove(&share);
            }
            if self.place_of_owner(&share.owner).is_none() {
                self.owner_turns.remove(&share.owner);
            }
        }
    }

    /// How many owners have a job here.
    pub fn owners(&self) -> usize {
        self.owners.len()
    }

    /// Every job, in the order in which they are to be considered. `held` has the slots of each
    /// owner who has any in use.
    pub fn in_order<'a>(
        &'a self,
        held: &'a HashMap<Owner, u32>,
    ) -> impl Iterator<Item = &'a Arc<Waiter>> {
        let place = |(owner, slots)| Some((slots, self.place_of_owner(owner)?, owner));
        let mut busy: Vec<_> = held.iter().filter_map(place).collect();
        busy.sort_unstable();
        let idle = self.owners.values().filter(|it| !held.contains_key(*it));
        (idle.chain(busy.into_iter().map(|(.., owner)| owner)))
            .flat_map(|owner| self.shares_of(owner))
            .flat_map(|(_, share)| self.jobs_of(share))
    }

    /// Makes a change to the share of `waiter`, and moves share and owner to their new places.
    fn change(&mut self, waiter: &Waiter, change: impl FnOnce(&mut Self, Share)) {
        let (share, owner) = (Share::of(waiter), &waiter.owner);
        if let Some(place) = self.place_of_owner(owner) {
            self.owners.remove(&place);
        }
        if let Some(place) = self.place_of_share(&share) {
            self.shares.remove(&(owner.clone(), place));
        }
        change(self, share.clone());
        if let Some(place) = self.place_of_share(&share) {
            self.shares.insert((owner.clone(), place), share);
        }
        if let Some(place) = self.place_of_owner(owner) {
            self.owners.insert(place, owner.clone());
        }
    }

    fn jobs_of<'a>(&'a self, share: &Share) -> impl Iterator<Item = &'a Arc<Waiter>> + use<'a> {
        let all = (share.clone(), FIRST_JOB)..=(share.clone(), LAST_JOB);
        self.jobs.range(all).map(|(_, waiter)| waiter)
    }

    fn shares_of<'a>(
        &'a self,
        owner: &Owner,
    ) -> impl Iterator<Item = (SharePlace, &'a Share)> + use<'a> {
        let first = (owner.clone(), (Reverse(i32::MAX), Turn::MIN, FIRST_JOB));
        let last = (owner.clone(), (Reverse(i32::MIN), Turn::MAX, LAST_JOB));
        (self.shares.range(first..=last)).map(|((_, place), share)| (*place, share))
    }

    fn place_of_share(&self, share: &Share) -> Option<SharePlace> {
        let turn = self.share_turns.get(share).copied().unwrap_or(0);
        Some((
            Reverse(share.priority),
            turn,
            self.jobs_of(share).next()?.id,
        ))
    }

    fn place_of_owner(&self, owner: &Owner) -> Option<OwnerPlace> {
        let turn = self.owner_turns.get(owner).copied().unwrap_or(0);
        Some((turn, self.shares_of(owner).next()?.0))
    }
}
