//! The routes of Clarke and Wright's savings, for a uniform fleet without hours.
//!
//! Other problems get their first routes by insertion alone.

use crate::instance::Instance;
use crate::solution::{Route, Solution};

const NONE: u32 = u32::MAX;

/// A start for the search. It may leave stops out, and its loads may be too high.
pub(crate) fn savings(instance: &Instance) -> Solution {
    if instance.is_timed || instance.kinds.len() > 1 {
        return Solution::of(instance, Vec::new());
    }
    let (mut paths, vehicles) = (merge(instance), instance.kinds[0].vehicles.len());
    if instance.is_balanced && paths.len() < vehicles && instance.kinds[0].capacity.is_infinite() {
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
    let may_turn = legs.is_symmetric && kind.start == kind.end;
    let mut joins = Vec::new();
    for tail in 0..stops {
        for near in instance.neighbours.of(tail) {
            let apart = legs.distance(tail, kind.end) + legs.distance(kind.start, near.stop);
            let saving = (apart as f32 - near.to).max(0.0);
            joins.push((!saving.to_bits(), tail, near.stop));
        }
    }
    joins.sort_unstable();
    // For each stop, those before and after it; for the ends of a path, its other end and load.
    let mut sides = vec![[NONE; 2]; stops as usize];
    let mut ends: Vec<_> = (0..).zip(instance.demands.iter().copied()).collect();
    for (_, tail, head) in joins {
        let free = |stop: u32, side: usize| {
            let choices = [side, if may_turn { 1 - side } else { side }];
            choices
                .into_iter()
                .find(|&side| sides[stop as usize][side] == NONE)
        };
        let ((first, load), (last, more)) = (ends[tail as usize], ends[head as usize]);
        if let (Some(after), Some(before)) = (free(tail, 1), free(head, 0))
            && first != head
            && load + more <= kind.capacity
        {
            (sides[tail as usize][after], sides[head as usize][before]) = (head, tail);
            (ends[first as usize], ends[last as usize]) =
                ((last, load + more), (first, load + more));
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
