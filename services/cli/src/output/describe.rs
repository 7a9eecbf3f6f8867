//! Jobs, batches and launchers in words and tables, for people.

pub use meguri_proto::words;
use meguri_proto::{Gap, v1};

use super::escape;
use super::table::{facts, headed};
pub use super::values::{count, length, span, time};

/// Why a job waits or has failed, on one line.
fn remark(job: &v1::Job) -> String {
    let totals = job.result.as_ref().and_then(|result| result.route_totals);
    let unserved = totals.map_or(0, |totals| totals.unserved);
    match &job.waiting {
        Some(waiting) => waiting.local_message(),
        None if job.cancel_requested && !job.has_ended() => "it is being cancelled".into(),
        None if unserved > 0 && job.error.is_empty() => {
            format!("{} unserved", count(unserved, "stop", "stops"))
        }
        None if job.proven && !job.no_tour => "optimal".into(),
        None if job.has_ended() => job.error.lines().next().unwrap_or_default().into(),
        None => String::new(),
    }
}

/// How far a proof has come, unless none was begun or it is finished.
fn proof(job: &v1::Job) -> Option<String> {
    let result = job.result.as_ref().filter(|_| !job.proven)?;
    let open = result.tree?.open_nodes;
    let parts = [
        (result.lower_bound).map(|bound| format!("bound {}", length(bound))),
        match result.gap() {
            Some(gap @ Gap::AtMost(_)) => Some(format!("gap {}", gap.brief())),
            _ => None,
        },
        Some(format!(
            "{open} open node{}",
            if open == 1 { "" } else { "s" }
        )),
    ];
    Some(Vec::from_iter(parts.into_iter().flatten()).join(", "))
}

/// How a job stands, on one line.
pub fn status(job: &v1::Job) -> String {
    let best = (job.result.as_ref()).map(|result| format!("length {}", length(result.length)));
    let parts = [
        words(job.state()),
        best.unwrap_or_default(),
        proof(job).unwrap_or_default(),
        remark(job),
    ];
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    let line = match job.id.as_str() {
        "" => parts.join(", "),
        id => format!("job {id}: {}", parts.join(", ")),
    };
    escape::line(&line).into()
}

/// Why a job waits, if that is for more than its turn, which may come the next moment.
pub fn obstacle(job: &v1::Job) -> Option<String> {
    let waiting = job.waiting.as_ref()?;
    (waiting.reason() != v1::WaitingReason::Slots).then(|| status(job))
}

/// What was asked and what was found.
pub fn outcome(job: &v1::Job) -> Vec<(&'static str, String)> {
    let problem = job.problem.clone().unwrap_or_default();
    let options = job.options.clone().unwrap_or_default();
    let cities = count(problem.cities, "city", "cities");
    let (algorithm, ranks) = (
        words(options.algorithm()),
        count(options.ranks(), "rank", "ranks"),
    );
    let id = if job.id.is_empty() {
        "not stored"
    } else {
        &job.id
    };
    let mut facts = vec![
        ("job", format!("{id} ({})", words(job.state()))),
        (
            "problem",
            format!("{} ({cities})", problem.name).trim().into(),
        ),
        (
            "search",
            format!("{algorithm} on {ranks}, seed {}", options.seed()),
        ),
    ];
    if let Some(result) = &job.result {
        let bound = |bound: f64| match result.gap() {
            Some(gap @ Gap::AtMost(_)) => format!("{}, so the tour is {gap}", length(bound)),
            _ => length(bound),
        };
        let stopped = (result.stop_reason() != v1::StopReason::Unspecified).then(|| {
            format!(
                "after {} ({})",
                span(result.elapsed),
                words(result.stop_reason())
            )
        });
        facts.extend([
            ("stopped", stopped.unwrap_or_default()),
            ("length", length(result.length)),
            (
                "lower bound",
                result.lower_bound.map(bound).unwrap_or_default(),
            ),
        ]);
        let tree = |tree: v1::Tree| format!("{} worked on, {} open", tree.nodes, tree.open_nodes);
        facts.extend(result.tree.map(|it| ("proof's nodes", tree(it))));
    }
    facts.extend((job.no_tour).then(|| ("answer", "it is proven that there is no tour".into())));
    facts
}

