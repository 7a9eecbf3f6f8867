//! Batches, and what decides when a job runs.

use std::time::Duration;

use jiff::Timestamp;
use meguri_client::{Client, v1};
use meguri_testkit::{Database, on_both_databases};
use meguri_tsp::Problem;
use serde_json::{Value, json};

use crate::support::{Lab, each, items, needs_grpcurl, time};

on_both_databases!(
    a_sweep_is_forecast_accepted_once_and_run,
    a_batch_is_cancelled_and_its_failures_are_rerun,
    owners_take_turns_and_a_wide_job_keeps_its_place,
    a_waiting_job_says_why,
    a_job_longer_than_its_window_is_suspended_when_it_closes,
);

fn a_sweep_is_forecast_accepted_once_and_run(database: Database) {
    let lab = Lab::new(database);
    let _server = lab.serve("--slots 2 --transport threads");
    lab.problem("a.tsp", 30);
    lab.problem("b.tsp", 40);
    let sweep = format!(
        "batch submit *.tsp --server {} --algorithm tabu --ranks 2 --time 1h --steps 50 --seed 10 \
         --vary cooperation=all,none --repeats 3 --label paper=2010 --request-id night",
        lab.address(0)
    );
    let before = Timestamp::now();
    let forecast = &lab.json(&format!("{sweep} --dry-run"))["forecast"];
    assert_eq!(forecast["jobs"], 12);
    assert_eq!(
        time(&forecast["finish_time"])
            .duration_since(before)
            .as_hours(),
        12
    );
    lab.refused(
        &format!("{sweep} --vary start=1,35"),
        "for sweep.problems[0] a.tsp",
    );
    assert_eq!(lab.json("jobs"), json!([]));

    let id = lab.ok(&sweep);
    assert_eq!(lab.ok(&sweep), id);
    lab.refused(&format!("{sweep} --priority 1"), "different request");
    let watched = lab.ok(&format!("batch watch {id}"));
    assert!(watched.ends_with("12 succeeded"), "{watched}");
    let jobs = lab.json(&format!("jobs --batch {id} --label paper=2010"));
    let kind = |job: &Value| {
        let options = &job["options"];
        format!(
            "{} {} {}",
            job["problem"]["cities"], options["share_tours"], options["seed"]
        )
    };
    let kinds: Vec<_> = items(&jobs).iter().rev().map(kind).collect();
    let expected = (10..13).flat_map(|seed| {
        ["30 true", "30 false", "40 true", "40 false"].map(|kind| format!("{kind} {seed}"))
    });
    assert_eq!(kinds, expected.collect::<Vec<_>>());
    assert_eq!(items(&lab.json("jobs")).len(), 12);
}

#[test]
fn a_batch_file_lists_jobs_and_sweeps_and_flags_override_it() {
    let lab = Lab::sqlite();
    std::fs::create_dir(lab.path("night")).unwrap();
    lab.problem("night/a.tsp", 30);
    let file = r#"
        name = "night"
        priority = 3
        window = "20:00-07:00"
        time_zone = "Asia/Tokyo"
        options = { time = "5m", algorithm = "tabu" }

        [[jobs]]
        problem = "a.tsp"
        options = { open = true, tabu_tenure = 7 }
        labels = { kind = "path" }

        [sweep]
        problems = ["*.tsp"]
        vary.shape = [{ ranks = 8, groups = 4 }, { ranks = 2, no_cooperation = true }]
    "#;
    lab.write("night/batch.toml", file);
    lab.ok("batch submit night/batch.toml --time 90 --priority 4");
    assert_eq!(each(&lab.json("batch list"), "name"), ["night"]);
    let jobs = lab.json("jobs");
    let options = json!(each(&jobs, "options"));
    assert_eq!(each(&options, "time_limit_seconds"), [90.0; 3]);
    assert_eq!(each(&options, "ranks"), [2, 8, 1]);
    assert_eq!(each(&options, "share_tours"), [false, true, true]);
    assert_eq!(
        (&options[2]["open"], &options[2]["tabu"]["tenure"]),
        (&json!(true), &json!(7))
    );
    assert_eq!(jobs[2]["labels"], json!({"kind": "path"}));
    let window = json!({"start": "20:00", "end": "07:00", "time_zone": "Asia/Tokyo"});
    assert_eq!(
        jobs[0]["schedule"],
        json!({"priority": 4, "not_before_time": null, "window": window})
    );

    for (right, wrong, complaint) in [
        ("priority", "priorty", "unknown field `priorty`"),
        ("tabu_tenure", "tenure", "jobs[0]: tenure is not an option"),
        ("\"5m\"", "\"soon\"", "invalid value 'soon'"),
        ("groups = 4", "groups = 9", "options.groups"),
        ("*.tsp", "*.csv", "no file matches"),
        ("Tokyo", "Kyoto", "Asia/Kyoto"),
    ] {
        lab.write("night/batch.toml", &file.replace(right, wrong));
        lab.refused("batch submit night/batch.toml", complaint);
    }
    lab.refused("batch submit night/a.tsp --repeats 100001", "100000 jobs");
    assert_eq!(items(&lab.json("jobs")).len(), 3);
}

