//! One form for every cut: Letchford's domino-parity inequality.
//!
//! Each domino splits the places in three: its two halves, and the rest. A comb's dominoes are its
//! teeth, a blossom's are single edges, and a subtour cut is a handle with none.

use std::hash::{BuildHasher, Hash, Hasher};

use meguri_checker::{self as certificate, MOST_DOMINOES, Set};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

/// The bit of [`Label::a`] that stands for the handle.
pub(crate) const HANDLE: u64 = 1;

/// Where a place lies in a cut. Bit `i`, from 1, says that it is in that half of domino `i`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Label {
    pub a: u64,
    pub b: u64,
}

impl Label {
    /// The coefficient of an edge between places with these labels.
    #[inline]
    pub fn coefficient(self, other: Self) -> u32 {
        let differences = (self.a ^ other.a) | (self.b ^ other.b);
        let joined = (self.a & other.b) | (self.b & other.a) | (differences & HANDLE);
        (differences >> 1).count_ones() + (joined.count_ones() & 1)
    }
}

/// What a row asks of its cut. The last two are the sides of a branch on a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Sense {
    Valid,
    AtMostTwo,
    AtLeastFour,
}

/// An inequality that every tour satisfies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Cut {
    hash: u64,
    dominoes: u8,
    /// The end of each run of places with one label.
    runs: Vec<(u32, Label)>,
    /// A label that many places have. Edges among those need no looking at.
    background: Label,
}

impl Hash for Cut {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Cut {
    /// The cut with these runs, if it is valid. Ways to write one inequality mostly give one cut.
    pub fn new(dominoes: usize, runs: impl IntoIterator<Item = (u32, Label)>) -> Option<Self> {
        if dominoes > MOST_DOMINOES {
            return None;
        }
        let mut joined: Vec<(u32, Label)> = Vec::new();
        for (end, label) in runs {
            match joined.last_mut() {
                Some(last) if last.1 == label => last.0 = end,
                _ => joined.push((end, label)),
            }
        }
        let size = joined.last()?.0;
        normalise(&mut joined, dominoes);
        joined.shrink_to_fit();
        let mut cut = Self {
            hash: FxBuildHasher.hash_one(&joined),
            dominoes: dominoes as u8,
            runs: joined,
            background: Label::default(),
        };
        let places_with = |label| -> u32 {
            let runs = cut.runs().filter(|run| run.2 == label);
            runs.map(|(start, end, _)| end - start).sum()
        };
        let longest = cut.runs().max_by_key(|(start, end, _)| end - start)?.2;
        if places_with(longest) > places_with(cut.background) {
            cut.background = longest;
        }
        cut.is_valid(size).then_some(cut)
    }

    /// The subtour cut of some of `size` places.
    pub fn subtour(mut set: Vec<u32>, size: u32) -> Option<Self> {
        set.sort_unstable();
        let (inside, outside) = (Label { a: HANDLE, b: 0 }, Label::default());
        let (mut runs, mut end) = (Vec::new(), 0);
        for interval in set.chunk_by(|a, b| a + 1 == *b) {
            runs.extend((interval[0] > end).then_some((interval[0], outside)));
            end = interval[0] + interval.len() as u32;
            runs.push((end, inside));
        }
        runs.extend((size > end).then_some((size, outside)));
        Self::new(0, runs)
    }

    /// Whether this is a true inequality on `size` places. Cuts from outside must pass this.
    pub fn is_valid(&self, size: u32) -> bool {
        let dominoes = self.dominoes();
        let labels = || self.runs.iter().map(|run| run.1);
        let (a, b) = labels().fold((0, 0), |(a, b), label| (a | label.a, b | label.b));
        let has_every_part = match dominoes {
            0 => (a, b) == (HANDLE, 0),
            1..=MOST_DOMINOES if dominoes % 2 == 1 => {
                (a & !HANDLE, b) == (domino_bits(dominoes), domino_bits(dominoes))
            }
            _ => false,
        };
        has_every_part
            && labels().next() == Some(Label::default())
            && labels().all(|label| label.a & label.b == 0)
            && self.runs().all(|(start, end, _)| start < end)
            && self.size() == size
    }

    fn size(&self) -> u32 {
        self.runs.last().map_or(0, |run| run.0)
    }

    pub fn dominoes(&self) -> usize {
        self.dominoes.into()
    }

    pub fn right_side(&self) -> u32 {
        (3 * u32::from(self.dominoes) + 1).max(2)
    }

    pub fn background(&self) -> Label {
        self.background
    }

    /// The end and the label of each run.
    pub fn ends(&self) -> &[(u32, Label)] {
        &self.runs
    }

    /// The start, the end and the label of each run.
    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = (u32, u32, Label)> + Clone {
        (self.runs.iter()).scan(0, |start, &(end, label)| {
            Some((std::mem::replace(start, end), end, label))
        })
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.runs[..])
    }

