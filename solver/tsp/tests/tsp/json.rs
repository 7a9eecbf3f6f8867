//! JSON that is not GeoJSON: lists, records and the tables of routers.

use crate::support::*;

const COSTS: &str = "[[0, 1.234, 7, null], [4, 0, 2, 9], [6, 5, 0, 8], [3, 5, 11, 0]]";
const TABLE: &str = "0,1.234,7,inf\n4,0,2,9\n6,5,0,8\n3,5,11,0";

#[test]
fn a_matrix_is_found_in_each_routers_layout() {
    for layout in [
        "COSTS",
        r#"{"code": "Ok", "durations": COSTS, "sources": [{"name": "", "location": [1, 2]}]}"#,
        r#"{"distances": COSTS, "metadata": {"query": {"locations": [[1, 2]]}}}"#,
        r#"{"vehicles": [{"id": 0}], "jobs": [], "matrices": {"car": {"durations": COSTS}}}"#,
        r#"{"distance_matrix": COSTS, "depot": 0}"#,
    ] {
        for nothing in ["null", "NaN", "Infinity"] {
            let file = layout.replace("COSTS", &COSTS.replace("null", nothing));
            assert_eq!(problem(&file), problem(TABLE), "{file}");
        }
    }
    let names = format!(r#"{{"names": ["a", "NaN \" NaN", "c", "d"], "matrix": {COSTS}}}"#);
    assert_eq!(ids(&problem(names)), ["a", "NaN \" NaN", "c", "d"]);
}

#[test]
fn of_two_matrices_one_is_named_and_the_other_can_be_picked() {
    let file = format!(r#"{{"distances": [[0, 9], [9, 0]], "durations": {COSTS}}}"#);
    assert_eq!(problem(&file), problem(TABLE));
    assert_warns(&reading(&file).warnings, "--columns cost=\"distances\"");
    let picked = reading_with(&file, |it| it.columns.cost = Some("distances".into()));
    assert_eq!(length_in_file_order(&picked.problem), 18.0);
}

#[test]
fn records_are_the_rows_of_a_table() {
    let expected = problem("name,lat,lon\na,40.25,-3.125\nb,41.5,-4.75");
    for file in [
        r#"[{"name": "a", "lat": 40.25, "lng": -3.125}, {"lng": "-4.75", "lat": "41.5", "name": "b", "tags": ["x"]}]"#,
        "{\"id\": \"a\", \"lat\": 40.25, \"lon\": -3.125}\n{\"id\": \"b\", \"lat\": 41.5, \"lon\": -4.75}",
        r#"{"results": [{"name": "a", "at": {"lat": 40.25, "lng": -3.125}}, {"name": "b", "at": {"lat": 41.5, "lng": -4.75}}]}"#,
        r#"{"name": ["a", "b"], "lat": [40.25, 41.5], "lon": [-3.125, -4.75]}"#,
        r#"{"columns": ["name", "lat", "lon"], "index": [0, 1], "data": [["a", 40.25, -3.125], ["b", 41.5, -4.75]]}"#,
        r#"{"vehicles": [], "jobs": [{"id": "a", "location": [-3.125, 40.25]}, {"id": "b", "location": [-4.75, 41.5]}]}"#,
    ] {
        assert_eq!(problem(file), expected, "{file}");
    }
    assert_eq!(
        problem("[[1, 2], [3, 4], [5, 6]]"),
        problem("1,2\n3,4\n5,6")
    );
}

#[test]
fn faults_are_named() {
    for (file, cause) in [
        (r#"[{"x": 1, "y": 2}, {"x": 3}]"#, "item 2: y is missing"),
        ("[[1, 2],\n[3, ]]", "line 2: invalid JSON"),
        (
            r#"{"a": [{"x": 1, "y": 2}], "b": [{"x": 3, "y": 4}]}"#,
            "pick one with --sheet",
        ),
        (
            r#"{"durations": [[5]], "sources": [{"location": [1, 2]}], "destinations": [{"location": [3, 4]}]}"#,
            "the sources are not the destinations",
        ),
    ] {
        assert_refused(file, cause);
    }
}

#[test]
fn comments_may_stand_above_it_and_lines_keep_their_numbers() {
    for comment in ["// from OSRM\n", "# a\n\n# b\r\n", "/* a\nb */ "] {
        let file = format!(r#"{comment}{{"durations": {COSTS}}}"#);
        assert_eq!(problem(&file), problem(TABLE), "{file}");
    }
    assert_refused("// a\n// b\n{\"durations\": [[0,]]}", "line 3");
}
