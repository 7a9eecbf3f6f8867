//! The tree as rank 0 keeps it: the best tour, the nodes that wait, and those that ranks have.

use meguri_checker::{Cost, Node};

use super::open::{Open, OpenNodes};
use super::state::State;
use crate::cuts::Pool;
use crate::host::{Conclusion, Ending, Progress, Statistics};
use crate::node::{Task, Verdict};
use crate::places::{Places, checked_cost};

pub(super) struct Frontier<'a> {
    places: &'a Places<'a>,
    pub state: State,
    /// The cost of the best tour.
    cost: Option<Cost>,
    pub open: OpenNodes,
    /// Past this many bytes of open nodes, new ones go depth first.
    most_bytes: usize,
    /// The node that each rank is solving.
    pub working: Vec<Option<Open>>,
    pub statistics: Statistics,
}

impl<'a> Frontier<'a> {
    /// Goes on from `state`, whose cuts go to `pool`. That and the open nodes share `memory`.
    pub fn new(
        places: &'a Places<'a>,
        mut state: State,
        pool: &mut Pool,
        memory: usize,
        ranks: usize,
    ) -> Self {
        let tour = state.tour.take();
        let mut frontier = Self {
            places,
            open: state.resume(pool),
            state,
            cost: None,
            most_bytes: memory.saturating_sub(pool.most_bytes()),
            working: vec![None; ranks],
            statistics: Statistics::default(),
        };
        if let Some(tour) = tour {
            frontier.accept(tour);
        }
        frontier
    }

    pub fn goal(&self) -> Cost {
        self.places.instance.goal(self.cost)
    }

    /// Gives `rank` the next node, if it is idle and one waits. Without a record, a node that a
    /// later tour has made pointless needs no solving.
    pub fn assign(&mut self, rank: usize) -> Option<Task> {
        if self.working[rank].is_some() {
            return None;
        }
        let (goal, is_recorded) = (self.goal(), self.state.record.is_some());
        let mut waiting = std::iter::from_fn(|| self.open.pop());
        let open = waiting.find(|open| is_recorded || open.task.bound < goal)?;
        Some(self.working[rank].insert(open).task.clone())
    }

    /// Takes in what has become of the node of `rank`.
    pub fn finish(&mut self, rank: usize, verdict: Verdict, pool: &mut Pool) {
        let Some(Open { number, task }) = self.working[rank].take() else {
            return;
        };
        self.state.nodes = self.state.nodes.saturating_add(1);
        self.statistics.nodes += 1;
        self.statistics.shared_nodes += u64::from(rank > 0);
        let record = self.state.record.as_mut();
        match verdict {
            Verdict::Closed(multipliers) => {
                if let Some(record) = record {
                    record.close(number, multipliers.as_ref(), self.places);
                }
            }
            Verdict::Branched {
                split,
                is_second_better,
                bound,
                start,
            } => {
                let first = record.map_or(0, |record| record.branch(number, split.clone()));
                let (start, bound) = (self.open.share(start), bound.max(task.bound));
                (start.rows.iter()).for_each(|row| pool.keep(&row.cut));
                if task.path.is_empty() {
                    self.state.root = start.clone();
                }
                // Going deep also finds a first tour soonest.
                let is_depth_first = self.cost.is_none() || self.open.bytes() >= self.most_bytes;
                for is_second in [!is_second_better, is_second_better] {
                    let task = task.child((split.clone(), is_second), bound, start.clone());
                    let number = first + u32::from(is_second);
                    self.open.push(Open { number, task }, is_depth_first);
                }
                let most = &mut self.statistics.most_open_bytes;
                *most = self.open.bytes().max(*most);
            }
        }
    }

    /// Keeps `tour` if it is one, and is the shortest yet. Gives its cost then.
    pub fn accept(&mut self, tour: Vec<Node>) -> Option<Cost> {
        let cost = checked_cost(self.places.instance, &tour);
        let cost = cost.filter(|&cost| self.cost.is_none_or(|best| cost < best))?;
        self.state.tour = Some(tour);
        if self.cost.replace(cost).is_none() {
            self.open.end_depth_first();
        }
        Some(cost)
    }

    fn bound(&self) -> Option<Cost> {
        let working = self.working.iter().flatten().map(|open| open.task.bound);
        let least = working
            .chain(self.open.least_bound())
            .fold(self.goal(), Cost::min);
        (least > Cost::MIN).then_some(least)
    }

    /// `None` until there is a bound.
    pub fn progress(&self) -> Option<Progress> {
        self.bound().map(|bound| Progress {
            bound,
            open_nodes: (self.open.len() + self.working.iter().flatten().count()) as u64,
            nodes: self.state.nodes,
        })
    }

    pub fn ending(&self, is_finished: bool) -> Ending {
        match self.cost {
            _ if !is_finished => Ending::Stopped,
            Some(_) => Ending::Optimal,
            None => Ending::NoTour,
        }
    }

    pub fn conclude(self, ending: Ending) -> Conclusion {
        let (bound, state) = (self.bound(), self.state);
        Conclusion {
            ending,
            tour: state.tour,
            bound,
            certificate: (state.record.filter(|_| ending != Ending::Stopped))
                .and_then(|record| record.into_certificate(&state.eliminations, self.places)),
            statistics: self.statistics,
        }
    }
}
