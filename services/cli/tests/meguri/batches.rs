//! A batch by its name, and the warm starts of its jobs.

use meguri_client::{Client, Code, v1};
use meguri_testkit::{Database, on_both_databases};
use serde_json::Value;

use crate::support::{Lab, each, items};

on_both_databases!(
    a_name_means_the_newest_batch_of_that_name,
    the_jobs_of_a_batch_start_from_a_file_a_job_or_the_best,
);

fn a_name_means_the_newest_batch_of_that_name(database: Database) {
    let lab = Lab::new(database);
    let _server = lab.serve("--slots 2");
    lab.problem("a.tsp", 20);
    let submit = |flags: &str| lab.ok(&format!("batch submit a.tsp --steps 1 {flags}"));
    submit("--name 夜 --owner ada");
    let newest = submit("--name 夜 --owner ada --repeats 3");
    submit("--name 1 --owner ada --repeats 2");

    for command in ["wait", "show", "cancel", "retry"] {
        assert_eq!(lab.json(&format!("batch {command} 夜"))["id"], *newest);
    }
    assert_eq!(
        each(&lab.json("jobs --batch 夜"), "batch_id"),
        [&*newest; 3]
    );
    assert_eq!(items(&lab.json("runs --batch 夜")).len(), 3);
    assert_eq!(lab.ok("summary --batch 夜"), lab.ok("summary --batch 2"));
    assert_eq!(lab.json("batch show 1")["name"], "夜", "a number is an id");
    lab.refused("batch show day", "no batch called day");
    lab.refused("export --batch day", "no batch called day");

    let others = submit("--name 夜 --owner bob --not-before 1h");
    lab.refused(
        "batch cancel 夜",
        &format!("give an id: {others}, {newest}"),
    );
    assert_eq!(lab.json("batch show 夜")["jobs"]["queued"], 1);
}

/// Runs a batch, and returns the order that each of its jobs began with, oldest first.
fn first_orders(lab: &Lab, words: &str) -> Vec<Value> {
    let batch = lab.ok(&format!("batch submit {words} --steps 1"));
    lab.ok(&format!("batch wait {batch}"));
    let jobs = lab.json(&format!("jobs --batch {batch} --sort oldest"));
    let began = |id: &Value| {
        let mut run = lab.json(&format!("show {}.1", id.as_str().unwrap()));
        run["rerun"]["warm_start"]["tour"]["order"].take()
    };
    each(&jobs, "id").iter().map(began).collect()
}

fn the_jobs_of_a_batch_start_from_a_file_a_job_or_the_best(database: Database) {
    let lab = Lab::new(database);
    let _server = lab.serve("--slots 2");
    lab.problem("a.tsp", 200);
    lab.problem("b.tsp", 210);
    let good = lab.json("solve a.tsp --ranks 1 --steps 2000 --output good.tour");
    let (order, none) = (&good["order"], &Value::Null);
    let began = |words: &str, orders: &[&Value]| {
        assert_eq!(
            Vec::from_iter(&first_orders(&lab, words)),
            orders,
            "{words}"
        );
    };

    began("a.tsp b.tsp --warm-start-best", &[order, none]);
    began("a.tsp --warm-start-job 1 --repeats 2", &[order; 2]);
    began("a.tsp --warm-start good.tour --vary seed=1,2", &[order; 2]);
    for job in items(&lab.json("jobs --problem a.tsp")) {
        assert!(job["result"]["length"].as_f64() <= good["length"].as_f64());
    }
    let turned = first_orders(&lab, "a.tsp --warm-start good.tour --vary start=5,9");
    assert_eq!([&turned[0][0], &turned[1][0]], [4, 8]);

    std::fs::create_dir(lab.path("plans")).unwrap();
    lab.write(
        "plans/a.toml",
        "options.warm_start = '../good.tour'
         sweep.problems = ['../a.tsp']
         [[jobs]]
         problem = '../b.tsp'
         options.warm_start_best = false
         [[jobs]]
         problem = '../a.tsp'
         options.warm-start-job = 1",
    );
    began("plans/a.toml", &[none, order, order]);
    began("plans/a.toml --warm-start-best=false", &[none, order, none]);
}

#[test]
fn a_batch_with_one_bad_warm_start_is_refused_whole() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 20);
    lab.problem("b.tsp", 21);
    lab.ok("solve a.tsp --steps 1 --output a.tour");
    let submit = "batch submit a.tsp b.tsp";
    lab.refused(
        &format!("{submit} --warm-start a.tour"),
        "problems[1] b.tsp",
    );
    lab.refused(&format!("{submit} --warm-start-job 1"), "problems[1] b.tsp");
    lab.refused(&format!("{submit} --warm-start-job 9"), "warm_start.job_id");
    lab.refused(&format!("{submit} --warm-start no.tour"), "no.tour");
    let both = format!("{submit} --warm-start a.tour --warm-start-best");
    lab.refused(&both, "cannot be used with");
    for (options, why) in [
        ("warm_start = 'a.tour'", "jobs[0].warm_start"),
        ("warm_start = 'a.tour', warm_start_job = 1", "only one of"),
        ("warm_start_best = 'yes'", "true or false"),
    ] {
        let job = format!("[[jobs]]\nproblem = 'b.tsp'\noptions = {{ {options} }}");
        lab.write("A.TOML", &job);
        lab.refused("batch submit A.TOML", why);
    }
    assert!(items(&lab.json("batch list")).is_empty());

    lab.problem("large.tsp", 3000);
    lab.ok("solve large.tsp --algorithm tabu --ranks 1 --steps 1");
    let copies = "batch submit large.tsp --warm-start-job 2 --repeats 100000";
    lab.refused(copies, "its warm start, so split the batch");
}

#[tokio::test]
async fn a_rerun_that_has_lost_its_proof_or_its_routes_is_refused() {
    let lab = Lab::sqlite();
    let _server = lab.serve("--slots 2");
    lab.problem("a.tsp", 20);
    let client = Client::connect(&lab.address(0)).await.unwrap();
    for (flags, is_new) in [("", false), ("--prove", true), ("--vehicles 2", true)] {
        let job = lab.json(&format!("solve a.tsp --ranks 1 --steps 9 {flags}"))["job_id"].take();
        let id = format!("{}.1", job.as_str().unwrap());
        let again = lab.ok(&format!("rerun {id}"));
        let options = |job: &str| lab.json(&format!("show {job}"))["options"].take();
        for key in ["prove", "vehicles"] {
            assert_eq!(options(&again)[key], options(job.as_str().unwrap())[key]);
        }

        // As a client of release 1 passes it on.
        let run = client.history().get_run(v1::GetRunRequest { id }).await;
        let mut rerun = run.unwrap().into_inner().rerun.unwrap();
        let options = rerun.options.as_mut().unwrap();
        (options.prove, options.vehicles, options.objective) = Default::default();
        let refusal = client.submit_job(rerun).await.err();
        assert_eq!(refusal.is_some(), is_new, "{flags}");
        if let Some(refusal) = refusal {
            assert_eq!(refusal.code(), Code::InvalidArgument);
            assert!(refusal.message().contains("update this client"));
        }
    }
}
