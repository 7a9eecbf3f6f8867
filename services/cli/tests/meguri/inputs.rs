//! Users' files on the command line: reading them, the kinds of tour, and writing the answer.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Lab, items, said};

const FARM: &str = "name,x,y\nmill,0,0\nbarn,3,0\nwell,3,4\ngate,0,4\n";

#[test]
fn every_shared_case_holds() {
    assert_cases_hold("inputs");
}

#[test]
fn every_case_from_the_field_holds() {
    assert_cases_hold("field-inputs");
}

fn assert_cases_hold(name: &str) {
    let data = std::env::var_os("MEGURI_TEST_DATA").map(|root| Path::new(&root).join(name));
    let Some(folder) = data.filter(|folder| folder.is_dir()) else {
        return meguri_testkit::skipped(&format!("it needs $MEGURI_TEST_DATA/{name}"));
    };
    let lab = Lab::sqlite();
    let cases = fs::read_to_string(folder.join("cases.jsonl")).unwrap();
    assert_ne!(cases, "");
    for line in cases.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        // Under another name, the file's own name cannot supply the words of an error.
        fs::copy(folder.join(case["file"].as_str().unwrap()), lab.path("f")).unwrap();
        let mut command = lab.command("solve f --json");
        command.args(items(&case["flags"]).iter().filter_map(Value::as_str));
        let (code, out, errors) = said(command.output().unwrap());
        if let Some(expected) = case["length"].as_f64() {
            assert_eq!(code, 0, "{line}\n{errors}");
            let answer: Value = serde_json::from_str(&out).unwrap();
            let error = answer["length"].as_f64().unwrap() - expected;
            assert!(error.abs() <= 1e-6 * expected, "{line}\n{out}");
        } else if let Some(words) = case["warning_names"].as_array() {
            assert_eq!(code, 0, "{line}\n{errors}");
            let warnings = errors.lines().filter(|line| line.starts_with("warning:"));
            let warnings = warnings.collect::<String>().to_lowercase();
            for word in words {
                let word = word.as_str().unwrap().to_lowercase();
                assert!(warnings.contains(&word), "{line}\n{errors}");
            }
        } else {
            assert!(matches!(code, 1 | 2), "{line}\n{errors}");
            for word in case["error_names"].as_array().unwrap() {
                let word = word.as_str().unwrap().to_lowercase();
                assert!(errors.to_lowercase().contains(&word), "{line}\n{errors}");
            }
        }
    }
}

#[test]
fn flags_settle_what_a_file_leaves_open() {
    let lab = Lab::sqlite();
    lab.write("a.csv", "tag;a;b;c\nP;0;7;0\nQ;3.000;9;4.000\n");
    lab.refused("solve a.csv", "--columns");
    lab.refused(
        "solve a.csv --columns x=a,y=c",
        "a.csv: line 3: \"3.000\" could be 3 or 3000",
    );
    let answer = lab.json("solve a.csv --columns x=a,y=c --decimal comma --start Q");
    assert_eq!(
        (&answer["length"], &answer["tour"]),
        (&json!(10_000.0), &json!(["Q", "P"]))
    );
}

#[test]
fn warnings_reach_the_user() {
    let lab = Lab::sqlite();
    let nodes = "1 0 0\n2 0.3 0\n3 0.3 0.4\nDEMAND_SECTION\n1 5";
    lab.write(
        "a.tsp",
        &format!("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{nodes}"),
    );
    for command in ["solve a.tsp", "submit a.tsp", "batch submit a.tsp"] {
        let (code, _, errors) = lab.run(command);
        assert_eq!(code, 0, "{errors}");
        assert!(errors.contains("DEMAND_SECTION is ignored"), "{errors}");
        assert!(errors.contains("--distance exact"), "{errors}");
    }
}

#[test]
fn fixed_edges_are_used() {
    let lab = Lab::sqlite();
    lab.write("a.csv", FARM);
    assert_eq!(lab.json("solve a.csv")["length"], 14.0);
    assert_eq!(
        lab.json("solve a.csv --fixed-edge mill well")["length"],
        16.0
    );
    lab.refused("solve a.csv --fixed-edge mill pond", "\"pond\"");
}

