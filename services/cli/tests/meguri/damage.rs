//! A job that cannot be read or planned fails alone, and health tells of a scheduler that is stuck.

use meguri_testkit::{Database, on_both_databases, until};
use serde_json::json;

use crate::support::{Lab, Session, each, items, needs_grpcurl};

on_both_databases!(
    a_job_for_the_last_moment_of_time_holds_up_nothing,
    a_waiting_job_that_is_damaged_fails_alone,
    a_running_job_that_is_damaged_fails_and_frees_its_slot,
    health_says_when_the_scheduler_makes_no_progress,
);

/// Checks that every way to list the history works, and has all of `jobs`.
#[track_caller]
fn assert_lists(lab: &Lab, jobs: usize) {
    assert_eq!(items(&lab.json("jobs --all")).len(), jobs);
    assert_eq!(lab.ok("export --format jsonl").lines().count(), jobs);
    for words in ["runs --all", "export --runs", "summary", "batch list"] {
        lab.ok(words);
    }
    let pages = ["/", "/jobs", "/batches/1", "/healthz", "/metrics"].map(String::from);
    for page in (1..=jobs).map(|job| format!("/jobs/{job}")).chain(pages) {
        assert_eq!(lab.get(&page).0, 200, "{page}");
    }
}

fn a_job_for_the_last_moment_of_time_holds_up_nothing(database: Database) {
    let lab = Lab::new(database);
    lab.problem("a.tsp", 5);
    let _server = lab.serve("");
    lab.ok("batch submit a.tsp --not-before 9999-12-30T22:00:00.5Z");
    assert_eq!(lab.json("show 1")["waiting"]["reason"], "not_before");
    lab.ok(&format!("wait {}", lab.ok("submit a.tsp")));
    assert_lists(&lab, 2);
    lab.ok("cancel 1");
    lab.ok("database prune --before 0s --best-too");
    assert_eq!(lab.json("jobs"), json!([]));
}

/// A change to a job's row, and a word that its error must then have.
const DAMAGE: [(&str, &str); 8] = [
    ("settings = '{}'", "settings"),
    ("daily_window = '00:00-23:59 Mars/Olympus'", "Mars/Olympus"),
    ("labels = '['", "labels"),
    ("not_before = 9000000000000000000", "not_before"),
    ("initial_tour = 'abc'", "initial_tour"),
    (
        r#"settings = replace(settings, '"ranks":1', '"ranks":0')"#,
        "ranks",
    ),
    // These can be read, but not planned.
    (
        r#"settings = replace(settings, '"groups":1', '"groups":7')"#,
        "groups",
    ),
    (
        r#"settings = replace(settings, '"start":null', '"start":"Atlantis"')"#,
        "Atlantis",
    ),
];

fn a_waiting_job_that_is_damaged_fails_alone(database: Database) {
    let lab = Lab::new(database);
    lab.problem("a.tsp", 5);
    lab.problem("b.tsp", 6);
    // A sound job waits behind each damaged one.
    let jobs = DAMAGE.len() * 2;
    lab.ok(&format!("batch submit a.tsp --repeats {jobs}"));
    let [cancelled, unsolvable] = ["a", "b"].map(|name| lab.ok(&format!("submit {name}.tsp")));
    let mut sql = Session::open(&lab.database);
    let damaged = || (1..).step_by(2).zip(DAMAGE);
    for (id, (change, _)) in damaged() {
        sql.run(&format!("UPDATE jobs SET {change} WHERE id = {id}"));
    }
    sql.run(&format!(
        "UPDATE jobs SET settings = '' WHERE id = {cancelled};
         DELETE FROM problem_pieces
         WHERE problem_id = (SELECT problem_id FROM jobs WHERE id = {unsolvable})"
    ));
    lab.ok(&format!("cancel {cancelled}"));
    assert_eq!(lab.json(&format!("show {cancelled}"))["state"], "cancelled");

    let _server = lab.serve("");
    assert_eq!(lab.run("batch wait 1").0, 1);
    for (id, (change, word)) in damaged() {
        let job = lab.json(&format!("show {id}"));
        assert_eq!(job["state"], "failed", "{change}");
        assert!(job["error"].as_str().unwrap().contains(word), "{job}");
        assert!(items(&job["runs"]).len() <= 1, "it was retried: {job}");
    }
    let error = &lab.json("show 1")["error"];
    assert!(error.as_str().unwrap().starts_with("job 1 cannot be read"));
    let succeeded = lab.json("jobs --state succeeded");
    assert_eq!(items(&succeeded).len(), DAMAGE.len());
    let job = lab.job_when(&unsolvable, |job| job["state"] == "failed");
    assert!(job["error"].as_str().unwrap().contains("problem"), "{job}");
    assert_lists(&lab, jobs + 2);

    sql.run("UPDATE jobs SET daily_window = NULL WHERE id = 3");
    lab.ok("retry 3");
    lab.ok("wait 3");
    lab.ok("database prune --before 0s --best-too");
    assert_eq!(lab.json("jobs"), json!([]));
}

