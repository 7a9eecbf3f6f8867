//! Runs: how they start, what their reports change, and what they leave behind.

use std::time::Duration;

use meguri_interface::StopReason;
use meguri_model::{JobState, Offer, RunId, RunReport, RunState};
use meguri_store::{Selection, Store, Submission};
use meguri_testkit::{Database, on_both_databases};

use crate::support::*;

on_both_databases!(async
    a_tour_is_measured_before_it_is_stored,
    a_superseded_run_changes_nothing,
    a_lost_run_holds_its_job_back_and_a_cancelled_one_keeps_its_tour,
    two_schedulers_never_start_one_job,
    each_kind_of_job_has_one_head,
    a_new_launcher_takes_over_its_name,
    runs_that_share_statements_each_get_their_own_values,
    an_early_run_that_never_began_costs_its_job_nothing,
);

async fn a_tour_is_measured_before_it_is_stored(database: Database) {
    let store = open(&database).await;
    submit(&store).await;
    submit(&store).await;
    // This handle has never seen the problem.
    let store = open(&database).await;
    let run = start(&store).await.unwrap().run;
    let (job, tour) = record(&store, run, found(&ACROSS, None)).await;
    assert_eq!(
        (job.state, job.best.unwrap().length),
        (JobState::Running, 18.0)
    );
    assert_eq!(tour, ACROSS);
    record(&store, run, found(&AROUND, None)).await;

    let ending = stopped(StopReason::TimeLimit);
    let (job, tour) = record(&store, run, found(&ACROSS, ending.clone())).await;
    assert_eq!(
        (job.state, job.stop_reason),
        (JobState::Succeeded, Some(StopReason::TimeLimit))
    );
    let best = job.best.unwrap();
    assert_eq!(
        (best.length, best.lower_bound, tour),
        (14.0, Some(12.5), AROUND.into())
    );
    let runs = store.runs(job.id).await.unwrap();
    assert_eq!(
        runs[0].statistics.as_ref(),
        ending.as_ref().unwrap().statistics()
    );

    let run = start(&store).await.unwrap().run;
    let (job, tour) = record(&store, run, found(&[0, 1, 1, 3], ending)).await;
    assert_eq!(
        (job.state, job.best, tour),
        (JobState::Failed, None, vec![])
    );
    assert!(job.error.unwrap().contains("not valid"));
}

async fn a_superseded_run_changes_nothing(database: Database) {
    let store = open(&database).await;
    submit(&store).await;
    let first = start(&store).await.unwrap().run;
    let (job, _) = record(
        &store,
        first,
        found(&ACROSS, stopped(StopReason::Cancelled)),
    )
    .await;
    assert_eq!((job.state, job.losses), (JobState::Queued, 0));

    let second = start(&store).await.unwrap();
    let search = second.settings.search;
    assert_eq!(search.initial_tour.unwrap(), ACROSS);
    assert_eq!(search.stop.time_limit, Some(Duration::from_secs(6)));
    let late = found(&AROUND, stopped(StopReason::TimeLimit));
    let (job, tour) = record(&store, first, late.clone()).await;
    assert_eq!((job.state, tour), (JobState::Running, ACROSS.into()));

    let ended = record(&store, second.run, late.clone()).await;
    assert_eq!(
        (ended.0.state, ended.0.spent.time.as_secs()),
        (JobState::Succeeded, 8)
    );
    assert_eq!(record(&store, second.run, late).await, ended);
    let states = store
        .runs(job.id)
        .await
        .unwrap()
        .into_iter()
        .map(|run| run.state);
    assert!(states.eq([RunState::Suspended, RunState::Succeeded]));
}

