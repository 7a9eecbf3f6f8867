use fastrand::Rng;
use meguri_parallel::{Stop, Stopped};
use meguri_tsp::{Norm, Objective, Problem, Rounding, Routing, Variant, Vehicle};

use super::{Pool, recombine};
use crate::instance::Instance;
use crate::solution::{Route, Solution};

const STOPS: u32 = 9;

struct Never;

impl Stop for Never {
    fn check(&mut self) -> Result<(), Stopped> {
        Ok(())
    }
}

/// Two vehicles at one depot, and two at another.
fn instance(random: &mut Rng) -> Instance {
    let point = |_| [random.f64(), random.f64(), 0.0];
    let points = (0..STOPS + 2).map(point).collect();
    let problem = Problem::from_points(Norm::Euclidean, Rounding::None, points).unwrap();
    let needs = vec![Default::default(); problem.cities()];
    let metric = Objective::new(problem.into(), &Variant::default()).unwrap();
    let vehicles = [0, 0, 1, 1].map(Vehicle::at).to_vec();
    Instance::new(&Routing::from_parts(metric, needs, vehicles).unwrap())
}

/// By trying every way to serve the stops that are `left`, with the vehicles that are `idle`.
fn shortest(routes: &[(Route, f64)], left: u32, idle: [u32; 2]) -> f64 {
    let lengths = routes.iter().filter_map(|(route, length)| {
        let set: u32 = route.stops.iter().map(|stop| 1 << stop).sum();
        let mut idle = idle;
        idle[route.kind as usize] = idle[route.kind as usize].checked_sub(1)?;
        let fits = set & !left == 0 && set.trailing_zeros() == left.trailing_zeros();
        fits.then(|| length + shortest(routes, left ^ set, idle))
    });
    lengths.fold(if left == 0 { 0.0 } else { f64::INFINITY }, f64::min)
}

#[test]
fn it_finds_the_shortest_solution_that_the_routes_and_the_fleet_allow() {
    let mut improved = 0;
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let (instance, mut stops) = (instance(random), Vec::from_iter(0..STOPS));
        let route = |kind, stops: &[u32]| Route {
            kind,
            stops: stops.to_vec(),
        };
        let thirds = [0, 0, 1].into_iter().zip(stops.chunks(3));
        let best = Solution::of(&instance, thirds.map(|it| route(it.0, it.1)).collect());
        let mut routes = best.routes.clone();
        for _ in 0..40 {
            random.shuffle(&mut stops);
            routes.push(route(random.u32(..2), &stops[..random.usize(1..5)]));
        }
        let measure = |route: Route| (route.clone(), route.legs(&instance).sum());
        let routes: Vec<_> = routes.into_iter().map(measure).collect();
        let mut pool = Pool::default();
        for (route, length) in &routes {
            pool.add(route.kind, *length, || route.stops.iter().copied());
        }
        let (found, _) = recombine(&instance, &mut pool, &best, &mut Never);
        improved += u32::from(found.is_some());
        let found = found.unwrap_or(best);
        assert!(found.is_whole_of(&instance) && found.unserved.is_empty());
        let excess = found.score(&instance).length - shortest(&routes, (1 << STOPS) - 1, [2; 2]);
        assert!(excess.abs() < 1e-7, "seed {seed}: {excess}");
    }
    assert!(improved > 100, "{improved}");
}
