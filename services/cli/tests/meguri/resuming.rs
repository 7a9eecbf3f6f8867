//! A job's next run goes on from the saved state of its search.

use meguri_testkit::{Database, on_both_databases, until};
use meguri_tsp::Variant;
use nix::sys::signal::Signal::SIGKILL;
use serde_json::{Value, json};

use crate::support::{Daemon, Lab, Session, assert_tour, each, items, needs_grpcurl};

on_both_databases!(
    a_suspended_search_goes_on_under_another_launcher_and_transport,
    a_damaged_state_costs_only_a_warning,
);

pub const RESUMED: &str = "going on from a saved state";
const UNUSABLE: &str = "the saved state of the search cannot be used";

/// Waits until the stored state is one of the run `number`, and returns its time in seconds.
pub fn until_saved_by(lab: &Lab, number: u32) -> f64 {
    let mut session = Session::open(&lab.database);
    let query = format!("SELECT elapsed FROM state_pieces WHERE is_last = 1 AND run = {number}");
    until("a state is stored", || session.run(&query).pop()) as f64 / 1e6
}

/// The jobs whose stored states are of their runs `number`.
pub fn jobs_saved_by(lab: &Lab, number: u32) -> Vec<i64> {
    Session::open(&lab.database).run(&format!(
        "SELECT job_id FROM state_pieces WHERE is_last = 1 AND run = {number} ORDER BY job_id"
    ))
}

pub fn stored_pieces(lab: &Lab) -> i64 {
    Session::open(&lab.database).run("SELECT COUNT(*) FROM state_pieces")[0]
}

/// Submits an hour's job, and has `first` suspend it once it has saved a state.
fn suspended_job(lab: &Lab, first: Daemon) -> (String, String) {
    let text = lab.problem("a.tsp", 2000);
    let id = lab.ok("submit a.tsp --time 1h --ranks 2");
    let periodic = until_saved_by(lab, 1);
    first.stop();
    assert!(until_saved_by(lab, 1) > periodic, "the last state is lost");
    (id, text)
}

fn cancel(lab: &Lab, id: &str) -> Value {
    lab.ok(&format!("cancel {id}"));
    lab.job_when(id, |job| job["state"] == "cancelled")
}

fn seconds(run: &Value) -> f64 {
    run["elapsed_seconds"].as_f64().unwrap()
}

fn a_suspended_search_goes_on_under_another_launcher_and_transport(database: Database) {
    let lab = Lab::new(database);
    let _scheduler = lab.listen("scheduler", 1);
    let first = lab.launcher("--name first --slots 2 --transport threads", 1);
    let (id, text) = suspended_job(&lab, first);
    let searched = seconds(&lab.json(&format!("show {id}"))["runs"][0]);

    let second = lab.launcher("--name second --slots 2", 1);
    until_saved_by(&lab, 2);
    let job = cancel(&lab, &id);
    let runs = &job["runs"];
    assert_eq!(each(runs, "launcher"), ["first", "second"]);
    assert_eq!(each(runs, "state"), ["suspended", "cancelled"]);
    assert_eq!(runs[1]["transport"] == "mpi", cfg!(feature = "mpi"));
    assert_eq!(each(runs, "warning"), ["", ""]);
    assert!(second.log().contains(RESUMED));
    assert_tour(&text, &Variant::default(), &job["result"]);
    assert_eq!(stored_pieces(&lab), 0);
    let given = &lab.json(&format!("show {id}.2"))["rerun"]["options"]["time_limit_seconds"];
    assert!((given.as_f64().unwrap() + searched - 3600.0).abs() < 1e-5);

    lab.ok(&format!("retry {id}"));
    lab.job_when(&id, |job| job["runs"][2]["length"].is_number());
    assert_eq!(second.log().matches(RESUMED).count(), 1);
}

