//! The reduced costs of all pairs of places.
//!
//! One end of the edge sweeps along the order. What the other end pays is a step function of its
//! place, kept as its differences, and a cut changes that only when the sweep enters a new run.

use meguri_checker::Cost;
use meguri_parallel::{Stop, Stopped};

use super::multipliers::Multipliers;
use crate::places::{Edge, Places};
use crate::sparse::Packed;

/// Places are skipped in blocks of this many. Smaller blocks skip more, and take more memory.
const BLOCK: usize = 32;

#[derive(Default)]
pub(super) struct Sweep {
    /// For each place that has been swept, its cheapest edge into each block from its own on.
    floors: Packed<Option<Cost>>,
}

impl Sweep {
    /// Visits each edge whose reduced cost is at most `limit`, with its cost and its reduced cost.
    pub fn for_each_up_to(
        &mut self,
        places: &Places,
        multipliers: &Multipliers,
        limit: i128,
        stop: &mut dyn Stop,
        mut visit: impl FnMut(Edge, Cost, i128),
    ) -> Result<(), Stopped> {
        let size = places.len() as usize;
        let prices: Vec<_> = multipliers.prices().collect();
        let entries = (0..).zip(&prices).flat_map(|(index, (cut, _))| {
            (0..)
                .zip(cut.runs())
                .map(move |(run, (start, _, _))| (start, (index, run)))
        });
        let entries: Packed<(u32, u32)> = Packed::grouped(size, entries);
        let duals = multipliers.places.iter().map(|&dual| i128::from(dual));
        let difference = |last: &mut i128, dual| Some(dual - std::mem::replace(last, dual));
        let mut steps: Vec<i128> = duals.chain([0]).scan(0, difference).collect();
        let mut paid = [0; BLOCK];
        for a in 0..size {
            stop.check()?;
            for &(index, run) in entries.list(a) {
                let ((cut, price), run) = (prices[index as usize], run as usize);
                let (runs, mut start, mut level) = (cut.ends(), a, 0);
                let old = run.checked_sub(1).map(|before| runs[before].1);
                for &(end, label) in &runs[run..] {
                    let before = old.map_or(0, |old| cut.form().coefficient(old, label));
                    let after = cut.form().coefficient(runs[run].1, label);
                    let change = i64::from(after) - i64::from(before);
                    steps[start] += price * i128::from(change - level);
                    (start, level) = (end as usize, change);
                }
            }
            steps[a + 1] += steps[a];
            let blocks = ((a + 1) / BLOCK..size.div_ceil(BLOCK))
                .map(|block| (block * BLOCK).max(a + 1)..((block + 1) * BLOCK).min(size));
            let cost = |b: usize| places.cost((a as u32, b as u32));
            if self.floors.len() == a {
                (self.floors).push_list(blocks.clone().map(|block| block.filter_map(cost).min()));
            }
            let mut sum = i128::from(multipliers.places[a]);
            for (block, floor) in blocks.zip(self.floors.list(a)) {
                let mut most = i128::MIN;
                for (paid, step) in paid.iter_mut().zip(&steps[block.clone()]) {
                    sum += step;
                    (*paid, most) = (sum, most.max(sum));
                }
                let Some(least) = floor.map(|floor| multipliers.scaled(floor) - limit) else {
                    continue;
                };
                if most < least {
                    continue;
                }
                for (b, &paid) in block.zip(&paid).filter(|(_, paid)| **paid >= least) {
                    if let Some(cost) = cost(b)
                        && multipliers.scaled(cost) - paid <= limit
                    {
                        visit((a as u32, b as u32), cost, multipliers.scaled(cost) - paid);
                    }
                }
            }
        }
        Ok(())
    }
}
