//! A k-d tree that is no more than an order of its points, in which near points are mostly close.

/// A range of at most this many points is not split.
const LEAF: usize = 12;

/// The middle point of each range splits the others, along the axis that is kept with it.
pub(super) struct Tree {
    points: Vec<[f64; 3]>,
    axes: Vec<u8>,
}

impl Tree {
    /// Builds the tree, and returns the points' labels in its order.
    pub fn new(mut points: Vec<([f64; 3], u32)>) -> (Self, Vec<u32>) {
        let mut axes = vec![0; points.len()];
        split(&mut points, &mut axes);
        let (points, labels) = points.into_iter().unzip();
        (Self { points, axes }, labels)
    }

    /// The `wanted` points nearest to the one at `from`, in no order.
    pub fn nearest(&self, from: u32, wanted: usize) -> impl Iterator<Item = u32> {
        let mut query = Query {
            tree: self,
            from: from as usize,
            wanted,
            found: Vec::with_capacity(2 * wanted),
            radius: f64::INFINITY,
        };
        query.descend(0, self.points.len());
        query.trim();
        query.found.into_iter().map(|(_, index)| index)
    }
}

fn split(points: &mut [([f64; 3], u32)], axes: &mut [u8]) {
    if points.len() <= LEAF {
        return;
    }
    let extents = [0, 1, 2].map(|axis| {
        let values = points.iter().map(|(point, _)| point[axis]);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    });
    let wider = |a: usize, b: usize| if extents[b] > extents[a] { b } else { a };
    let (axis, middle) = (wider(wider(0, 1), 2), points.len() / 2);
    points.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    axes[middle] = axis as u8;
    split(&mut points[..middle], &mut axes[..middle]);
    split(&mut points[middle + 1..], &mut axes[middle + 1..]);
}

struct Query<'a> {
    tree: &'a Tree,
    from: usize,
    wanted: usize,
    /// The bits of a squared distance, which sort as it does, and the point.
    found: Vec<(u64, u32)>,
    /// No point at this squared distance or more is wanted.
    radius: f64,
}

impl Query<'_> {
    fn descend(&mut self, low: usize, high: usize) {
        if high - low <= LEAF {
            return (low..high).for_each(|index| self.visit(index));
        }
        let middle = low + (high - low) / 2;
        let axis = usize::from(self.tree.axes[middle]);
        let gap = self.tree.points[self.from][axis] - self.tree.points[middle][axis];
        let mut sides = [(low, middle), (middle + 1, high)];
        if gap > 0.0 || (gap == 0.0 && self.from > middle) {
            sides.reverse();
        }
        self.descend(sides[0].0, sides[0].1);
        if gap * gap < self.radius {
            self.visit(middle);
            self.descend(sides[1].0, sides[1].1);
        }
    }

    fn visit(&mut self, index: usize) {
        let (a, b) = (self.tree.points[self.from], self.tree.points[index]);
        let squared = (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2);
        if squared < self.radius && index != self.from {
            self.found.push((squared.to_bits(), index as u32));
            if self.found.len() >= 2 * self.wanted {
                self.trim();
            }
        }
    }

    fn trim(&mut self) {
        if self.found.len() > self.wanted {
            let (_, &mut (bits, _), _) = self.found.select_nth_unstable(self.wanted);
            self.radius = f64::from_bits(bits);
            self.found.truncate(self.wanted);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_are_those_of_a_scan_even_among_equal_points() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut coordinate = || f64::from(random.u32(..15));
        let points = (0..400).map(|label| ([coordinate(), coordinate(), 0.0], label));
        let (tree, _) = Tree::new(points.collect());
        for from in 0..400 {
            let gap = |to: u32| {
                let (a, b) = (tree.points[from as usize], tree.points[to as usize]);
                ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)) as u64
            };
            let mut all: Vec<_> = (0..400).filter(|&to| to != from).map(gap).collect();
            let mut found: Vec<_> = tree.nearest(from, 9).map(gap).collect();
            all.sort_unstable();
            found.sort_unstable();
            assert_eq!(found, all[..9]);
        }
    }
}