async fn a_lost_run_holds_its_job_back_and_a_cancelled_one_keeps_its_tour(database: Database) {
    let store = open(&database).await;
    let id = submit(&store).await;
    let run = start(&store).await.unwrap().run;
    let (job, _) = record(&store, run, RunReport::lost("a rank died\0")).await;
    assert_eq!((job.state, job.losses), (JobState::Queued, 1));
    assert!(start(&store).await.is_none());
    let survey = store.dispatch().await.unwrap().survey().await.unwrap();
    assert_eq!(survey.first_hold, Some(job.held_until.unwrap()));
    let run = loop {
        let mut dispatch = store.dispatch().await.unwrap();
        let is_due = Some(dispatch.now()) >= job.held_until;
        dispatch.release_holds().await.unwrap();
        dispatch.commit().await.unwrap();
        let task = start(&store).await;
        assert_eq!(task.is_some(), is_due);
        match task {
            Some(task) => break task.run,
            None => tokio::time::sleep(Duration::from_millis(100)).await,
        }
    };

    store.cancel(Selection::Job(id)).await.unwrap();
    let survey = store.dispatch().await.unwrap().survey().await.unwrap();
    assert!(survey.occupants[0].cancel_requested);
    let (job, tour) = record(&store, run, found(&AROUND, stopped(StopReason::Cancelled))).await;
    assert_eq!((job.state, tour), (JobState::Cancelled, AROUND.into()));
    assert_eq!(store.retry(Selection::Job(id), true).await.unwrap(), 1);
    let resumed = start(&store).await.unwrap();
    assert_eq!(resumed.settings.search.initial_tour.unwrap(), AROUND);
}

async fn two_schedulers_never_start_one_job(database: Database) {
    let (one, other) = (open(&database).await, open(&database).await);
    one.submit_batch(&submission(), "", vec![job(); 40])
        .await
        .unwrap();
    let drain = async |store: &Store| {
        let mut jobs = Vec::new();
        while let Some(task) = start(store).await {
            jobs.push(task.run.job.0);
        }
        jobs
    };
    let (mut jobs, others) = tokio::join!(drain(&one), drain(&other));
    jobs.extend(others);
    jobs.sort_unstable();
    assert!(jobs.into_iter().eq(1..=40));
    assert_eq!(one.queue().await.unwrap().launchers[0].slots_in_use, 40);
}

async fn each_kind_of_job_has_one_head(database: Database) {
    let store = open(&database).await;
    let mut jobs = vec![job(); 6];
    (0..6).for_each(|index| jobs[index].settings.ranks = index as u32 % 3 + 1);
    jobs[0].settings.search.initial_tour = Some(ACROSS.into());
    store.submit_batch(&submission(), "", jobs).await.unwrap();
    let heads = async || {
        let heads = store.dispatch().await.unwrap().heads().await.unwrap();
        let mut ids: Vec<_> = heads.iter().map(|head| head.job.id.0).collect();
        ids.sort_unstable();
        ids
    };
    assert_eq!(heads().await, [1, 2, 3]);
    let first = start(&store).await.unwrap();
    assert_eq!(first.settings.search.initial_tour.unwrap(), ACROSS);
    assert_eq!(heads().await, [2, 3, 4]);
}

async fn a_new_launcher_takes_over_its_name(database: Database) {
    let store = open(&database).await;
    let id = submit(&store).await;
    start(&store).await.unwrap();
    store.set_draining("pc", true).await.unwrap();
    assert!(store.set_draining("mac", true).await.is_err());
    let pinned = Submission {
        pinned_to: Some("solve".into()),
        ..submission()
    };
    let pinned = store.submit_job(&pinned, job()).await.unwrap().id;

    let old = Offer::example(64);
    let new = Offer {
        instance: "second".into(),
        slots: 2,
        ..old.clone()
    };
    let private = Offer {
        name: "solve".into(),
        private: true,
        ..old.clone()
    };
    let mut dispatch = store.dispatch().await.unwrap();
    let session = dispatch.join(&new, false, LEASE).await.unwrap().unwrap();
    assert_ne!(
        dispatch.join(&new, true, LEASE).await.unwrap().unwrap(),
        session
    );
    assert_eq!(dispatch.join(&old, true, LEASE).await.unwrap(), None);
    dispatch.renew("pc", session, LEASE * 9).await.unwrap();
    dispatch.join(&private, false, LEASE).await.unwrap();
    dispatch.remove("solve", "fell silent").await.unwrap();
    let lease_ends = dispatch.now() + LEASE;
    dispatch.commit().await.unwrap();

    let launchers = store.queue().await.unwrap().launchers;
    let [launcher] = launchers.as_slice() else {
        panic!("{launchers:?}")
    };
    assert_eq!((&launcher.offer, launcher.draining), (&new, true));
    assert_eq!(
        launcher.lease_ends, lease_ends,
        "an old session renews nothing"
    );
    assert_eq!(store.runs(id).await.unwrap()[0].state, RunState::Lost);
    assert_eq!(store.job(pinned).await.unwrap().state, JobState::Cancelled);
}

