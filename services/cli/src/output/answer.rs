//! What `solve` prints when its job has ended with a tour.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use meguri_itinerary::Units;
use meguri_proto::time::{read_timestamp, seconds};
use meguri_proto::v1;
use meguri_tsp::Problem;
use nix::time::ClockId;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::{describe, json, routes, table};
use crate::exit::{Error, Result};

/// When this process began. Call it first: until then the process has done nothing but compute.
pub fn process_start() -> Timestamp {
    let loading = ClockId::CLOCK_PROCESS_CPUTIME_ID.now().map(Duration::from);
    Timestamp::now() - loading.unwrap_or_default()
}

/// Prints the answer of a job that was asked for a proof, and has proven that there is no tour.
pub fn print_no_tour_json(job: &v1::Job, is_stored: bool) -> Result<()> {
    json::print(&json!({
        "job_id": Some(&job.id).filter(|id| !id.is_empty()),
        "stored": is_stored,
        "state": describe::words(job.state()),
        "length": null,
        "proven": job.proven,
        "no_tour": job.no_tour,
        "error": job.error,
        "problem": job.problem.as_ref().map(json::of),
        "options": job.options.as_ref().map(json::of),
    }))
}

/// A job that has ended, with the problem that it was given.
pub struct Answer<'a> {
    job: &'a v1::Job,
    result: &'a v1::JobResult,
    problem: &'a Arc<Problem>,
}

/// A million cities are written as they are read, and not first made into JSON values.
#[derive(Serialize)]
struct Whole<'a> {
    #[serde(flatten)]
    summary: Value,
    order: &'a [u32],
    tour: Ids<'a>,
}

struct Ids<'a>(&'a Answer<'a>);

impl Serialize for Ids<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Answer {
            result, problem, ..
        } = self.0;
        serializer.collect_seq(result.order.iter().map(|&city| problem.id(city)))
    }
}

impl<'a> Answer<'a> {
    /// The answer of `job`, if it has a tour.
    pub fn new(job: &'a v1::Job, problem: &'a Arc<Problem>) -> Result<Option<Self>> {
        let Some(result) = &job.result else {
            return Ok(None);
        };
        if (result.order.iter()).any(|&city| city as usize >= problem.cities()) {
            return Err(Error::unavailable(
                "the server's tour is of another problem",
            ));
        }
        Ok(Some(Self {
            job,
            result,
            problem,
        }))
    }

    /// The answer for people, with `most` cities or stops at most.
    pub fn text(&self, most: usize) -> Result<String> {
        let mut facts = describe::outcome(self.job);
        if self.job.has_routes() {
            let routes = routes::of_job(self.job, self.problem.clone(), most)?;
            return Ok(format!("{}\n\n{routes}", table::facts(facts)));
        }
        let order = &self.result.order;
        let shown = order.iter().take(most);
        let ids: Vec<_> = shown.map(|&city| self.problem.id(city)).collect();
        let has_spaces = ids.iter().any(|id| id.contains(char::is_whitespace));
        let mut tour = ids.join(if has_spaces { " → " } else { " " });
        if order.len() > most && most > 0 {
            tour += " … (--output, --json or a pipe gives all of it)";
        }
        let distance = Units::length_of(self.result.length, self.problem.length_unit());
        facts.extend([("distance", distance.unwrap_or_default()), ("tour", tour)]);
        Ok(table::facts(facts))
    }

    /// Prints the answer with the `statistics` of the job's last orderly run.
    pub fn print_json(
        &self,
        statistics: Option<&v1::Statistics>,
        is_stored: bool,
        process_start: Timestamp,
    ) -> Result<()> {
        let (job, result) = (self.job, self.result);
        let options = job.options.clone().unwrap_or_default();
        let started = statistics.and_then(|statistics| statistics.search_start_time);
        let started = read_timestamp(started, "search_start_time").ok().flatten();
        let mut summary = json!({
            "job_id": Some(&job.id).filter(|id| !id.is_empty()),
            "stored": is_stored,
            "state": describe::words(job.state()),
            "length": result.length,
            "lower_bound": result.lower_bound,
            "proven": job.proven,
            "tree": result.tree.as_ref().map(json::of),
            "stop_reason": statistics.map(|_| describe::words(result.stop_reason()).replace(' ', "_")),
            "transport": describe::words(result.transport()),
            "ranks": options.ranks(),
            "elapsed_seconds": seconds(result.elapsed),
            "startup_seconds": started.map(|time| time.duration_since(process_start).as_secs_f64()),
            "version": statistics.map(|statistics| &statistics.version),
            "problem": job.problem.as_ref().map(json::of),
            "options": json::of(&options),
            "rank_statistics": json::list(statistics.map_or(&[], |statistics| &statistics.ranks)),
        });
        if let Some(totals) = result.route_totals {
            summary["routes"] = json::list(&result.routes);
            summary["unserved"] = json::list(&result.unserved);
            summary["longest"] = totals.longest.into();
            return json::print(&summary);
        }
        json::print(&Whole {
            summary,
            order: &result.order,
            tour: Ids(self),
        })
    }
}
