//! Writing tours, and reading those of other programs.

use std::path::Path;

use meguri_tsp::{Problem, TourFormat, WriteError, read_tour};
use serde_json::{Value, json};

use crate::support::*;

fn written(format: TourFormat, problem: Problem) -> Result<String, WriteError> {
    let order: Vec<u32> = (0..problem.cities() as u32).collect();
    let mut file = Vec::new();
    format.write(&closed(problem), &order, &mut file)?;
    Ok(String::from_utf8(file).unwrap())
}

fn triangle(ids: &[&str]) -> Problem {
    named(problem("x,y\n0,0\n3,0\n3,4\n"), ids)
}

#[test]
fn the_extension_chooses_the_format() {
    assert_eq!(
        TourFormat::from_path(Path::new("a.b/out.SVG")).unwrap(),
        TourFormat::Svg
    );
    assert!(matches!(
        TourFormat::from_path(Path::new("out.pdf")),
        Err(WriteError::Extension)
    ));
}

#[test]
fn a_csv_has_legs_and_running_lengths_and_no_live_formula() {
    assert_eq!(
        written(TourFormat::Csv, triangle(&["=1+1", "@a,\"b\"", "-5"])).unwrap(),
        "stop,id,leg,running_length\n1,'=1+1,3,3\n2,\"'@a,\"\"b\"\"\",4,7\n3,-5,5,12\n"
    );
}

#[test]
fn an_svg_holds_no_markup_of_the_users() {
    let problem = triangle(&["<script>", "R&D", "bell\u{7}"]).with_name("</title>");
    let svg = written(TourFormat::Svg, problem).unwrap();
    for escaped in ["&lt;script&gt;", "R&amp;D", "&lt;/title&gt;"] {
        assert!(svg.contains(escaped), "{svg}");
    }
    assert!(!svg.contains("<script") && !svg.contains('\u{7}'), "{svg}");
}

#[test]
fn a_geojson_route_is_cut_at_the_date_line() {
    let file = written(TourFormat::GeoJson, problem("lat,lon\n0,179\n10,-179\n")).unwrap();
    let route = &serde_json::from_str::<Value>(&file).unwrap()["features"][0]["geometry"];
    assert_eq!(route["coordinates"][0], json!([[179.0, 0.0], [180.0, 5.0]]));
    assert_eq!(route["coordinates"][1][0], json!([-180.0, 5.0]));
}

#[test]
fn a_matrix_is_drawn_only_from_display_data() {
    let file = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n7\n";
    assert!(matches!(
        written(TourFormat::Svg, problem(file)),
        Err(WriteError::NoCoordinates)
    ));
    let drawn = problem(format!("{file}DISPLAY_DATA_SECTION\n2 10 0\n1 0 0\n"));
    assert!(
        written(TourFormat::Svg, drawn)
            .unwrap()
            .contains("40.00,40.00 1040.00,40.00")
    );
}

#[test]
fn tours_of_other_programs_are_read() {
    let problem = triangle(&["mill", "old barn", "well"]);
    for file in [
        "TYPE: TOUR\nTOUR_SECTION\n3 1\n2\n-1\n-1\nEOF",
        "well\nmill\n\nold barn\nwell\n",
        "id\nwell\nmill\nold barn\n",
        "Round 4;\nID;km\nwell;1,5\nmill;2\nold barn;3\n",
    ] {
        assert_eq!(
            read_tour(file.as_bytes(), &problem),
            Ok(vec![2, 0, 1]),
            "{file}"
        );
    }
    let error = read_tour(b"well\npond\n", &problem).unwrap_err();
    assert_eq!(
        error.to_string(),
        "line 2: \"pond\" is not the id of a city"
    );
}

#[test]
fn an_id_is_found_whatever_its_kind_of_space() {
    let problem = triangle(&["Cash\u{a0}Centre", "大阪 本店", "Old  Mill"]);
    let order = read_tour(
        "Old Mill\n大阪\u{3000}本店\nCash Centre".as_bytes(),
        &problem,
    );
    assert_eq!(order.unwrap(), [2, 1, 0]);
    assert_eq!(problem.find("Cash Centre"), Ok(0));

    // Where that makes two ids alike, each is found only as it is written.
    let alike = triangle(&["a b", "a  b", "c"]);
    assert_eq!(read_tour(b"a  b\nc\na b", &alike).unwrap(), [1, 2, 0]);
    assert_says(alike.find("a\tb").unwrap_err(), &["more than one"]);
}

#[test]
fn a_file_that_is_only_written_is_refused_as_such() {
    let problem = triangle(&["a", "b", "c"]);
    let map = written(TourFormat::Svg, problem.clone()).unwrap();
    for file in [map.as_bytes(), b"<?xml version=\"1.0\"?>", b"PK\x03\x04\0"] {
        let refusal = read_tour(file, &problem).unwrap_err();
        assert_says(refusal, &["cannot be read back", ".csv"]);
    }
}
