//! One rank at work on a task, among the ranks that share it.
//!
//! In a shared population each rank hears from only a few others, so that what it spends on their
//! news does not grow with the ranks. Those few lie at growing distances round the ring of ranks,
//! and a good edge reaches every rank in a few steps.

use std::time::Duration;

use meguri_parallel::{Activity, Stop, Stopped};

use super::message::{Message, News, Report};
use super::shares::Shares;
use super::task::{Progress, Scope, Task};
use super::work::Method;
use super::worker::Worker;
use crate::eax::{Archive, Peers, Snapshot, Update};
use crate::graph::{Cost, Graph};
use crate::monitor::Monitor;
use crate::region::Region;
use crate::tour::{PackedNodes, PackedTour, PackedTours, Solution, Tour};

/// A rank hears from enough others to see about this many members, within these two limits.
/// Seeing more keeps the population more diverse, and costs more time.
const SEEN_MEMBERS: f64 = 24.0;
const HEARD_RANKS: [usize; 2] = [3, 7];

pub(super) struct Partners<'p, 'a, 'r> {
    pub worker: &'p mut Worker<'a, 'r>,
    task: &'p Task,
    graph: &'p Graph,
    /// The task's tour, which members are packed against.
    reference: Tour,
    /// On the head of a region: the region, and its tour as the leader has heard of it.
    patched: Option<(&'p Region, Solution)>,
    next_patch: Duration,
    /// The ranks that hear from this one.
    listeners: Vec<u32>,
    started: Duration,
    shares: Shares,
    /// This rank's archive, if the population has another one of its own.
    pub archive: Option<&'p Archive>,
    /// Whether this rank's state has been sent with the task in it, since the run was stopped.
    pub has_saved: bool,
}

/// The distances round a ring of `ranks` at which `count` listeners lie.
fn distances(ranks: usize, count: usize) -> Vec<usize> {
    let mut last = 0;
    let distance = |index: usize| {
        let spread =
            (ranks as f64 / 2.0).powf((index as f64 - 0.2) / (count as f64 - 1.0).max(1.0));
        last = (spread.round() as usize).max(last + 1);
        last
    };
    (0..count.min(ranks - 1)).map(distance).collect()
}

impl<'p, 'a, 'r> Partners<'p, 'a, 'r> {
    /// `reference` is the task's tour of `graph`. `patched` is `None` but on the head of a region.
    pub fn new(
        worker: &'p mut Worker<'a, 'r>,
        task: &'p Task,
        graph: &'p Graph,
        reference: Tour,
        patched: Option<(&'p Region, Solution)>,
    ) -> Self {
        let (ranks, now) = (task.ranks.len(), worker.rank.elapsed());
        let each = match task.method {
            Method::Population(size) => f64::from(size.members()) / ranks as f64,
            _ => 1.0,
        };
        let heard = ((SEEN_MEMBERS / each) as usize).clamp(HEARD_RANKS[0], HEARD_RANKS[1]);
        let place = task
            .ranks
            .partition_point(|&rank| rank < worker.rank.number());
        let inherited = task.progress.as_ref().map_or(0, |own| own.members.len());
        let listeners = distances(ranks, heard).into_iter();
        Self {
            listeners: listeners
                .map(|distance| task.ranks[(place + distance) % ranks])
                .collect(),
            worker,
            task,
            graph,
            reference,
            patched,
            next_patch: now.saturating_add(Self::patch_gap(task, now)),
            started: now,
            shares: Shares::new(place, ranks, now.saturating_sub(task.arrived), inherited),
            archive: None,
            has_saved: false,
        }
    }

    fn patch_gap(task: &Task, now: Duration) -> Duration {
        (task.patch_gap).map_or(Duration::MAX, |least| least.max(now / 20))
    }

    /// On the head of a region, tells the leader how `solution` differs from what it last heard of.
    pub fn send_patch(&mut self, solution: &Solution) {
        let now = self.worker.rank.elapsed();
        self.next_patch = now.saturating_add(Self::patch_gap(self.task, now));
        if let Some((region, known)) = &mut self.patched
            && solution.cost <= known.cost
            && solution.links != known.links
        {
            let patch = region.patch(&known.links, &solution.links);
            known.clone_from(solution);
            self.worker
                .report(Report::Patch(patch, region.cut(&solution.tour)));
        }
    }

    fn is_whole(&self) -> bool {
        matches!(self.task.scope, Scope::Whole(_))
    }
}

impl Peers for Partners<'_, '_, '_> {
    fn workers(&self) -> usize {
        self.task.ranks.len()
    }

