//! A fleet's routes are a job like any other.

use std::fs;
use std::path::Path;

use meguri_testkit::{Database, on_both_databases};
use serde_json::{Value, json};

use crate::resuming::{RESUMED, until_saved_by};
use crate::support::{Lab, each, items, needs_grpcurl, said};

on_both_databases!(a_suspended_search_for_routes_goes_on_under_another_transport);

/// Kilometres. The two stops in the east are too much for one van, and `far` closes too soon.
pub const STOPS: &str = "name,x,y,address,opens,closes,service,demand
yard,0,0,1 Mill Lane,,,,
east,10,0,,9:00,9:30,10,6
beyond,20,0,,,,10,6
north,0,10,,,,10,3
far,0,90,,,8:30,10,1
";
pub const FLEET: &str =
    "--start yard --vehicles 2 --capacity 10 --speed 60km/h --shift 08:00-12:00";

/// The east alone, and the other two together.
fn shortest() -> f64 {
    20.0 + 30.0 + 500_f64.sqrt()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn with_stops() -> Lab {
    let lab = Lab::sqlite();
    lab.write("stops.csv", STOPS);
    lab
}

#[test]
fn solve_gives_routes_and_says_what_is_not_served() {
    let lab = with_stops();
    let answer = lab.json(&format!("solve stops.csv {FLEET} --steps 2000"));
    assert!(
        (number(&answer["length"]) - shortest()).abs() < 1e-9,
        "{answer}"
    );
    let mut routes = items(&answer["routes"]).iter();
    let alone = routes.find(|it| it["tour"] == json!(["east"])).unwrap();
    assert_eq!(
        (&alone["order"], number(&alone["length"])),
        (&json!([1]), 20.0)
    );
    assert_eq!(each(&alone["visits"], "id"), ["yard", "east", "yard"]);
    assert_eq!(
        number(&alone["visits"][1]["departure"]),
        (9.0 * 60.0 + 10.0) * 60.0
    );
    assert_eq!(each(&answer["unserved"], "id"), ["far"]);
    assert!(
        answer["unserved"][0]["reason"]
            .as_str()
            .unwrap()
            .contains("window")
    );

    assert_eq!(lab.json("show 1")["result"]["routes"], answer["routes"]);
    assert!(lab.ok("jobs").contains("1 stop unserved"));
    let balanced = lab.json(&format!(
        "solve stops.csv {FLEET} --objective longest --steps 2000"
    ));
    assert_eq!(number(&balanced["longest"]), 40.0);
}

#[test]
fn without_vehicles_it_is_a_tour_and_bad_input_names_its_cause() {
    let lab = with_stops();
    let (code, out, errors) = lab.run("solve stops.csv --steps 100 --json");
    let tour: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((code, items(&tour["order"]).len()), (0, 5));
    assert!(
        errors.contains("\"opens\", \"closes\", \"service\", \"demand\"; pass --vehicles"),
        "{errors}"
    );

    lab.refused(
        "solve stops.csv --vehicles 2",
        "no way to know travel times",
    );
    lab.refused("solve stops.csv --capacity 2", "--vehicles");
    for (flag, why) in [
        ("--algorithm lk", "finds tours"),
        ("--gap 1%", "no lower bound"),
    ] {
        lab.refused(&format!("solve stops.csv {FLEET} {flag}"), why);
    }
    lab.write("bad.csv", &STOPS.replace("10,3", "10,-3"));
    lab.refused(
        &format!("solve bad.csv {FLEET}"),
        "line 5, column \"demand\": \"-3\" is negative",
    );
    lab.write("roads.csv", "0,1\n1,0\n");
    lab.refused(
        &format!("solve stops.csv {FLEET} --matrix roads.csv"),
        "2 rows, but there are 5 stops",
    );
}

#[test]
fn one_vehicle_without_limits_goes_to_the_tour_search() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 60);
    let search = "--algorithm lk --steps 500 --seed 1 --ranks 1 --start 7";
    let tour = lab.json(&format!("solve a.tsp {search}"));
    let routes = lab.json(&format!("solve a.tsp {search} --vehicles 1"));
    assert_eq!(
        items(&routes["routes"][0]["order"]),
        &items(&tour["order"])[1..]
    );
    let again = lab.json("solve a.tsp --start 7 --vehicles 1 --steps 1 --warm-start-job 2");
    assert!(number(&again["length"]) <= number(&tour["length"]));
}

#[test]
fn a_file_with_its_own_fleet_is_checked_warm_started_and_run_again() {
    let lab = Lab::sqlite();
    lab.fleet_problem("a.vrp", 80);
    let first = lab.json("solve a.vrp --steps 5000 --ranks 2 --output a.sol --output a.csv");
    let checked = lab.json("check a.vrp a.sol");
    assert_eq!(
        (&checked["length"], &checked["unserved"]),
        (&first["length"], &json!([]))
    );
    for start in [
        "--warm-start a.sol",
        "--warm-start a.csv",
        "--warm-start-job 1",
    ] {
        let warm = lab.json(&format!("solve a.vrp --steps 1 --ranks 1 {start}"));
        assert!(number(&warm["length"]) <= number(&first["length"]));
    }
    let rerun = &lab.json("show 2.1")["rerun"];
    assert_eq!(
        each(&rerun["warm_start"]["routes"]["routes"], "order"),
        each(&first["routes"], "order")
    );
    assert!(number(&lab.json("best a.vrp")["result"]["length"]) <= number(&first["length"]));

    lab.write("heavy.sol", "Route #1: 1 2 3 4 5 6 7 8 9 10 11\n");
    lab.refused(
        "check a.vrp heavy.sol",
        "load of 11, over its capacity of 10",
    );
    lab.refused("solve a.vrp --warm-start heavy.sol", "load of 11");
}

