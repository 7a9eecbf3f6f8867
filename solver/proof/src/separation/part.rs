//! How the ranks of a round divide a list of things to do.

use serde::{Deserialize, Serialize};

/// A helper's part is this many slots. The rank that asks has other work too, and so one slot
/// less for each helper.
const SLOTS: usize = 3;

/// Items go to `count` slots in turn, and those from `first` to before `end` are this part.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Part {
    first: usize,
    end: usize,
    count: usize,
}

impl Part {
    /// Of the rank that asks so many `helpers`.
    pub fn own(helpers: usize) -> Self {
        let end = SLOTS.saturating_sub(helpers);
        Self {
            first: 0,
            end,
            count: end + SLOTS * helpers,
        }
    }

    /// Of the helper with this `index`.
    pub fn of_helper(index: usize, helpers: usize) -> Self {
        let own = Self::own(helpers);
        let first = own.end + SLOTS * index;
        Self {
            first,
            end: first + SLOTS,
            ..own
        }
    }

    pub fn of<T>(self, all: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        let slots = (0..self.count).cycle().zip(all);
        slots.filter_map(move |(slot, item)| (self.first..self.end).contains(&slot).then_some(item))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_item_is_in_one_part() {
        for helpers in 0..8 {
            let parts = (0..helpers).map(|index| Part::of_helper(index, helpers));
            let parts = parts.chain([Part::own(helpers)]);
            let mut items = Vec::from_iter(parts.flat_map(|part| part.of(0..50)));
            items.sort_unstable();
            assert!(items.into_iter().eq(0..50));
        }
    }
}
