//! The doctor's trial job: cities round a circle, where the shortest tour is known.

use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::sync::Arc;
use std::time::Duration;

use meguri_interface::Options;
use meguri_launcher::{Launcher, explain};
use meguri_model::{Ending, JobId, ProblemCache, RunId, Setup, Task, Transport};
use meguri_store::Storable;
use meguri_tsp::{Norm, Objective, Problem, Rounding, Variant};

use crate::services::shutdown_signal;

const CITIES: u32 = 101;
/// City `n` is `n` times this many places round the circle, so the input's order is a bad tour.
const STRIDE: u32 = 37;

/// Solves it on `ranks`, and says how that went.
pub async fn run(
    launcher: Launcher,
    problems: &ProblemCache,
    ranks: u32,
) -> Result<String, String> {
    let offer = launcher.offer();
    if ranks > offer.slots {
        return Err(format!(
            "it needs {ranks} of the slots, and there are {}",
            offer.slots
        ));
    }
    let (problem, objective, shortest) = circle();
    let id = Storable::new(problem.clone()).id().clone();
    problems.insert(id.clone(), problem);
    let transport = if offer.mpi {
        Transport::Mpi
    } else {
        Transport::Threads
    };
    let mut search = Options::default();
    search.stop.time_limit = Some(Duration::from_secs(20));
    search.stop.target_length = Some(shortest);
    let task = Task {
        run: RunId {
            job: JobId(1),
            number: 1,
        },
        problem: id,
        settings: Setup {
            ranks,
            transport: Some(transport),
            variant: Variant::default(),
            search,
            proof: Default::default(),
            fleet: Default::default(),
        },
        suspend_after: None,
        keeps_state: false,
    };

    let interrupt = shutdown_signal().map_err(|error| error.message)?;
    let last = launcher.trial(task, interrupt).await;
    let statistics = match last.ending {
        Some(Ending::Stopped(statistics)) => statistics,
        Some(Ending::Lost(error) | Ending::Failed(error) | Ending::NoTour(error)) => {
            return Err(explain(&error));
        }
        _ => return Err("it was called off before it began".into()),
    };
    let length = last
        .checkpoint
        .and_then(|tour| objective.measure(&tour.order).ok());
    if length != Some(shortest) {
        return Err("it ended without the shortest tour".into());
    }
    let hosts: BTreeSet<_> = statistics
        .ranks
        .iter()
        .map(|rank| &*rank.usage.host)
        .collect();
    Ok(format!(
        "solved by {} of {ranks} ranks ({}) on {}",
        statistics.ranks.len(),
        transport.name(),
        Vec::from_iter(hosts).join(", ")
    ))
}

/// The problem, its objective, and the length of the tour round the circle.
fn circle() -> (Arc<Problem>, Objective, f64) {
    let place = |city: u32| city * STRIDE % CITIES;
    let point = |city| {
        let (sin, cos) = (TAU * f64::from(place(city)) / f64::from(CITIES)).sin_cos();
        [1e6 * cos, 1e6 * sin, 0.0]
    };
    let points = (0..CITIES).map(point).collect();
    let problem = Problem::from_points(Norm::Euclidean, Rounding::Nearest, points);
    let problem = Arc::new(problem.expect("the points are few and finite"));
    let objective = Objective::new(problem.clone(), &Variant::default());
    let objective = objective.expect("any problem has closed tours");
    let mut round = Vec::from_iter(0..CITIES);
    round.sort_by_key(|&city| place(city));
    let shortest = objective.measure(&round).expect("it has each city once");
    (problem, objective, shortest)
}
