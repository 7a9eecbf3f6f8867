//! The round that is being handed out, and the tasks that are under way.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::schedule::{Schedule, TIMELY};
use super::task::{Scope, TaskId};
use super::work::{Method, Work};
use crate::graph::{Cost, Graph, Node};
use crate::region::{Cut, partition};
use crate::tour::{PackedNodes, Solution};

/// Of a region, about this many nodes are looked at to see whether a task is at work there.
const PROBES: usize = 32;
/// A region that is cut while tasks are at work in it lacks what they find, and little of both results
/// can be merged. So it waits for them, but for no more than this share of their round's time, lest a
/// slow rank hold up the rest.
const PATIENCE: f64 = 0.5;
/// Fewer ranks than this lose as much by waiting as they gain, unless they share their regions. Shared
/// tasks end at about one time, however the ranks' speeds differ.
const PATIENT_RANKS: f64 = 12.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Round {
    pub number: u32,
    pub work: Work,
    /// The indices of its tasks that have yet to be handed out.
    pub pending: Vec<u32>,
    /// The time that earlier runs have spent on it, as if on one rank.
    pub seconds: f64,
}

/// A task as its leader remembers it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Assignment {
    pub round: u32,
    pub work: Work,
    pub scope: Scope,
    /// The cost of the tour that it was cut from.
    pub cost: Cost,
}

impl Assignment {
    /// The same for a later run. A region's members fit only its old cut, but any whole tour will do.
    pub fn renewed(&self, best: &Solution) -> Self {
        match self.scope {
            Scope::Region(_) => self.clone(),
            Scope::Whole(_) => Self {
                scope: Scope::Whole(PackedNodes::new(best.tour.order())),
                cost: best.cost,
                ..*self
            },
        }
    }
}

pub(super) struct Rounds<'a> {
    graph: &'a Graph,
    pub schedule: Schedule,
    /// Decides where each round's borders lie.
    pub seed: u64,
    round: Option<Round>,
    started: Duration,
    /// The effort of its tasks that have ended since then.
    finished: f64,
    regions: Vec<Vec<Node>>,
    /// Until when a crowded region waits.
    patient_until: Option<Duration>,
    /// With their heads.
    pub running: BTreeMap<TaskId, (u32, Assignment)>,
    next_id: TaskId,
    /// For each node, how many running regions have it.
    workload: Vec<u16>,
}

impl<'a> Rounds<'a> {
    pub fn new(graph: &'a Graph, schedule: Schedule, seed: u64) -> Self {
        Self {
            graph,
            schedule,
            seed,
            round: None,
            started: Duration::ZERO,
            finished: 0.0,
            regions: Vec::new(),
            patient_until: None,
            running: BTreeMap::new(),
            next_id: 0,
            workload: vec![0; graph.len()],
        }
    }

    pub fn enter(&mut self, round: Round, now: Duration) {
        let seed = self.seed ^ u64::from(round.number) << 32;
        self.regions = match round.work.regions {
            1 => Vec::new(),
            count => partition(self.graph, count as usize, seed),
        };
        (self.round, self.started, self.finished) = (Some(round), now, 0.0);
    }

    /// The round, with the time that it has taken until `now`.
    pub fn round(&self, now: Duration) -> Option<Round> {
        let mut round = self.round.clone()?;
        round.seconds += now.saturating_sub(self.started).as_secs_f64() * self.schedule.ranks;
        Some(round)
    }

    /// The next task on `best`, unless that must wait for those that are running.
    pub fn next(
        &mut self,
        best: &Solution,
        now: Duration,
        left: Option<Duration>,
    ) -> Option<Assignment> {
        if (self.round.as_ref()).is_none_or(|round| round.pending.is_empty()) {
            self.begin_round(now, left)?;
        }
        left.into_iter().for_each(|left| self.refit(now, left));
        let round = self.round.as_mut()?;
        // Patches of one place conflict, so the region with the fewest nodes in other tasks is first.
        let crowding = |place: &usize| {
            let nodes = self.regions.get(round.pending[*place] as usize)?;
            let probes = nodes.iter().step_by(nodes.len() / PROBES).take(PROBES);
            Some(
                probes
                    .filter(|&&node| self.workload[node as usize] > 0)
                    .count(),
            )
        };
        let place = (0..round.pending.len()).min_by_key(crowding)?;
        if self.patient_until.is_some() && crowding(&place) > Some(0) {
            return None;
        }
        let index = round.pending.remove(place);
        let scope = match self.regions.get(index as usize) {
            Some(nodes) => Scope::Region(Cut::new(self.graph, &best.tour, nodes)),
            None => Scope::Whole(PackedNodes::new(best.tour.order())),
        };
        Some(Assignment {
            round: round.number,
            work: round.work,
            scope,
            cost: best.cost,
        })
    }

    /// Sizes the populations of the regions that are still waiting by how long the others took.
    fn refit(&mut self, now: Duration, left: Duration) {
        let Some(Round { work, pending, .. }) = &mut self.round else {
            return;
        };
        // Tasks that began together end at different times, so the first of them say little.
        let has_measure = self.finished >= f64::from(work.at_once) * work.effort();
        if let (Method::Population(size), true) = (&mut work.method, has_measure) {
            let under_way = self.running.values().map(|(_, task)| task.work.effort());
            let half_done = under_way.sum::<f64>() / 2.0;
            let taken = now.saturating_sub(self.started);
            let all = left.div_duration_f64(taken) * (self.finished + half_done) - half_done;
            let affordable = TIMELY * all / pending.len() as f64;
            size.new = self.schedule.fit(size.new.into(), affordable).round() as u32;
        }
    }

