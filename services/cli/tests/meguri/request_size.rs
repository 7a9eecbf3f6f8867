//! A request takes the memory that its work needs, and one that asks too much is refused.

use meguri_client::v1::{problem_source::Source, upload_problem_request::Piece};
use meguri_client::{Access, Client, v1};
use meguri_testkit::{Database, on_both_databases};
use meguri_tsp::{Norm, Problem, Rounding};
use serde_json::json;
use tonic::client::Grpc;
use tonic::{Code, Request};
use tonic_prost::ProstCodec;

use crate::support::{Daemon, Lab, each, needs_grpcurl};

on_both_databases!(async each_copy_is_stored_with_its_own_edge);
on_both_databases!(one_token_cannot_fill_the_queue);

const MOST_MIB: u64 = 250;

/// The most memory that a process has ever held.
fn peak_mib(process: &Daemon) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
    let (_, peak) = status.split_once("VmHWM:").unwrap();
    let kib: u64 = peak.split_whitespace().next().unwrap().parse().unwrap();
    kib >> 10
}

/// A batch whose jobs each fix another edge of one problem.
fn with_edges(problem: &v1::ProblemSource, jobs: u32, dry_run: bool) -> v1::SubmitBatchRequest {
    let job = |n: u32| v1::BatchJob {
        problem: Some(v1::ProblemSource {
            fixed_edges: vec![v1::Edge {
                from: "1".into(),
                to: (n + 2).to_string(),
            }],
            ..problem.clone()
        }),
        ..Default::default()
    };
    v1::SubmitBatchRequest {
        jobs: (0..jobs).map(job).collect(),
        validate_only: dry_run,
        ..Default::default()
    }
}

/// Stores a grid of `cities` through the lab's api, and returns it with its id.
async fn store_grid(lab: &Lab, cities: u32) -> (Client, Problem, v1::ProblemSource) {
    let client = Access::to(lab.address(0)).connect().await.unwrap();
    let points = (0..cities).map(|n| [f64::from(n % 500), f64::from(n / 500), 0.0]);
    let grid = Problem::from_points(Norm::Euclidean, Rounding::None, points.collect()).unwrap();
    let upload = tokio_stream::once(v1::UploadProblemRequest {
        piece: Some(Piece::Encoded(grid.to_bytes().into())),
        read_options: None,
    });
    let answer = client.problems().upload_problem(upload).await.unwrap();
    let stored = v1::ProblemSource {
        source: Some(Source::Id(answer.into_inner().problem.unwrap().id)),
        ..Default::default()
    };
    (client, grid, stored)
}

#[tokio::test]
async fn copies_of_a_large_problem_are_checked_one_at_a_time() {
    let lab = Lab::sqlite();
    let api = lab.listen("api", 0);
    let (client, _, stored) = store_grid(&lab, 200_000).await;
    let dry_run = client.submit_batch(with_edges(&stored, 100, true)).await;
    assert_eq!(dry_run.unwrap().forecast.unwrap().jobs, 100);
    println!("the api's peak was {} MiB", peak_mib(&api));
    assert!(peak_mib(&api) < MOST_MIB);

    let refusal = client.submit_batch(with_edges(&stored, 600, true)).await;
    let refusal = refusal.unwrap_err();
    assert_eq!(refusal.code(), Code::InvalidArgument);
    assert!(refusal.message().contains("split the batch"), "{refusal}");
}

async fn each_copy_is_stored_with_its_own_edge(database: Database) {
    let lab = Lab::new(database);
    let _api = lab.listen("api", 0);
    let (client, grid, stored) = store_grid(&lab, 1000).await;
    (client.submit_batch(with_edges(&stored, 3, false)).await).unwrap();
    let jobs = client.list_jobs(Default::default(), 9).await.unwrap();
    assert_eq!(jobs.len(), 3);
    for (job, other_end) in jobs.into_iter().rev().zip(1..) {
        let problem = client.download_problem(&job.problem.unwrap().id).await;
        let expected = grid.clone().with_fixed_edges(vec![(0, other_end)]);
        assert!(problem.unwrap() == expected.unwrap());
    }
}

