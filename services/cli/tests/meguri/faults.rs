//! One fault at a time, dealt to real processes.

use meguri_testkit::{Database, on_both_databases, skipped, until};
use meguri_tsp::Variant;
use nix::sys::signal::Signal::{SIGCONT, SIGKILL, SIGSTOP};
use serde_json::{Value, json};

use crate::support::{Daemon, Lab, assert_tour, each, items, needs_grpcurl};

on_both_databases!(
    a_result_is_held_until_the_services_are_back,
    a_frozen_launcher_loses_its_run_and_changes_nothing_afterwards,
    sigterm_hands_runs_back_and_ends_open_watches,
);

/// The ways to run two ranks that this build has.
const TRANSPORTS: &[&str] = match cfg!(feature = "mpi") {
    true => &["threads", "mpi"],
    false => &["threads"],
};

/// Submits an hour's job on two ranks, and waits for its first checkpoint.
fn long_job(lab: &Lab, transport: &str) -> String {
    lab.problem("a.tsp", 3000);
    let id = lab.ok(&format!(
        "submit a.tsp --time 1h --ranks 2 --transport {transport}"
    ));
    lab.job_when(&id, |job| !job["result"].is_null());
    id
}

/// Waits until run `index` of a job has a tour, cancels the job, and returns it.
fn cancel_in_run(lab: &Lab, id: &str, index: usize) -> Value {
    lab.job_when(id, |job| job["runs"][index]["length"].is_number());
    lab.ok(&format!("cancel {id}"));
    lab.job_when(id, |job| job["state"] == "cancelled")
}

fn no_ranks_are_left(lab: &Lab) {
    until("no rank is left", || {
        lab.processes(" rank ").is_empty().then_some(())
    });
}

fn a_result_is_held_until_the_services_are_back(database: Database) {
    let mut lab = Lab::new(database);
    let text = lab.problem("a.tsp", 3000);
    let services = |lab: &Lab| [lab.listen("api", 0), lab.listen("scheduler --lease 5s", 1)];
    let (first, _launcher) = (services(&lab), lab.launcher("", 1));
    let words = format!("solve a.tsp --time 6s --json --server {}", lab.address(0));
    let mut solve = lab.start(&words).once_it_logs("running, length");

    drop(first);
    if let Database::Postgres(server) = &mut lab.database {
        server.crash();
        server.start();
    }
    // By the time the search has ended, so has the lease.
    no_ranks_are_left(&lab);
    let _services = services(&lab);
    assert_eq!(solve.wait(), Some(0));
    assert_tour(
        &text,
        &Variant::default(),
        &serde_json::from_str(&solve.output()).unwrap(),
    );
    assert_eq!(each(&lab.json("show 1")["runs"], "state"), ["succeeded"]);
}

#[test]
fn a_run_outlives_an_outage_of_postgres_that_is_longer_than_the_lease() {
    needs_grpcurl!();
    let mut lab = Lab::new(Database::postgres());
    lab.problem("a.tsp", 3000);
    let _server = lab.serve("--lease 5s");
    let id = lab.ok("submit a.tsp --time 6s");
    lab.job_when(&id, |job| !job["result"].is_null());
    lab.postgres().crash();
    lab.call_fails("JobService/GetJob", json!({"id": id}), &["Unavailable"]);
    no_ranks_are_left(&lab);
    lab.postgres().start();
    let job = lab.json(&format!("wait {id} --server {}", lab.address(0)));
    assert_eq!(job[0]["runs"], 1);
}

#[test]
fn a_killed_run_goes_on_from_its_checkpoint() {
    let lab = Lab::sqlite();
    let _server = lab.serve("--slots 2");
    let victims = [
        ("threads", "meguri rank"),
        ("mpi", "meguri rank"),
        ("mpi", "mpiexec"),
    ];
    for (transport, victim) in victims.into_iter().filter(|it| TRANSPORTS.contains(&it.0)) {
        let id = long_job(&lab, transport);
        lab.running(victim).last().unwrap().signal(SIGKILL);
        let job = cancel_in_run(&lab, &id, 1);
        let runs = &job["runs"];
        assert_eq!(each(runs, "state"), ["lost", "cancelled"]);
        assert!(
            runs[0]["error"].as_str().unwrap().contains("ended with"),
            "{runs}"
        );
        let resumed_from = &runs[1]["statistics"]["ranks"][0]["trace"][0]["length"];
        assert!(resumed_from.as_f64().unwrap() <= runs[0]["length"].as_f64().unwrap());
        let seconds = items(runs)
            .iter()
            .map(|run| run["elapsed_seconds"].as_f64().unwrap());
        let total = job["result"]["elapsed_seconds"].as_f64().unwrap();
        assert!((total - seconds.sum::<f64>()).abs() < 1e-6);
        no_ranks_are_left(&lab);
    }
}

#[test]
fn a_hung_solver_is_killed() {
    let lab = Lab::sqlite();
    let _server = lab.serve("--slots 2 --grace 2s");
    for transport in TRANSPORTS {
        let id = long_job(&lab, transport);
        lab.running("meguri rank").last().unwrap().signal(SIGSTOP);
        lab.ok(&format!("cancel {id}"));
        let job = lab.job_when(&id, |job| job["state"] == "cancelled");
        assert_eq!(job["runs"][0]["state"], "lost");
        assert!(job["result"]["length"].is_number());
        no_ranks_are_left(&lab);
    }
}

