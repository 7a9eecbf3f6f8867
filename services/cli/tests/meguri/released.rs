//! What a release has stored opens whole in this version.
//!
//! `tests/released/N` holds a small database of schema N for each engine, and what the command said
//! of it then. This version may say more, but nothing less and nothing else. A release with a new
//! schema adds a folder with `scripts/test -- --ignored pin_this_schema`. None is ever changed.

use std::fs;
use std::path::{Path, PathBuf};

use meguri_testkit::{Database, on_both_databases};
use serde_json::{Map, Value, json};

use crate::support::{Lab, said};

on_both_databases!(every_released_database_opens_whole_and_goes_on);

const QUESTIONS: [&str; 10] = [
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
];
const JOBS: u32 = 9;

fn released() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")
}

/// What the command says of everything in the database, by question.
fn answers(lab: &Lab) -> Value {
    let shows = (1..=JOBS).map(|job| format!("show {job}"));
    let questions = QUESTIONS.map(String::from).into_iter().chain(shows);
    let mut answers: Map<_, _> = questions
        .map(|words| (words.clone(), lab.json(&words)))
        .collect();
    // To write a tour takes its problem, with ids and distances.
    for job in [1, 7, 8] {
        lab.ok(&format!("show {job} --output tour.csv"));
        let table = fs::read_to_string(lab.path("tour.csv")).unwrap();
        // Columns that came later follow the four of the first release.
        let first = |row: &str| Vec::from_iter(row.split(',').take(4)).join(",") + "\n";
        answers.insert(
            format!("tour {job}"),
            table.lines().map(first).collect::<String>().into(),
        );
    }
    answers.into()
}

#[track_caller]
fn assert_holds(now: &Value, then: &Value, path: &str) {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            for (key, then) in then {
                let now = now
                    .get(key)
                    .unwrap_or_else(|| panic!("{path}/{key} is gone"));
                assert_holds(now, then, &format!("{path}/{key}"));
            }
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            (now.iter().zip(then)).for_each(|(now, then)| assert_holds(now, then, path));
        }
        _ => assert_eq!(now, then, "{path}"),
    }
}

fn postgres_tool(lab: &Lab, tool: &str, url: &str, flags: &[&str]) -> String {
    let output = lab
        .program(tool)
        .args(flags)
        .args(["--dbname", url])
        .output();
    let (code, out, errors) = said(output.unwrap());
    assert_eq!(code, 0, "{errors}");
    out
}

fn every_released_database_opens_whole_and_goes_on(kind: Database) {
    let folders: Vec<_> = fs::read_dir(released()).unwrap().flatten().collect();
    assert!(!folders.is_empty());
    for folder in folders.iter().map(fs::DirEntry::path) {
        let lab = match kind {
            Database::Sqlite(_) => {
                let lab = Lab::sqlite();
                fs::copy(folder.join("sqlite.db"), lab.file()).unwrap();
                lab
            }
            Database::Postgres(_) => {
                let lab = Lab::new(Database::postgres());
                let dump = format!("--file={}", folder.join("postgres.sql").display());
                postgres_tool(
                    &lab,
                    "psql",
                    &lab.database.url(),
                    &[&dump, "--set=ON_ERROR_STOP=1"],
                );
                lab
            }
        };
        let then: Value =
            serde_json::from_slice(&fs::read(folder.join("answers.json")).unwrap()).unwrap();
        assert_holds(&answers(&lab), &then["answers"], "");

        // Its token still works, its waiting job runs, and a request is still known by its id.
        let _server = lab.serve("");
        lab.write("token", then["token"].as_str().unwrap());
        let server = format!("--server {} --token-file token", lab.address(0));
        lab.ok(&format!("queue resume {server}"));
        lab.ok(&format!("wait {JOBS} {server}"));
        lab.write("costs.csv", COSTS);
        assert_eq!(lab.ok(&format!("{REPEATABLE} {server}")), "7");
        let new: u32 = lab.ok(&format!("rerun 1 {server}")).parse().unwrap();
        assert!(new > JOBS, "the id {new} is given twice");
    }
}

const COSTS: &str = ",a,b,c,d\na,0,2,9,\nb,1,0,6,4\nc,15,7,0,8\nd,6,3,12.5,0\n";
const REPEATABLE: &str = "submit costs.csv --open --owner ada --seed 1 --request-id once";

/// Fills a database with jobs in every state but running, and problems of every kind.
fn fill(lab: &Lab) {
    lab.problem("plane", 30);
    lab.write("costs.csv", COSTS);
    lab.write(
        "globe.csv",
        "name,lat,lon\n東京,35.7,139.7\nOslo,59.9,10.8\nLima,-12,-77\nSuva,-18.1,178.4\n",
    );
    let serve = || lab.serve("--name pc --slots 2 --transport threads");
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
    lab.ok("queue pause");
    lab.ok("submit plane --steps 3 --window 00:00-23:59:59 --time-zone Asia/Tokyo --owner bob");
    server.stop();
}

#[test]
#[ignore = "it writes into the repository"]
fn pin_this_schema() {
    let schemas = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../migrations/sqlite");
    let folder = released().join(fs::read_dir(schemas).unwrap().count().to_string());
    fs::create_dir_all(released()).unwrap();
    fs::create_dir(&folder).expect("a schema is pinned only once");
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
    let all = json!({"token": token, "answers": answers(&lab)});
    fs::write(folder.join("answers.json"), format!("{all}\n")).unwrap();
}
