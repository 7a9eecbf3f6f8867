//! Which children replace their parent.
//!
//! A member's child is judged by its merit: the length that it gains for the entropy that it costs the
//! population. Nagata and Kobayashi keep the best child of each mating. Here every child is kept whose
//! merit passes a threshold, which rises and falls so that a steady share of them do. That is as
//! selective, but throws no good child away, and spares most poor ones the joining of their subtours.

use super::entropy::EdgeCounts;
use crate::graph::{Cost, MISSING};
use crate::tour::Exchange;

/// In a population of *p* members, it takes this many times √*p* drafts that gain to get one child, up to
/// `MOST_DRAFTS`. More keep a population diverse, and take longer.
const SELECTIVITY: f32 = 2.2;
const MOST_DRAFTS: f32 = 22.0;
/// A mating lowers the threshold as if it had at least this many such drafts. So matings fail only when
/// the population has nothing left to give.
const FEWEST_DRAFTS: u32 = 16;
/// Each child raises the threshold by this factor. A larger one follows the merits sooner, but roughly.
const RISE: f32 = 1.2;
/// Joining subtours seldom multiplies a draft's merit by more than this.
const HOPE: f32 = 1.3;
/// This is added to each loss of entropy, so that no merit is infinite.
const LEAST_LOSS: f32 = 0.5;

/// An intermediate solution: a child before its subtours are joined.
pub(super) struct Draft<'a> {
    pub exchange: &'a Exchange,
    pub gain: Cost,
    /// Whether it takes all the AB-cycles, and so is parent B.
    pub is_copy: bool,
}

/// Chooses among the children of a mating.
pub(super) trait Selection {
    /// Joining the subtours of `draft` must cost less than this. `None` if it has no chance.
    fn allowance(&mut self, draft: Draft) -> Option<Cost>;

    /// Whether the child that `exchange` makes is kept. If so, the exchange is made.
    fn keeps(&mut self, exchange: &Exchange, gain: Cost) -> bool;
}

/// Keeps every child that is shorter, for a tour outside any population.
pub(super) struct ByLength;

impl Selection for ByLength {
    fn allowance(&mut self, draft: Draft) -> Option<Cost> {
        (draft.gain > 0).then_some(draft.gain)
    }

    fn keeps(&mut self, _: &Exchange, gain: Cost) -> bool {
        gain > 0
    }
}

/// Keeps the children of high merit, for the members of a population.
pub(super) struct ByMerit {
    pub counts: EdgeCounts,
    /// `None` until a draft has shown the scale of the merits.
    threshold: Option<f32>,
    /// What each draft that gains multiplies it by.
    fall: f32,
    /// How many of those this mating has had.
    drafts: u32,
}

impl ByMerit {
    /// For a population that is to have so many `members`.
    pub fn new(nodes: usize, members: u32) -> Self {
        let drafts_a_child = (SELECTIVITY * (members as f32).sqrt()).min(MOST_DRAFTS);
        Self {
            counts: EdgeCounts::new(nodes),
            threshold: None,
            fall: RISE.powf(-1.0 / drafts_a_child),
            drafts: 0,
        }
    }

    /// For when the merits change their scale.
    pub fn forget_threshold(&mut self) {
        self.threshold = None;
    }

    pub fn end_mating(&mut self) {
        let lacking = FEWEST_DRAFTS.saturating_sub(std::mem::take(&mut self.drafts));
        self.scale_threshold(self.fall.powi(lacking as i32));
    }

    fn scale_threshold(&mut self, factor: f32) {
        self.threshold = self.threshold.map(|old| (old * factor).max(1.0));
    }
}

fn merit(gain: Cost, loss: f32) -> f32 {
    (gain + 1) as f32 / (loss.max(0.0) + LEAST_LOSS)
}

/// Whether `gain` says something of the scale of the merits. That of losing a missing edge does not.
fn is_ordinary(gain: Cost) -> bool {
    (1..MISSING / 2).contains(&gain)
}

impl Selection for ByMerit {
    fn allowance(&mut self, draft: Draft) -> Option<Cost> {
        if draft.is_copy {
            return None;
        }
        let merit = merit(draft.gain, self.counts.loss(draft.exchange));
        if is_ordinary(draft.gain) {
            self.threshold.get_or_insert(2.0 * merit);
            self.scale_threshold(self.fall);
            self.drafts += 1;
        }
        let to_spare = 1.0 - self.threshold.unwrap_or(0.0) / (HOPE * merit);
        (to_spare > 0.0).then(|| draft.gain.min((draft.gain as f32 * to_spare) as Cost) + 1)
    }

    /// Once little else gains, a child as long as its parent passes if it adds entropy. That brings the
    /// many equal tours of a lattice into play.
    fn keeps(&mut self, exchange: &Exchange, gain: Cost) -> bool {
        let loss = self.counts.loss(exchange);
        let is_kept = (gain > 0 || loss < 0.0) && Some(merit(gain, loss)) > self.threshold;
        if is_kept {
            self.counts.apply(exchange);
            self.scale_threshold(if is_ordinary(gain) { RISE } else { 1.0 });
        }
        is_kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_share_of_the_drafts_is_kept_and_those_gain_the_most() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut selection, exchange) = (ByMerit::new(0, 25), &Exchange::default());
        // The scale of the gains falls, as it does while a population converges.
        for most in [1_000_000, 100_000, 10_000] {
            let mut is_kept = |&gain: &Cost| {
                let draft = Draft {
                    exchange,
                    gain,
                    is_copy: false,
                };
                selection.allowance(draft).is_some() && selection.keeps(exchange, gain)
            };
            let gains = (0..10_000).map(|_| rng.i64(1..most));
            let kept: Vec<Cost> = gains.filter(&mut is_kept).collect();
            let expected = 10_000.0 / (5.0 * SELECTIVITY);
            assert!((kept.len() as f32 / expected - 1.0).abs() < 0.05);
            assert!(kept.iter().all(|&gain| gain > most / 2));
        }
    }
}
