//! Notices that the database is holding up a local job, and then ends the job from what its
//! launcher knows.

use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use meguri_interface::StopReason;
use meguri_model::{Ending, RunReport};
use meguri_proto::time::{duration, read_timestamp};
use meguri_proto::v1;
use meguri_tsp::Problem;
use tokio::time::{sleep, timeout};

use super::follow::{Ended, Follower};
use crate::exit::{Error, Result};
use crate::services::Solver;

/// How long the database may keep a user waiting for one write.
pub const PATIENCE: Duration = Duration::from_secs(5);
/// The same after Ctrl-C.
const HURRIED: Duration = Duration::from_secs(2);
/// What a tour gets on top for each city, to be measured, written and read back.
const FOR_A_CITY: Duration = Duration::from_micros(20);

/// The job as the database has it at its end, or else as the launcher has. An error means that no
/// search was begun.
pub async fn until_ended(
    follower: &Follower<'_>,
    solver: &Solver,
    problem: &Arc<Problem>,
) -> Result<Ended> {
    let mut failure = None;
    let stored = async {
        match follower.until_ended().await {
            Err(error)
                if solver.reports.borrow().is_some() || follower.interrupt.is_cancelled() =>
            {
                failure = Some(error.message);
                pending().await
            }
            ended => ended,
        }
    };
    let last = tokio::select! {
        biased;
        ended = stored => return ended,
        last = overdue(follower, solver, FOR_A_CITY * problem.cities() as u32) => last?,
    };
    let why = failure.unwrap_or("the database did not take it in time".into());
    let mut ended = ended_by(last, follower.last_seen(), problem);
    ended.not_stored = Some(why);
    Ok(ended)
}

/// Completes with the run's last report once the database should have stored it.
async fn overdue(follower: &Follower<'_>, solver: &Solver, extra: Duration) -> Result<RunReport> {
    let mut reports = solver.reports.clone();
    let interrupted_for = async |patience| {
        follower.interrupt.cancelled().await;
        // The order to cancel goes through the database, and may never arrive.
        solver.stop.cancel();
        sleep(patience).await;
    };
    tokio::select! {
        biased;
        Ok(_) = reports.wait_for(Option::is_some) => {}
        () = interrupted_for(HURRIED) => return Ok(RunReport::ended(Ending::Withdrawn)),
        () = start_is_overdue(follower) => {
            return Err(Error::unavailable("the database did not let the job start"));
        }
    }
    let has_ended = |all: &Option<RunReport>| all.as_ref().is_some_and(|it| it.ending.is_some());
    tokio::select! {
        _ = reports.wait_for(has_ended) => {}
        () = interrupted_for(Duration::MAX) => {}
    }
    tokio::select! {
        () = sleep(PATIENCE + extra) => {}
        () = interrupted_for(HURRIED + extra) => {}
    }
    Ok(reports.borrow().clone().unwrap_or_default())
}

/// Completes if the job stays queued long after nothing holds it back any more.
async fn start_is_overdue(follower: &Follower<'_>) {
    let mut changes = follower.seen.subscribe();
    loop {
        let job = changes.borrow_and_update().clone();
        let until = job.waiting.as_ref().and_then(|waiting| waiting.until_time);
        let until = read_timestamp(until, "until_time").ok().flatten();
        let held = until.map(|time| Timestamp::now().duration_until(time));
        let held = held.and_then(|held| Duration::try_from(held).ok());
        let patience = match job.state() {
            // Its launcher must join, and its run be stored.
            v1::JobState::Queued => PATIENCE * 3 + held.unwrap_or_default(),
            // An earlier command with the same request id is running it.
            _ => Duration::MAX,
        };
        if timeout(patience, changes.changed()).await.is_err() {
            return;
        }
    }
}

/// `job` as the store would have left it after the `last` report. The tour is measured here too.
fn ended_by(last: RunReport, mut job: v1::Job, problem: &Arc<Problem>) -> Ended {
    let ending = last.ending.unwrap_or(Ending::Withdrawn);
    let stop_reason = ending.statistics().map(|it| it.stop_reason);
    let options = job.options.clone().unwrap_or_default();
    let result = last.checkpoint.map(|tour| {
        let mut result = v1::JobResult {
            stop_reason: stop_reason
                .map(v1::StopReason::from)
                .unwrap_or_default()
                .into(),
            transport: options.transport,
            tree: tour.tree.map(Into::into),
            elapsed: Some(duration(last.elapsed)),
            ..Default::default()
        };
        result.set_answer(&options.task(problem.clone())?, tour.order)?;
        result.lower_bound = tour.lower_bound.map(|bound| bound.min(result.length));
        Ok::<_, Box<dyn std::error::Error>>(result)
    });
    (job.result, job.error) = match result.transpose() {
        Ok(result) => (result, ending.error().unwrap_or_default().into()),
        Err(error) => (None, format!("the solver's tour is not valid: {error}")),
    };
    job.waiting = None;
    job.no_tour = matches!(ending, Ending::NoTour(_));
    job.proven = job.no_tour || (job.result.is_some() && stop_reason == Some(StopReason::Optimal));
    job.set_state(match stop_reason {
        _ if !job.error.is_empty() => v1::JobState::Failed,
        None | Some(StopReason::Cancelled) => v1::JobState::Cancelled,
        Some(_) => v1::JobState::Succeeded,
    });
    Ended {
        job,
        statistics: ending.statistics().cloned().map(Into::into),
        certificate: last.certificate.map(|file| Ok(file.to_vec())),
        not_stored: None,
    }
}
