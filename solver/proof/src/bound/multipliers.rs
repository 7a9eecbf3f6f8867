//! Duals, rounded to integers. Any such numbers give a true bound, and good ones a high one.

use meguri_checker::{Cost, MOST_SHIFT};
use serde::{Deserialize, Serialize};

use crate::cuts::{Cut, Incidence, Sense};
use crate::places::Edge;
use crate::shared::Shared;

/// A multiple of each degree equation and of some cuts, in units of `2^-shift`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Multipliers {
    pub shift: u8,
    /// Without costs, a bound above zero shows that there is no tour.
    pub has_costs: bool,
    pub places: Vec<i64>,
    pub cuts: Vec<(Shared<Cut>, Sense, u64)>,
}

impl Multipliers {
    /// Whether these are fit to use on `size` places.
    pub fn is_valid(&self, size: u32) -> bool {
        let is_valid = |(cut, sense, _): &(Shared<Cut>, Sense, u64)| {
            cut.is_valid(size) && (*sense == Sense::Valid || cut.is_subtour())
        };
        self.shift <= MOST_SHIFT
            && self.places.len() == size as usize
            && self.cuts.iter().all(is_valid)
    }

    /// Whether these bound the cost of every tour, whatever its branch.
    pub fn is_global(&self) -> bool {
        self.has_costs && self.cuts.iter().all(|cut| cut.1 == Sense::Valid)
    }

    #[inline]
    pub(super) fn scaled(&self, cost: Cost) -> i128 {
        if self.has_costs {
            i128::from(cost) << self.shift
        } else {
            0
        }
    }

    /// Each cut, and what an edge pays for each unit of its coefficient there.
    pub(super) fn prices(&self) -> impl Iterator<Item = (&Cut, i128)> {
        self.cuts.iter().map(|(cut, sense, dual)| match sense {
            Sense::AtMostTwo => (&**cut, -i128::from(*dual)),
            Sense::Valid | Sense::AtLeastFour => (&**cut, i128::from(*dual)),
        })
    }

    /// The multiples of the right sides.
    pub(super) fn constant(&self) -> i128 {
        let cuts = self.cuts.iter().map(|(cut, sense, dual)| {
            let right_side = match sense {
                Sense::Valid => i128::from(cut.right_side()),
                Sense::AtMostTwo => -2,
                Sense::AtLeastFour => 4,
            };
            right_side * i128::from(*dual)
        });
        let degrees = self.places.iter().map(|&dual| 2 * i128::from(dual));
        degrees.chain(cuts).sum()
    }

    /// The reduced costs of `edges`, whose `incidence` this is.
    pub(super) fn reduced_costs(
        &self,
        edges: &[(Edge, Cost)],
        incidence: &mut Incidence,
    ) -> Vec<i128> {
        let dual = |place: u32| i128::from(self.places[place as usize]);
        let by_degrees = |&((a, b), cost): &(Edge, Cost)| self.scaled(cost) - dual(a) - dual(b);
        let mut reduced: Vec<i128> = edges.iter().map(by_degrees).collect();
        for (cut, price) in self.prices().filter(|_| !edges.is_empty()) {
            incidence.for_each_in(cut, |edge, times| {
                reduced[edge] -= price * i128::from(times)
            });
        }
        reduced
    }
}
