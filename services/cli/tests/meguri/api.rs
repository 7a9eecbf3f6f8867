//! The job service, as grpcurl sees it.

use meguri_testkit::{Database, on_both_databases, until};
use meguri_tsp::Variant;
use serde_json::json;

use crate::support::{Lab, assert_tour, each, needs_grpcurl, said};

on_both_databases!(waiting_and_interrupted_jobs_run_after_a_restart);

#[test]
fn serves_reflection_and_health() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let api = lab.listen("api", 0);
    let mut list = lab.program("grpcurl");
    let (_, services, _) =
        said((list.args(["-plaintext", &lab.address(0), "list"]).output()).unwrap());
    assert!(services.contains("meguri.v1.JobService\n"), "{services}");
    let health = lab.grpcurl("grpc.health.v1.Health/Check", &json!({}));
    assert_eq!(health.unwrap(), [json!({"status": "SERVING"})]);
    api.stop();
}

#[test]
fn bad_input_is_refused_by_name_and_nothing_is_stored() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _api = lab.listen("api", 0);
    let text = lab.problem("a.tsp", 20);
    let with = |key: &str, value| json!({"problem": {"text": text}, key: value});
    for (request, words) in [
        (json!({}), "problem: is required"),
        (
            json!({"problem": {"text": text.replace("\n3 ", "\n3 x")}}),
            "problem.text: line",
        ),
        (
            json!({"problem": {"id": "0".repeat(64)}}),
            "problem.id: there is no",
        ),
        (json!({"problem": {"encoded": "AQID"}}), "problem.encoded"),
        (with("options", json!({"ranks": 0})), "options.ranks"),
        (
            with("options", json!({"ranks": 2, "groups": 3})),
            "options.groups",
        ),
        (
            with("options", json!({"time_limit": "-1s"})),
            "options.time_limit",
        ),
        (
            with("options", json!({"target_length": "NaN"})),
            "options.target_length",
        ),
        (
            with("options", json!({"algorithm": 99})),
            "options.algorithm",
        ),
        (
            with("options", json!({"start": "x".repeat(99_999)})),
            "options.start",
        ),
        (with("owner", json!("a\0b")), "owner"),
        (with("labels", json!({"a b": ""})), "labels"),
        (
            with("schedule", json!({"window": {"start": "25:00"}})),
            "schedule.window",
        ),
    ] {
        let words = ["InvalidArgument", "fieldViolations", words];
        lab.call_fails("JobService/SubmitJob", request, &words);
    }
    assert_eq!(lab.call("JobService/ListJobs", json!({})), json!({}));
    lab.call_fails("JobService/GetJob", json!({"id": "1"}), &["NotFound"]);
    lab.call_fails("JobService/WatchJob", json!({"id": "1"}), &["NotFound"]);
    lab.call_fails(
        "JobService/CancelJob",
        json!({"id": "x"}),
        &["InvalidArgument"],
    );
}

#[test]
fn requests_are_idempotent_and_lists_come_in_pages() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _api = lab.listen("api", 0);
    let request = json!({"request_id": "a1", "problem": {"text": lab.problem("a.tsp", 20)}});
    let first = lab.call("JobService/SubmitJob", request.clone());
    assert_eq!(lab.call("JobService/SubmitJob", request), first);
    let stored = json!({"id": first["job"]["problem"]["id"]});
    let other = json!({"request_id": "a1", "problem": stored});
    lab.call_fails("JobService/SubmitJob", other, &["AlreadyExists"]);

    let submit = |_| lab.call("JobService/SubmitJob", json!({"problem": stored}))["job"].take();
    let [second, third] = [(); 2].map(submit);
    let page = lab.call("JobService/ListJobs", json!({"page_size": 2}));
    assert_eq!(page["jobs"], json!([third, second]));
    let page = lab.call(
        "JobService/ListJobs",
        json!({"page_token": page["nextPageToken"]}),
    );
    assert_eq!(page, json!({"jobs": [first["job"]]}));
}

#[test]
fn a_watch_sees_states_and_improvements_and_a_cancel_keeps_the_best_tour() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _api = lab.listen("api", 0);
    let text = lab.problem("a.tsp", 3000);
    let request = json!({"problem": {"text": text}, "options": {"time_limit": "3600s"}});
    lab.call("JobService/SubmitJob", request);
    let mut watch = lab.start(&format!("watch 1 --server {}", lab.address(0)));
    let sees = |words| until(words, || watch.output().contains(words).then_some(()));
    sees("queued, no launcher is connected");
    let _services = (lab.listen("scheduler", 1), lab.launcher("", 1));
    sees("running, length");

    let job = &lab.call("JobService/CancelJob", json!({"id": "1"}))["job"];
    assert_eq!(job["cancelRequested"], true);
    assert_eq!(watch.wait(), Some(4));
    let job = &lab.call("JobService/CancelJob", json!({"id": "1"}))["job"];
    assert_eq!(job["state"], "JOB_STATE_CANCELLED");
    assert_tour(&text, &Variant::default(), &job["result"]);
    let listed = lab.call("JobService/ListJobs", json!({}));
    assert!(listed["jobs"][0]["result"]["order"].is_null());
}

fn waiting_and_interrupted_jobs_run_after_a_restart(database: Database) {
    let lab = Lab::new(database);
    let server = lab.serve("--slots 1");
    let text = lab.problem("a.tsp", 3000);
    let interrupted = lab.ok("submit a.tsp --time 1h --algorithm tabu");
    let waiting = lab.ok("submit a.tsp --steps 10");
    let before = lab.job_when(&interrupted, |job| !job["result"].is_null());
    drop(server);
    until("the ranks have ended", || {
        lab.processes("rank").is_empty().then_some(())
    });

    let _server = lab.serve("--slots 2");
    lab.ok(&format!("wait {waiting}"));
    lab.job_when(&interrupted, |job| job["runs"][1]["length"].is_number());
    lab.ok(&format!("cancel {interrupted}"));
    let after = lab.job_when(&interrupted, |job| job["state"] == "cancelled");
    assert_eq!(each(&after["runs"], "state"), ["lost", "cancelled"]);
    assert_tour(&text, &Variant::default(), &after["result"]);
    let resumed_from = &after["runs"][1]["statistics"]["ranks"][0]["trace"][0];
    assert!(
        resumed_from["length"].as_f64().unwrap() <= before["result"]["length"].as_f64().unwrap()
    );
}

#[test]
#[cfg(feature = "mpi")]
fn a_job_whose_runs_keep_dying_fails_with_the_end_of_their_stderr() {
    use std::os::unix::fs::PermissionsExt;

    let lab = Lab::sqlite();
    lab.problem("a.tsp", 20);
    lab.write(
        "mpiexec",
        "#!/bin/sh\nseq 9999 >&2\necho no route to pc7 >&2\nexit 9\n",
    );
    let executable = std::fs::Permissions::from_mode(0o755);
    std::fs::set_permissions(lab.path("mpiexec"), executable).unwrap();
    let _server = lab.serve("--slots 2 --mpiexec ./mpiexec");
    let id = lab.ok("submit a.tsp --ranks 2");
    lab.job_when(&id, |job| job["waiting"]["reason"] == "backoff");
    assert_eq!(lab.run(&format!("wait {id}")).0, 1);
    let job = lab.json(&format!("show {id}"));
    assert_eq!(each(&job["runs"], "state"), ["lost"; 5]);
    let error = job["error"].as_str().unwrap();
    assert!(
        error.contains("exit status: 9") && error.ends_with("9999\nno route to pc7"),
        "{error}"
    );
    assert!(error.len() < 3000);
}
