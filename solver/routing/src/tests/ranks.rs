//! What ranks gain from each other, and what they refuse.

use std::time::Instant;

use meguri_interface::{Cooperation, Improvement, Observer, Plan, SearchError, Usage};
use meguri_parallel::{ChannelTransport, Transport, WallClock};

use super::harness::{milliseconds, run, steps};
use super::problems::deliveries;
use crate::RouteSearch;

#[test]
fn ranks_that_share_the_routes_beat_as_many_that_search_alone() {
    let (routing, mut options) = (deliveries(1000, 1), steps(15_000));
    let shared = run(&routing, &options, 4);
    assert!(
        shared
            .ranks
            .iter()
            .all(|rank| rank.counters.tours_received > 0)
    );
    options.cooperation = Cooperation::NONE;
    let alone = run(&routing, &options, 4);
    assert!(alone.ranks.iter().all(|rank| rank.counters.tours_sent == 0));
    assert!(shared.length < alone.length);
}

#[test]
fn the_leaders_of_groups_exchange_their_best_routes() {
    let mut options = milliseconds(150);
    options.groups = Some(3);
    let outcome = run(&deliveries(20, 2), &options, 4);
    assert!(
        outcome
            .ranks
            .iter()
            .all(|rank| rank.counters.tours_received > 0)
    );
}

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

#[test]
fn a_task_from_another_problem_fails_the_run() {
    let solve = |stops, mut transport: ChannelTransport| {
        let routing = deliveries(stops, 3);
        let plan = Plan::for_routes(&routing, steps(1000), transport.ranks()).unwrap();
        RouteSearch::new(routing, plan).solve(
            &WallClock(Instant::now()),
            &mut transport,
            &mut Silent,
        )
    };
    let mut transports = ChannelTransport::connect(2);
    let (worker, leader) = (transports.remove(1), transports.remove(0));
    std::thread::scope(|scope| {
        let leader = scope.spawn(|| solve(50, leader));
        for ending in [solve(20, worker), leader.join().unwrap()] {
            assert!(matches!(ending, Err(SearchError::BadMessage { from: 0 })));
        }
    });
}
