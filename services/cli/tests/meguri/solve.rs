//! `meguri solve`.

use meguri_testkit::{Database, on_both_databases};
use meguri_tsp::{Distance, Variant};
use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::support::{Lab, assert_tour, each, items, said};

on_both_databases!(several_run_at_once_and_each_runs_only_its_own_job);

#[test]
fn prints_the_tour_with_its_options_and_statistics() {
    let lab = Lab::sqlite();
    let text = lab.problem("a.tsp", 60);
    let answer = lab.json(
        "solve a.tsp --algorithm tabu --steps 500 --ranks 3 --groups 2 --seed 7 --time 1h \
         --cooperation tours --tabu-tenure 9 --distance exact --start 5 --end 6",
    );
    let variant = Variant {
        distance: Distance::Exact,
        open: false,
        start: Some("5".into()),
        end: Some("6".into()),
    };
    assert_tour(&text, &variant, &answer);
    assert_eq!(
        (&answer["order"][0], &answer["tour"][0]),
        (&json!(4), &json!("5"))
    );
    let facts = ["job_id", "transport", "ranks", "stop_reason"].map(|key| answer[key].clone());
    assert_eq!(json!(facts), json!(["1", "threads", 3, "max_steps"]));
    let options = [
        "seed",
        "groups",
        "time_limit_seconds",
        "share_tours",
        "share_tabu_entries",
    ];
    let options = options.map(|key| answer["options"][key].clone());
    assert_eq!(json!(options), json!([7, 2, 3600.0, true, false]));
    assert_eq!(answer["options"]["tabu"]["tenure"], 9);
    assert_eq!(each(&answer["rank_statistics"], "steps"), [500; 3]);
    for seconds in ["elapsed_seconds", "startup_seconds"] {
        assert!(answer[seconds].as_f64().unwrap() > 0.0);
    }
    assert_eq!(lab.json("show 1")["result"]["order"], answer["order"]);
}

#[test]
fn each_flag_of_the_search_sets_the_option_of_its_name() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 60);
    let tabu = json!({
        "candidates": 4, "tenure": 3, "worsening_ratio": 0.25, "small_stall": 6, "medium_stall": 7,
        "warm_up": 8, "share_batch": 9, "shared_tenure": 10, "aspiration": false,
    });
    let flags: Vec<String> = (tabu.as_object().unwrap().iter())
        .map(|(name, value)| format!("--tabu-{}={value}", name.replace('_', "-")))
        .collect();
    let answer = lab.json(&format!(
        "solve a.tsp --algorithm tabu --steps 5 --stall 90s --no-cooperation {}",
        flags.join(" ")
    ));
    assert_eq!(answer["options"]["tabu"], tabu);
    let options = ["stall_time_seconds", "share_tours", "share_tabu_entries"];
    let options = options.map(|key| answer["options"][key].clone());
    assert_eq!(json!(options), json!([90.0, false, false]));

    let (code, out, errors) = lab.run("solve a.tsp --gap 50% --time 1h --json --quiet");
    assert_eq!((code, errors.as_str()), (0, ""));
    let answer: Value = serde_json::from_str(&out).unwrap();
    assert_eq!(answer["options"]["target_gap"], 0.5);
    assert_eq!(answer["stop_reason"], "target_gap");
}

#[test]
fn one_rank_with_a_seed_and_a_step_count_repeats_itself_on_any_path() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 200);
    let _server = lab.serve("");
    let order = |flags: &str| {
        let words = format!("solve a.tsp --algorithm tabu --ranks 1 --steps 300 {flags}");
        lab.json(&words)["order"].take()
    };
    let first = order("--seed 1");
    assert_ne!(order("--seed 2"), first);
    assert_eq!(
        order(&format!("--seed 1 --server {}", lab.address(0))),
        first
    );
    if cfg!(feature = "mpi") {
        assert_eq!(order("--seed 1 --transport mpi"), first);
    }
}

#[test]
fn a_problem_larger_than_a_message_goes_to_a_server_and_its_ranks() {
    let lab = Lab::sqlite();
    let text = lab.problem("a.tsp", 400_000);
    let _services = (
        lab.listen("api", 0),
        lab.listen("scheduler", 1),
        lab.launcher("--slots 2 --grace 2m", 1),
    );
    let answer = lab.json(&format!(
        "solve a.tsp --ranks 2 --time 100ms --server {}",
        lab.address(0)
    ));
    assert_tour(&text, &Variant::default(), &answer);
}

fn several_run_at_once_and_each_runs_only_its_own_job(database: Database) {
    let lab = Lab::new(database);
    lab.problem("a.tsp", 50);
    let words = "solve a.tsp --steps 100 --json";
    let mut solves: Vec<_> = (0..4).map(|_| lab.start(words)).collect();
    let bystander = lab.ok("submit a.tsp --steps 1");
    solves.push(lab.start(words));
    (solves.iter_mut()).for_each(|solve| assert_eq!(solve.wait(), Some(0)));
    assert_eq!(items(&lab.json("jobs --state succeeded")).len(), 5);
    assert_eq!(each(&lab.json("jobs --state queued"), "id"), [bystander]);
    assert_eq!(lab.json("launchers")["launchers"], json!([]));
}

#[test]
fn ctrl_c_prints_the_best_tour_so_far() {
    let lab = Lab::sqlite();
    let text = lab.problem("a.tsp", 3000);
    let mut solve = lab
        .start("solve a.tsp --time 1h --json")
        .once_it_logs("running, length");
    solve.signal(Signal::SIGINT);
    assert_eq!(solve.wait(), Some(4));
    let answer: Value = serde_json::from_str(&solve.output()).unwrap();
    assert_eq!(answer["stop_reason"], "cancelled");
    assert_tour(&text, &Variant::default(), &answer);
}

#[test]
fn the_default_database_is_made_on_first_use() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 5);
    let mut solve = lab.command("solve a.tsp");
    solve
        .env_remove("MEGURI_DATABASE")
        .env_remove("XDG_DATA_HOME");
    let (code, out, errors) = said(solve.env("HOME", lab.path("my home")).output().unwrap());
    assert!(code == 0 && out.contains("(optimal)"), "{out}{errors}");
    assert!(lab.path("my home/.local/share/meguri/meguri.db").is_file());
}

#[test]
fn a_refusal_names_its_cause() {
    let lab = Lab::sqlite();
    let text = lab.problem("a.tsp", 20);
    lab.write("b.tsp", &text.replace("\n3 ", "\n3 x"));
    lab.refused("solve b.tsp", "b.tsp: line");
    lab.refused("solve none.tsp", "none.tsp");
    lab.refused("solve a.tsp --ranks 0", "ranks");
    lab.refused("solve a.tsp --start 21", "no city has the id");
    lab.refused("solve a.tsp --time soon", "30s");
    lab.refused("solve a.tsp --database mysql://x", "sqlite:///");
    if !cfg!(feature = "mpi") {
        lab.refused("solve a.tsp --transport mpi", "--features mpi");
    }
    assert_eq!(lab.json("jobs"), json!([]));
    let (code, _, errors) = lab.run(&format!("solve a.tsp --server {}", lab.address(0)));
    assert!(
        code == 3 && errors.contains("no server answers"),
        "{errors}"
    );
}
