//! Random problems.

use std::sync::Arc;

use fastrand::Rng;
use meguri_tsp::{
    Fleet, Goal, Norm, Objective, Problem, ReadSettings, Rounding, Routing, Stop, Variant, Vehicle,
    Window, read_input,
};

fn number(random: &mut Rng, below: u32) -> f64 {
    f64::from(random.u32(..below))
}

pub fn assemble(problem: Problem, needs: Vec<Stop>, vehicles: Vec<Vehicle>) -> Routing {
    let metric = Objective::new(Arc::new(problem), &Variant::default()).unwrap();
    Routing::from_parts(metric, needs, vehicles).unwrap()
}

fn points(random: &mut Rng, cities: usize, side: u32) -> Vec<[f64; 3]> {
    let point = |_| [number(random, side), number(random, side), 0.0];
    (0..cities).map(point).collect()
}

/// Stops in a square, about ten to a vehicle, and more than enough vehicles.
pub fn deliveries(stops: usize, seed: u64) -> Routing {
    let random = &mut Rng::with_seed(seed);
    let points = points(random, stops + 1, 1000);
    let problem = Problem::from_points(Norm::Euclidean, Rounding::Nearest, points).unwrap();
    let need = |_| Stop {
        demand: 1.0 + number(random, 19),
        ..Stop::default()
    };
    let vehicle = Vehicle {
        capacity: 100.0,
        ..Vehicle::at(0)
    };
    assemble(
        problem,
        (0..=stops).map(need).collect(),
        vec![vehicle; stops],
    )
}

/// Each kind of limit, distance and goal is there or not by chance.
pub fn mixed(stops: usize, vehicles: usize, seed: u64) -> Routing {
    let random = &mut Rng::with_seed(seed);
    let goal = [Goal::Total, Goal::Longest][random.usize(..2)];
    if random.u32(..5) == 0 && stops >= 3 {
        return by_road(stops, vehicles, random).with_goal(goal);
    }
    let depots = random.u32(1..=3);
    let cities = stops + depots as usize;
    let problem = travel(cities, random);
    let [
        has_loads,
        has_windows,
        has_shifts,
        has_priorities,
        is_uniform,
    ] = [(); 5].map(|()| random.bool());
    let mut needs = vec![Stop::default(); cities];
    for stop in &mut needs {
        stop.demand = if has_loads {
            number(random, 60) / 10.0
        } else {
            0.0
        };
        stop.service = number(random, 3) * 5.0;
        stop.priority = if has_priorities { random.u32(..3) } else { 0 };
        for _ in 0..if has_windows { random.u32(..4) } else { 0 } {
            let opens = number(random, 200);
            let closes = opens + number(random, 40);
            stop.windows.push(Window { opens, closes });
        }
    }
    let share = (stops / vehicles + 1) as u32;
    let mut vehicle = || {
        let mut vehicle = Vehicle::at(random.u32(..depots));
        vehicle.end = (random.u32(..4) > 0).then(|| random.u32(..depots));
        vehicle.capacity = number(random, 50 * share) / 10.0 + 2.0;
        if has_shifts {
            vehicle.shift.opens = number(random, 60);
            vehicle.shift.closes = vehicle.shift.opens + 40.0 + number(random, 50 * share);
        }
        vehicle
    };
    let mut fleet: Vec<_> = (0..vehicles).map(|_| vehicle()).collect();
    if is_uniform {
        fleet = vec![fleet[0].clone(); vehicles];
    }
    // A depot that no vehicle uses is one more stop.
    assemble(problem, needs, fleet).with_goal(goal)
}

/// Points in the plane or on the globe, or a matrix that may be asymmetric and lack roads.
fn travel(cities: usize, random: &mut Rng) -> Problem {
    let kind = random.u32(..6);
    let mut points = points(random, cities, 50);
    let mut cost = |_| match number(random, 60) {
        _ if kind == 5 && random.u32(..5) == 0 => f64::INFINITY,
        cost => cost,
    };
    let problem = match kind {
        0 => Problem::from_points(Norm::Euclidean, Rounding::None, points),
        1 => Problem::from_points(Norm::Euclidean, Rounding::Nearest, points),
        2 => Problem::from_points(Norm::Manhattan, Rounding::None, points),
        3 => {
            (points.iter_mut()).for_each(|at| *at = [34.0 + at[0] / 1e5, 135.0 + at[1] / 1e5, 0.0]);
            Problem::from_points(Norm::GreatCircle, Rounding::None, points)
        }
        _ => Problem::from_matrix(cities, (0..cities * cities).map(&mut cost).collect()),
    };
    problem.unwrap()
}

/// A sheet with a router's table, whose times have nothing to do with its distances.
fn by_road(stops: usize, vehicles: usize, random: &mut Rng) -> Routing {
    let mut sheet = "name,x,y,opens,closes,service (min),demand\ndepot,0,0,,,,\n".to_owned();
    for stop in 1..=stops {
        let (hour, service, demand) = (random.u32(8..12), random.u32(..20), random.u32(..6));
        let closes = hour + random.u32(1..3);
        sheet += &format!("s{stop},{stop},1,{hour}:00,{closes}:00,{service},{demand}\n");
    }
    let mut matrix = |below| -> Vec<Vec<u32>> {
        let cell = |random: &mut Rng, is_zero| if is_zero { 0 } else { random.u32(1..below) };
        let row = |from| (0..=stops).map(|to| cell(random, from == to)).collect();
        (0..=stops).map(row).collect()
    };
    let (distances, durations) = (matrix(9000), matrix(4000));
    let table = format!(r#"{{"distances": {distances:?}, "durations": {durations:?}}}"#);
    let mut settings = ReadSettings::default();
    settings.matrix = Some(table.as_bytes().into());
    let input = read_input(sheet.as_bytes(), &settings).unwrap();
    let fleet = Fleet {
        vehicles: Some(vehicles as u32),
        capacity: Some((3 * stops / vehicles + 2) as f64),
        shift: Some("08:00-13:00".parse().unwrap()),
        ..Fleet::default()
    };
    let routing = Routing::new(Arc::new(input.reading.problem), &Variant::default(), &fleet);
    let routing = routing.unwrap().unwrap();
    assert_eq!(routing.pace(), None);
    routing
}
