//! What a release has stored opens whole in this version.
//!
//! `tests/released/N` holds a small database of format N for each engine, and what the command said
//! of it then. This version may say more, but nothing less and nothing else. A release with a new
//! format adds a folder with `scripts/test --test meguri -- --ignored pin_this_format`. None is
//! changed once it is released.

mod pin;
mod questions;

use std::fs;

use meguri_testkit::{Database, on_both_databases, until};
use serde_json::Value;

use crate::resuming::{RESUMED, jobs_saved_by};
use crate::support::{Lab, each, items};
use questions::{REPEATABLE, answer, postgres_tool, released, write_problems};

on_both_databases!(every_released_database_opens_whole_and_goes_on);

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
        write_problems(&lab);
        for (question, then) in then["answers"].as_object().unwrap() {
            assert_holds(&answer(&lab, question), then, question);
        }
        let last = items(&then["answers"]["jobs --all"]).len();
        let suspended = jobs_saved_by(&lab, 1);

        // Its token still works, its waiting job runs, and a request is still known by its id.
        let daemon = lab.serve("--slots 4");
        lab.write("token", then["token"].as_str().unwrap());
        let server = format!("--server {} --token-file token", lab.address(0));
        lab.ok(&format!("queue resume {server}"));
        lab.ok(&format!("wait {last} {server}"));
        assert_eq!(lab.ok(&format!("{REPEATABLE} {server}")), "7");
        let new: usize = lab.ok(&format!("rerun 1 {server}")).parse().unwrap();
        assert!(new > last, "the id {new} is given twice");

        // Each search goes on from its state.
        until("each has saved again or ended", || {
            jobs_saved_by(&lab, 1).is_empty().then_some(())
        });
        for job in &suspended {
            let runs = &lab.json(&format!("show {job}"))["runs"];
            assert_eq!(each(runs, "warning"), ["", ""], "job {job}");
        }
        assert_eq!(daemon.log().matches(RESUMED).count(), suspended.len());
    }
}