#[test]
fn ranks_end_with_their_launcher_and_the_job_moves_to_another() {
    let lab = Lab::sqlite();
    let _scheduler = lab.listen("scheduler --lease 3s", 1);
    for transport in TRANSPORTS {
        let doomed = lab.launcher("--slots 2", 1);
        let id = long_job(&lab, transport);
        drop(doomed);
        no_ranks_are_left(&lab);
        let heir = lab.launcher("--slots 2", 1);
        let job = cancel_in_run(&lab, &id, 1);
        assert!(
            job["runs"][0]["error"]
                .as_str()
                .unwrap()
                .ends_with("fell silent")
        );
        heir.stop();
    }
}

fn a_frozen_launcher_loses_its_run_and_changes_nothing_afterwards(database: Database) {
    let lab = Lab::new(database);
    let _scheduler = lab.listen("scheduler --lease 3s", 1);
    let frozen = lab.launcher("--slots 2 --name frozen", 1);
    let id = long_job(&lab, "threads");
    frozen.signal(SIGSTOP);
    let _heir = lab.launcher("--slots 2 --name heir", 1);
    let job = cancel_in_run(&lab, &id, 1);
    assert_eq!(each(&job["runs"], "launcher"), ["frozen", "heir"]);

    frozen.signal(SIGCONT);
    no_ranks_are_left(&lab);
    until("it has joined again", || {
        lab.ok("launchers").contains("frozen").then_some(())
    });
    assert_eq!(lab.json(&format!("show {id}")), job);
}

#[test]
fn a_launcher_turns_to_its_next_scheduler() {
    let lab = Lab::new(Database::postgres());
    let (first, _second) = (lab.listen("scheduler", 1), lab.listen("scheduler", 2));
    let _launcher = lab.launcher(&format!("--slots 2 --scheduler {}", lab.address(2)), 1);
    let id = long_job(&lab, "threads");
    drop(first);
    assert_eq!(
        each(&cancel_in_run(&lab, &id, 0)["runs"], "state"),
        ["cancelled"]
    );
}

fn sigterm_hands_runs_back_and_ends_open_watches(database: Database) {
    let lab = Lab::new(database);
    let server = lab.serve("--slots 2");
    let id = long_job(&lab, TRANSPORTS[TRANSPORTS.len() - 1]);
    let watch = || {
        let watch = lab.start(&format!("watch {id} --server {}", lab.address(0)));
        until("the watch is open", || {
            watch.output().contains("running").then_some(())
        });
        watch
    };
    let (mut attentive, asleep) = (watch(), watch());
    asleep.signal(SIGSTOP);
    lab.problem("b.tsp", 5);
    lab.ok(&format!("cancel {}", lab.ok("submit b.tsp")));

    server.stop();
    assert!(lab.processes(" rank ").is_empty());
    let job = lab.json(&format!("show {id}"));
    assert_eq!(each(&job["runs"], "state"), ["suspended"]);
    assert_eq!(job["waiting"]["reason"], "no_launcher");

    let _server = lab.serve("--slots 2");
    cancel_in_run(&lab, &id, 1);
    assert_eq!(attentive.wait(), Some(4));
}

#[test]
fn a_watcher_that_reads_nothing_holds_up_nobody() {
    let lab = Lab::sqlite();
    let _server = lab.serve("");
    lab.problem("a.tsp", 5);
    lab.ok("queue pause");
    let words = format!("--server {}", lab.address(0));
    let id = lab.ok("batch submit a.tsp --repeats 300");
    let mut asleep = lab.start(&format!("batch watch {id} {words}"));
    until("the watch is open", || {
        asleep.output().contains("300 queued").then_some(())
    });
    asleep.signal(SIGSTOP);
    lab.ok("queue resume");
    lab.ok(&format!("batch wait {id} {words}"));
    asleep.signal(SIGCONT);
    assert_eq!(asleep.wait(), Some(0));
    assert!(asleep.output().ends_with("300 succeeded\n"));
}

#[test]
fn a_full_disk_is_a_clear_error_and_damages_nothing() {
    let lab = Lab::sqlite();
    std::fs::create_dir(lab.path("disk")).unwrap();
    let on_a_small_disk = |script: &str| {
        let script = format!("mount -t tmpfs -o size=8m tmpfs disk && {script}");
        let mut command = lab.program("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", &script]);
        command.arg(env!("CARGO_BIN_EXE_meguri"));
        command
    };
    if !(on_a_small_disk("true").output()).is_ok_and(|output| output.status.success()) {
        return skipped("a test cannot mount a small disk of its own here");
    }
    let address = lab.address(0);
    let serve = format!("exec \"$0\" serve --listen {address} --database sqlite://disk/meguri.db");
    let server = Daemon::start(on_a_small_disk(&serve), &lab.path("")).once_it_logs("listening");
    let text = lab.problem("a.tsp", 3000);
    let running = lab.ok(&format!("submit a.tsp --time 1h --server {address}"));

    let ballast = format!("/proc/{}/cwd/disk/ballast", server.id());
    std::fs::write(&ballast, vec![0; 8 << 20]).unwrap_err();
    let sweep = format!("batch submit a.tsp --repeats 999 --not-before 1h --server {address}");
    for _ in 0..2 {
        let (code, _, errors) = lab.run(&sweep);
        assert!(code == 3 && errors.contains("disk is full"), "{errors}");
    }
    assert_eq!(
        each(&lab.json(&format!("jobs --server {address}")), "id"),
        [&*running]
    );

    std::fs::remove_file(ballast).unwrap();
    lab.ok(&sweep);
    let show = format!("{running} --server {address}");
    let job = cancel_in_run(&lab, &show, 0);
    assert_tour(&text, &Variant::default(), &job["result"]);
    assert_eq!(
        items(&lab.json(&format!("jobs --all --server {address}"))).len(),
        1000
    );
    server.stop();
}