#[test]
fn a_warm_start_is_never_answered_with_a_longer_tour() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 300);
    let solve = |flags: &str| {
        lab.json(&format!(
            "solve a.tsp --algorithm tabu --ranks 1 --seed 1 {flags}"
        ))
    };
    let length = |answer: &Value| answer["length"].as_f64().unwrap();
    let good = solve("--steps 20000 -o good.tour -o good.csv");
    assert!(length(&solve("--steps 1")) > length(&good));
    let job = format!("--warm-start-job {}", good["job_id"].as_str().unwrap());
    for warm in ["--warm-start good.tour", "--warm-start good.csv", &job] {
        let answer = solve(&format!("--steps 1 --start 77 {warm}"));
        assert!(length(&answer) <= length(&good), "{warm}");
        assert_eq!(answer["tour"][0], "77");
    }

    lab.problem("b.tsp", 20);
    lab.refused(
        &format!("submit b.tsp {job}"),
        "the tour has 300 cities, but the problem has 20",
    );
    lab.refused("solve b.tsp --warm-start-job 999", "warm_start.job_id");
}

#[test]
fn a_tour_is_written_at_once_or_from_the_history() {
    let lab = Lab::sqlite();
    lab.write("a.csv", FARM);
    let answer = lab.json("solve a.csv --start mill --end gate -o now.csv -o now.svg");
    lab.ok(&format!(
        "show {} -o later.csv",
        answer["job_id"].as_str().unwrap()
    ));
    let read = |name| fs::read_to_string(lab.path(name)).unwrap();
    let table = "stop,id,leg,running_length\n1,mill,3,3\n2,barn,4,7\n3,well,3,10\n4,gate,0,10\n";
    assert_eq!([read("now.csv"), read("later.csv")], [table; 2]);
    assert!(read("now.svg").contains("<polyline"));
}

#[test]
fn an_output_that_cannot_work_is_refused_before_the_search() {
    let lab = Lab::sqlite();
    lab.write("a.csv", FARM);
    lab.write("m.csv", ",A,B\nA,0,1\nB,2,0\n");
    lab.refused("solve a.csv -o a.pdf", ".tour, .csv, .geojson or .svg");
    lab.refused("solve a.csv -o nowhere/a.svg", "folder does not exist");
    lab.refused("solve a.csv -o ./a.csv", "would overwrite the problem");
    lab.write("vans.csv", "vehicle,capacity\nvan,10\n");
    lab.refused(
        "solve a.csv --fleet vans.csv -o vans.csv",
        "would overwrite",
    );
    lab.refused("solve a.csv --proof a.csv", "would overwrite");
    lab.refused("solve m.csv -o m.svg", "no coordinates");
    assert_eq!(lab.json("jobs"), json!([]));
}

#[test]
fn check_explains_a_file_and_measures_a_tour() {
    let lab = Lab::sqlite();
    lab.write("a.csv", FARM);
    let text = lab.ok("check a.csv");
    assert!(
        text.contains("x from column 2") && text.contains("4 (mill, barn"),
        "{text}"
    );

    lab.write("t.txt", "mill\nwell\nbarn\ngate\n");
    let report = lab.json("check a.csv t.txt -o t.tour");
    assert_eq!(
        [&report["length_in_file_order"], &report["length"]],
        [14.0, 18.0]
    );
    assert_eq!(lab.json("check a.csv t.tour --open")["length"], 14.0);
    lab.write("t.txt", "mill\nwell\nwell\ngate\n");
    lab.refused("check a.csv t.txt", "t.txt: the tour visits well twice");

    lab.write("m.csv", ",A,B,isle\nA,0,1,\nB,2,0,\nisle,,,0\n");
    assert_eq!(lab.json("check m.csv")["unreachable"], json!(["isle"]));
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let lab = Lab::sqlite();
    let sparse = fs::File::create(lab.path("huge.csv")).unwrap();
    sparse.set_len(1 << 40).unwrap();
    lab.refused("check huge.csv", "larger than the limit of 2048 MiB");
}

#[test]
fn ids_with_spaces_are_told_apart() {
    let lab = Lab::sqlite();
    lab.write("a.csv", "name,x,y\nOld Mill,0,0\nBarn,3,4\n");
    assert!(
        lab.ok("solve a.csv --start Barn")
            .ends_with("Barn → Old Mill")
    );
}