#[test]
fn the_example_batch_file_is_valid() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/night.toml");
    let lab = Lab::sqlite();
    let output = lab.command("batch submit --dry-run").arg(example).output();
    let (_, forecast, errors) = crate::support::said(output.unwrap());
    assert!(forecast.contains("no launcher is taking jobs"), "{errors}");
}

/// Stores a problem that has no tour, since every road leads to the first city, and returns its id.
fn star(lab: &Lab) -> String {
    let cost = |cell: usize| {
        if cell < 5 || cell.is_multiple_of(5) {
            1.0
        } else {
            f64::INFINITY
        }
    };
    let problem = Problem::from_matrix(5, (0..25).map(cost).collect()).unwrap();
    let piece = v1::upload_problem_request::Piece::Encoded(problem.to_bytes().into());
    let request = v1::UploadProblemRequest {
        piece: Some(piece),
        read_options: None,
    };
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut problems = Client::connect(&lab.address(0)).await.unwrap().problems();
        let stored = problems.upload_problem(tokio_stream::once(request)).await;
        stored.unwrap().into_inner().problem.unwrap().id
    })
}

fn a_batch_is_cancelled_and_its_failures_are_rerun(database: Database) {
    needs_grpcurl!();
    let lab = Lab::new(database);
    let _server = lab.serve("--slots 1");
    let long = json!({"problem": {"text": lab.problem("a.tsp", 3000)}, "options": {"time_limit": "3600s"}});
    let hopeless = json!({"problem": {"id": star(&lab)}});
    let submitted = lab.call(
        "BatchService/SubmitBatch",
        json!({"jobs": [hopeless, long, long]}),
    );
    let id = submitted["batch"]["id"].as_str().unwrap();
    lab.job_when("2", |job| !job["result"].is_null());
    assert_eq!(lab.run(&format!("batch wait {id} --timeout 10ms")).0, 5);

    lab.ok(&format!("batch cancel {id}"));
    assert_eq!(lab.run(&format!("batch wait {id}")).0, 1);
    let jobs = lab.json("jobs");
    assert_eq!(each(&jobs, "state"), ["cancelled", "cancelled", "failed"]);
    assert_eq!(
        each(&jobs, "runs"),
        [0, 1, 1],
        "an error in the job itself is not retried"
    );
    assert!(jobs[1]["result"]["length"].is_number());
    assert!(jobs[2]["error"].as_str().unwrap().contains("no valid tour"));

    lab.ok(&format!("batch retry {id}"));
    assert_eq!(lab.run("wait 3 1").0, 1);
    assert_eq!(each(&lab.json("jobs"), "runs"), [0, 1, 2]);
    lab.ok("retry 3");
    lab.job_when("3", |job| job["state"] == "running");
    lab.refused("retry 3", "job 3 is running");
    lab.call_fails(
        "BatchService/CancelBatch",
        json!({"id": "99"}),
        &["NotFound"],
    );
}

fn owners_take_turns_and_a_wide_job_keeps_its_place(database: Database) {
    let lab = Lab::new(database);
    lab.problem("a.tsp", 3000);
    lab.ok("queue pause");
    let _server = lab.serve("--slots 2 --transport threads");
    let blocker = lab.ok("submit a.tsp --owner ada --time 1h --priority 9");
    let wide = lab.ok("submit a.tsp --owner ada --steps 1 --ranks 2 --priority 8");
    let batch = lab.ok("batch submit a.tsp --owner ada --steps 1 --time 2h --repeats 6");
    let short = lab.ok("submit a.tsp --owner ada --steps 1 --time 1m --priority -1");
    lab.ok("queue resume");

    // Only the job that will have ended before the blocker may use the slot beside it.
    lab.ok(&format!("wait {short}"));
    assert_eq!(each(&lab.json("jobs --state running"), "id"), [&*blocker]);
    assert_eq!(
        lab.json(&format!("batch show {batch}"))["jobs"]["queued"],
        6
    );
    let single = lab.ok("submit a.tsp --owner bob --steps 1 --time 2h");
    lab.ok(&format!("cancel {blocker}"));
    lab.ok(&format!("batch wait {batch}"));

    let mut jobs = items(&lab.json("jobs")).to_vec();
    jobs.sort_by_key(|job| {
        (
            time(&job["start_time"]),
            job["owner"] != "bob",
            time(&job["create_time"]),
        )
    });
    assert_eq!(
        each(&json!(jobs[..4]), "id"),
        [blocker, short, wide, single]
    );
}