#[test]
fn grpcurl_and_a_batch_file_take_a_fleet_and_a_matrix() {
    needs_grpcurl!();
    let lab = with_stops();
    let _server = lab.serve("--slots 2");
    let options = json!({"vehicles": 2, "capacity": 10, "speed": "60km/h", "shift": "8:00-12:00", "max_steps": 2000});
    let job = lab.call(
        "JobService/SubmitJob",
        json!({"problem": {"text": STOPS}, "options": options}),
    );
    let done = lab.call("JobService/WatchJob", json!({"id": job["job"]["id"]}));
    let result = &done["job"]["result"];
    assert!((number(&result["length"]) - shortest()).abs() < 1e-9);
    assert_eq!(
        (items(&result["routes"]).len(), &result["unserved"][0]["id"]),
        (2, &json!("far"))
    );
    // A client of the first release asks for no details, and can decode what it gets.
    let plain = lab.call(
        "ProblemService/DownloadProblem",
        json!({"id": job["job"]["problem"]["id"]}),
    );
    assert!(plain["encoded"].as_str().unwrap().starts_with("AQ"));

    let everywhere = |value: u32| json!(vec![vec![value; 5]; 5]);
    let table = json!({"distances": everywhere(1000), "durations": everywhere(60)});
    lab.write("roads.json", &table.to_string());
    lab.write(
        "vans.csv",
        "vehicle,capacity,start\nsmall,7,yard\nlarge,9,yard\n",
    );
    let sweep = "[options]\nsteps = 2000\nmatrix = 'roads.json'\nfleet = 'vans.csv'\n\
                 [sweep]\nproblems = ['stops.csv']\n[sweep.vary]\nvehicles = [1, 2]\n";
    lab.write("day.toml", sweep);
    let batch = lab.ok("batch submit day.toml");
    lab.ok(&format!("batch wait {batch}"));
    let (one, two) = (
        lab.json("show 2")["result"].clone(),
        lab.json("show 3")["result"].clone(),
    );
    assert_eq!(
        (number(&one["length"]), items(&one["unserved"]).len()),
        (3000.0, 2)
    );
    assert_eq!(each(&two["routes"], "vehicle"), ["small", "large"]);
    assert_eq!(
        (number(&two["length"]), &two["unserved"]),
        (6000.0, &json!([]))
    );
    let summaries = lab.json(&format!("summary --batch {batch}"));
    assert_eq!(
        each(&summaries, "variant"),
        ["routes, vehicles 1, 2 unserved", "routes, vehicles 2"]
    );
}

fn a_suspended_search_for_routes_goes_on_under_another_transport(database: Database) {
    let lab = Lab::new(database);
    lab.fleet_problem("a.vrp", 300);
    let _scheduler = lab.listen("scheduler", 1);
    let first = lab.launcher("--name first --slots 2 --transport threads", 1);
    let id = lab.ok("submit a.vrp --time 1h --ranks 2");
    lab.job_when(&id, |job| job["result"]["route_totals"]["unserved"] == 0);
    first.stop();
    let before = number(&lab.json(&format!("show {id}"))["result"]["length"]);
    until_saved_by(&lab, 1);

    let second = lab.launcher("--name second --slots 2", 1);
    lab.job_when(&id, |job| job["runs"][1]["length"].is_number());
    lab.ok(&format!("cancel {id}"));
    let job = lab.job_when(&id, |job| job["state"] == "cancelled");
    assert_eq!(each(&job["runs"], "state"), ["suspended", "cancelled"]);
    assert_eq!(job["runs"][1]["transport"] == "mpi", cfg!(feature = "mpi"));
    assert_eq!(each(&job["runs"], "warning"), ["", ""]);
    assert!(second.log().contains(RESUMED));
    assert!(number(&job["result"]["length"]) <= before);
    let orders = each(&job["result"]["routes"], "order");
    assert_eq!(orders.iter().map(|it| items(it).len()).sum::<usize>(), 300);
}

#[test]
fn each_sheet_with_a_known_answer_gives_it() {
    let data = std::env::var_os("MEGURI_TEST_DATA").unwrap_or_default();
    let folder = Path::new(&data).join("routing/sheets");
    let Ok(cases) = fs::read_to_string(folder.join("cases.jsonl")) else {
        return meguri_testkit::skipped("the sheets need $MEGURI_TEST_DATA");
    };
    let lab = Lab::sqlite();
    for case in cases.lines() {
        let case: Value = serde_json::from_str(case).unwrap();
        let mut command = lab.command("solve --json");
        command.arg(folder.join(case["file"].as_str().unwrap()));
        command.args(items(&case["flags"]).iter().map(|it| it.as_str().unwrap()));
        let (_, out, errors) = said(command.output().unwrap());
        let answer: Value = serde_json::from_str(&out).expect(&errors);
        assert!(
            (number(&answer["length"]) / number(&case["length"]) - 1.0).abs() < 1e-6,
            "{case}: {answer}"
        );
    }
}