    fn begin_round(&mut self, now: Duration, left: Option<Duration>) -> Option<()> {
        if (self.round.as_ref())
            .is_some_and(|last| last.work.is_exclusive() && self.is_under_way(last.number))
        {
            return None;
        }
        let last = self.round(now);
        (last.iter()).for_each(|last| self.schedule.past.done(last.work, last.seconds));
        let at_once = last.as_ref().map_or(0, |last| last.work.at_once);
        let work = self.schedule.next(left);
        self.schedule.past.begun(work);
        let round = Round {
            number: last.map_or(0, |last| last.number.saturating_add(1)),
            work,
            pending: (0..work.tasks()).collect(),
            seconds: 0.0,
        };
        let patience = now.saturating_sub(self.started).mul_f64(PATIENCE);
        let ranks = self.schedule.ranks;
        let is_patient = ranks >= PATIENT_RANKS || f64::from(at_once) < ranks;
        self.patient_until = is_patient.then_some(now + patience);
        self.enter(round, now);
        Some(())
    }

    /// True once a round, as soon as its regions have waited long enough.
    #[inline]
    pub fn loses_patience(&mut self, now: Duration) -> bool {
        (self.patient_until.take_if(|until| *until <= now)).is_some()
    }

    /// Whether round `number` has tasks that are running or have yet to.
    pub fn is_under_way(&self, number: u32) -> bool {
        let has_pending = |round: &Round| round.number == number && !round.pending.is_empty();
        self.round.as_ref().is_some_and(has_pending)
            || (self.running.values()).any(|(_, task)| task.round == number)
    }

    pub fn start(&mut self, head: u32, assignment: Assignment) -> TaskId {
        self.note_workload(&assignment, 1);
        self.next_id += 1;
        self.running.insert(self.next_id, (head, assignment));
        self.next_id
    }

    /// Ends task `id`, if `rank` is its head.
    pub fn end(&mut self, id: TaskId, rank: u32) -> Option<Assignment> {
        self.running.get(&id).filter(|(head, _)| *head == rank)?;
        let (_, assignment) = self.running.remove(&id)?;
        self.note_workload(&assignment, -1);
        if (self.round.as_ref()).is_some_and(|round| round.number == assignment.round) {
            self.finished += assignment.work.effort();
        }
        Some(assignment)
    }

    fn note_workload(&mut self, assignment: &Assignment, change: i16) {
        if let Scope::Region(cut) = &assignment.scope {
            for node in cut.nodes() {
                let tasks = &mut self.workload[node as usize];
                *tasks = tasks.saturating_add_signed(change);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use meguri_interface::{Algorithm, Options};

    use super::*;
    use crate::construct::any_tour;
    use crate::testing::{scattered, with_graph};

    #[test]
    fn a_region_waits_for_the_tasks_in_it_but_not_for_long() {
        with_graph(&scattered(80_000, 1), |graph, _| {
            let (best, at) = (Solution::new(graph, any_tour(graph)), Duration::from_secs);
            let options = Options {
                algorithm: Algorithm::Lk,
                ..Options::default()
            };
            let mut schedule = Schedule::new(&options, graph, 16, at(1));
            // Past the descent, which every later round waits for.
            schedule.past.count = 1;
            let mut rounds = Rounds::new(graph, schedule, 1);
            let take = |rounds: &mut Rounds, now| {
                let task = rounds.next(&best, at(now), None)?;
                Some(rounds.start(0, task))
            };
            let first: Vec<_> = (0..16).map(|_| take(&mut rounds, 0).unwrap()).collect();
            assert_eq!(take(&mut rounds, 10), None);

            for &task in &first[1..] {
                rounds.end(task, 0).unwrap();
            }
            let clear = std::iter::from_fn(|| take(&mut rounds, 11)).count();
            assert!((8..16).contains(&clear), "{clear}");

            assert!(!rounds.loses_patience(at(14)) && rounds.loses_patience(at(15)));
            assert!(take(&mut rounds, 15).is_some());
        });
    }

    #[test]
    fn the_last_round_ends_in_time_however_wrong_the_guess_at_its_pace() {
        with_graph(&scattered(200_000, 1), |graph, _| {
            let (best, limit) = (
                Solution::new(graph, any_tour(graph)),
                Duration::from_secs(140),
            );
            // A member takes 10 s on the whole tour, and so half a second on each region.
            for guess in [7, 15].map(Duration::from_secs) {
                let mut schedule = Schedule::new(&Options::default(), graph, 1, guess);
                (schedule.past.count, schedule.past.kicked) = (2, 0.1);
                let (mut rounds, mut now) = (Rounds::new(graph, schedule, 1), Duration::ZERO);
                for _ in 0..20 {
                    let task = rounds.next(&best, now, Some(limit - now)).unwrap();
                    assert_eq!((task.round, task.work.regions), (0, 20));
                    now += Duration::from_secs_f64(task.work.effort() / 2.0);
                    let id = rounds.start(0, task);
                    rounds.end(id, 0).unwrap();
                }
                assert!((limit.mul_f64(0.95)..=limit).contains(&now), "{now:?}");
            }
        });
    }
}
