//! Which idle ranks help with which nodes, while the tree has fewer nodes than there are ranks.

use meguri_checker::Cost;

/// More helpers than this gain a node little, since each draws the whole planar graph.
const MOST_HELPERS: usize = 7;

/// The helpers of each rank.
pub(super) struct Lending(Vec<Vec<u32>>);

impl Lending {
    pub fn new(ranks: usize) -> Self {
        Self(vec![Vec::new(); ranks])
    }

    pub fn helpers_of(&self, rank: usize) -> &[u32] {
        &self.0[rank]
    }

    /// Frees the helpers of a rank that has finished its node.
    pub fn release(&mut self, rank: usize) {
        self.0[rank].clear();
    }

    /// `bounds` has the bound of each rank's node. This takes back the helpers that now have one,
    /// and lends each other idle rank to the node with the fewest, then with the lowest bound.
    /// It gives the ranks whose helpers have changed.
    pub fn revise(&mut self, bounds: &[Option<Cost>]) -> Vec<usize> {
        let mut is_free: Vec<bool> = bounds.iter().map(Option::is_none).collect();
        let mut changed = Vec::new();
        for (rank, helpers) in self.0.iter_mut().enumerate() {
            let before = helpers.len();
            helpers.retain(|&helper| std::mem::take(&mut is_free[helper as usize]));
            changed.extend((helpers.len() < before).then_some(rank));
        }
        for helper in (0..bounds.len()).filter(|&rank| is_free[rank]) {
            let needs = (bounds.iter().zip(&self.0).enumerate())
                .filter_map(|(rank, (&bound, helpers))| Some((helpers.len(), bound?, rank)));
            let Some((.., rank)) = needs.min().filter(|need| need.0 < MOST_HELPERS) else {
                break;
            };
            self.0[rank].push(helper as u32);
            changed.push(rank);
        }
        changed.sort_unstable();
        changed.dedup();
        changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn idle_ranks_spread_over_the_nodes_and_leave_when_they_get_their_own() {
        let (mut lending, mut bounds) = (Lending::new(10), [None; 10]);
        bounds[0] = Some(5);
        assert_eq!(lending.revise(&bounds), [0]);
        assert_eq!(lending.helpers_of(0), [1, 2, 3, 4, 5, 6, 7]);

        lending.release(0);
        bounds[..3].copy_from_slice(&[Some(8), Some(6), Some(7)]);
        assert_eq!(lending.revise(&bounds), [0, 1, 2]);
        assert_eq!(lending.0[..3], [vec![5, 8], vec![3, 6, 9], vec![4, 7]]);
        assert!(lending.revise(&bounds).is_empty());

        bounds[4] = Some(9);
        assert_eq!(lending.revise(&bounds), [2]);
        assert_eq!(lending.helpers_of(2), [7]);
    }
}
