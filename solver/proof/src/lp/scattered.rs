//! Vectors to solve for.

use std::array::from_fn;

use crate::sparse::Bits;

/// A result this small is rounding error.
pub(super) const TINY: f64 = 1e-12;

/// `N` vectors side by side, and marks for where they may be other than zero. Walking the marks in
/// order lets a triangular solve skip 64 zeros at a time, with no search for that order.
#[derive(Clone, Debug, Default)]
pub(super) struct Scattered<const N: usize> {
    pub values: Vec<[f64; N]>,
    pub marks: Bits,
    /// Whether solving may ignore the marks, and set them anew at its end.
    pub is_dense: bool,
}

impl<const N: usize> Scattered<N> {
    pub fn reset(&mut self, size: usize) {
        self.values.clear();
        self.values.resize(size, [0.0; N]);
        self.marks.reset(size);
    }

    #[inline]
    pub fn add(&mut self, index: usize, value: [f64; N]) {
        let own = &mut self.values[index];
        *own = from_fn(|lane| own[lane] + value[lane]);
        self.marks.insert(index);
    }

    #[inline]
    pub fn add_multiple(&mut self, factor: [f64; N], entries: impl Iterator<Item = (u32, f64)>) {
        let (values, marks) = (&mut self.values[..], &mut self.marks.0[..]);
        for (index, value) in entries {
            let own = &mut values[index as usize];
            *own = from_fn(|lane| own[lane] + factor[lane] * value);
            marks[index as usize / 64] |= 1 << (index % 64);
        }
    }

    /// `sum` plus the dot product with `entries`.
    #[inline]
    pub fn add_products(
        &self,
        sum: [f64; N],
        entries: impl Iterator<Item = (u32, f64)>,
    ) -> [f64; N] {
        // Two sums in turn, so that no addition waits for the one before it.
        let (a, b) = entries.fold((sum, [0.0; N]), |(a, b), (index, value)| {
            let own = self.values[index as usize];
            (b, from_fn(|lane| a[lane] + own[lane] * value))
        });
        from_fn(|lane| a[lane] + b[lane])
    }

    /// Multiplies each of the first `size` entries by its `factor`, and drops those that are tiny.
    #[inline]
    pub fn scale(&mut self, size: usize, factor: impl Fn(usize) -> f64) {
        let scale = |index: usize, own: &mut [f64; N]| {
            let scaled = own.map(|lane| lane * factor(index));
            let is_kept = scaled.iter().map(|lane| lane.abs()).sum::<f64>() > TINY;
            let mask = u64::from(is_kept).wrapping_neg();
            *own = scaled.map(|lane| f64::from_bits(lane.to_bits() & mask));
            is_kept
        };
        if !self.is_dense {
            return (self.marks).retain(|index| scale(index, &mut self.values[index]));
        }
        for (word, chunk) in self.values[..size].chunks_mut(64).enumerate() {
            let kept = (chunk.iter_mut().enumerate())
                .map(|(bit, own)| u64::from(scale(word * 64 + bit, own)) << bit);
            self.marks.0[word] = kept.fold(0, |word, bit| word | bit);
        }
    }

    /// Lists the first vector's entries, which are among the first `size`.
    pub fn gather(&self, size: usize, entries: &mut Vec<(u32, f64)>) {
        entries.clear();
        let mut take = |index: usize, value: f64| {
            if value.abs() > TINY {
                entries.push((index as u32, value));
            }
        };
        match self.is_dense {
            true => (self.values[..size].iter().enumerate())
                .for_each(|(index, own)| take(index, own[0])),
            false => (self.marks).for_each(|index| take(index, self.values[index][0])),
        }
    }

    /// Visits each entry, and leaves the vectors zero.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, [f64; N])) {
        let values = &mut self.values[..];
        (self.marks)
            .for_each(|index| visit(index, std::mem::replace(&mut values[index], [0.0; N])));
        self.marks.0.fill(0);
    }

    pub fn clear(&mut self) {
        self.drain(|_, _| {});
    }
}