/// Everything about a job and its runs.
pub fn job(job: &v1::Job, runs: &[v1::Run]) -> String {
    let schedule = job.schedule.clone().unwrap_or_default();
    let window =
        |window: v1::Window| format!("{}-{} {}", window.start, window.end, window.time_zone);
    let labels = (job.labels.iter()).map(|(key, value)| format!("{key}={value}"));
    let waiting = job.waiting.as_ref().map(v1::Waiting::local_message);
    let mut all = outcome(job);
    all.extend([
        ("waiting", waiting.unwrap_or_default()),
        (
            "time limit",
            span(job.options.as_ref().and_then(|options| options.time_limit)),
        ),
        ("owner", job.owner.clone()),
        ("batch", job.batch_id.clone()),
        ("labels", labels.collect::<Vec<_>>().join(" ")),
        ("priority", schedule.priority.to_string()),
        ("not before", time(schedule.not_before_time)),
        ("window", schedule.window.map(window).unwrap_or_default()),
        ("submitted", time(job.create_time)),
        ("ended", time(job.end_time)),
    ]);
    all.extend(job.warnings.iter().map(|text| ("warning", text.clone())));

    let mut sections = vec![facts(all)];
    sections.extend((!runs.is_empty()).then(|| super::runs::of_job(runs)));
    let statistics = runs.iter().rev().find_map(|run| run.statistics.as_ref());
    sections.extend(statistics.map(super::runs::ranks));
    let warned = runs.iter().filter(|run| !run.warning.is_empty());
    sections.extend(warned.map(|run| format!("run {}: warning: {}", run.id, run.warning)));
    let errors = runs.iter().filter(|run| !run.error.is_empty());
    sections.extend(errors.map(|run| format!("run {}: {}", run.id, run.error)));
    sections.join("\n\n")
}

pub fn jobs(jobs: &[v1::Job]) -> String {
    let heading = [
        "JOB",
        "BATCH",
        "OWNER",
        "PROBLEM",
        "ALGORITHM",
        "RANKS",
        "STATE",
        "LENGTH",
        "NOTE",
    ];
    let row = |job: &v1::Job| {
        let options = job.options.clone().unwrap_or_default();
        [
            job.id.clone(),
            job.batch_id.clone(),
            job.owner.clone(),
            job.problem.clone().unwrap_or_default().name,
            words(options.algorithm()),
            options.ranks().to_string(),
            words(job.state()),
            (job.result.as_ref().map(|result| length(result.length))).unwrap_or_default(),
            remark(job),
        ]
    };
    headed(heading, jobs.iter().map(row))
}

/// How a batch stands, on one line.
pub fn batch_status(batch: &v1::Batch) -> String {
    let jobs = batch.jobs.unwrap_or_default();
    let counts = [
        (jobs.succeeded, "succeeded"),
        (jobs.failed, "failed"),
        (jobs.cancelled, "cancelled"),
        (jobs.running, "running"),
        (jobs.queued, "queued"),
    ];
    let counts = counts.into_iter().filter(|(count, _)| *count > 0);
    let counts: Vec<_> = counts.map(|(n, state)| format!("{n} {state}")).collect();
    format!("batch {}: {}", batch.id, counts.join(", "))
}

pub fn batches(batches: &[v1::Batch]) -> String {
    let heading = [
        "BATCH",
        "NAME",
        "OWNER",
        "SUBMITTED",
        "QUEUED",
        "RUNNING",
        "SUCCEEDED",
        "FAILED",
        "CANCELLED",
    ];
    let row = |batch: &v1::Batch| {
        let jobs = batch.jobs.unwrap_or_default();
        [
            batch.id.clone(),
            batch.name.clone(),
            batch.owner.clone(),
            time(batch.create_time),
            jobs.queued.to_string(),
            jobs.running.to_string(),
            jobs.succeeded.to_string(),
            jobs.failed.to_string(),
            jobs.cancelled.to_string(),
        ]
    };
    headed(heading, batches.iter().map(row))
}

pub fn forecast(forecast: &v1::Forecast) -> String {
    let finish = match forecast.finish_time {
        Some(_) => time(forecast.finish_time),
        None => format!("unknown, as {}", forecast.unknown_reason),
    };
    facts([
        ("jobs", forecast.jobs.to_string()),
        ("slot time", span(forecast.slot_time)),
        ("expected finish", finish),
    ])
}

pub fn queue(queue: &v1::Queue) -> String {
    let now = prost_types::Timestamp::from(std::time::SystemTime::now());
    let row = |launcher: &v1::Launcher| {
        let state = match launcher {
            _ if (launcher.lease_end_time).is_some_and(|end| end.seconds < now.seconds) => "silent",
            _ if launcher.private => "private",
            _ if launcher.draining && launcher.slots_in_use == 0 => "drained",
            _ if launcher.draining => "draining",
            _ => "ready",
        };
        [
            launcher.name.clone(),
            launcher.host.clone(),
            format!("{}/{}", launcher.slots_in_use, launcher.slots),
            if launcher.mpi { "yes" } else { "no" }.into(),
            state.into(),
        ]
    };
    let heading = ["LAUNCHER", "HOST", "SLOTS IN USE", "MPI", "STATE"];
    let paused = if queue.paused {
        "The queue is paused.\n"
    } else {
        ""
    };
    format!(
        "{paused}{}",
        headed(heading, queue.launchers.iter().map(row))
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_rounded_up_unless_the_tour_is_proven_shortest() {
        let bound = |reason: v1::StopReason| {
            let result = v1::JobResult {
                length: 100.000_000_01,
                lower_bound: Some(100.0),
                stop_reason: reason.into(),
                ..Default::default()
            };
            let job = v1::Job {
                result: Some(result),
                ..Default::default()
            };
            outcome(&job).pop().unwrap().1
        };
        assert!(bound(v1::StopReason::TimeLimit).contains("at most 0.01% above"));
        assert_eq!(bound(v1::StopReason::Optimal), "100");
    }
}