fn a_damaged_state_costs_only_a_warning(database: Database) {
    let lab = Lab::new(database);
    let (id, text) = suspended_job(&lab, lab.serve("--slots 2 --transport threads"));
    Session::open(&lab.database).run("UPDATE state_pieces SET bytes = substr(bytes, 1, 40)");

    let server = lab.serve("--slots 2");
    until_saved_by(&lab, 2);
    let job = cancel(&lab, &id);
    let runs = &job["runs"];
    assert_eq!(each(runs, "state"), ["suspended", "cancelled"]);
    assert!(runs[1]["length"].as_f64().unwrap() <= runs[0]["length"].as_f64().unwrap());
    assert_tour(&text, &Variant::default(), &job["result"]);
    assert!(server.log().contains(UNUSABLE));
    assert!((lab.ok(&format!("show {id}"))).contains(&format!("run {id}.2: warning: {UNUSABLE}")));
    assert!(lab.ok(&format!("show {id}.2")).contains(UNUSABLE));
}

#[test]
fn a_killed_run_keeps_its_ranks_traces_and_the_next_has_its_state() {
    let lab = Lab::sqlite();
    let server = lab.serve("--slots 2 --transport threads");
    lab.problem("a.tsp", 2000);
    let id = lab.ok("submit a.tsp --time 1h --ranks 2");
    lab.job_when(&id, |job| items(&job["runs"][0]["traces"]).len() == 2);
    let saved = until_saved_by(&lab, 1);
    lab.running("meguri rank")[0].signal(SIGKILL);
    until_saved_by(&lab, 2);
    let runs = &cancel(&lab, &id)["runs"];
    assert_eq!(each(runs, "state"), ["lost", "cancelled"]);
    assert_eq!(each(runs, "warning"), ["", ""]);
    assert!(server.log().contains(RESUMED) && seconds(&runs[0]) >= saved - 1e-5);
    assert_eq!([0, 1].map(|run| items(&runs[run]["traces"]).len()), [2, 0]);
}

#[test]
fn a_state_is_backed_up_and_moves_to_postgres() {
    let (lab, postgres) = (Lab::sqlite(), Lab::new(Database::postgres()));
    let (id, _) = suspended_job(&lab, lab.serve("--slots 2 --transport threads"));
    let backup = Lab::sqlite();
    lab.ok(&format!("database backup {}", backup.file().display()));
    backup.ok(&format!("database copy {}", postgres.database.url()));

    let server = postgres.serve("--slots 2 --transport threads");
    until_saved_by(&postgres, 2);
    assert_eq!(each(&cancel(&postgres, &id)["runs"], "warning"), ["", ""]);
    assert!(server.log().contains(RESUMED));
    assert_eq!(stored_pieces(&postgres), 0);
}

#[test]
fn a_scheduler_takes_a_state_only_if_all_its_pieces_come() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let (_scheduler, _launcher) = (lab.listen("scheduler", 0), lab.launcher("", 0));
    lab.problem("a.tsp", 100);
    let id = lab.ok("submit a.tsp --algorithm tabu --ranks 1 --time 1h");
    lab.job_when(&id, |job| job["state"] == "running");
    let save = |elapsed: &str, size: u32| {
        let first = json!({"run_id": "1.1", "elapsed": elapsed, "size": size, "piece": "YWJj"});
        let pieces = [first, json!({"piece": "ZGVm"})];
        lab.grpcurl_stream("meguri.v1.SchedulerService/SaveState", &pieces)
    };
    save("2s", 6).unwrap();
    for (size, why) in [(7, "the pieces"), (3, "the pieces"), (u32::MAX, "at most")] {
        let error = save("4s", size).unwrap_err();
        assert!(
            error.contains("InvalidArgument") && error.contains(why),
            "{error}"
        );
    }
    let fetched = lab.call("SchedulerService/FetchState", json!({"job_id": id}));
    assert_eq!(fetched["piece"], "YWJjZGVm");
    assert_eq!(until_saved_by(&lab, 1), 2.0);
}
