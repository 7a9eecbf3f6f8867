//! Solves one routing problem on a simulated cluster, and prints what happened as JSON.
//! `bench/solver routes` calls this. A simulated rank's clock is its processor time.
//!
//! ```text
//! routes FILE --time SECONDS [--seed N] [--ranks N] [--vehicles N] [--start ID]
//!             [--objective total|longest] [--distance exact|dimacs] [--cancel-at VALUE]
//! ```
//!
//! Unlike a target, `--cancel-at` is unknown to the search, and so does not change its plan.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use meguri_interface::{Improvement, Observer, Options, Plan, Usage};
use meguri_parallel::Clock;
use meguri_routing::RouteSearch;
use meguri_simulation::Cluster;
use meguri_tsp::{Distance, Fleet, ReadOptions, Routes, Routing, Variant};

/// Cancels the search once every stop is served and the goal's value is low enough.
struct Watcher<'a> {
    routing: &'a Routing,
    enough: f64,
    has_enough: bool,
}

impl Observer for Watcher<'_> {
    fn improved(&mut self, improvement: &Improvement<'_>) {
        let schedule = self.routing.check(&Routes::from_flat(improvement.order));
        self.has_enough |=
            schedule.is_ok_and(|it| it.unserved.is_empty() && it.score.value <= self.enough);
    }

    fn cancelled(&self) -> bool {
        self.has_enough
    }

    fn usage(&self) -> Usage {
        Usage::default()
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let file = arguments.next().ok_or("name a file")?;
    let (mut variant, mut fleet) = (Variant::default(), Fleet::default());
    let (mut options, mut ranks, mut enough) = (Options::default(), 1, 0.0);
    while let Some(flag) = arguments.next() {
        let value = arguments.next().ok_or(format!("{flag} needs a value"))?;
        match (flag.as_str(), value.as_str()) {
            ("--time", _) => {
                options.stop.time_limit = Some(Duration::try_from_secs_f64(value.parse()?)?);
            }
            ("--seed", _) => options.seed = value.parse()?,
            ("--cancel-at", _) => enough = value.parse()?,
            ("--ranks", _) => ranks = value.parse()?,
            ("--vehicles", _) => fleet.vehicles = Some(value.parse()?),
            ("--objective", _) => fleet.goal = Some(value.parse()?),
            ("--start", _) => variant.start = Some(value),
            ("--distance", "exact") => variant.distance = Distance::Exact,
            ("--distance", "dimacs") => fleet.dimacs = true,
            _ => return Err(format!("{flag} {value} is not known").into()),
        }
    }
    let reading = meguri_tsp::read(&std::fs::read(file)?, &ReadOptions::default())?;
    let routing = Routing::new(Arc::new(reading.problem), &variant, &fleet)?;
    let routing = routing.ok_or("this is no routing problem")?;
    let plan = Plan::for_routes(&routing, options, ranks)?;
    // Each rank prepares for itself, as under MPI.
    let mut record = Cluster::of(ranks).run(|clock, transport| {
        let search = RouteSearch::new(routing.clone(), plan.clone());
        let mut watcher = Watcher {
            routing: &routing,
            enough,
            has_enough: false,
        };
        (
            search.solve(clock, transport, &mut watcher),
            clock.elapsed(),
        )
    });
    let (outcome, elapsed) = record.results.swap_remove(0);
    let outcome = outcome?.ok_or("rank 0 has the outcome")?;
    let routes = Routes::from_flat(&outcome.order);
    let schedule = routing.check(&routes)?;
    let steps: u64 = outcome.ranks.iter().map(|rank| rank.counters.steps).sum();
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.split("VmHWM:").nth(1);
    let peak = peak.and_then(|rest| rest.split_whitespace().next());
    let fields = [
        ("value", schedule.score.value.to_string()),
        ("unserved", schedule.unserved.len().to_string()),
        ("steps", steps.to_string()),
        ("seconds", elapsed.as_secs_f64().to_string()),
        ("peak_kibibytes", peak.unwrap_or("0").into()),
        ("routes", format!("{:?}", routes.0)),
    ];
    let fields = fields.map(|(name, value)| format!("{name:?}: {value}"));
    println!("{{{}}}", fields.join(", "));
    Ok(())
}
