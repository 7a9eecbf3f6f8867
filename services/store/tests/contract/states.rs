//! The saved state of a search: which one is kept, when it goes, and what it means for a lost run.

use std::time::Duration;

use meguri_interface::{Proof, StopReason, TracePoint};
use meguri_model::{Ending, JobId, JobState, RankTrace, RunId, RunReport};
use meguri_store::{Selection, Store};
use meguri_testkit::{Database, on_both_databases};
use sqlx::{AnyConnection, Connection};

use crate::support::*;

on_both_databases!(async
    only_the_latest_state_of_a_running_run_is_kept,
    a_state_that_was_cut_off_replaces_nothing,
    a_job_that_ends_in_any_way_leaves_no_state,
    a_lost_run_is_charged_only_for_what_it_saved,
    only_losses_without_progress_between_them_add_up,
    traces_last_until_there_are_statistics_and_a_warning_stays,
);

/// Three pieces, none like another.
fn state(seed: u8) -> Vec<u8> {
    (0..2_500_000_u32)
        .map(|at| seed ^ (at % 251) as u8)
        .collect()
}

async fn save(store: &Store, run: RunId, seconds: u64, state: &[u8]) {
    let elapsed = Duration::from_secs(seconds);
    store.save_state(run, elapsed, state).await.unwrap();
}

async fn pieces(database: &Database) -> i64 {
    let mut connection = AnyConnection::connect(&database.url()).await.unwrap();
    let count = sqlx::query_scalar("SELECT COUNT(*) FROM state_pieces");
    count.fetch_one(&mut connection).await.unwrap()
}

fn suspended() -> RunReport {
    found(&ACROSS, stopped(StopReason::Cancelled))
}

fn lost_after(seconds: u64) -> RunReport {
    RunReport {
        elapsed: Duration::from_secs(seconds),
        ..RunReport::lost("a rank died")
    }
}

async fn submit_for(store: &Store, time_limit: Option<u64>) -> JobId {
    let mut job = job();
    job.settings.search.stop.time_limit = time_limit.map(Duration::from_secs);
    store.submit_job(&submission(), job).await.unwrap().id
}

/// Starts the next run without the pause that follows a loss.
async fn restart(database: &Database, store: &Store) -> RunId {
    execute(database, "UPDATE jobs SET held_until = NULL".into()).await;
    start(store).await.unwrap().run
}

async fn only_the_latest_state_of_a_running_run_is_kept(database: Database) {
    let store = open(&database).await;
    let id = submit(&store).await;
    let first = start(&store).await.unwrap();
    assert!(first.keeps_state && store.state(id).await.unwrap().is_empty());
    for (seconds, seed) in [(2, 1), (4, 2), (4, 2), (3, 3)] {
        save(&store, first.run, seconds, &state(seed)).await;
    }
    record(&store, first.run, suspended()).await;
    save(&store, first.run, 5, &state(4)).await;
    let second = start(&store).await.unwrap().run;
    save(&store, first.run, 6, &state(5)).await;
    assert!(open(&database).await.state(id).await.unwrap() == state(2));
    assert_eq!(pieces(&database).await, 3);

    save(&store, second, 1, b"short").await;
    assert_eq!(store.state(id).await.unwrap(), b"short");
    assert_eq!(pieces(&database).await, 1);
}

async fn a_state_that_was_cut_off_replaces_nothing(database: Database) {
    let store = open(&database).await;
    let id = submit(&store).await;
    let run = start(&store).await.unwrap().run;
    save(&store, run, 2, &state(1)).await;
    let first_piece = "INSERT INTO state_pieces
        SELECT job_id, run, 4000000, position, is_last, bytes FROM state_pieces WHERE position = 0";
    execute(&database, first_piece.into()).await;
    assert!(store.state(id).await.unwrap() == state(1));
    save(&store, run, 6, &state(2)).await;
    assert!(store.state(id).await.unwrap() == state(2));
    assert_eq!(pieces(&database).await, 3);
}

