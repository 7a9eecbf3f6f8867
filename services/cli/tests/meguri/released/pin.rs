//! Makes the pinned databases of a new release.

use std::fs;

use meguri_testkit::Database;
use serde_json::{Map, json};

use super::questions::{REPEATABLE, answer, postgres_tool, released, write_problems};
use crate::resuming::jobs_saved_by;
use crate::routes::{FLEET, STOPS};
use crate::support::Lab;

/// The version of the stored format that is to be pinned.
const FORMAT: u32 = 2;
const JOBS: u32 = 15;

const QUESTIONS: [&str; 17] = [
    "jobs --all",
    "jobs --batch 1 --label 夜=1 --algorithm tabu --problem plane",
    "runs --owner ada --state lost,cancelled --since 2026-01-01",
    "batch list",
    "launchers",
    "token list",
    "summary",
    "best costs --open",
    "show 5.2",
    "show 6.1",
    "jobs --proven",
    "tour 1",
    "tour 7",
    "tour 8",
    "tour 11",
    "certificate 9 proven.csv proven.tour",
    "certificate 10 petersen.csv",
];

/// Fills a database with jobs in every state but running, and problems of every kind.
fn fill(lab: &Lab) {
    lab.problem("plane", 30);
    write_problems(lab);
    lab.write(
        "globe.csv",
        "name,lat,lon\n東京,35.7,139.7\nOslo,59.9,10.8\nLima,-12,-77\nSuva,-18.1,178.4\n",
    );
    let serve = || lab.serve("--name pc --slots 3 --transport threads");
    let server = serve();
    lab.ok("batch submit plane --name night --vary algorithm=lk,tabu --repeats 2 --ranks 2 --steps 9 --label 夜=1 --owner ada");
    lab.ok("batch wait 1");
    lab.ok("submit plane --algorithm tabu --time 1h --distance exact --owner ada");
    lab.job_when("5", |job| job["runs"][0]["length"].is_number());
    drop(server);
    let server = serve();
    lab.job_when("5", |job| job["runs"][1]["length"].is_number());
    lab.ok("cancel 5");
    lab.ok("submit plane --warm-start-job 1 --steps 3 --priority 5 --owner bob");
    lab.ok(REPEATABLE);
    lab.ok("submit globe.csv --start Oslo --end Lima --fixed-edge Oslo 東京 --owner bob");
    lab.ok("wait 6 7 8");
    add_proofs_routes_and_states(lab);
    lab.ok("queue pause");
    lab.ok("submit plane --steps 3 --window 00:00-23:59:59 --time-zone Asia/Tokyo --owner bob");
    server.stop();
    assert_eq!(jobs_saved_by(lab, 1), [12, 13, 14]);
}

/// Leaves three searches under way, one of each kind that saves a state.
fn add_proofs_routes_and_states(lab: &Lab) {
    lab.write("stops.csv", STOPS);
    lab.ok("submit proven.csv --certificate --owner ada");
    lab.ok("submit petersen.csv --certificate --owner ada");
    lab.ok(&format!(
        "submit stops.csv {FLEET} --steps 2000 --owner ada"
    ));
    lab.ok("wait 9 11");
    lab.job_when("10", |job| job["no_tour"] == true);

    lab.problem("tour", 300);
    lab.problem("proof", 1000);
    lab.fleet_problem("routes", 100);
    for words in ["tour --prove=false", "proof --prove", "routes"] {
        lab.ok(&format!(
            "submit {words} --ranks 1 --seed 1 --time 1h --owner ada"
        ));
    }
    lab.job_when("13", |job| job["result"]["tree"].is_object());
    for job in ["12", "14"] {
        lab.job_when(job, |job| job["result"].is_object());
    }
}

#[test]
#[ignore = "it writes into the repository"]
fn pin_this_format() {
    let folder = released().join(FORMAT.to_string());
    fs::create_dir(&folder).expect("a format is pinned only once");
    let (lab, postgres) = (Lab::sqlite(), Database::postgres());
    fill(&lab);
    let token = lab.ok("token create fixture --role admin");

    lab.ok(&format!(
        "database backup {}",
        folder.join("sqlite.db").display()
    ));
    lab.ok(&format!("database copy {}", postgres.url()));
    let dump = postgres_tool(
        &lab,
        "pg_dump",
        &postgres.url(),
        &["--no-owner", "--no-privileges"],
    );
    // Older versions of psql do not know the lines that newer dumps are wrapped in.
    let lines = dump
        .lines()
        .filter(|line| !line.starts_with("\\restrict") && !line.starts_with("\\unrestrict"));
    let dump: String = lines.flat_map(|line| [line, "\n"]).collect();
    fs::write(folder.join("postgres.sql"), dump).unwrap();
    let shows = (1..=JOBS).map(|job| format!("show {job}"));
    let questions = QUESTIONS.map(String::from).into_iter().chain(shows);
    let answers = Map::from_iter(questions.map(|it| (it.clone(), answer(&lab, &it))));
    let all = json!({"token": token, "answers": answers});
    fs::write(folder.join("answers.json"), format!("{all}\n")).unwrap();
}