    fn share_of(&self, members: u32) -> usize {
        // The incumbent is as much work as a member.
        let is_burdened = self.is_head() && self.workers() > 1;
        (self.shares.of(members)).saturating_sub(usize::from(is_burdened))
    }

    fn is_head(&self) -> bool {
        self.task.head == self.worker.rank.number()
    }

    fn is_over(&self) -> bool {
        self.worker.ending().is_some()
    }

    fn send(&mut self, update: Update) {
        let news = match update {
            Update::Added(order) => {
                let worked = self.worker.rank.elapsed().saturating_sub(self.started);
                News::Added(
                    PackedTour::new(&order, &self.reference),
                    self.shares.add(worked),
                )
            }
            Update::Mated(matings) => News::Mated(matings),
            Update::Removed(member) => News::Removed(member),
        };
        let listeners = self.listeners.iter().copied();
        (self.worker.rank).send(listeners, &Message::News(self.task.id, news));
    }

    fn receive(&mut self) -> Option<(u32, Update)> {
        let news = self.worker.next_news();
        (self.worker).turn_to(
            news.as_ref()
                .map_or(Activity::Searching, |_| Activity::Exchanging),
        );
        let (from, news) = news?;
        let update = match news {
            News::Added(packed, pace) => {
                pace.into_iter()
                    .for_each(|pace| self.shares.hear(from, pace));
                packed.tour(self.graph, &self.reference).map(Update::Added)
            }
            News::Mated(matings) => Some(Update::Mated(matings)),
            News::Removed(member) => Some(Update::Removed(member)),
            News::End(_) => None,
        };
        if update.is_none() {
            self.refuse(from);
        }
        Some((from, update?))
    }

    fn wait(&mut self) -> Result<(), Stopped> {
        let since = self.worker.rank.elapsed();
        let until = since + since.saturating_sub(self.started);
        while self.worker.rank.last_poll() < until && !self.worker.has_news() && !self.is_over() {
            self.worker.rank.wait(since);
            self.worker.check()?;
        }
        Ok(())
    }

    fn refuse(&mut self, sender: u32) {
        self.worker.rank.refuse(sender);
    }

    fn checkpoint(&mut self, snapshot: Snapshot) {
        if !self.worker.owes_state() {
            return;
        }
        self.has_saved = self.worker.rank.is_cancelled();
        let best = snapshot
            .members
            .iter()
            .chain([snapshot.incumbent])
            .min_by_key(|tour| tour.cost);
        best.into_iter().for_each(|best| self.send_patch(best));
        let progress = Progress {
            age: snapshot.age,
            members: PackedTours::new(snapshot.members.iter().map(|member| member.tour.order())),
            incumbent: (self.patched.as_ref())
                .map(|(_, known)| PackedNodes::new(known.tour.order())),
        };
        (self.worker).send_state(
            self.archive.unwrap_or(snapshot.archive),
            Some((self.task.id, progress)),
        );
    }
}

impl Stop for Partners<'_, '_, '_> {
    #[inline]
    fn check(&mut self) -> Result<(), Stopped> {
        self.worker.check()
    }

    fn time_left(&self) -> Option<Duration> {
        self.worker.time_left()
    }
}

impl Monitor for Partners<'_, '_, '_> {
    fn count_kick(&mut self) -> Result<(), Stopped> {
        self.worker.count_kick()
    }

    fn count_mating(&mut self) -> Result<(), Stopped> {
        self.worker.count_mating()
    }

    fn show(&mut self, solution: &Solution) {
        if self.is_whole() {
            self.worker.show(solution);
        } else if self.worker.rank.last_poll() >= self.next_patch {
            self.send_patch(solution);
        }
    }

    fn is_goal(&self, cost: Cost) -> bool {
        self.is_whole() && self.worker.is_goal(cost)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn listeners_are_other_ranks_and_news_crosses_any_ring_in_a_few_steps() {
        for ranks in (1..70).chain([256, 1000]) {
            for count in HEARD_RANKS[0]..=HEARD_RANKS[1] {
                let distances = distances(ranks, count);
                assert!(distances.is_sorted_by(|a, b| a < b));
                assert!(
                    distances
                        .iter()
                        .all(|distance| (1..ranks).contains(distance))
                );
                let mut reached = std::collections::BTreeSet::from([0]);
                for _ in 0..2 * ranks.isqrt() {
                    let step = |from| distances.iter().map(move |by| (from + by) % ranks);
                    reached.extend(reached.clone().into_iter().flat_map(step));
                }
                assert_eq!(reached.len(), ranks, "{count} listeners");
            }
        }
    }
}
