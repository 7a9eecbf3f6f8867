//! Lists of lists in one allocation, and sets of small numbers.

/// Lists that lie one after another. Only the last can grow.
#[derive(Clone, Debug)]
pub(crate) struct Packed<T> {
    /// Where each list starts, and where the open one does.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Packed<T> {
    fn default() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }
}

impl<T: Copy + Default> Packed<T> {
    /// Sorts `pairs` of a list's index and an item into `lists` lists, keeping their order.
    pub fn grouped(lists: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; lists + 2];
        (pairs.clone()).for_each(|(list, _)| starts[list as usize + 2] += 1);
        (2..lists + 2).for_each(|list| starts[list] += starts[list - 1]);
        let mut items = vec![T::default(); starts[lists + 1] as usize];
        pairs.for_each(|(list, item)| {
            let next = &mut starts[list as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub fn reserve(&mut self, lists: usize, items: usize) {
        self.starts.reserve(lists);
        self.items.reserve(items);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn list(&self, index: usize) -> &[T] {
        self.lists(index, index + 1)
    }

    pub fn list_mut(&mut self, index: usize) -> &mut [T] {
        &mut self.items[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// The items of the lists from `first` up to `end`.
    #[inline]
    pub fn lists(&self, first: usize, end: usize) -> &[T] {
        &self.items[self.starts[first] as usize..self.starts[end] as usize]
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Adds to the open list.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// Ends the open list.
    #[inline]
    pub fn close(&mut self) {
        self.starts.push(self.items.len() as u32);
    }

    pub fn push_list(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
        self.close();
    }

    pub fn truncate(&mut self, lists: usize) {
        self.starts.truncate(lists + 1);
        self.items.truncate(self.starts[lists] as usize);
    }
}

impl<V: Copy + Default> Packed<(u32, V)> {
    /// The columns of the matrix whose rows these lists are.
    pub fn transposed(&self, columns: usize) -> Self {
        let entries = (0..self.len()).flat_map(|row| {
            (self.list(row).iter()).map(move |&(column, value)| (column, (row as u32, value)))
        });
        Self::grouped(columns, entries)
    }
}

/// Keeps the items that are marked.
pub(crate) fn keep<'a, T>(items: &mut Vec<T>, marks: impl IntoIterator<Item = &'a bool>) {
    let mut marks = marks.into_iter();
    items.retain(|_| marks.next() == Some(&true));
}

/// The indices of the bits that are set in `word`.
#[inline]
pub(crate) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

/// A set of small numbers, one bit each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bits(pub Vec<u64>);

impl Bits {
    /// Empties the set, and makes room for the numbers below `size`.
    pub fn reset(&mut self, size: usize) {
        self.0.clear();
        self.0.resize(size.div_ceil(64), 0);
    }

    #[inline]
    pub fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn remove(&mut self, index: usize) {
        self.0[index / 64] &= !(1 << (index % 64));
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (word, &own) in self.0.iter().enumerate() {
            bits(own).for_each(|bit| visit(word * 64 + bit));
        }
    }

    #[inline]
    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        for (word, kept) in self.0.iter_mut().enumerate() {
            for bit in bits(*kept) {
                *kept ^= u64::from(!keep(word * 64 + bit)) << bit;
            }
        }
    }
}
