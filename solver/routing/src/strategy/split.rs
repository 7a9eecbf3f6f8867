//! Splits a solution into parts of neighbouring routes, differently each time.
//!
//! Routes are halved again and again, by which of two random stops they are nearer to. That needs
//! no coordinates.

use fastrand::Rng;

use crate::instance::Instance;
use crate::solution::{Route, Solution};

/// A part has about this many stops and routes at least. Smaller ones leave too little to change.
const PART_STOPS: usize = 60;
const PART_ROUTES: usize = 3;
/// How many of a route's stops stand for it.
const SAMPLES: usize = 6;

/// How many parts `solution` should have on `ranks` ranks.
pub(super) fn part_count(solution: &Solution, ranks: usize) -> usize {
    let served: usize = solution.routes.iter().map(|route| route.stops.len()).sum();
    let most = (served / PART_STOPS).min(solution.routes.len() / PART_ROUTES);
    most.clamp(1, ranks)
}

/// `count` parts, which is at most what [`part_count`] gives.
pub(super) fn split(
    instance: &Instance,
    whole: Solution,
    count: usize,
    random: &mut Rng,
) -> Vec<Solution> {
    if count == 1 {
        return vec![whole];
    }
    let idle = whole
        .idle()
        .expect("a solution has vehicles for its routes");
    let mut parts = Vec::new();
    halve(instance, whole.routes, count, random, &mut parts);
    let mut owners = vec![
        None;
        if whole.unserved.is_empty() {
            0
        } else {
            instance.stops()
        }
    ];
    let first = random.usize(..count);
    for (number, part) in parts.iter_mut().enumerate() {
        let share =
            |(kind, &all): (usize, &u32)| (all as usize + (first + kind + number) % count) / count;
        part.fleet = idle.iter().enumerate().map(|it| share(it) as u32).collect();
        (part.routes.iter()).for_each(|route| part.fleet[route.kind as usize] += 1);
        if !owners.is_empty() {
            part.stops()
                .for_each(|stop| owners[stop as usize] = Some(number));
        }
    }
    for stop in whole.unserved {
        let near = instance.neighbours.of(stop).iter();
        let owner = near
            .filter_map(|it| owners[it.stop as usize])
            .nth(random.usize(..4));
        parts[owner.unwrap_or_else(|| random.usize(..count))]
            .unserved
            .push(stop);
    }
    parts
}

fn halve(
    instance: &Instance,
    routes: Vec<Route>,
    count: usize,
    random: &mut Rng,
    parts: &mut Vec<Solution>,
) {
    if count == 1 {
        return parts.push(Solution {
            routes,
            ..Solution::default()
        });
    }
    let poles = [(); 2].map(|()| {
        let stops = &routes[random.usize(..routes.len())].stops;
        stops[random.usize(..stops.len())]
    });
    let lean =
        |stop: u32| instance.legs.distance(poles[0], stop) - instance.legs.distance(poles[1], stop);
    let mut keyed: Vec<_> = (routes.into_iter())
        .map(|route| {
            let samples = (0..SAMPLES).map(|_| route.stops[random.usize(..route.stops.len())]);
            (samples.map(lean).sum::<f64>(), route)
        })
        .collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut routes: Vec<_> = keyed.into_iter().map(|(_, route)| route).collect();
    let (low, high) = (count / 2, count - count / 2);
    let wanted = routes.iter().map(|route| route.stops.len()).sum::<usize>() * low / count;
    let mut gathered = 0;
    let cut = routes.iter().take_while(|route| {
        gathered += route.stops.len();
        gathered - route.stops.len() / 2 <= wanted
    });
    let cut = cut.count().clamp(low, routes.len() - high);
    let rest = routes.split_off(cut);
    halve(instance, routes, low, random, parts);
    halve(instance, rest, high, random, parts);
}