async fn a_job_that_ends_in_any_way_leaves_no_state(database: Database) {
    let store = open(&database).await;
    let failed = RunReport::ended(Ending::Failed("no tour".into()));
    let succeeded = found(&AROUND, stopped(StopReason::TimeLimit));
    let ways = [
        (succeeded, "", JobState::Succeeded),
        (failed, "", JobState::Failed),
        (lost_after(3), "losses = 4", JobState::Failed),
        (suspended(), "settings = 'damaged'", JobState::Failed),
        (suspended(), "cancel_requested = 1", JobState::Cancelled),
        (suspended(), "", JobState::Queued),
    ];
    for (last, change, state) in ways {
        let id = submit(&store).await;
        let run = start(&store).await.unwrap().run;
        save(&store, run, 2, b"state").await;
        if !change.is_empty() {
            let change = format!("UPDATE jobs SET {change} WHERE id = {id}");
            execute(&database, change).await;
        }
        assert_eq!(record(&store, run, last).await.0.state, state);
        assert_eq!(pieces(&database).await, i64::from(!state.has_ended()));
        store.cancel(Selection::Job(id)).await.unwrap();
        save(&store, run, 3, b"late").await;
        assert_eq!(pieces(&database).await, 0);
    }
}

async fn a_lost_run_is_charged_only_for_what_it_saved(database: Database) {
    let store = open(&database).await;
    let id = submit_for(&store, Some(100)).await;
    // Its state, then its tour, and then nothing is the last thing that a run saves.
    let runs = [
        (Some(10), &ACROSS, 10),
        (Some(2), &AROUND, 14),
        (None, &AROUND, 14),
    ];
    for (saved, tour, spent) in runs {
        let run = restart(&database, &store).await;
        if let Some(seconds) = saved {
            save(&store, run, seconds, b"state").await;
        }
        record(&store, run, found(tour, None)).await;
        let (job, _) = record(&store, run, lost_after(40)).await;
        assert_eq!(job.time_left(), Some(Duration::from_secs(100 - spent)));
    }
    let runs = store.runs(id).await.unwrap();
    assert!(runs.iter().map(|run| run.elapsed.as_secs()).eq([10, 4, 0]));
}

async fn only_losses_without_progress_between_them_add_up(database: Database) {
    let store = open(&database).await;
    let lose = async |saved: u64, tour: &[u32], last: RunReport| {
        let run = restart(&database, &store).await;
        save(&store, run, saved, b"state").await;
        let tour = RunReport {
            elapsed: last.elapsed,
            ..found(tour, None)
        };
        record(&store, run, tour).await;
        let (job, _) = record(&store, run, last).await;
        (job.state, job.losses)
    };
    let (queued, failed) = (|losses| (JobState::Queued, losses), (JobState::Failed, 5));

    submit_for(&store, Some(3600)).await;
    for _ in 0..7 {
        assert_eq!(lose(60, &ACROSS, lost_after(70)).await, queued(1));
    }
    assert_eq!(lose(60, &ACROSS, suspended()).await, queued(0));
    for losses in 1..5 {
        assert_eq!(lose(2, &ACROSS, lost_after(70)).await, queued(losses));
    }
    assert_eq!(lose(2, &ACROSS, lost_after(70)).await, failed);

    // Without a time limit, new states alone could go on for ever.
    submit_for(&store, None).await;
    for tour in [ACROSS, AROUND] {
        for losses in 1..5 {
            assert_eq!(lose(60, &tour, lost_after(70)).await, queued(losses));
        }
    }
    assert_eq!(lose(60, &AROUND, lost_after(70)).await, failed);

    // But a proof comes to an end.
    let mut proof = job();
    (proof.settings.proof, proof.settings.search.stop.time_limit) = (Proof::Required, None);
    store.submit_job(&submission(), proof).await.unwrap();
    for _ in 0..7 {
        assert_eq!(lose(60, &ACROSS, lost_after(70)).await, queued(1));
    }
}

async fn traces_last_until_there_are_statistics_and_a_warning_stays(database: Database) {
    let store = open(&database).await;
    let id = submit(&store).await;
    let run = start(&store).await.unwrap().run;
    let elapsed = Duration::from_millis(1500);
    let traced = |length| RunReport {
        traces: vec![RankTrace {
            rank: 3,
            points: vec![TracePoint { elapsed, length }],
        }],
        ..RunReport::default()
    };
    let warned = RunReport::without_state("it is cut short");
    for report in [traced(18.0), traced(14.0), warned.clone()] {
        record(&store, run, report).await;
    }
    assert_eq!(store.runs(id).await.unwrap()[0].traces, traced(14.0).traces);
    record(&store, run, suspended()).await;
    let run = store.runs(id).await.unwrap().remove(0);
    assert_eq!((run.traces, run.warning), (vec![], warned.warning));
}
