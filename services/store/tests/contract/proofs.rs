//! What is kept of a proof: its progress, its certificate, and that there is no tour.

use meguri_interface::{StopReason, Tree};
use meguri_model::{Ending, JobState, RunReport};
use meguri_store::Selection;
use meguri_testkit::{Database, on_both_databases};

use crate::support::*;

on_both_databases!(async
    progress_outlasts_its_run_and_a_certificate_comes_only_with_a_proof,
    no_tour_is_proven_until_the_job_is_retried,
);

async fn progress_outlasts_its_run_and_a_certificate_comes_only_with_a_proof(database: Database) {
    let store = open(&database).await;
    let (id, certificate) = (
        submit(&store).await,
        Vec::from_iter((0..2_500_000).map(|it| (it % 251) as u8)),
    );
    let (open_nodes, nodes) = (3, 10);
    let mut report = found(&AROUND, stopped(StopReason::Cancelled));
    (report.checkpoint.iter_mut()).for_each(|tour| tour.tree = Some(Tree { open_nodes, nodes }));
    report.certificate = Some(certificate[..].into());
    record(&store, start(&store).await.unwrap().run, report.clone()).await;
    assert!(store.certificate(id).await.unwrap().is_empty());

    let run = start(&store).await.unwrap().run;
    let (job, _) = record(&store, run, found(&AROUND, None)).await;
    assert_eq!(job.best.unwrap().tree, Some(Tree { open_nodes, nodes }));
    assert!(!job.is_proven());

    report.ending = stopped(StopReason::Optimal);
    assert!(record(&store, run, report).await.0.is_proven());
    assert!(store.certificate(id).await.unwrap() == certificate);
}

async fn no_tour_is_proven_until_the_job_is_retried(database: Database) {
    let store = open(&database).await;
    let id = submit(&store).await;
    for certificate in [&b"first"[..], b"again"] {
        let mut report = RunReport::ended(Ending::NoTour("there is none".into()));
        report.certificate = Some(certificate.into());
        let (job, _) = record(&store, start(&store).await.unwrap().run, report).await;
        assert!(job.state == JobState::Failed && job.has_no_tour && job.is_proven());
        assert_eq!(store.certificate(id).await.unwrap(), certificate);

        store.retry(Selection::Job(id), false).await.unwrap();
        assert!(!store.job(id).await.unwrap().is_proven());
    }
}
