//! Starts jobs until none that waits can start.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use meguri_model::Task;
use meguri_store::{Arrivals, Dispatch, Head, Lane, Placement, StoreError};

use crate::lanes::{self, Cursor};
use crate::policy::{Choice, Floor, Policy, Waiter};

/// Each head that turns out to be gone has twice as many after it read again, up to two to this power.
const MOST_DOUBLINGS: u32 = 8;
/// After this many in one pass, so much has changed that all the lanes are read anew.
const MOST_MISSES: u32 = 32;

/// The most jobs of one lane that are read at once.
const LONGEST_FRONT: u32 = 32;

/// What a scheduler remembers of the waiting jobs. It must be dropped if a pass fails.
#[derive(Default)]
pub(crate) struct Filler {
    policy: Policy,
    cursor: Option<Cursor>,
}

pub(crate) struct Started {
    pub placement: Placement,
    pub task: Task,
    /// How long its job has waited, if this is its first run.
    pub wait: Option<Duration>,
}

#[derive(Default)]
pub(crate) struct Filled {
    pub runs: Vec<Started>,
    /// Whether lanes remain to be read, so that another pass must follow at once.
    pub is_cut_short: bool,
    /// Jobs that have been chosen, and whose runs are yet to be stored.
    chosen: Vec<(Head, Placement)>,
}

impl Filled {
    /// Stores the runs of the chosen jobs. Until then a read of their lanes would find them again.
    async fn store(&mut self, dispatch: &mut Dispatch<'_>) -> Result<(), StoreError> {
        let tasks = dispatch.start(&self.chosen).await?;
        for ((Head { job, .. }, placement), task) in self.chosen.drain(..).zip(tasks) {
            let wait = dispatch.now().duration_since(job.created).unsigned_abs();
            self.runs.extend(task.map(|task| Started {
                placement,
                task,
                wait: (job.runs == 0).then_some(wait),
            }));
        }
        Ok(())
    }
}

impl Filler {
    /// Fills `floor` from the whole queue.
    pub async fn fill(
        &mut self,
        dispatch: &mut Dispatch<'_>,
        floor: Floor<'_>,
        arrivals: Arrivals,
    ) -> Result<Filled, StoreError> {
        if !lanes::catch_up(&mut self.cursor, &mut self.policy, dispatch, arrivals).await? {
            return Ok(Filled {
                is_cut_short: true,
                ..Filled::default()
            });
        }
        dispatch.forget_arrivals(arrivals).await?;
        self.start_all(dispatch, floor).await
    }

    /// Fills `floor` with the jobs that are pinned to its launchers, and reads no others.
    pub async fn fill_pinned(
        &mut self,
        dispatch: &mut Dispatch<'_>,
        floor: Floor<'_>,
        arrivals: Arrivals,
    ) -> Result<Filled, StoreError> {
        self.policy.forget_heads();
        for offer in floor.offers() {
            let head = dispatch.pinned_head(&offer.name).await?;
            lanes::learn(&mut self.policy, head.as_slice());
        }
        dispatch.forget_arrivals(arrivals).await?;
        self.start_all(dispatch, floor).await
    }

    /// The policy's heads may have been cancelled, or started by another scheduler. So each is read
    /// again before it starts, and before slots are left idle for it.
    async fn start_all(
        &mut self,
        dispatch: &mut Dispatch<'_>,
        mut floor: Floor<'_>,
    ) -> Result<Filled, StoreError> {
        let (policy, mut filled, mut misses) = (&mut self.policy, Filled::default(), 0);
        // What has been read under the queue's lock stays true until the pass ends.
        let mut fronts: HashMap<Lane, VecDeque<Head>> = HashMap::new();
        policy.begin(&floor);
        while floor.has_room() {
            match policy.choose(&floor) {
                Choice::Start(waiter, placement) => {
                    let front = fronts.entry(waiter.lane).or_default();
                    if front.len() < 2 {
                        if filled.chosen.iter().any(|it| it.0.lane == waiter.lane) {
                            filled.store(dispatch).await?;
                        }
                        // The lane's share of the free slots, and the job that is then its head.
                        let share = floor.room() / policy.lanes().max(1) as u32;
                        let count = share.clamp(1, LONGEST_FRONT) + 1;
                        *front = dispatch.front(waiter.lane, count).await?.into();
                    }
                    if let Some(head) = front.pop_front_if(|it| Waiter::of(it) == *waiter) {
                        policy.started(&waiter, &placement, &mut floor);
                        filled.chosen.push((head, placement));
                        policy.set_head(waiter.lane, front.front());
                        continue;
                    }
                    policy.set_head(waiter.lane, front.front());
                }
                Choice::Wait(reservers) => {
                    filled.store(dispatch).await?;
                    if !lanes::refresh(&reservers, policy, dispatch).await? {
                        break;
                    }
                }
            }
            misses += 1;
            if misses == MOST_MISSES {
                (self.cursor, filled.is_cut_short) = (None, true);
                break;
            }
            filled.store(dispatch).await?;
            let upcoming = policy.upcoming(&floor, (1 << (misses - 1).min(MOST_DOUBLINGS)) - 1);
            lanes::refresh(&upcoming, policy, dispatch).await?;
        }
        filled.store(dispatch).await?;
        Ok(filled)
    }
}
