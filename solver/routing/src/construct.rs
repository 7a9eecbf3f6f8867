//! The routes of Clarke and Wright's savings, for a uniform fleet.
//!
//! A mixed fleet gets its first routes by insertion alone.

use crate::instance::Instance;
use crate::solution::{Route, Solution};

const NONE: u32 = u32::MAX;

/// What a path needs, so that two are joined in constant time (Vidal et al., 2013).
#[derive(Clone, Copy)]
struct Needs {
    load: f64,
    /// Its least duration, and between which times it must start to take no longer.
    duration: f64,
    earliest: f64,
    latest: f64,
}

impl Needs {
    /// This path, `travel`, and then `next`. `None` if that misses a window.
    fn then(self, travel: f64, next: Self) -> Option<Self> {
        let lead = self.duration + travel;
        let wait = (next.earliest - lead - self.latest).max(0.0);
        (self.earliest + lead <= next.latest).then(|| Self {
            load: self.load + next.load,
            duration: lead + wait + next.duration,
            earliest: self.earliest.max(next.earliest - lead) - wait,
            latest: self.latest.min(next.latest - lead),
        })
    }
}

/// Starts for the search, to be completed by insertion. They may leave stops out, and may break
/// limits: only the first opening and the last closing of each stop are looked at.
pub(crate) fn starts(instance: &Instance) -> Vec<Solution> {
    let is_uniform = instance.kinds.len() == 1;
    let saved = is_uniform.then(|| savings(instance));
    let empty = (instance.is_timed || !is_uniform).then(|| Solution::of(instance, Vec::new()));
    saved.into_iter().chain(empty).collect()
}

fn savings(instance: &Instance) -> Solution {
    let (mut paths, vehicles) = (merge(instance), instance.kinds[0].vehicles.len());
    if instance.is_balanced
        && !instance.is_timed
        && paths.len() < vehicles
        && instance.kinds[0].capacity.is_infinite()
    {
        paths = cut_evenly(instance, &paths.concat(), vehicles);
    }
    let prize = |path: &[u32]| -> u64 { path.iter().map(|&it| instance.prizes[it as usize]).sum() };
    paths.sort_by_cached_key(|path| !prize(path));
    let routes = paths.into_iter().map(|stops| Route { kind: 0, stops });
    Solution::of(instance, routes.take(vehicles).collect())
}

/// Joins paths at their ends while they fit, the greatest saving first.
fn merge(instance: &Instance) -> Vec<Vec<u32>> {
    let (legs, kind, stops) = (&instance.legs, &instance.kinds[0], instance.stops() as u32);
    let may_turn = legs.is_symmetric && kind.start == kind.end && !instance.is_timed;
    let mut joins = Vec::new();
    for tail in 0..stops {
        for near in instance.neighbours.of(tail) {
            let apart = legs.distance(tail, kind.end) + legs.distance(kind.start, near.stop);
            let saving = ((apart - f64::from(near.to.max(near.remoteness))) as f32).max(0.0);
            joins.push((!saving.to_bits(), tail, near.stop));
        }
    }
    joins.sort_unstable();
    // For each stop, those before and after it; for the ends of a path, its other end and needs.
    let mut sides = vec![[NONE; 2]; stops as usize];
    let own = (instance.demands.iter().zip(&instance.hours)).map(|(&load, hours)| Needs {
        load,
        duration: hours.service,
        earliest: hours.opens,
        latest: hours.closes,
    });
    let mut ends: Vec<_> = (0..).zip(own).collect();
    let depot = Needs {
        load: 0.0,
        duration: 0.0,
        earliest: kind.shift.opens,
        latest: kind.shift.closes,
    };
    for (_, tail, head) in joins {
        let free = |stop: u32, side: usize| {
            let choices = [side, if may_turn { 1 - side } else { side }];
            choices
                .into_iter()
                .find(|&side| sides[stop as usize][side] == NONE)
        };
        let ((first, front), (last, back)) = (ends[tail as usize], ends[head as usize]);
        if let (Some(after), Some(before)) = (free(tail, 1), free(head, 0))
            && first != head
            && front.load + back.load <= kind.capacity
            && let Some(both) = front.then(legs.travel(tail, head), back)
            && let Some(out) = depot.then(legs.travel(kind.start, first), both)
            && out.then(legs.travel(last, kind.end), depot).is_some()
        {
            (sides[tail as usize][after], sides[head as usize][before]) = (head, tail);
            (ends[first as usize], ends[last as usize]) = ((last, both), (first, both));
        }
    }
    let is_first = |&stop: &u32| match may_turn {
        true => sides[stop as usize].contains(&NONE) && stop <= ends[stop as usize].0,
        false => sides[stop as usize][0] == NONE,
    };
    let path = |first: u32| {
        let steps = std::iter::successors(Some((NONE, first)), |&(from, at)| {
            let mut onward = sides[at as usize].into_iter();
            Some((at, onward.find(|&to| to != from && to != NONE)?))
        });
        steps.map(|(_, stop)| stop).collect()
    };
    (0..stops).filter(is_first).map(path).collect()
}

/// At most `count` pieces of `path`, of about the same length.
fn cut_evenly(instance: &Instance, path: &[u32], count: usize) -> Vec<Vec<u32>> {
    let legs = || {
        path.windows(2)
            .map(|it| instance.legs.distance(it[0], it[1]))
    };
    let (share, mut gone) = (legs().sum::<f64>() / count as f64, 0.0);
    let mut pieces = vec![Vec::new(); count];
    for (&stop, leg) in path.iter().zip([0.0].into_iter().chain(legs())) {
        gone += leg;
        pieces[((gone / share) as usize).min(count - 1)].push(stop);
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}
