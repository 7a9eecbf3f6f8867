//! Runs a search on a simulated cluster, whose clocks do not depend on the machine's load.

use std::sync::Mutex;
use std::time::Duration;

use meguri_interface::{
    Checkpoints, Improvement, Observer, Options, Outcome, Plan, StopRules, Usage,
};
use meguri_parallel::Clock;
use meguri_simulation::{Cluster, Kept};
use meguri_tsp::{Routes, Routing, Score};

use crate::RouteSearch;

/// What rank 0's caller holds, before and after a run.
#[derive(Default)]
pub struct Caller {
    pub cancels_at: Option<Duration>,
    pub kept: Kept,
    pub improvements: Vec<Vec<u32>>,
}

struct Watcher<'a>(&'a mut Caller, &'a dyn Clock);

impl Observer for Watcher<'_> {
    fn improved(&mut self, improvement: &Improvement<'_>) {
        self.0.improvements.push(improvement.order.to_vec());
    }

    fn cancelled(&self) -> bool {
        self.0.cancels_at.is_some_and(|at| self.1.elapsed() >= at)
    }

    fn usage(&self) -> Usage {
        Usage::default()
    }

    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        Some(&mut self.0.kept)
    }
}

impl Caller {
    /// Also asserts that every report, and the outcome, keeps the limits and is no step back.
    pub fn run(&mut self, routing: &Routing, options: &Options, ranks: u32) -> Outcome {
        let plan = Plan::for_routes(routing, options.clone(), ranks).unwrap();
        let search = RouteSearch::new(routing.clone(), plan);
        self.improvements.clear();
        let own = Mutex::new(&mut *self);
        let mut record = Cluster::of(ranks).run(|clock, transport| {
            if meguri_parallel::Transport::rank(transport) == 0 {
                search.solve(
                    clock,
                    transport,
                    &mut Watcher(&mut own.lock().unwrap(), clock),
                )
            } else {
                search.solve(clock, transport, &mut Watcher(&mut Self::default(), clock))
            }
        });
        let outcome = record.results.remove(0).unwrap().unwrap();
        assert!(record.results.iter().all(|other| matches!(other, Ok(None))));
        let orders = self.improvements.iter().chain([&outcome.order]);
        let scores: Vec<_> = orders.map(|order| score(routing, order)).collect();
        assert!(scores.is_sorted_by(|earlier, later| later <= earlier));
        assert_eq!(outcome.length, scores[scores.len() - 1].length);
        outcome
    }
}

pub fn run(routing: &Routing, options: &Options, ranks: u32) -> Outcome {
    Caller::default().run(routing, options, ranks)
}

pub fn score(routing: &Routing, flat: &[u32]) -> Score {
    routing.check(&Routes::from_flat(flat)).unwrap().score
}

pub fn until(rule: impl FnOnce(&mut StopRules)) -> Options {
    let mut options = Options::default();
    rule(&mut options.stop);
    options
}

pub fn steps(count: u64) -> Options {
    until(|stop| stop.max_steps = Some(count))
}

pub fn milliseconds(count: u64) -> Options {
    until(|stop| stop.time_limit = Some(Duration::from_millis(count)))
}