fn a_waiting_job_says_why(database: Database) {
    let lab = Lab::new(database);
    lab.problem("a.tsp", 5);
    let reason = |id: &str| lab.json(&format!("show {id}"))["waiting"]["reason"].take();
    let submit = |flags: &str| lab.ok(&format!("submit a.tsp {flags}"));
    let first = submit("");
    assert_eq!(reason(&first), "no_launcher");
    lab.ok("queue pause");
    let flags = "--slots 2 --name pc --transport threads";
    let server = lab.serve(flags);
    assert_eq!(reason(&first), "paused");

    lab.ok("launchers drain pc");
    lab.refused("launchers drain mac", "no launcher \"mac\"");
    lab.ok("queue resume");
    server.stop();
    let _server = lab.serve(flags);
    assert!(lab.ok("launchers").ends_with("drained"));
    assert_eq!(reason(&first), "draining");
    lab.ok("launchers resume pc");

    let in_hours = |hours| {
        (Timestamp::now() + Duration::from_hours(hours))
            .strftime("%R")
            .to_string()
    };
    let window = |from, to| {
        format!(
            "--time-zone UTC --window {}-{}",
            in_hours(from),
            in_hours(to)
        )
    };
    let waiting = [
        (submit("--ranks 3"), "too_wide"),
        (submit("--transport mpi"), "no_mpi"),
        (submit("--not-before 1h"), "not_before"),
        (submit(&window(2, 4)), "window"),
        (submit(&format!("{} --time 2h", window(20, 1))), "window"),
    ];
    let fitting = submit(&format!("{} --time 30m", window(20, 1)));
    let soon = submit("--not-before 1s");
    let done = lab.json(&format!("wait {first} {fitting} {soon}"));
    assert!(time(&done[2]["start_time"]) >= time(&done[2]["schedule"]["not_before_time"]));
    (waiting.iter()).for_each(|(id, why)| assert_eq!(reason(id), *why));
    assert!(
        lab.ok("jobs")
            .contains("it needs 3 slots, and the largest has 2")
    );
}

fn a_job_longer_than_its_window_is_suspended_when_it_closes(database: Database) {
    let lab = Lab::new(database);
    let _server = lab.serve("");
    lab.problem("a.tsp", 3000);
    // On a loaded machine the window may close before the search begins; then try a later one.
    let job = [3, 10, 60].into_iter().find_map(|seconds| {
        let close = Timestamp::now() + Duration::from_secs(seconds);
        let [from, to] =
            [close - Duration::from_hours(1), close].map(|it| it.strftime("%T").to_string());
        let id = lab.ok(&format!(
            "submit a.tsp --time 2h --time-zone UTC --window {from}-{to}"
        ));
        let job = lab.job_when(&id, |job| job["waiting"]["reason"] == "window");
        (!job["result"].is_null()).then_some((job, close))
    });
    let (job, close) = job.unwrap();
    assert_eq!(each(&job["runs"], "state"), ["suspended"]);
    assert!(job["result"]["elapsed_seconds"].as_f64().unwrap() > 0.0);
    assert!(time(&job["runs"][0]["end_time"]).as_second() >= close.as_second());
    let reopens = time(&job["waiting"]["until_time"]);
    assert_eq!(reopens.as_second() - close.as_second(), 23 * 3600);
}

#[test]
fn a_suspended_job_resumes_when_its_window_opens_again() {
    let lab = Lab::sqlite();
    let _server = lab.serve("");
    lab.problem("a.tsp", 3000);
    // This window is closed for two seconds of each day.
    let resumed = [3, 10, 60].into_iter().find_map(|seconds| {
        let close = Timestamp::now() + Duration::from_secs(seconds);
        let open = close + Duration::from_secs(2);
        let window = format!("{}-{}", open.strftime("%T"), close.strftime("%T"));
        let id = lab.ok(&format!(
            "submit a.tsp --time 30h --time-zone UTC --window {window}"
        ));
        let has_reopened = |run: &Value| time(&run["start_time"]).as_second() >= open.as_second();
        lab.job_when(&id, |job| {
            (items(&job["runs"]).iter()).any(|run| has_reopened(run) && run["length"].is_number())
        });
        lab.ok(&format!("cancel {id}"));
        let job = lab.job_when(&id, |job| job["state"] == "cancelled");
        (!has_reopened(&job["runs"][0]) && job["runs"][0]["length"].is_number()).then_some(job)
    });
    let runs = &resumed.unwrap()["runs"];
    assert_eq!(each(runs, "state"), ["suspended", "cancelled"]);
    let first_length = &runs[1]["statistics"]["ranks"][0]["trace"][0]["length"];
    assert!(first_length.as_f64().unwrap() <= runs[0]["length"].as_f64().unwrap());
}

#[test]
fn completions_know_the_commands() {
    let script = Lab::sqlite().ok("completions bash");
    assert!(script.contains("launchers") && script.contains("--dry-run"));
}
