//! Lists, summaries, comparisons, exports and reruns, through the command line and grpcurl.

use meguri_testkit::{Database, on_both_databases};
use serde_json::{Value, json};

use crate::support::{Daemon, Lab, each, items, needs_grpcurl};

on_both_databases!(
    a_sweep_is_summarised_and_compared,
    the_history_is_listed_exported_and_run_again
);

/// Batch 1 has three seeds each of two methods. Job 7 asks for a path, and job 8 is cancelled.
fn night(database: Database) -> (Lab, Daemon) {
    let lab = Lab::new(database);
    lab.problem("p.tsp", 300);
    let server = lab.serve("");
    lab.ok(
        "batch submit p.tsp --vary algorithm=lk,tabu --repeats 3 --steps 3 --seed 1 --owner ada",
    );
    lab.ok("submit p.tsp --open --steps 3 --owner bob --label note==1+1,\"x\"");
    lab.ok("submit p.tsp --not-before 1h --owner bob");
    lab.ok("cancel 8");
    lab.ok("wait 1 2 3 4 5 6 7");
    (lab, server)
}

fn lengths(lab: &Lab, filter: &str) -> Vec<f64> {
    let jobs = lab.json(&format!("jobs --sort shortest {filter}"));
    let length = |job: &Value| job["result"]["length"].as_f64().unwrap();
    items(&jobs).iter().map(length).collect()
}

fn is_near(value: &Value, expected: f64) -> bool {
    (value.as_f64().unwrap() - expected).abs() < 1e-6
}

fn a_sweep_is_summarised_and_compared(database: Database) {
    let (lab, _server) = night(database);
    let [lk, tabu] = ["lk", "tabu"].map(|it| lengths(&lab, &format!("--algorithm {it}")));
    let mean = |lengths: &[f64]| lengths.iter().sum::<f64>() / 3.0;

    let summaries = lab.json("summary --by owner");
    assert_eq!(each(&summaries, "variant"), ["closed tour", "open path"]);
    assert_eq!(each(&summaries[0]["groups"], "count"), [6]);
    // The best known is that of the whole history, whatever the filter.
    let summary = &lab.json("summary --algorithm tabu")[0];
    assert_eq!(
        (&summary["keys"], &summary["reference_length"]),
        (&json!([]), &json!(lk[0]))
    );
    let group = &summary["groups"][0];
    assert_eq!(
        [&group["best"], &group["median"], &group["worst"]],
        [tabu[0], tabu[1], tabu[2]].map(Value::from).each_ref()
    );
    assert!(is_near(&group["mean_gap"], mean(&tabu) / lk[0] - 1.0) && group["hit_rate"] == 0.0);

    let compared = lab.json(&format!("compare algorithm=lk --optimum p.tsp={}", lk[2]));
    assert_eq!(each(&compared, "reference_is_optimum"), [true, false]);
    assert_eq!(compared[0]["keys"], json!(["algorithm"]));
    let groups = &compared[0]["groups"];
    assert_eq!(each(groups, "baseline"), [true, false]);
    assert_eq!(groups[0]["hit_rate"], 1.0);
    assert!(is_near(
        &groups[1]["comparison"]["difference"],
        mean(&tabu) - mean(&lk)
    ));
    let table = lab.ok("compare algorithm=tabu --batch 1");
    assert!(
        table.contains("95% INTERVAL") && table.contains("shorter"),
        "{table}"
    );

    lab.refused(
        "summary --by colour",
        "\"colour\" is none of label.KEY, owner",
    );
    lab.refused(
        "compare algorithm=eax",
        "no job has these values; some have algorithm=lk",
    );
    for words in ["summary", "compare steps=3", "jobs", "runs", "export"] {
        lab.refused(&format!("{words} --batch 99"), "there is no batch 99");
    }
    lab.refused("compare steps=3 --confidence 95", "between 0 and 1");
    assert!(
        lab.run("summary --optimum q=1")
            .2
            .contains("the optimum of q applies to none")
    );
}

