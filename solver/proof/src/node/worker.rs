//! Solves one node at a time: loads it, cuts it, and closes or splits it.

use std::cell::RefCell;

use meguri_checker::Cost;
use meguri_parallel::Stopped;

use super::decided::close_decided;
use super::findings::Findings;
use super::relaxation::Relaxation;
use super::task::{Split, Task, Verdict};
use super::watch::Watch;
use crate::bound::Edges;
use crate::lp::{Limits, Lp, Variable};
use crate::places::{Edge, Places};

/// The program is solved until it is this many units past the goal, so that rounding leaves the
/// exact bound past it too.
const MARGIN: f64 = 0.03;

pub(crate) struct Worker<'a> {
    pub(super) relaxation: Relaxation<'a>,
    pub(super) edges: Edges<'a>,
    pub(super) eliminated: Eliminated,
    pub(super) findings: &'a RefCell<Findings>,
    pub(super) random: fastrand::Rng,
}

/// How far a worker's edges have followed the root's eliminations.
#[derive(Default)]
pub(super) struct Eliminated {
    goal: Option<Cost>,
    /// How many of them have been made.
    pub count: usize,
    /// Whether one of them shows that no tour is below the goal.
    is_proven: bool,
}

/// What is known of the node in hand.
pub(super) struct Attempt {
    pub is_root: bool,
    pub bound: Cost,
    /// The gap when edges were last eliminated.
    pub eliminated_at: f64,
    /// Whether the pricing in hand may be the last.
    pub is_ending: bool,
    /// Whether cutting ended with an optimal solution.
    pub is_solved: bool,
}

impl<'a> Worker<'a> {
    pub fn new(
        places: &'a Places<'a>,
        lp: &'a mut dyn Lp,
        findings: &'a RefCell<Findings>,
        seed: u64,
    ) -> Self {
        Self {
            relaxation: Relaxation::new(places, lp),
            edges: Edges::new(places),
            eliminated: Eliminated::default(),
            findings,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn pivots(&self) -> u64 {
        self.relaxation.lp.pivots()
    }

    pub fn solve(&mut self, task: &Task, watch: &mut dyn Watch) -> Result<Verdict, Stopped> {
        if !self.load(task, watch)? {
            return Ok(Verdict::Closed(None));
        }
        let mut attempt = Attempt {
            is_root: task.path.is_empty(),
            bound: task.bound,
            eliminated_at: f64::MAX,
            is_ending: false,
            is_solved: false,
        };
        let closing = self.cut(&mut attempt, watch)?;
        self.relaxation.age(&mut self.findings.borrow_mut().pool);
        if closing.is_some() {
            return Ok(Verdict::Closed(closing));
        }
        self.relaxation.purge(&self.edges);
        let (start, mut chosen) = (self.relaxation.warm_start(), None);
        if attempt.is_solved {
            let choice = self.choose_split(task, &start, watch)?;
            chosen = choice.map(|choice| (choice.split.clone(), choice.is_second_better()));
        }
        // Only a fault of the linear program offers a split that has been made already.
        let chosen = chosen.filter(|(split, _)| match split {
            Split::Edge(edge) => self.edges.is_used(*edge).is_none(),
            Split::Set(_) => task.path.iter().all(|step| step.0 != *split),
        });
        let Some((split, is_second_better)) = chosen.or_else(|| Some((self.any_split()?, true)))
        else {
            let multipliers = close_decided(self.relaxation.places, &mut self.edges, watch)?;
            return Ok(Verdict::Closed(Some(multipliers)));
        };
        Ok(Verdict::Branched {
            split,
            is_second_better,
            bound: attempt.bound,
            start,
        })
    }

    /// Sets up the edges and the program of `task`. False if the eliminations leave it no tour.
    pub(super) fn load(&mut self, task: &Task, watch: &mut dyn Watch) -> Result<bool, Stopped> {
        let decisions = (task.path.iter()).filter_map(|(split, is_second)| match split {
            Split::Edge(edge) => Some((*edge, *is_second)),
            Split::Set(_) => None,
        });
        self.eliminate(watch)?;
        if self.eliminated.is_proven || !self.edges.decide(decisions) {
            return Ok(false);
        }
        let instance = self.relaxation.places.instance;
        let (goal, no_tour) = (watch.goal(), instance.goal(None));
        if goal < no_tour {
            self.relaxation.unit = (goal - instance.goal(Some(goal))).max(1) as f64;
        }
        self.relaxation.load(task, &self.edges);
        Ok(true)
    }

    /// Makes the root's eliminations that have not been made for the present goal.
    pub fn eliminate(&mut self, watch: &mut dyn Watch) -> Result<(), Stopped> {
        let (goal, done) = (watch.goal(), &mut self.eliminated);
        if done.goal != Some(goal) {
            self.edges.reset();
            (done.goal, done.count, done.is_proven) = (Some(goal), 0, false);
        }
        while !done.is_proven
            && let Some(multipliers) = watch.eliminations().get(done.count).cloned()
        {
            self.edges.undecide();
            let bound = self.edges.bound(&multipliers, watch, |_, _, _| {})?;
            done.is_proven = bound.reaches(goal);
            if !done.is_proven {
                self.edges.eliminate(&multipliers, bound, goal, watch)?;
            }
            done.count += 1;
        }
        Ok(())
    }

    pub(super) fn cutoff(&self, watch: &dyn Watch) -> f64 {
        (watch.goal() - 1) as f64 + MARGIN * self.relaxation.unit
    }

    /// With so many pivots that only a program that cycles uses them up.
    pub(super) fn limits(&self, cutoff: f64) -> Limits {
        let size = self.relaxation.places.len() as usize + self.relaxation.rows.len();
        let pivots = 1000 + 50 * size as u64;
        Limits { pivots, cutoff }
    }

    /// For when rounding has kept an integral or infeasible node open: a free edge, one of the
    /// solution if there is any. There is none once the decided edges leave no choice.
    fn any_split(&self) -> Option<Split> {
        let (relaxation, size) = (&self.relaxation, self.relaxation.places.len());
        let value = |column| relaxation.lp.value(Variable::Column(column));
        let used =
            (relaxation.columns.iter().enumerate()).filter(|&(column, _)| value(column) > 0.5);
        let all = (0..size).flat_map(|b| (0..b).map(move |a| (a, b)));
        let is_free =
            |&edge: &Edge| relaxation.places.has(edge) && self.edges.is_used(edge).is_none();
        let is_open = self.edges.used().count() < size as usize;
        let mut edges = used.map(|(_, &edge)| edge).chain(all);
        edges.find(is_free).filter(|_| is_open).map(Split::Edge)
    }
}
