//! Solves one node: cuts and prices in turn until its bound reaches the goal, or stops rising.

use std::cell::RefCell;

use meguri_checker::Cost;
use meguri_parallel::Stopped;

use super::decided::close_decided;
use super::duals::Priced;
use super::pace::Pace;
use super::relaxation::Relaxation;
use super::task::{Split, Task, Verdict, Watch};
use crate::bound::{Edges, Multipliers};
use crate::cuts::Pool;
use crate::lp::{Limits, Lp, Status, Variable};
use crate::places::{Edge, Places};
use crate::separation::{Effort, separate};

/// The program is solved until it is this many units past the goal, so that rounding leaves the
/// exact bound past it too.
const MARGIN: f64 = 0.03;
/// With a poor tour or none, the gap is taken to be this share of the objective.
const WIDEST_GAP: f64 = 0.004;
/// The root prices after this many rounds of cuts.
const ROUNDS_PER_PRICING: u32 = 6;
/// Pricing is repeated until the edges left out cost the bound less than this share of the gap:
/// between rounds of cuts, and before branching.
const LOOSE_PRICING: f64 = 0.5;
const TIGHT_PRICING: f64 = 0.02;
/// The root eliminates edges again when its gap has shrunk to this share.
const ELIMINATION_STEP: f64 = 0.6;

pub(crate) struct Worker<'a> {
    relaxation: Relaxation<'a>,
    edges: Edges<'a>,
    /// The goal for which `edges` were last eliminated from the start, and whether none were left.
    eliminated_for: Option<(Cost, bool)>,
    pool: &'a RefCell<Pool>,
    random: fastrand::Rng,
}

/// What is known of the node in hand.
struct Attempt {
    is_root: bool,
    bound: Cost,
    /// The gap when edges were last eliminated.
    eliminated_at: f64,
    /// Whether cutting ended with an optimal solution.
    is_solved: bool,
}

/// What pricing led to.
enum Pricing {
    Closed(Multipliers),
    /// The program has changed enough to be solved and priced again.
    Changed,
    Settled,
}

