//! A triangular matrix with ones on its diagonal, and substitution in it.
//!
//! For a sparse vector, substitution walks the marks of its entries. For a dense one it runs through
//! all the matrix's entries with no branch, which is quicker than skipping those that do nothing.

use super::scattered::{Scattered, TINY};
use crate::sparse::{Bits, Packed};

/// Substitution takes `value` times the vector's entry at `source` from that at `target`.
#[derive(Clone, Copy, Default)]
struct Entry {
    source: u32,
    target: u32,
    value: f64,
}

#[derive(Default)]
pub(super) struct Triangle {
    /// One list for each source.
    lists: Packed<Entry>,
    /// The sources whose lists have entries.
    filled: Bits,
    /// The values of the lists that are retired.
    retired: Vec<f64>,
}

impl Triangle {
    /// Each of `lists` is multiplied by its `factor`.
    pub fn new(lists: &Packed<(u32, f64)>, factor: impl Fn(usize) -> f64) -> Self {
        let mut triangle = Self::default();
        triangle.lists.reserve(lists.len(), 2 * lists.items().len());
        (0..lists.len())
            .for_each(|source| triangle.push(lists.list(source).iter(), factor(source)));
        triangle
    }

    pub fn entries(&self) -> usize {
        self.lists.items().len()
    }

    #[inline]
    pub fn list(&self, source: usize) -> impl Iterator<Item = (u32, f64)> {
        self.lists
            .list(source)
            .iter()
            .map(|entry| (entry.target, entry.value))
    }

    #[inline]
    pub fn push<'a>(&mut self, entries: impl Iterator<Item = &'a (u32, f64)>, factor: f64) {
        let source = self.lists.len();
        self.lists.push_list(entries.map(|&(target, value)| Entry {
            source: source as u32,
            target,
            value: value * factor,
        }));
        self.filled.0.resize(source / 64 + 1, 0);
        if !self.lists.list(source).is_empty() {
            self.filled.insert(source);
        }
    }

    pub fn truncate(&mut self, sources: usize) {
        (sources..self.lists.len()).for_each(|source| self.filled.remove(source));
        self.lists.truncate(sources);
    }

    /// Zeroes the list of `source`, if there is one.
    pub fn retire(&mut self, source: usize) {
        if source < self.lists.len() {
            let entries = self.lists.list_mut(source).iter_mut();
            (self.retired).extend(entries.map(|entry| std::mem::take(&mut entry.value)));
        }
    }

    /// Takes back the last `retire`, which was of `source`.
    pub fn restore(&mut self, source: usize) {
        if source < self.lists.len() {
            let entries = self.lists.list_mut(source);
            let values = self.retired.drain(self.retired.len() - entries.len()..);
            (entries.iter_mut().zip(values)).for_each(|(entry, value)| entry.value = value);
        }
    }

    /// For a matrix whose targets come after their sources.
    pub fn forwards<const N: usize>(&self, x: &mut Scattered<N>) {
        if x.is_dense {
            return apply(self.lists.items().iter(), &mut x.values);
        }
        for (word, &filled) in self.filled.0.iter().enumerate() {
            self.substitute(word, filled, u64::trailing_zeros, x);
        }
    }

    /// For a matrix whose targets come before their sources.
    pub fn backwards<const N: usize>(&self, x: &mut Scattered<N>) {
        if x.is_dense {
            return apply(self.lists.items().iter().rev(), &mut x.values);
        }
        for (word, &filled) in self.filled.0.iter().enumerate().rev() {
            self.substitute(word, filled, u64::ilog2, x);
        }
    }

    #[inline]
    fn substitute<const N: usize>(
        &self,
        word: usize,
        mut waiting: u64,
        next: impl Fn(u64) -> u32,
        x: &mut Scattered<N>,
    ) {
        while let bits @ 1.. = x.marks.0[word] & waiting {
            let source = word * 64 + next(bits) as usize;
            waiting ^= 1 << (source % 64);
            let value = x.values[source];
            if value.iter().any(|lane| lane.abs() > TINY) {
                x.add_multiple(value.map(|lane| -lane), self.list(source));
            }
        }
    }
}

#[inline]
fn apply<'a, const N: usize>(entries: impl Iterator<Item = &'a Entry>, values: &mut [[f64; N]]) {
    for entry in entries {
        let source = values[entry.source as usize];
        let target = &mut values[entry.target as usize];
        *target = std::array::from_fn(|lane| target[lane] - entry.value * source[lane]);
    }
}
