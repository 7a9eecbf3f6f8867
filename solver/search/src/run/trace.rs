//! A rank's best length over time.

use std::time::Duration;

use crate::outcome::TracePoint;

/// Points that come within 2% of each other in time are merged.
#[derive(Default)]
pub(super) struct Trace {
    pub points: Vec<TracePoint>,
    merge_until: Duration,
}

impl Trace {
    pub fn push(&mut self, point: TracePoint) {
        match self.points.last_mut() {
            Some(last) if last.length <= point.length => {}
            Some(last) if point.elapsed < self.merge_until => *last = point,
            _ => {
                self.points.push(point);
                self.merge_until = point.elapsed.mul_f64(1.02);
            }
        }
    }
}
