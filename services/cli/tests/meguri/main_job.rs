//! The main job: in through grpcurl, solved on eight MPI ranks, and still there after a restart.

use meguri_testkit::{Database, on_both_databases};
use meguri_tsp::Variant;
use serde_json::{Value, json};

use crate::support::{Daemon, Lab, assert_tour, each, items, needs_grpcurl, tsplib};

on_both_databases!(in_one_process, in_three_processes);

fn in_one_process(database: Database) {
    needs_grpcurl!();
    main_job(&Lab::new(database), |lab| vec![lab.serve("--slots 8")]);
}

fn in_three_processes(database: Database) {
    needs_grpcurl!();
    main_job(&Lab::new(database), |lab| {
        let (api, scheduler) = (lab.listen("api", 0), lab.listen("scheduler", 1));
        vec![lab.launcher("--slots 8", 1), scheduler, api]
    });
}

fn main_job(lab: &Lab, start: fn(&Lab) -> Vec<Daemon>) {
    let (text, services) = (tsplib("rat575"), start(lab));
    let options =
        json!({"algorithm": "ALGORITHM_TABU", "ranks": 8, "groups": 4, "max_steps": 400_000});
    let request = json!({"request_id": "a1", "problem": {"text": text}, "options": options});
    let job = &lab.call("JobService/SubmitJob", request)["job"];
    assert_eq!(job["state"], "JOB_STATE_QUEUED");
    let ended = lab.call("JobService/WatchJob", json!({"id": job["id"]}));
    assert_eq!(ended["job"]["state"], "JOB_STATE_SUCCEEDED", "{ended}");
    assert!(lab.processes("rank").is_empty());

    services.into_iter().for_each(Daemon::stop);
    let _services = start(lab);
    let stored = lab.call("JobService/GetJob", json!({"id": job["id"]}));
    assert_eq!(stored, ended);
    assert_tour(&text, &Variant::default(), &stored["job"]["result"]);
    assert_eq!(stored["job"]["result"]["transport"], "TRANSPORT_MPI");

    let runs = lab.call("JobService/ListRuns", json!({"job_id": job["id"]}));
    assert_eq!(each(&runs["runs"], "state"), ["RUN_STATE_SUCCEEDED"]);
    let ranks = &runs["runs"][0]["statistics"]["ranks"];
    assert_eq!(each(ranks, "steps"), ["400000"; 8]);
    // grpcurl leaves out whatever is zero, false or empty.
    let having = |key| {
        items(ranks)
            .iter()
            .filter(|rank: &&Value| !rank[key].is_null())
            .count()
    };
    assert_eq!(having("leader"), 4);
    for key in ["host", "seed", "cpuTime", "peakMemoryBytes", "trace"] {
        assert_eq!(having(key), 8, "{key}");
    }
    assert!(
        having("toursReceived") > 0 && having("tabuEntriesReceived") > 0,
        "{ranks}"
    );
}