/// A `SubmitBatchRequest` that costs its sender nothing for an empty job.
#[derive(Clone, PartialEq, prost::Message)]
struct EmptyJobs {
    #[prost(message, repeated, tag = "7")]
    jobs: Vec<()>,
}

#[tokio::test]
async fn ten_million_jobs_are_refused_before_they_are_decoded() {
    let lab = Lab::sqlite();
    let api = lab.listen("api", 0);
    let endpoint = Access::to(lab.address(0)).endpoint().unwrap();
    let mut grpc = Grpc::new(endpoint.connect().await.unwrap());
    grpc.ready().await.unwrap();
    let request = Request::new(EmptyJobs {
        jobs: vec![(); 10_000_000],
    });
    let path = "/meguri.v1.BatchService/SubmitBatch".parse().unwrap();
    let answer = grpc.unary(request, path, ProstCodec::<_, ()>::default());
    let refusal = answer.await.unwrap_err();
    assert_eq!(
        (refusal.code(), refusal.message()),
        (
            Code::InvalidArgument,
            "jobs: one request may have at most 100000 of these"
        )
    );
    assert!(peak_mib(&api) < MOST_MIB, "{} MiB", peak_mib(&api));
}

#[test]
fn strings_and_lists_have_limits() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _api = lab.listen("api", 0);
    let problem = json!({"text": lab.problem("a.tsp", 5)});
    let padded = format!("1{}", " ".repeat(1 << 20));
    for (method, request, field) in [
        (
            "JobService/SubmitJob",
            json!({"problem": problem, "options": {"start": padded}}),
            "options.start: has 1048577 bytes",
        ),
        (
            "BatchService/SubmitBatch",
            json!({"jobs": [{"problem": problem, "options": {"end": padded}}]}),
            "jobs[0].options.end: has",
        ),
        (
            "JobService/ListJobs",
            json!({"filter": {"states": vec![1; 1001]}}),
            "filter.states: one request may have at most 1000",
        ),
    ] {
        lab.call_fails(method, request, &["InvalidArgument", field]);
    }
    assert_eq!(lab.json("jobs --all"), json!([]));
}

fn one_token_cannot_fill_the_queue(database: Database) {
    needs_grpcurl!();
    let lab = Lab::new(database);
    let problem = json!({"problem": {"text": lab.problem("a.tsp", 5)}});
    let [ada, _] = ["ada", "bob"].map(|name| {
        let token = lab.ok(&format!("token create {name} --role submitter"));
        lab.write(name, &token);
        token
    });
    let _api = lab.listen("api --max-waiting-per-token 2", 0);
    let by = |name, words| format!("{words} --server {} --token-file {name}", lab.address(0));
    lab.ok(&by("ada", "batch submit a.tsp --repeats 2"));

    let mut grpcurl = lab.program("grpcurl");
    grpcurl.args(["-plaintext", "-H", &format!("authorization: Bearer {ada}")]);
    grpcurl.args(["-d", &problem.to_string(), &lab.address(0)]);
    let errors = (grpcurl.arg("meguri.v1.JobService/SubmitJob").output()).unwrap();
    let errors = String::from_utf8(errors.stderr).unwrap();
    for words in ["ResourceExhausted", "more than 2 jobs of ada", "retryDelay"] {
        assert!(errors.contains(words), "{errors}");
    }

    lab.ok(&by("bob", "submit a.tsp"));
    lab.ok(&by("ada", "cancel 1"));
    lab.ok(&by("ada", "submit a.tsp"));
    let waiting = lab.json("jobs --state queued");
    assert_eq!(each(&waiting, "owner"), ["ada", "bob", "ada"]);
}
