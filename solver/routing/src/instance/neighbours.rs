//! For each stop, the stops that could best come just before or after it.
//!
//! Nearness counts distance, forced waiting and forced lateness, as in Vidal et al. (2013).

use super::legs::Legs;
use super::tree::Tree;

/// How many neighbours a stop has. More reach further routes, and take longer to find.
const NEIGHBOURS: usize = 48;
/// Problems of more stops than this keep half as many, to save memory.
const MANY_STOPS: usize = 50_000;
/// Up to this many stops with windows, every pair is weighed. Beyond, only those near in space.
const FEW_STOPS: usize = 2000;
/// What a unit of waiting and of lateness counts for, against a unit of travel.
const WAITING: f64 = 0.08;
const LATENESS: f64 = 1.0;

#[derive(Clone, Copy)]
pub(crate) struct Neighbour {
    pub stop: u32,
    /// The distances to it and from it, which serve only to choose among positions.
    pub to: f32,
    pub from: f32,
    /// What the list is sorted by. It is no less than the shorter of the two.
    pub remoteness: f32,
}

/// From a stop's first opening to its last closing, and how long its service takes.
#[derive(Clone, Copy)]
pub(crate) struct Hours {
    pub opens: f64,
    pub closes: f64,
    pub service: f64,
}

pub(crate) struct Neighbours {
    width: usize,
    lists: Vec<Neighbour>,
}

impl Neighbours {
    /// `tree` has the stops in their order, if they are points.
    pub(super) fn new(legs: &Legs, hours: &[Hours], tree: Option<&Tree>) -> Self {
        let stops = hours.len();
        let most = NEIGHBOURS >> usize::from(stops > MANY_STOPS);
        let width = most.min(stops.saturating_sub(1));
        let has_windows = hours.iter().any(|it| it.closes.is_finite());
        let speed = legs.speed();
        let one_way = |from: u32, to: u32, distance: f64| {
            if !has_windows {
                return distance;
            }
            let (a, b) = (hours[from as usize], hours[to as usize]);
            let lead = a.service + legs.time(from, to, distance);
            let wait = (b.opens - lead - a.closes).max(0.0);
            let late = (a.opens + lead - b.closes).max(0.0);
            distance + speed * (WAITING * wait + LATENESS * late)
        };
        let tree = tree.filter(|_| !has_windows || stops > FEW_STOPS);
        let mut lists = Vec::with_capacity(stops * width);
        let mut row = Vec::new();
        for stop in (0..stops as u32).filter(|_| width > 0) {
            // Ties go by the distance in number, so that not every stop chooses the same few.
            let key = |other: u32| {
                let there = one_way(stop, other, legs.distance(stop, other));
                let back = one_way(other, stop, legs.distance_into(other, stop));
                let remoteness = (there.min(back) as f32).abs();
                u64::from(remoteness.to_bits()) << 32 | u64::from(other.wrapping_sub(stop))
            };
            row.clear();
            match tree {
                Some(tree) if has_windows => row.extend(tree.nearest(stop, 4 * width).map(key)),
                Some(tree) => row.extend(tree.nearest(stop, width).map(key)),
                None => row.extend((0..stops as u32).filter(|&it| it != stop).map(key)),
            }
            row.select_nth_unstable(width - 1);
            row[..width].sort_unstable();
            lists.extend(row[..width].iter().map(|&key| {
                let other = (key as u32).wrapping_add(stop);
                Neighbour {
                    stop: other,
                    to: legs.distance(stop, other) as f32,
                    from: legs.distance_into(other, stop) as f32,
                    remoteness: f32::from_bits((key >> 32) as u32),
                }
            }));
        }
        Self { width, lists }
    }

    /// The nearest first.
    #[inline]
    pub fn of(&self, stop: u32) -> &[Neighbour] {
        &self.lists[stop as usize * self.width..][..self.width]
    }
}