#[test]
fn text_in_sqlite_that_is_not_utf8_costs_only_its_job() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 5);
    lab.ok("batch submit a.tsp --repeats 2");
    let mut sql = Session::open(&lab.database);
    sql.run("UPDATE jobs SET owner = CAST(x'61ff' AS TEXT) WHERE id = 1");
    let _server = lab.serve("");
    // Any list would mend it for the scheduler.
    until("both have ended", || {
        (sql.run("SELECT COUNT(ended) FROM jobs") == [2]).then_some(())
    });
    assert_eq!(each(&lab.json("jobs"), "state"), ["succeeded", "failed"]);
    let kept = sql.run("SELECT id FROM jobs WHERE hex(owner) = '61FF'");
    assert_eq!(kept, [1]);
}

#[test]
fn a_job_that_has_ended_keeps_its_page_when_its_answer_cannot_be_worked_out() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 5);
    lab.problem("b.tsp", 6);
    lab.ok("batch submit a.tsp --not-before 1h");
    lab.ok("solve a.tsp --vehicles 2");
    lab.ok("solve b.tsp");
    Session::open(&lab.database).run(
        "UPDATE jobs SET settings = '{}' WHERE id = 2;
         DELETE FROM problem_pieces WHERE problem_id = (SELECT problem_id FROM jobs WHERE id = 3)",
    );
    let _server = lab.serve("");
    assert_lists(&lab, 3);
}

fn a_running_job_that_is_damaged_fails_and_frees_its_slot(database: Database) {
    let lab = Lab::new(database);
    lab.problem("a.tsp", 3000);
    let _server = lab.serve("--slots 1");
    lab.ok("batch submit a.tsp --time 1h");
    lab.job_when("1", |job| job["result"].is_object());
    let next = lab.ok("submit a.tsp --steps 1");
    Session::open(&lab.database).run("UPDATE jobs SET settings = '{}' WHERE id = 1");
    // The damage is met with its next report, which this makes sure of.
    lab.ok("cancel 1");
    lab.ok(&format!("wait {next}"));
    let job = lab.json("show 1");
    assert_eq!(each(&job["runs"], "state"), ["failed"]);
    assert!(job["error"].as_str().unwrap().contains("settings"), "{job}");
    assert_lists(&lab, 2);
}

fn health_says_when_the_scheduler_makes_no_progress(database: Database) {
    needs_grpcurl!();
    let lab = Lab::new(database);
    let server = lab.serve("");
    let becomes = |status: &str, page: (u16, &str)| {
        until(page.1, || {
            let (code, text) = lab.get("/healthz");
            let answers = lab.grpcurl("grpc.health.v1.Health/Check", &json!({}));
            ((code, text.trim()) == page && answers.ok()?[0]["status"] == status).then_some(())
        });
    };
    let mut sql = Session::open(&lab.database);
    sql.run("ALTER TABLE draining RENAME TO elsewhere");
    becomes("NOT_SERVING", (503, "the scheduler makes no progress"));
    assert!(server.log().contains("draining"), "the log has no cause");
    // To ask again would not help, so it is not UNAVAILABLE.
    lab.call_fails("QueueService/GetQueue", json!({}), &["Code: Internal"]);
    sql.run("ALTER TABLE elsewhere RENAME TO draining");
    becomes("SERVING", (200, "ok"));
}
