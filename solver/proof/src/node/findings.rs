//! What nodes leave for later ones: cuts, and splits that strong branching found good.
//!
//! Both serve all over the tree, since a gap is mostly a sum of local ones. Ranks trade them, or
//! each would find the same again.

use serde::{Deserialize, Serialize};

use super::task::Split;
use crate::cuts::{Cut, Pool};
use crate::places::Places;
use crate::shared::Shared;

/// How many finalists are remembered.
const REMEMBERED: usize = 300;

pub(crate) struct Findings {
    pub pool: Pool,
    /// The splits that passed a first stage, and the moment at which each last did, ascending.
    finalists: Vec<(Split, u64)>,
    now: u64,
}

/// How far another rank knows the findings. The default is not at all.
#[derive(Clone, Copy, Default)]
pub(crate) struct Told {
    cuts: u64,
    finalists: u64,
}

/// What one rank's findings have gained since it last told another.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct News {
    cuts: Vec<Shared<Cut>>,
    /// The keys of older cuts that were of use, so that all pools drop much the same ones.
    used: Vec<u64>,
    finalists: Vec<Split>,
}

impl News {
    pub fn is_empty(&self) -> bool {
        self.cuts.is_empty() && self.used.is_empty() && self.finalists.is_empty()
    }

    pub fn is_valid(&self, places: &Places) -> bool {
        self.cuts.iter().all(|cut| cut.is_valid(places.len()))
            && self.finalists.iter().all(|split| split.is_valid(places))
    }
}

impl Findings {
    pub fn new(pool: Pool) -> Self {
        Self {
            pool,
            finalists: Vec::new(),
            now: 0,
        }
    }

    /// The latest first.
    pub(super) fn finalists(&self) -> impl Iterator<Item = &Split> {
        self.finalists.iter().rev().map(|finalist| &finalist.0)
    }

    /// Takes `splits`, the best first.
    pub(super) fn add_finalists(&mut self, splits: Vec<Split>) {
        self.now += 1;
        self.finalists.retain(|old| !splits.contains(&old.0));
        (self.finalists).extend(splits.into_iter().rev().map(|split| (split, self.now)));
        (self.finalists).drain(..self.finalists.len().saturating_sub(REMEMBERED));
    }

    /// Gives what another rank has not been `told`, with up to `most_cuts`, and then takes what
    /// has been `heard` from it. In that order nothing goes back to where it came from.
    pub fn trade(
        &mut self,
        told: &mut Told,
        most_cuts: usize,
        heard: impl IntoIterator<Item = News>,
    ) -> News {
        let finalists = self.finalists.iter().rev();
        let new = finalists.take_while(|finalist| finalist.1 > told.finalists);
        let own = News {
            cuts: self.pool.new_since(told.cuts, most_cuts),
            used: self.pool.used_since(told.cuts),
            finalists: new.map(|finalist| finalist.0.clone()).collect(),
        };
        for news in heard {
            for key in news.used {
                self.pool.renew(key);
            }
            news.cuts.iter().for_each(|cut| self.pool.keep(cut));
            self.add_finalists(news.finalists);
        }
        (told.cuts, told.finalists) = (self.pool.now(), self.now);
        own
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(place: u32) -> Shared<Cut> {
        Shared::new(Cut::subtour(vec![place, place + 1], 20).unwrap())
    }

    #[test]
    fn a_trade_passes_on_what_is_new_or_was_of_use_and_nothing_comes_back() {
        let [mut one, mut other] = [(); 2].map(|()| Findings::new(Pool::new(4, usize::MAX)));
        let [mut told_one, mut told_other] = [Told::default(); 2];
        let mut pass = |one: &mut Findings, other: &mut Findings| {
            let news = one.trade(&mut told_other, 3, None);
            assert!(other.trade(&mut told_one, 3, Some(news)).is_empty());
            assert!(other.trade(&mut told_one, 3, None).is_empty());
        };
        (0..4).for_each(|place| one.pool.keep(&cut(place)));
        one.add_finalists(vec![Split::Edge((0, 1)), Split::Edge((2, 3))]);
        pass(&mut one, &mut other);
        assert!(other.pool.cuts().eq(&[1, 2, 3].map(cut)));
        assert!(other.finalists().eq(one.finalists()));

        one.pool.keep(&cut(1));
        pass(&mut one, &mut other);
        (8..10).for_each(|place| other.pool.keep(&cut(place)));
        assert!(other.pool.cuts().eq(&[1, 8, 9].map(cut)));
    }
}
