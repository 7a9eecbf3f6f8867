//! Validates a cut, and gives its coefficients.
//!
//! Why a domino-parity inequality holds: a domino's halves `A` and `B` and its whole `T` are each
//! left at least twice, and `x(A) + x(B) + x(T)` is twice what the domino adds to `t + s`. So each
//! domino adds at least 3. The whole left side has the parity of `x(handle) + Σ x(T)`, which is
//! even, and `3p` is odd.

use crate::certificate::{Cut, MOST_DOMINOES, Set, StarRun};
use crate::star::least_of_star;

/// Which of a cut's sets a node is in. Bit `i` stands for domino `i`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Region {
    handle: bool,
    first_halves: u64,
    second_halves: u64,
    /// These are for a star, which leaves the others at zero. A tooth is its index and its weight.
    level: u8,
    tooth: Option<(u8, u8)>,
}

/// An inequality that is known to be valid, or that a branch may state.
pub(crate) struct Row {
    /// Runs of places whose nodes are in the same sets, each by its first place. The first is 0.
    pub runs: Vec<(u32, Region)>,
    sign: i128,
    pub least: i128,
}

impl Row {
    pub fn new(cut: &Cut, nodes: u32) -> Result<Self, &'static str> {
        let (handle, dominoes, sign, least) = match cut {
            Cut::Subtour(set) => (set, &[][..], 1, 2),
            Cut::AtMostTwo(set) => (set, &[][..], -1, -2),
            Cut::AtLeastFour(set) => (set, &[][..], 1, 4),
            Cut::Star {
                handles,
                weights,
                runs,
            } => {
                let least = least_of_star(*handles, weights, runs, nodes)?;
                let region = |run: &StarRun| Region {
                    level: run.level,
                    tooth: run.tooth.map(|index| (index, weights[usize::from(index)])),
                    ..Region::default()
                };
                let runs = runs.iter().map(|run| (run.start, region(run))).collect();
                return Ok(Self {
                    runs,
                    sign: 1,
                    least,
                });
            }
            Cut::DominoParity { handle, dominoes } => {
                if dominoes.len() % 2 == 0 || dominoes.len() > MOST_DOMINOES {
                    return Err("it has an even number of dominoes, or too many");
                }
                (handle, &dominoes[..], 1, 3 * dominoes.len() as i128 + 1)
            }
        };
        let runs = runs(handle, dominoes, nodes)?;
        let regions = || runs.iter().map(|&(_, region)| region);
        let has_side = |inside| regions().any(|region| region.handle == inside);
        if matches!(cut, Cut::Subtour(_)) && !(has_side(true) && has_side(false)) {
            return Err("its set is empty or holds every node");
        }
        let all = (1 << dominoes.len()) - 1;
        let met = |of: fn(Region) -> u64| all & regions().map(of).fold(0, |all, one| all | one);
        if met(|it| it.first_halves) != all || met(|it| it.second_halves) != all {
            return Err("half of a domino is empty");
        }
        if met(|it| it.first_halves & it.second_halves) != 0 {
            return Err("the halves of a domino meet");
        }
        if met(|it| !(it.first_halves | it.second_halves)) != all {
            return Err("a domino holds every node");
        }
        Ok(Self { runs, sign, least })
    }

    /// The coefficient of an edge between two regions. With no dominoes it counts `x(handle)`.
    #[inline]
    pub fn coefficient(&self, a: Region, b: Region) -> i128 {
        let left = (a.first_halves | a.second_halves) ^ (b.first_halves | b.second_halves);
        let joined = (a.first_halves & b.second_halves) | (a.second_halves & b.first_halves);
        let (t, s) = (left.count_ones(), joined.count_ones());
        let of_dominoes = t + s + (s + u32::from(a.handle != b.handle)) % 2;
        let weight = |end: Region| end.tooth.map_or(0, |(_, weight)| u32::from(weight));
        let of_teeth = u32::from(a.tooth != b.tooth) * (weight(a) + weight(b));
        self.sign * i128::from(of_dominoes + u32::from(a.level.abs_diff(b.level)) + of_teeth)
    }
}

pub(crate) fn check_set(Set(intervals): &Set, nodes: u32) -> Result<(), &'static str> {
    let mut reached = 0;
    for &(start, end) in intervals {
        if start < reached || end <= start || end > nodes {
            return Err("a set's intervals are out of order or out of range");
        }
        reached = end;
    }
    Ok(())
}

fn runs(
    handle: &Set,
    dominoes: &[(Set, Set)],
    nodes: u32,
) -> Result<Vec<(u32, Region)>, &'static str> {
    let region = |handle, first_halves, second_halves| Region {
        handle,
        first_halves,
        second_halves,
        ..Region::default()
    };
    let mut sets = vec![(handle, region(true, 0, 0))];
    for (index, (first, second)) in dominoes.iter().enumerate() {
        sets.push((first, region(false, 1 << index, 0)));
        sets.push((second, region(false, 0, 1 << index)));
    }
    let mut borders = Vec::new();
    for (set, change) in sets {
        check_set(set, nodes)?;
        let ends = set.0.iter().flat_map(|&(start, end)| [start, end]);
        borders.extend(ends.filter(|&end| end < nodes).map(|end| (end, change)));
    }
    borders.sort_unstable_by_key(|&(place, _)| place);

    let (mut runs, mut start, mut current) = (Vec::new(), 0, Region::default());
    for (place, change) in borders {
        if place > start {
            runs.push((start, current));
            start = place;
        }
        current.handle ^= change.handle;
        current.first_halves ^= change.first_halves;
        current.second_halves ^= change.second_halves;
    }
    runs.push((start, current));
    Ok(runs)
}