impl<'a> Worker<'a> {
    pub fn new(
        places: &'a Places<'a>,
        lp: &'a mut dyn Lp,
        pool: &'a RefCell<Pool>,
        seed: u64,
    ) -> Self {
        Self {
            relaxation: Relaxation::new(places, lp),
            edges: Edges::new(places),
            eliminated_for: None,
            pool,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn pivots(&self) -> u64 {
        self.relaxation.lp.pivots()
    }

    pub fn solve(&mut self, task: &Task, watch: &mut dyn Watch) -> Result<Verdict, Stopped> {
        let decisions = task
            .path
            .iter()
            .filter_map(|(split, is_second)| match split {
                Split::Edge(edge) => Some((*edge, *is_second)),
                Split::Set(_) => None,
            });
        if self.eliminate_again(watch)? || !self.edges.decide(decisions) {
            return Ok(Verdict::Closed(None));
        }
        let instance = self.relaxation.places.instance;
        let (goal, no_tour) = (watch.goal(), instance.goal(None));
        if goal < no_tour {
            self.relaxation.unit = (goal - instance.goal(Some(goal))).max(1) as f64;
        }
        self.relaxation.load(task, &self.edges);
        let mut attempt = Attempt {
            is_root: task.path.is_empty(),
            bound: task.bound,
            eliminated_at: f64::MAX,
            is_solved: false,
        };
        let closing = self.cut(&mut attempt, watch)?;
        self.relaxation.age(self.pool);
        if closing.is_some() {
            return Ok(Verdict::Closed(closing));
        }
        self.relaxation.purge(&self.edges);
        let (start, mut chosen) = (self.relaxation.warm_start(), None);
        if attempt.is_solved {
            let cutoff = self.cutoff(watch);
            chosen = (self.relaxation).choose_split(cutoff, &mut self.random, watch)?;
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

    /// Repeats the root's eliminations if the goal has changed. True if they prove everything.
    fn eliminate_again(&mut self, watch: &mut dyn Watch) -> Result<bool, Stopped> {
        let goal = watch.goal();
        if let Some((_, is_proven)) = self.eliminated_for.filter(|last| last.0 == goal) {
            return Ok(is_proven);
        }
        self.edges.reset();
        let mut is_proven = false;
        for multipliers in watch.eliminations() {
            let bound = self.edges.bound(&multipliers, watch, |_, _, _| {})?;
            is_proven = bound.reaches(goal);
            if is_proven {
                break;
            }
            self.edges.eliminate(&multipliers, bound, goal, watch)?;
        }
        self.eliminated_for = Some((goal, is_proven));
        Ok(is_proven)
    }

    fn cutoff(&self, watch: &dyn Watch) -> f64 {
        (watch.goal() - 1) as f64 + MARGIN * self.relaxation.unit
    }

    fn gap(&self, watch: &dyn Watch) -> f64 {
        let objective = self.relaxation.lp.objective();
        let widest = (WIDEST_GAP * objective.abs()).max(self.relaxation.unit);
        (self.cutoff(watch) - objective).min(widest).max(1e-3)
    }

    /// Gives the multipliers that close the node, or none when it is time to branch.
    fn cut(
        &mut self,
        attempt: &mut Attempt,
        watch: &mut dyn Watch,
    ) -> Result<Option<Multipliers>, Stopped> {
        let mut pace = Pace::new(attempt.is_root);
        let (mut unpriced, mut purged_at) = (ROUNDS_PER_PRICING, f64::MIN);
        // After a cutoff that the exact bound did not bear out, the program is solved to the end.
        let mut is_cutoff_trusted = true;
        loop {
            let size = self.relaxation.places.len() as usize + self.relaxation.rows.len();
            let limits = Limits {
                pivots: 1000 + 50 * size as u64,
                cutoff: if is_cutoff_trusted {
                    self.cutoff(watch)
                } else {
                    f64::INFINITY
                },
            };
            let status = self.relaxation.lp.solve(limits, watch)?;
            if status != Status::Optimal {
                match self.price(attempt, status != Status::Infeasible, 0.0, watch)? {
                    Pricing::Closed(multipliers) => return Ok(Some(multipliers)),
                    Pricing::Changed => {}
                    Pricing::Settled if status == Status::Cutoff => is_cutoff_trusted = false,
                    Pricing::Settled => return Ok(None),
                }
                continue;
            }
            let (objective, mut support) =
                (self.relaxation.lp.objective(), self.relaxation.support());
            pace.solved(objective, self.gap(watch));
            let tour = support
                .tour()
                .map(|tour| self.relaxation.places.nodes(&tour));
            let is_tour = tour.map(|tour| watch.found(tour)).is_some();
            let effort = match pace.effort() {
                _ if is_tour => None,
                None if support.is_integral() => Some(Effort::Subtours),
                effort => effort,
            };
            if effort.is_none() || attempt.is_root && unpriced >= ROUNDS_PER_PRICING {
                let share = match effort {
                    _ if is_tour => 0.0,
                    Some(_) => LOOSE_PRICING,
                    None => TIGHT_PRICING,
                };
                if effort.is_none() {
                    attempt.eliminated_at = f64::MAX;
                }
                match self.price(attempt, true, share, watch)? {
                    Pricing::Closed(multipliers) => return Ok(Some(multipliers)),
                    Pricing::Changed => continue,
                    Pricing::Settled => unpriced = 0,
                }
                if effort.is_none() && self.relaxation.lp.solve(limits, watch)? == Status::Optimal {
                    attempt.is_solved = true;
                    return Ok(None);
                }
                continue;
            }
            let rows = self.relaxation.rows.iter().map(|row| &row.constraint.cut);
            let effort = effort.unwrap_or(Effort::Subtours);
            let cuts = separate(
                &mut support,
                rows,
                self.pool,
                effort,
                &mut self.random,
                watch,
            )?;
            if cuts.is_empty() {
                if pace.effort().is_none() {
                    return Ok(None);
                }
                pace.found_none();
                continue;
            }
            self.relaxation.age(self.pool);
            // Rows go only while the objective rises, so that no cut comes and goes for ever.
            if objective > purged_at + 1e-6 * self.relaxation.unit {
                self.relaxation.purge(&self.edges);
                purged_at = objective;
            }
            self.relaxation.add_cuts(cuts);
            pace.found_cuts(objective);
            unpriced += 1;
        }
    }

    /// Takes the exact bound, and the edges that lower it. It is settled if they cost it no more
    /// than `share` of the gap.
    fn price(
        &mut self,
        attempt: &mut Attempt,
        has_costs: bool,
        share: f64,
        watch: &mut dyn Watch,
    ) -> Result<Pricing, Stopped> {
        let (objective, gap) = (self.relaxation.lp.objective(), self.gap(watch));
        let error = if has_costs {
            1e-3 * self.relaxation.unit
        } else {
            0.0
        };
        let Priced {
            multipliers,
            bound,
            mut wanted,
        } = (self.relaxation).price(&mut self.edges, has_costs, error, watch)?;
        let goal = watch.goal();
        if bound.reaches(goal) {
            return Ok(Pricing::Closed(multipliers));
        }
        attempt.bound = attempt.bound.max(bound.ceiling());
        if attempt.is_root && has_costs {
            let room = goal as f64 - bound.estimate();
            let is_due = room < ELIMINATION_STEP * attempt.eliminated_at;
            if is_due {
                attempt.eliminated_at = room;
                if self.edges.eliminate(&multipliers, bound, goal, watch)? {
                    self.relaxation.follow(&self.edges);
                    wanted.retain(|&edge| self.edges.is_used(edge).is_none());
                }
            }
            watch.advanced(
                attempt.bound,
                self.relaxation.warm_start(),
                is_due.then_some(multipliers),
            );
        }
        let columns = self.relaxation.columns.len();
        self.relaxation.add_columns(&wanted, &self.edges);
        let is_close = has_costs && share > 0.0 && objective - bound.estimate() <= share * gap;
        Ok(match columns == self.relaxation.columns.len() || is_close {
            true => Pricing::Settled,
            false => Pricing::Changed,
        })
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