#[test]
fn an_unknown_id_suggests_the_nearest() {
    let lab = Lab::sqlite();
    lab.write("a.csv", FARM);
    lab.write("t.txt", "mill\nbran\n");
    for words in [
        "solve a.csv --start bran",
        "solve a.csv --fixed-edge mill bran",
        "check a.csv --end bran",
        "check a.csv t.txt",
    ] {
        lab.refused(words, "did you mean \"barn\"?");
    }
}

#[test]
fn the_flag_that_a_warning_names_settles_it() {
    let lab = Lab::sqlite();
    lab.write("m.csv", "0,-1,5,7\n-1,0,4,6\n5,4,0,3\n7,6,3,0\n");
    let (_, _, errors) = lab.run("solve m.csv");
    assert!(errors.contains("--missing -1"), "{errors}");
    assert_eq!(lab.json("check m.csv --missing -1")["warnings"], json!([]));
    assert_eq!(lab.json("solve m.csv --missing -1")["length"], 22.0);

    lab.write("p.csv", "name,x,y\nShell,0,0\nEsso,3,0\nTotal,3,4\n");
    assert!(lab.ok("check p.csv").contains("--totals no"));
    assert_eq!(lab.json("solve p.csv --totals no")["length"], 12.0);
}

#[test]
fn unused_columns_and_planar_geojson_are_spoken_of() {
    let lab = Lab::sqlite();
    lab.write("a.csv", "name,x,y,demand\nmill,0,0,7\nbarn,3,4,2\n");
    assert!(lab.ok("check a.csv").contains("not used: \"demand\""));
    let (code, _, errors) = lab.run("solve a.csv -o a.geojson");
    assert_eq!(code, 0, "{errors}");
    assert!(
        errors.contains("warning: a.geojson: the coordinates are planar"),
        "{errors}"
    );
}

#[test]
fn a_tour_is_shortened_only_on_a_terminal() {
    let lab = Lab::sqlite();
    lab.problem("a.tsp", 400);
    let cities = |text: &str| {
        let tour = text.lines().find(|line| line.starts_with("tour")).unwrap();
        let words = tour.split_whitespace();
        words.filter(|word| word.parse::<u32>().is_ok()).count()
    };
    let solve = "solve a.tsp --ranks 1 --steps 1 --quiet";
    assert_eq!(cities(&lab.ok(solve)), 400);

    let command = format!("'{}' {solve}", env!("CARGO_BIN_EXE_meguri"));
    let mut terminal = lab.program("script");
    let shown = terminal.args(["-qec", &command, "/dev/null"]).output();
    let shown = String::from_utf8(shown.unwrap().stdout).unwrap();
    assert_eq!(cities(&shown), 100);
    assert!(shown.contains("a pipe gives all of it"), "{shown}");
}

#[test]
fn stdout_can_take_the_file_and_then_holds_nothing_else() {
    let lab = Lab::sqlite();
    lab.write("a.csv", FARM);
    let (code, out, errors) = lab.run("solve a.csv --start mill -o - -o b.csv -o b.tour");
    let read = |name| fs::read_to_string(lab.path(name)).unwrap();
    assert_eq!((code, out), (0, read("b.csv")));
    assert!(errors.contains("length"), "{errors}");
    let shown = lab.run("show 1 -o - --output-format tour").1;
    assert_eq!(shown, read("b.tour"));
    assert_eq!(lab.run("check a.csv b.tour -o -").1, read("b.csv"));

    lab.refused("solve a.csv -o - --json", "stdout takes one thing");
    lab.refused("solve a.csv -o - --output-format pdf", "xlsx, csv");
    lab.refused("show 1 -o c.csv --output-format gpx", "is for --output -");
}

#[test]
fn a_file_that_cannot_be_written_does_not_cost_the_others() {
    let lab = Lab::sqlite();
    lab.write("a.csv", FARM);
    fs::create_dir(lab.path("day.xlsx")).unwrap();
    let (code, _, errors) = lab.run("solve a.csv -o day.xlsx -o day.svg");
    assert!(code == 2 && errors.contains("day.xlsx"), "{errors}");
    assert!(lab.path("day.svg").is_file());
}
