//! Numbers the cities of a matrix so that near ones have near numbers, as a k-d tree does for points.

use meguri_tsp::Matrix;

use super::site::Site;

/// So few cities lie together in memory in any order.
const LEAF: usize = 8;
/// A longer distance counts as this, so that two missing edges can be compared.
const LONGEST: f64 = 1e300;

/// Halves `sites` again and again, by which of two cities far apart each is nearer to.
pub(super) fn arrange(matrix: &Matrix, sites: &mut [Site]) {
    if sites.len() <= LEAF {
        return;
    }
    let distance = |from: u32, to: &Site| matrix.get(from, to.city).min(LONGEST);
    let farthest = |from: u32| {
        let further = |a: &&Site, b: &&Site| distance(from, a).total_cmp(&distance(from, b));
        let others = sites.iter().filter(|site| site.city != from);
        others.max_by(further).map_or(from, |site| site.city)
    };
    let first = farthest(sites[0].city);
    let second = farthest(first);
    let lean = |site: &Site| distance(first, site) - distance(second, site);
    let middle = sites.len() / 2;
    sites.select_nth_unstable_by(middle, |a, b| lean(a).total_cmp(&lean(b)));
    let (low, high) = sites.split_at_mut(middle);
    arrange(matrix, low);
    arrange(matrix, high);
}