    /// The subtour cut of the places whose labels are `chosen`.
    pub fn part(&self, chosen: impl Fn(Label) -> bool) -> Option<Self> {
        let side = |label| Label {
            a: u64::from(chosen(label)),
            b: 0,
        };
        Self::new(0, self.runs.iter().map(|&(end, label)| (end, side(label))))
    }

    fn set(&self, chosen: impl Fn(Label) -> bool) -> Set {
        let mut intervals: Vec<(u32, u32)> = Vec::new();
        for (start, end, _) in self.runs().filter(|run| chosen(run.2)) {
            match intervals.last_mut() {
                Some(last) if last.1 == start => last.1 = end,
                _ => intervals.push((start, end)),
            }
        }
        Set(intervals)
    }

    pub fn handle(&self) -> Set {
        self.set(|label| label.a & HANDLE != 0)
    }

    /// This cut as a certificate writes it.
    pub fn certified(&self, sense: Sense) -> certificate::Cut {
        let half = |bit: usize, of: fn(Label) -> u64| self.set(|label| of(label) >> bit & 1 == 1);
        let domino = |bit| (half(bit, |label| label.a), half(bit, |label| label.b));
        match sense {
            Sense::AtMostTwo => certificate::Cut::AtMostTwo(self.handle()),
            Sense::AtLeastFour => certificate::Cut::AtLeastFour(self.handle()),
            Sense::Valid if self.dominoes == 0 => certificate::Cut::Subtour(self.handle()),
            Sense::Valid => certificate::Cut::DominoParity {
                handle: self.handle(),
                dominoes: (1..=self.dominoes()).map(domino).collect(),
            },
        }
    }
}

fn domino_bits(dominoes: usize) -> u64 {
    ((1 << dominoes) - 1) << 1
}

/// Puts place 0 outside everything, and numbers dominoes and halves as they first appear.
///
/// A half may change roles with the rest if the other half changes sides of the handle. No
/// coefficient changes.
fn normalise(runs: &mut [(u32, Label)], dominoes: usize) {
    let first = runs[0].1;
    let (in_a, in_b) = (first.a & !HANDLE, first.b);
    let (mut numbers, mut swapped, mut count) = ([0; 64], 0, 0);
    for (_, label) in runs {
        let rest = domino_bits(dominoes) & !(label.a | label.b);
        let crossings = ((label.b & in_a) | (label.a & in_b)).count_ones();
        let a = (label.a & !in_a & !HANDLE) | (rest & in_a);
        let b = (label.b & !in_b) | (rest & in_b);
        *label = Label {
            a: (label.a ^ first.a ^ u64::from(crossings)) & HANDLE,
            b: 0,
        };
        let mut bits = a | b;
        while bits != 0 {
            let bit = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            if numbers[bit] == 0 {
                count += 1;
                numbers[bit] = count;
                swapped |= b & 1 << bit;
            }
            let half = if (b ^ swapped) >> bit & 1 == 0 {
                &mut label.a
            } else {
                &mut label.b
            };
            *half |= 1 << numbers[bit];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_form_keeps_every_coefficient_and_no_tour_violates_it() {
        let (mut random, mut valid) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..2000 {
            let dominoes = [0, 1, 3, 5][random.usize(..4)];
            let mut label = || {
                let (inside, half) = (random.u64(..) & domino_bits(dominoes), random.u64(..));
                Label {
                    a: (inside | HANDLE) & half,
                    b: inside & !half,
                }
            };
            let labels: Vec<Label> = (0..9).map(|_| label()).collect();
            let Some(cut) = Cut::new(dominoes, (1..).zip(labels.clone())) else {
                continue;
            };
            valid += 1;
            let runs = cut.runs();
            let mut kept: Vec<Label> =
                (runs.flat_map(|run| (run.0..run.1).map(move |_| run.2))).collect();
            for (a, b) in (0..9).flat_map(|a| (0..a).map(move |b| (a, b))) {
                assert_eq!(
                    labels[a].coefficient(labels[b]),
                    kept[a].coefficient(kept[b])
                );
            }
            for _ in 0..50 {
                random.shuffle(&mut kept);
                let sum: u32 = (0..9).map(|a| kept[a].coefficient(kept[(a + 1) % 9])).sum();
                assert!(sum >= cut.right_side());
            }
        }
        assert!(valid > 1000);
    }

    #[test]
    fn a_set_of_none_or_all_and_an_even_number_of_dominoes_make_no_cut() {
        assert!(Cut::subtour(vec![], 4).is_none());
        assert!(Cut::subtour(vec![0, 1, 2, 3], 4).is_none());
        assert_eq!(Cut::subtour(vec![0, 3], 4), Cut::subtour(vec![2, 1], 4));
        let labels = [(0, 0), (2, 0), (0, 2), (4, 0), (0, 4)].map(|(a, b)| Label { a, b });
        assert!(Cut::new(2, (1..).zip(labels)).is_none());
    }
}