fn the_history_is_listed_exported_and_run_again(database: Database) {
    needs_grpcurl!();
    let (lab, _server) = night(database);
    assert_eq!(
        each(
            &lab.json("jobs --owner bob --since 1h --problem p.tsp"),
            "id"
        ),
        ["8", "7"]
    );
    assert_eq!(lab.json("jobs --until 1h"), json!([]));
    let runs = lab.json("runs --algorithm tabu --state succeeded,lost --sort oldest --limit 2");
    assert_eq!(each(&each(&runs, "run").into(), "id"), ["2.1", "4.1"]);

    // A page token holds its place although a job comes in between.
    let request = json!({"page_size": 5, "sort": "SORT_SHORTEST"});
    let first = lab.call("HistoryService/SearchRuns", request);
    let again = lab.ok("rerun 2.1");
    lab.ok(&format!("wait {again}"));
    let token = &first["nextPageToken"];
    let request = json!({"page_token": token, "sort": "SORT_SHORTEST", "filter": {"owner": "ada"}});
    assert_eq!(
        items(&lab.call("HistoryService/SearchRuns", request)["runs"]).len(),
        2
    );
    lab.call_fails(
        "HistoryService/SearchRuns",
        json!({"page_token": token}),
        &["page_token"],
    );

    let [original, again] = ["2", &again].map(|job| lab.json(&format!("show {job}")));
    assert_eq!(again["result"]["order"], original["result"]["order"]);
    let shown = lab.ok("show 2.1");
    assert!(
        ["seed=1", "AFTER", "CROSSOVERS"]
            .iter()
            .all(|it| shown.contains(it)),
        "{shown}"
    );
    lab.refused("show 2.2", "there is no run 2.2");

    assert_eq!(
        lab.json("best p.tsp --start 5 -o best.tour")["result"]["length"],
        lengths(&lab, "--batch 1")[0]
    );
    assert!(
        lab.ok("check p.tsp best.tour")
            .contains(&lengths(&lab, "--batch 1")[0].to_string())
    );
    assert_eq!(lab.json("best p.tsp --open")["id"], "7");
    lab.refused(
        "best p.tsp --distance exact",
        "has no closed tour, exact distances",
    );
    lab.problem("p.tsp", 20);
    lab.ok("submit p.tsp");
    lab.refused("best p.tsp", "several have this name");

    let lines = lab.ok("export --format jsonl --state succeeded --owner bob");
    let row: Value = serde_json::from_str(&lines).unwrap();
    assert_eq!(
        (&row["job_id"], &row["open"], &row["label.note"]),
        (&json!(7), &json!(true), &json!("=1+1,\"x\""))
    );
    let table = lab.ok("export --runs --owner bob");
    let [heading, row] = Vec::from_iter(table.lines()).try_into().unwrap();
    assert!(heading.starts_with("job_id,") && heading.ends_with(",label.note"));
    assert!(
        row.starts_with("7,,bob,p.tsp,") && row.ends_with(r#","'=1+1,""x""""#),
        "{row}"
    );
    assert_eq!(lab.ok("export --owner nobody").lines().count(), 1);
}

#[test]
fn the_best_tour_of_a_name_is_found_among_tables_that_differ_only_in_other_columns() {
    let lab = Lab::sqlite();
    let solve = |table: &str, flags: &str| {
        lab.write("a.csv", table);
        lab.json(&format!("solve a.csv {flags}"))
    };
    solve("name,x,y\na,0,0\nb,0,3\nc,4,0\n", "");
    solve("name,x,y,note\na,0,0,\nb,0,3,shut\nc,4,0,\n", "--open");
    let _server = lab.serve("--slots 1");
    let name = lab.json("show 1")["problem"]["name"].clone();
    let best = format!("best {}", name.as_str().unwrap());
    assert_ne!(
        lab.json("show 1")["problem"]["id"],
        lab.json("show 2")["problem"]["id"]
    );
    assert_eq!(lab.json(&best)["id"], "1");
    assert_eq!(lab.json(&format!("{best} --open"))["id"], "2");
    lab.refused(&format!("{best} --vehicles 2"), "several have this name");

    solve("name,x,y\na,0,0\nb,0,3\nc,5,0\n", "");
    lab.refused(&best, "several have this name");
}
