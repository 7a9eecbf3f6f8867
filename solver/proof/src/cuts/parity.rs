//! Letchford's domino-parity inequality.
//!
//! Each domino splits the places in three: its two halves, and the rest. A comb's dominoes are its
//! teeth, a blossom's are single edges, and a subtour cut is a handle with none.

use meguri_checker::MOST_DOMINOES;

use super::label::{HANDLE, Label};
use crate::sparse::bits;

fn domino_bits(dominoes: u8) -> u64 {
    ((1 << dominoes) - 1) << 1
}

/// The right side, if `labels` make a true inequality and the first is outside everything.
pub(super) fn right_side(dominoes: u8, labels: impl Iterator<Item = Label> + Clone) -> Option<u32> {
    let (a, b) = (labels.clone()).fold((0, 0), |(a, b), label| (a | label.a, b | label.b));
    let has_every_part = match usize::from(dominoes) {
        0 => (a, b) == (HANDLE, 0),
        1..=MOST_DOMINOES if dominoes % 2 == 1 => [a & !HANDLE, b] == [domino_bits(dominoes); 2],
        _ => false,
    };
    let is_valid = has_every_part
        && labels.clone().next() == Some(Label::default())
        && labels.into_iter().all(|label| label.a & label.b == 0);
    is_valid.then(|| (3 * u32::from(dominoes) + 1).max(2))
}

impl Label {
    /// This label once the part of each domino that `outside` is in counts as its rest.
    ///
    /// A half may change roles with the rest if the other half changes sides of the handle. No
    /// coefficient changes.
    #[inline]
    pub fn seen_from(self, outside: Self, dominoes: u8) -> Self {
        let (in_a, in_b) = (outside.a & !HANDLE, outside.b);
        let rest = domino_bits(dominoes) & !(self.a | self.b);
        let crossings = ((self.b & in_a) | (self.a & in_b)).count_ones();
        let handle = (self.a ^ outside.a ^ u64::from(crossings)) & HANDLE;
        Self {
            a: (self.a & !in_a & !HANDLE) | (rest & in_a) | handle,
            b: (self.b & !in_b) | (rest & in_b),
        }
    }
}

/// Puts place 0 outside everything, and numbers dominoes and halves as they first appear.
pub(super) fn normalise(dominoes: u8, runs: &mut [(u32, Label)]) -> Option<()> {
    let first = (runs
        .first()
        .filter(|_| usize::from(dominoes) <= MOST_DOMINOES))?
    .1;
    let (mut numbers, mut swapped, mut count) = ([0; 64], 0, 0);
    for (_, label) in runs {
        let Label { a, b } = label.seen_from(first, dominoes);
        *label = Label::of_side(a & HANDLE != 0);
        for bit in bits((a | b) & !HANDLE) {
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
    Some(())
}
