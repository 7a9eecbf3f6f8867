//! One vehicle on a map that lacks most roads.

use std::sync::Arc;
use std::time::Instant;

use meguri_engine::Solver;
use meguri_interface::{Improvement, Observer, Options, Proof, Usage};
use meguri_parallel::{ChannelTransport, WallClock};
use meguri_tsp::{Fleet, Problem, Routes, Routing, Task, Variant};

struct Silent;

impl Observer for Silent {
    fn improved(&mut self, _: &Improvement<'_>) {}

    fn cancelled(&self) -> bool {
        false
    }

    fn usage(&self) -> Usage {
        Usage::default()
    }
}

/// How many stops are served, where only the cities that are `joined` have a road.
fn served(cities: usize, joined: impl Fn(usize, usize) -> bool) -> usize {
    let cost = |cell| match (cell / cities, cell % cities) {
        (a, b) if a == b => 0.0,
        (a, b) if joined(a, b) => (1 + a * b % 7) as f64,
        _ => f64::INFINITY,
    };
    let problem = Problem::from_matrix(cities, (0..cities * cities).map(cost).collect()).unwrap();
    let fleet = Fleet {
        vehicles: Some(1),
        ..Fleet::default()
    };
    let routing = Routing::new(Arc::new(problem), &Variant::default(), &fleet);
    let routing = routing.unwrap().unwrap();
    let mut options = Options::default();
    options.stop.max_steps = Some(2000);
    let solver = Solver::for_task(Task::Routes(routing.clone()), options, Proof::default(), 1);
    let (clock, alone) = (
        WallClock(Instant::now()),
        &mut ChannelTransport::connect(1)[0],
    );
    let outcome = solver.unwrap().solve(&clock, alone, &mut Silent);
    let routes = Routes::from_flat(&outcome.unwrap().unwrap().order);
    routing.check(&routes).unwrap();
    routes.0.concat().len()
}

#[test]
fn it_serves_every_corner_of_a_grid_of_streets() {
    let blocks = |a: usize, b: usize| (a / 12).abs_diff(b / 12) + (a % 12).abs_diff(b % 12);
    assert_eq!(served(144, |a, b| blocks(a, b) == 1), 143);
}

#[test]
fn it_serves_what_it_can_where_there_is_no_tour() {
    assert_eq!(served(30, |a, b| a != 7 && b != 7), 28);
    // No tour passes twice through city 0, which alone joins the two parts.
    assert_eq!(served(30, |a, b| a * b == 0 || (a < 25) == (b < 25)), 24);
}
