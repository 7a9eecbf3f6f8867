//! Cuts and prices a node in turn, until its bound reaches the goal or stops rising.

use meguri_parallel::Stopped;

use super::duals::Priced;
use super::pace::Pace;
use super::watch::Watch;
use super::worker::{Attempt, Worker};
use crate::bound::Multipliers;
use crate::lp::Status;
use crate::separation::Effort;

/// With a poor tour or none, the gap is taken to be this share of the objective.
const WIDEST_GAP: f64 = 0.004;
/// Helpers make a node branch sooner only if its gap is less than this many edges of the mean cost.
/// The tree of a wider gap may never close, and its bound would rise less than by more cuts.
const HASTY_GAP: f64 = 1.2;
/// A node prices after this many rounds of cuts, and the root also before its first. Otherwise a
/// long node may cut a program that lacks edges, and lose all that it gained when they come.
const ROUNDS_PER_PRICING: u32 = 6;
/// Pricing is repeated until the edges left out cost the bound less than this share of the gap:
/// between rounds of cuts, and before branching.
const LOOSE_PRICING: f64 = 0.5;
const TIGHT_PRICING: f64 = 0.02;
/// The root eliminates edges again when its gap has shrunk to this share.
const ELIMINATION_STEP: f64 = 0.6;

/// What pricing led to.
enum Pricing {
    Closed(Multipliers),
    /// The program has changed enough to be solved and priced again.
    Changed,
    Settled,
}

impl Worker<'_> {
    fn gap(&self, watch: &dyn Watch) -> f64 {
        let objective = self.relaxation.lp.objective();
        let widest = (WIDEST_GAP * objective.abs()).max(self.relaxation.unit);
        (self.cutoff(watch) - objective).min(widest).max(1e-3)
    }

    /// Gives the multipliers that close the node, or none when it is time to branch.
    pub(super) fn cut(
        &mut self,
        attempt: &mut Attempt,
        watch: &mut dyn Watch,
    ) -> Result<Option<Multipliers>, Stopped> {
        let mut pace = Pace::new(attempt.is_root);
        let mut unpriced = ROUNDS_PER_PRICING * u32::from(attempt.is_root);
        let mut purged_at = f64::MIN;
        // After a cutoff that the exact bound did not bear out, the program is solved to the end.
        let mut is_cutoff_trusted = true;
        loop {
            let limits = self.limits(match is_cutoff_trusted {
                true => self.cutoff(watch),
                false => f64::INFINITY,
            });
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
            let (objective, support) = (self.relaxation.lp.objective(), self.relaxation.support());
            let (gap, size) = (self.gap(watch), f64::from(self.relaxation.places.len()));
            let is_narrow = gap < HASTY_GAP * objective.abs() / size;
            pace.solved(objective, gap, usize::from(is_narrow) * watch.helpers());
            let tour = support
                .tour()
                .map(|tour| self.relaxation.places.nodes(&tour));
            let is_tour = tour.map(|tour| watch.found(tour)).is_some();
            let effort = match pace.effort() {
                _ if is_tour => None,
                None if support.is_integral() => Some(Effort::Subtours),
                effort => effort,
            };
            if effort.is_none() || unpriced >= ROUNDS_PER_PRICING {
                let share = match effort {
                    _ if is_tour => 0.0,
                    Some(_) => LOOSE_PRICING,
                    None => TIGHT_PRICING,
                };
                attempt.is_ending = effort.is_none();
                let pricing = self.price(attempt, true, share, watch)?;
                attempt.is_ending = false;
                match pricing {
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
            let cuts = self.separate(support, effort.unwrap_or(Effort::Subtours), watch)?;
            if cuts.is_empty() {
                if pace.effort().is_none() {
                    return Ok(None);
                }
                pace.found_none();
                continue;
            }
            self.relaxation.age(&mut self.findings.borrow_mut().pool);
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
            // The last multipliers are kept even if they fail, since they may serve a later tour.
            let mut is_kept = attempt.is_ending;
            if attempt.is_ending || room < ELIMINATION_STEP * attempt.eliminated_at {
                attempt.eliminated_at = room;
                if self.edges.eliminate(&multipliers, bound, goal, watch)? {
                    self.relaxation.follow(&self.edges);
                    wanted.retain(|&edge| self.edges.is_used(edge).is_none());
                    is_kept = true;
                }
            }
            self.eliminated.count += usize::from(is_kept);
            let start = self.relaxation.warm_start();
            watch.advanced(attempt.bound, start, is_kept.then_some(multipliers));
        }
        let columns = self.relaxation.columns.len();
        self.relaxation.add_columns(&wanted, &self.edges);
        let is_close = has_costs && share > 0.0 && objective - bound.estimate() <= share * gap;
        Ok(match columns == self.relaxation.columns.len() || is_close {
            true => Pricing::Settled,
            false => Pricing::Changed,
        })
    }
}
