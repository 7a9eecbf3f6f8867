//! What is asked of a pinned database, when it is made and in every later version.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Lab, said};

pub const COSTS: &str = ",a,b,c,d\na,0,2,9,\nb,1,0,6,4\nc,15,7,0,8\nd,6,3,12.5,0\n";
pub const REPEATABLE: &str = "submit costs.csv --open --owner ada --seed 1 --request-id once";

pub fn released() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")
}

/// Writes the problems that are named again after they have been stored. They never change.
pub fn write_problems(lab: &Lab) {
    lab.write("costs.csv", COSTS);
    let point = |n: u32| format!("{},{}\n", n * n * 37 % 1009, n * n * n * 11 % 997);
    lab.write(
        "proven.csv",
        &format!("x,y\n{}", String::from_iter((1..=60).map(point))),
    );
    lab.write("petersen.csv", &crate::proofs::petersen());
}

/// A question is a command, `tour JOB`, or `certificate JOB FILES` to check with those files.
pub fn answer(lab: &Lab, question: &str) -> Value {
    match Vec::from_iter(question.splitn(3, ' '))[..] {
        // To write a tour takes its problem, with ids and distances.
        ["tour", job] => {
            lab.ok(&format!("show {job} --output tour.csv"));
            let table = fs::read_to_string(lab.path("tour.csv")).unwrap();
            // Columns that came later follow the four of the first release.
            let first = |row: &str| Vec::from_iter(row.split(',').take(4)).join(",") + "\n";
            table.lines().map(first).collect::<String>().into()
        }
        ["certificate", job, files] => {
            let tour = files
                .split_once(' ')
                .map(|(_, tour)| format!("--output {tour}"));
            lab.ok(&format!(
                "show {job} --proof job.proof {}",
                tour.unwrap_or_default()
            ));
            lab.json(&format!("check {files} --proof job.proof"))["proof"].take()
        }
        _ => lab.json(question),
    }
}

pub fn postgres_tool(lab: &Lab, tool: &str, url: &str, flags: &[&str]) -> String {
    let output = lab
        .program(tool)
        .args(flags)
        .args(["--dbname", url])
        .output();
    let (code, out, errors) = said(output.unwrap());
    assert_eq!(code, 0, "{errors}");
    out
}