async fn runs_that_share_statements_each_get_their_own_values(database: Database) {
    let store = open(&database).await;
    let mut jobs = vec![job(); 70];
    jobs[13].settings.search.initial_tour = Some(ACROSS.into());
    store.submit_batch(&submission(), "", jobs).await.unwrap();
    let tasks = start_some(&store, 60, 10).await;
    let warm = tasks
        .iter()
        .map(|task| task.settings.search.initial_tour.is_some());
    assert!(warm.eq((0..70).map(|index| index == 13)));
    assert_eq!(store.queue().await.unwrap().launchers[0].slots_in_use, 64);

    let clock = RunReport {
        elapsed: Duration::from_secs(1),
        ..RunReport::default()
    };
    let kinds = [
        (clock, JobState::Running, None),
        (found(&ACROSS, None), JobState::Running, Some(18.0)),
        (
            found(&AROUND, stopped(StopReason::TimeLimit)),
            JobState::Succeeded,
            Some(14.0),
        ),
        (RunReport::lost("gone"), JobState::Queued, None),
    ];
    let cases = || tasks.iter().map(|task| task.run).zip(kinds.iter().cycle());
    let mut reports = Vec::from_iter(cases().map(|(run, kind)| (run, &kind.0)));
    reports.insert(
        1,
        (
            RunId {
                number: 2,
                ..tasks[0].run
            },
            &kinds[3].0,
        ),
    );
    let mut dispatch = store.dispatch().await.unwrap();
    let mut followed = dispatch.record_all(&reports).await.unwrap();
    dispatch.commit().await.unwrap();
    assert_eq!(followed.remove(1), None);
    for ((run, (report, state, length)), next) in cases().zip(followed) {
        let (job, runs) = (
            store.job(run.job).await.unwrap(),
            store.runs(run.job).await.unwrap(),
        );
        assert_eq!((job.state, job.best.map(|it| it.length)), (*state, *length));
        assert_eq!((runs[0].elapsed, runs[0].length), (report.elapsed, *length));
        assert_eq!(
            next.map(|it| it.job),
            report.ending.as_ref().map(|_| *state)
        );
    }
}

async fn an_early_run_that_never_began_costs_its_job_nothing(database: Database) {
    let store = open(&database).await;
    (store.submit_batch(&submission(), "", vec![job(); 4]).await).unwrap();
    let before = all_jobs(&store).await;
    let tasks = start_some(&store, 1, 3).await;
    record(&store, tasks[1].run, found(&AROUND, None)).await;
    let mut dispatch = store.dispatch().await.unwrap();
    let arrivals = dispatch.survey().await.unwrap().arrivals;
    dispatch.take_back(tasks[3].run).await.unwrap();
    assert!(dispatch.survey().await.unwrap().arrivals.latest > arrivals.latest);
    dispatch.remove("pc", "fell silent").await.unwrap();
    dispatch.commit().await.unwrap();

    let jobs = all_jobs(&store).await;
    assert!(jobs.iter().map(|job| job.losses).eq([1, 1, 0, 0]));
    assert_eq!(
        (jobs[2].state, jobs[2].held_until),
        (JobState::Queued, None)
    );
    assert_eq!(jobs[3], before[3]);
    assert!(store.runs(jobs[3].id).await.unwrap().is_empty());
}
