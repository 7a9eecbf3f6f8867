//! Proofs, from the flags to the certificate and its check.

use meguri_testkit::{Database, on_both_databases};
use serde_json::json;

use crate::resuming::{RESUMED, until_saved_by};
use crate::support::{Lab, each, needs_grpcurl};

on_both_databases!(a_queued_job_keeps_its_certificate_and_is_found_as_proven);

/// Petersen's graph: every city has three edges and none is cut off, but there is no tour.
pub fn petersen() -> String {
    let edges = (0..5).flat_map(|n| [(n, (n + 1) % 5), (n, n + 5), (n + 5, (n + 2) % 5 + 5)]);
    let both_ways = edges.flat_map(|(a, b)| [(a, b), (b, a)]);
    both_ways.fold("from,to,cost\n".into(), |text, (a, b)| {
        format!("{text}c{a},c{b},1\n")
    })
}

#[test]
fn a_certificate_holds_for_its_own_problem_and_tour_only() {
    let lab = Lab::sqlite();
    let text = lab.problem("a.tsp", 70);
    let mpi = if cfg!(feature = "mpi") {
        "--transport mpi"
    } else {
        ""
    };
    let kinds = [
        ("", "--ranks 1", 0.0),
        ("--distance exact --start 3 --end 9", mpi, 1e-9),
    ];
    for (kind, ranks, precision) in kinds {
        let answer = lab.json(&format!(
            "solve a.tsp --proof a.proof -o a.tour {kind} {ranks}"
        ));
        assert!(answer["stop_reason"] == "optimal" && answer["proven"] == true);
        assert_eq!(answer["lower_bound"], answer["length"]);
        assert!(answer["options"]["time_limit_seconds"].is_null());
        let proof = &lab.json(&format!("check a.tsp a.tour --proof a.proof {kind}"))["proof"];
        assert!(proof["proves"] == "optimal" && proof["precision"] == precision);
    }
    lab.refused("check a.tsp a.tour --proof a.proof", "another kind of tour");

    lab.ok("solve a.tsp --proof a.proof -o a.tour");
    assert!(
        lab.ok("check a.tsp a.tour --proof a.proof")
            .contains("the tour is optimal")
    );
    lab.write("b.tsp", &text.replace("\n7 ", "\n7 1"));
    lab.refused("check b.tsp a.tour --proof a.proof", "another problem");
    lab.ok("solve a.tsp --algorithm tabu --ranks 1 --seed 1 --steps 1 -o b.tour");
    lab.refused("check a.tsp b.tour --proof a.proof", "a shorter tour");
    lab.refused("check a.tsp --proof a.proof", "name the tour");
    lab.refused("check a.tsp a.tour --proof a.tour", "not a certificate");
    let mut file = std::fs::read(lab.path("a.proof")).unwrap();
    *file.last_mut().unwrap() ^= 1;
    std::fs::write(lab.path("a.proof"), file).unwrap();
    lab.refused("check a.tsp a.tour --proof a.proof", "has been changed");
}

#[test]
fn that_there_is_no_tour_is_an_answer() {
    let lab = Lab::sqlite();
    lab.write("p.csv", &petersen());
    let (code, out, errors) = lab.run("solve p.csv --proof p.proof --json");
    assert!(code == 1 && errors.contains("there is no tour"), "{errors}");
    assert!(out.contains(r#""no_tour":true"#));
    assert_eq!(
        lab.json("check p.csv --proof p.proof")["proof"]["proves"],
        "no_tour"
    );
    assert_eq!(lab.json("solve p.csv --open --prove")["length"], 9.0);
    assert_eq!(each(&lab.json("jobs --proven"), "no_tour"), [false, true]);
}

#[test]
fn what_cannot_be_proven_is_refused_at_once() {
    let lab = Lab::sqlite();
    lab.problem("large.tsp", 10_001);
    lab.refused("solve large.tsp --prove", "--gap");
    lab.problem("a.tsp", 20);
    lab.refused("solve a.tsp --prove --algorithm tabu", "use auto");
    lab.refused(
        "solve a.tsp --prove=false --proof a.proof",
        "prove is false",
    );
    lab.refused("solve a.tsp --proof nowhere/a.proof", "folder");
    lab.refused("solve a.tsp --proof a.tsp", "overwrite");
    assert_eq!(lab.json("jobs"), json!([]));
}

#[test]
fn a_proof_that_is_stopped_writes_no_certificate() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 3000);
    let (code, out, errors) = lab.run("solve a.tsp --proof a.proof --time 300ms");
    assert!(code == 0 && out.contains("(time limit)") && errors.contains("no certificate"));
    assert!(!lab.path("a.proof").exists());
    lab.refused("show 1 --proof a.proof", "not finished");
}

fn a_queued_job_keeps_its_certificate_and_is_found_as_proven(database: Database) {
    needs_grpcurl!();
    let lab = Lab::new(database);
    let _server = lab.serve("--slots 2");
    lab.problem("a.tsp", 60);
    lab.write(
        "batch.toml",
        "[[jobs]]\nproblem = 'a.tsp'\noptions = { certificate = true, ranks = 2 }\n\
         [[jobs]]\nproblem = 'a.tsp'\noptions = { time = '1h' }\n\
         [[jobs]]\nproblem = 'a.tsp'\noptions = { prove = false, time = '200ms' }\n",
    );
    lab.ok("batch submit batch.toml");
    lab.ok("batch wait 1");
    assert_eq!(each(&lab.json("jobs --proven"), "id"), ["2", "1"]);
    assert_eq!(each(&lab.json("jobs --proven=false"), "id"), ["3"]);
    assert!(
        lab.ok("export --proven --format jsonl")
            .contains(r#""proven":true"#)
    );
    let (_, page) = lab.get("/jobs?proven=no");
    assert!(page.contains("/jobs/3") && !page.contains("/jobs/2"));

    lab.ok(&format!(
        "show 1 --proof a.proof -o a.tour --server {}",
        lab.address(0)
    ));
    lab.ok("check a.tsp a.tour --proof a.proof");
    let file = lab.call("JobService/DownloadCertificate", json!({"job_id": "1"}));
    assert!(
        file["piece"]
            .as_str()
            .unwrap()
            .starts_with("bWVndXJpIHByb29m")
    );
    lab.refused("show 2 --proof b.proof", "without the option certificate");
}

#[test]
fn a_proof_shows_its_progress_and_goes_on_after_a_suspension() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 1500);
    let first = lab.serve("--slots 2 --transport threads");
    lab.ok("submit a.tsp --prove --ranks 2");
    let before = lab.job_when("1", |job| job["result"]["tree"].is_object());
    let watch = lab.start("watch 1");
    meguri_testkit::until("it is shown", || {
        watch.output().contains("open node").then_some(())
    });
    assert!(watch.output().contains(", bound ") && watch.output().contains(", gap "));
    first.stop();
    until_saved_by(&lab, 1);

    let second = lab.serve("--slots 2");
    until_saved_by(&lab, 2);
    lab.ok("cancel 1");
    let after = lab.job_when("1", |job| job["state"] == "cancelled");
    assert_eq!(each(&after["runs"], "warning"), ["", ""]);
    assert!(second.log().contains(RESUMED) && after["proven"] == false);
    let [before, after] = [before, after].map(|job| job["result"]["lower_bound"].as_f64());
    assert!(before.is_some() && before <= after);
}
