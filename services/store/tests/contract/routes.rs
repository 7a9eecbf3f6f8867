//! Routes are checked as tours are, and what they serve counts before how far they drive.

use std::sync::Arc;

use meguri_interface::StopReason;
use meguri_model::{JobState, ProblemSummary, RunReport, TourKind};
use meguri_store::{Storable, Store, Submission};
use meguri_testkit::{Database, on_both_databases};
use meguri_tsp::{Goal, ReadOptions, Routes};

use crate::support::*;

on_both_databases!(async
    routes_that_serve_more_replace_shorter_ones_and_an_overload_fails_the_job,
    the_best_job_of_a_goal_is_the_one_that_serves_most_and_then_meets_it_best,
);

/// Two vehicles that each carry two of the three stops.
async fn submit_routes(store: &Store, goal: Goal) {
    let table = b"x,y,demand\n0,0,0\n10,0,1\n11,0,1\n0,1,1\n";
    let problem = Arc::new(
        meguri_tsp::read(table, &ReadOptions::default())
            .unwrap()
            .problem,
    );
    let (storable, mut job) = (Storable::new(problem.clone()), job());
    job.problem = ProblemSummary::new(storable.id().clone(), &problem);
    let fleet = &mut job.settings.fleet;
    (fleet.vehicles, fleet.capacity, fleet.goal) = (Some(2), Some(2.0), Some(goal));
    let submission = Submission {
        problems: vec![storable],
        ..Submission::default()
    };
    store.submit_job(&submission, job).await.unwrap();
}

fn report(routes: &[&[u32]], stop: Option<StopReason>) -> RunReport {
    let routes = Routes(routes.iter().map(|route| route.to_vec()).collect());
    found(&routes.flatten(), stop.and_then(stopped))
}

async fn routes_that_serve_more_replace_shorter_ones_and_an_overload_fails_the_job(
    database: Database,
) {
    let store = open(&database).await;
    submit_routes(&store, Goal::Total).await;
    let run = start(&store).await.unwrap().run;
    let after = async |routes| {
        let (job, flat) = record(&store, run, report(routes, None)).await;
        let best = job.best.unwrap();
        let facts = (best.length, best.routes.unwrap().unserved, job.state);
        (facts, Routes::from_flat(&flat).0, job.error)
    };
    assert_eq!(after(&[&[3]]).await.0, (2.0, 2, JobState::Running));
    assert_eq!(
        after(&[&[1, 2], &[3]]).await.0,
        (24.0, 0, JobState::Running)
    );
    assert_eq!(after(&[&[3]]).await.1, [vec![1, 2], vec![3]]);

    let (facts, _, error) = after(&[&[1, 2, 3]]).await;
    assert_eq!(facts, (24.0, 0, JobState::Failed));
    assert!(error.unwrap().contains("load of 3, over its capacity of 2"));
}

async fn the_best_job_of_a_goal_is_the_one_that_serves_most_and_then_meets_it_best(
    database: Database,
) {
    let store = open(&database).await;
    let answers: [&[&[u32]]; 3] = [&[&[3]], &[&[1], &[2, 3]], &[&[1, 2], &[3]]];
    for (goal, value) in [(Goal::Total, 24.0), (Goal::Longest, 22.0)] {
        let mut last = None;
        for routes in answers {
            submit_routes(&store, goal).await;
            let run = start(&store).await.unwrap().run;
            last = Some(
                record(&store, run, report(routes, Some(StopReason::TimeLimit)))
                    .await
                    .0,
            );
        }
        let last = last.unwrap();
        let best = store.best(&last.problem.id, &(&last.settings).into()).await;
        assert_eq!(best.unwrap(), Some((last.id, value)));
        assert_eq!(
            store
                .best(&last.problem.id, &TourKind::default())
                .await
                .unwrap(),
            None
        );
    }
}
