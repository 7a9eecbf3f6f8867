//! Runs the proof alone from a given tour, by processor time, and prints what happened as JSON.
//!
//! ```text
//! prove PROBLEM TOUR SECONDS RANKS SEED [CALLS]
//! ```
//!
//! The ranks are those of a simulated cluster. With `CALLS`, that file gets rank 0's calls to its
//! linear program. `bench/solver` calls this.

mod recorder;

use std::error::Error;
use std::fs::{self, File};
use std::sync::Arc;
use std::time::Duration;

use meguri_checker::{Cost, Instance, Node};
use meguri_parallel::{Clock, Stopped, Transport};
use meguri_proof::lp::{DualSimplex, Lp};
use meguri_proof::{Ending, Host, Progress, Settings, Start, prove_with};
use meguri_simulation::Cluster;
use meguri_tsp::{Objective, ReadOptions, Variant};
use serde_json::json;

use crate::recorder::Recorder;

struct Timed<'a> {
    clock: &'a dyn Clock,
    transport: &'a mut dyn Transport,
    limit: Duration,
}

impl Host for Timed<'_> {
    fn rank(&self) -> u32 {
        self.transport.rank()
    }

    fn ranks(&self) -> u32 {
        self.transport.ranks()
    }

    fn elapsed(&self) -> Duration {
        self.clock.elapsed()
    }

    fn check(&mut self) -> Result<(), Stopped> {
        (self.elapsed() < self.limit).then_some(()).ok_or(Stopped)
    }

    fn wait(&mut self, since: Duration) {
        let [shortest, longest] = [200, 4000].map(Duration::from_micros);
        (self.clock).sleep(((self.elapsed() - since) / 8).clamp(shortest, longest));
    }

    fn send(&mut self, to: u32, message: Vec<u8>) {
        self.transport.send(to, message);
    }

    fn receive(&mut self) -> Option<(u32, Vec<u8>)> {
        self.transport.try_receive()
    }

    fn improved(&mut self, _: &[Node], _: Cost) {}

    fn progressed(&mut self, _: Progress) {}

    fn keeps_state(&self) -> bool {
        false
    }

    fn save(&mut self, _: Vec<u8>) {}
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [problem, tour, seconds, ranks, seed, calls @ ..] = &arguments[..] else {
        return Err("usage: prove PROBLEM TOUR SECONDS RANKS SEED [CALLS]".into());
    };
    let problem = meguri_tsp::read(&fs::read(problem)?, &ReadOptions::default())?.problem;
    let cities = meguri_tsp::read_tour(&fs::read(tour)?, &problem)?;
    let instance = Instance::new(&Objective::new(Arc::new(problem), &Variant::default())?)?;
    let limit = Duration::try_from_secs_f64(seconds.parse()?)?;
    let settings = Settings {
        seed: seed.parse()?,
        ..Settings::default()
    };
    let calls = calls.first().map(File::create).transpose()?;
    let mut record = Cluster::of(ranks.parse()?).run(|clock, transport| {
        let mut lp: Box<dyn Lp> = match calls.as_ref().filter(|_| transport.rank() == 0) {
            Some(file) => Box::new(Recorder::new(file, clock)),
            None => Box::new(DualSimplex::default()),
        };
        let start = Start {
            tour: Some(instance.nodes_of(&cities)),
            ..Start::default()
        };
        let mut host = Timed {
            clock,
            transport,
            limit,
        };
        (
            prove_with(&mut *lp, &instance, start, &settings, &mut host),
            clock.elapsed(),
        )
    });
    let (concluded, elapsed) = record.results.swap_remove(0);
    let conclusion = concluded?.ok_or("rank 0 has the conclusion")?;
    let report = json!({
        "proven": conclusion.ending == Ending::Optimal,
        "seconds": elapsed.as_secs_f64(),
        "lower_bound": conclusion.bound.map(|bound| instance.length_floor(bound)),
        "nodes": conclusion.statistics.nodes,
        "pivots": conclusion.statistics.pivots,
        "order": conclusion.tour.map(|tour| instance.cities_of(&tour)),
    });
    println!("{report}");
    Ok(())
}
