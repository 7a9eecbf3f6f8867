//! What a stop asks of the vehicle that serves it.

/// The moments from `opens` to `closes`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    /// The first moment. It is finite and not negative.
    pub opens: f64,
    /// The last moment, or infinity.
    pub closes: f64,
}

impl Window {
    /// No limit.
    pub const ALWAYS: Self = Self {
        opens: 0.0,
        closes: f64::INFINITY,
    };

    pub(crate) fn later(self, by: f64) -> Self {
        Self {
            opens: self.opens + by,
            closes: self.closes + by,
        }
    }

    /// Sorts windows, and joins those that touch.
    pub(crate) fn merge(windows: &mut Vec<Self>) {
        windows.sort_by(|a, b| a.opens.total_cmp(&b.opens));
        windows.dedup_by(|next, kept| {
            let touches = next.opens <= kept.closes;
            if touches {
                kept.closes = kept.closes.max(next.closes);
            }
            touches
        });
    }
}

/// The needs of one stop. The default is none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stop {
    /// How much of a vehicle's capacity it takes.
    pub demand: f64,
    /// How long its service lasts.
    pub service: f64,
    /// When its service may start, in order and apart from each other. Empty means at any time.
    pub windows: Vec<Window>,
    /// When not every stop can be served, the sum of the served stops' priorities counts first,
    /// and then their number.
    pub priority: u32,
}
