//! What must be true of the history, whatever the faults were.

use std::collections::BTreeMap;

use meguri_client::Client;
use meguri_client::v1::{self, JobState, RunState};
use meguri_model::retry::MOST_LOSSES;
use meguri_testkit::PATIENCE;

use super::cluster::{Cluster, SLOTS};
use super::problems::Problem;

/// Waits for every job, checks it and its runs, and sums the history up.
pub async fn audit(client: &Client, acknowledged: &[&Problem], cluster: &Cluster) -> String {
    let mut jobs = client
        .list_jobs(Default::default(), usize::MAX)
        .await
        .unwrap();
    let place = |job: &v1::Job| job.labels["n"].parse::<usize>().unwrap();
    jobs.sort_by_key(place);
    let is_stored_once = jobs.iter().map(place).eq(0..acknowledged.len());
    assert!(is_stored_once, "{} jobs are stored", jobs.len());

    let mut tally = BTreeMap::<String, u32>::new();
    let mut slot_changes = BTreeMap::<String, Vec<_>>::new();
    for (job, problem) in jobs.iter().zip(acknowledged) {
        let ended = tokio::time::timeout(PATIENCE * 3, client.watch_job(&job.id, |_| {})).await;
        let job = ended.expect("a job never ended").unwrap();
        let request = v1::ListRunsRequest {
            job_id: job.id.clone(),
        };
        let runs = client
            .jobs()
            .list_runs(request)
            .await
            .unwrap()
            .into_inner()
            .runs;
        if cluster.damaged.contains(&job.id.parse().unwrap()) {
            assert_damage_is_told(&job, &runs);
            *tally.entry("jobs damaged".into()).or_default() += 1;
        } else {
            assert_ended_once(&job, &runs);
        }
        if let Some(answers) = problem.check(&job, client, &cluster.lab).await {
            *tally.entry(format!("{answers} checked")).or_default() += 1;
        }

        *tally.entry(format!("jobs {:?}", job.state())).or_default() += 1;
        let ranks = i64::from(job.options.unwrap().ranks());
        for run in runs {
            if run.state() == RunState::Lost {
                assert!(
                    !run.error.contains("panicked"),
                    "no fault does that: {run:?}"
                );
                *tally
                    .entry(format!("runs Lost of {:?}", problem.kind))
                    .or_default() += 1;
            }
            *tally.entry(format!("runs {:?}", run.state())).or_default() += 1;
            let changes = [
                (moment(run.start_time), ranks),
                (moment(run.end_time), -ranks),
            ];
            slot_changes
                .entry(run.launcher)
                .or_default()
                .extend(changes);
        }
    }
    for (launcher, mut changes) in slot_changes {
        // Slots that are freed and taken in one transaction are freed first.
        changes.sort_unstable();
        let mut in_use = 0;
        for (_, change) in changes {
            in_use += change;
            assert!(in_use <= SLOTS.into(), "{launcher} was overbooked");
        }
    }
    assert!(tally.contains_key("runs Lost"), "no fault hit a run");
    for answers in ["tours", "certificates", "routes"] {
        assert!(
            tally.contains_key(&format!("{answers} checked")),
            "{tally:?}"
        );
    }
    format!("{tally:?}")
}

/// A damaged job says so, and fails unless a run that was under way could still be stored.
fn assert_damage_is_told(job: &v1::Job, runs: &[v1::Run]) {
    let notice = format!("job {} cannot be read", job.id);
    let mut told = job.warnings.iter().chain([&job.error]);
    assert!(told.any(|text| text.starts_with(&notice)), "{job:?}");
    match job.state() {
        JobState::Succeeded => assert_ended_once(job, runs),
        state => assert_eq!(state, JobState::Failed),
    }
}

/// Only the last run ended the job, and no two runs overlapped.
fn assert_ended_once(job: &v1::Job, runs: &[v1::Run]) {
    let (last, earlier) = runs.split_last().unwrap();
    let is_interrupted =
        |run: &v1::Run| matches!(run.state(), RunState::Lost | RunState::Suspended);
    assert!(earlier.iter().all(is_interrupted), "{runs:?}");
    let follows = |[a, b]: &[v1::Run; 2]| moment(a.end_time) <= moment(b.start_time);
    assert!(runs.array_windows().all(follows), "{runs:?}");
    assert_eq!(job.end_time, last.end_time);

    let losses = runs
        .iter()
        .filter(|run| run.state() == RunState::Lost)
        .count();
    match job.state() {
        JobState::Succeeded => assert!(last.state() == RunState::Succeeded && job.result.is_some()),
        JobState::Failed => assert_eq!(losses, MOST_LOSSES as usize, "{}", job.error),
        state => panic!("job {} is {state:?}", job.id),
    }
}

fn moment(time: Option<prost_types::Timestamp>) -> (i64, i32) {
    let time = time.expect("every run has started and ended");
    (time.seconds, time.nanos)
}
