//! Chooses the entering variable: the bound-flipping ratio test, with Harris's tolerance.

/// An entry smaller than this is never a pivot.
pub(super) const SMALLEST_PIVOT: f64 = 1e-7;

/// A variable whose reduced cost falls to zero as the step grows.
#[derive(Clone, Copy, Default)]
pub(super) struct Breakpoint {
    pub variable: u32,
    /// How fast it falls, and how far it has to fall.
    pub rate: f64,
    pub room: f64,
}

#[derive(Default)]
pub(super) struct RatioTest {
    /// Only the first `count` are in use.
    pub breakpoints: Vec<Breakpoint>,
    pub count: usize,
    /// For each group of nearly equal steps: where it starts, and its largest pivot.
    groups: Vec<(usize, Breakpoint)>,
}

impl RatioTest {
    /// The variable to enter and those to flip, or `None` if the dual is unbounded.
    ///
    /// The objective grows by `slope` for each unit of the step. Passing a breakpoint flips its
    /// variable across its `range`, which lessens the slope.
    pub fn choose(
        &mut self,
        mut slope: f64,
        tolerance: f64,
        range: impl Fn(u32) -> f64,
    ) -> Option<(u32, &[Breakpoint])> {
        let points = &mut self.breakpoints[..self.count];
        let (mut passed, mut largest) = (0, 0.0f64);
        self.groups.clear();
        while slope > 0.0 {
            let first = points.get(passed)?;
            let (mut room, mut rate) = (first.room + tolerance, first.rate);
            for point in &points[passed..] {
                if (point.room + tolerance) * rate < room * point.rate {
                    (room, rate) = (point.room + tolerance, point.rate);
                }
            }
            let (start, step, mut best) = (passed, room / rate, Breakpoint::default());
            for place in start..points.len() {
                let point = points[place];
                if point.room <= step * point.rate {
                    slope -= point.rate * range(point.variable);
                    if point.rate > best.rate {
                        best = point;
                    }
                    points.swap(place, passed);
                    passed += 1;
                }
            }
            if passed == start {
                // The tolerance was lost in rounding.
                let ratio = |place: &usize| points[*place].room / points[*place].rate;
                let place = (start..points.len()).min_by(|a, b| ratio(a).total_cmp(&ratio(b)))?;
                best = points[place];
                slope -= best.rate * range(best.variable);
                points.swap(place, passed);
                passed += 1;
            }
            largest = largest.max(best.rate);
            self.groups.push((start, best));
        }
        // A shorter step is better than a small pivot.
        let enough = (0.05 * largest).min(0.1);
        let (start, best) = self.groups.iter().rfind(|group| group.1.rate >= enough)?;
        Some((best.variable, &points[..*start]))
    }
}
