//! The ways of giving a problem and a warm start to the API.

use serde_json::{Value, json};

use crate::support::{Lab, needs_grpcurl};

const TABLE: &str = "name,x,y\nA,0,0\nB,3,0\nC,3,4\nD,0,4\n";
const UPLOAD: &str = "meguri.v1.ProblemService/UploadProblem";

fn submit(lab: &Lab, request: Value) -> Value {
    lab.call("JobService/SubmitJob", request)["job"].take()
}

fn result(lab: &Lab, request: Value) -> Value {
    let id = &submit(lab, request)["id"];
    lab.call("JobService/WatchJob", json!({"id": id}))["job"]["result"].take()
}

fn problem_id(lab: &Lab, problem: Value) -> Value {
    submit(lab, json!({"problem": problem}))["problem"]["id"].take()
}

fn upload(lab: &Lab, pieces: &[Value]) -> Value {
    lab.grpcurl_stream(UPLOAD, pieces).unwrap()[0]["problem"]["id"].take()
}

#[test]
fn points_are_one_problem_however_they_are_given() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _api = lab.listen("api", 0);
    let id = problem_id(&lab, json!({"text": "x,y\n0,0\n3,4\n"}));
    let options = json!({"columns": {"x": "b", "y": "a"}, "decimal": "DECIMAL_POINT"});
    for problem in [
        // "0,0\n3,4\n"
        json!({"data": "MCwwCjMsNAo="}),
        json!({"text": "a;b\n0;0\n4.000;3\n", "read_options": options}),
        json!({"points": {"x": [0, 3], "y": [0, 4]}}),
        json!({"id": id}),
    ] {
        assert_eq!(problem_id(&lab, problem.clone()), id, "{problem}");
    }
    // "0,0\n4," and "3\n"
    let swapped = json!({"columns": {"x": "2", "y": "1"}});
    assert_eq!(
        upload(
            &lab,
            &[
                json!({"data": "MCwwCjQs", "read_options": swapped}),
                json!({"data": "Mwo="})
            ]
        ),
        id
    );
    let point = |x, y| json!({"points": {"x": [x], "y": [y]}});
    assert_eq!(upload(&lab, &[point(0, 0), point(3, 4)]), id);

    let on_globe = problem_id(
        &lab,
        json!({"points": {"lat": [1], "lon": [100], "ids": ["A"]}}),
    );
    assert_eq!(
        problem_id(&lab, json!({"text": "lon,lat,name\n100,1,A"})),
        on_globe
    );
}

#[test]
fn a_matrix_is_one_problem_however_it_is_given() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _api = lab.listen("api", 0);
    let id = problem_id(&lab, json!({"text": ",A,B\nA,0,-2.5\nB,inf,0\n"}));
    let rows = [
        json!({"costs": [0, -2.5]}),
        json!({"costs": ["Infinity", 0]}),
    ];
    assert_eq!(
        problem_id(&lab, json!({"matrix": {"rows": rows, "ids": ["A", "B"]}})),
        id
    );
    let piece = |row: usize, id| json!({"matrix": {"rows": [rows[row]], "ids": [id]}});
    assert_eq!(upload(&lab, &[piece(0, "A"), piece(1, "B")]), id);
}

#[test]
fn fixed_edges_warm_starts_and_warnings_go_with_a_job() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _server = lab.serve("");
    let stored = problem_id(&lab, json!({"text": TABLE}));
    let problem = json!({"id": stored, "fixed_edges": [{"from": "A", "to": "C"}]});
    assert_eq!(result(&lab, json!({"problem": problem}))["length"], 16);

    let warm = json!({"problem": {"id": stored}, "warm_start": {"text": "A\nC\nB\nD"}});
    assert_eq!(result(&lab, warm)["length"], 14);

    let text = "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 135 35\n2 10 10\nDEPOT_SECTION\n1";
    let warnings = submit(&lab, json!({"problem": {"text": text}}))["warnings"].to_string();
    assert!(
        warnings.contains("not on the globe") && warnings.contains("DEPOT_SECTION"),
        "{warnings}"
    );
}

#[test]
fn faults_are_refused_by_field() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _api = lab.listen("api", 0);
    for (problem, words) in [
        (
            json!({"points": {}}),
            "problem.points: the problem has no cities",
        ),
        (json!({"points": {"x": [1, 2], "y": [1]}}), "2 x, 1 y"),
        (
            json!({"points": {"x": ["NaN"], "y": [1]}}),
            "problem.points: point 1",
        ),
        (json!({"points": {"lat": [135], "lon": [35]}}), "swapped"),
        (
            json!({"points": {"x": [1], "y": [1], "ids": ["A", "B"]}}),
            "problem.points.ids",
        ),
        (
            json!({"matrix": {"rows": [{"costs": [0, 1]}, {"costs": [1]}]}}),
            "problem.matrix.rows[1]",
        ),
        (
            json!({"text": TABLE, "read_options": {"format": 9}}),
            "problem.read_options.format",
        ),
        (
            json!({"text": TABLE, "fixed_edges": [{"from": "A", "to": "Z"}]}),
            "problem.fixed_edges",
        ),
    ] {
        lab.call_fails(
            "JobService/SubmitJob",
            json!({"problem": problem}),
            &["InvalidArgument", words],
        );
    }
    for (warm_start, words) in [
        (
            json!({"tour": {"order": [0, 1, 1, 2]}}),
            "warm_start: the tour visits B twice",
        ),
        (json!({"text": "A\nZ"}), "warm_start.text: line 2"),
    ] {
        let request = json!({"problem": {"text": TABLE}, "warm_start": warm_start});
        lab.call_fails("JobService/SubmitJob", request, &["InvalidArgument", words]);
    }
    let wide = json!({"matrix": {"rows": [{"costs": vec![0; 10_001]}]}});
    for (pieces, words) in [
        (&[][..], "piece: is required"),
        (
            &[json!({"data": "AA=="}), json!({"points": {}})],
            "another kind",
        ),
        (&[wide], "limit of 10000"),
    ] {
        let error = lab.grpcurl_stream(UPLOAD, pieces).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    assert_eq!(lab.json("jobs"), json!([]));
}

#[test]
fn every_format_and_setting_of_a_file_is_in_the_api() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _api = lab.listen("api", 0);
    let text = |text: &str, options: Value| {
        problem_id(&lab, json!({"text": text, "read_options": options}))
    };
    let on_globe = problem_id(&lab, json!({"points": {"lat": [1.5], "lon": [2.25]}}));
    // "<gpx><wpt lat='1.5'" and " lon='2.25'/></gpx>"
    let pieces = [
        "PGdweD48d3B0IGxhdD0nMS41Jw==",
        "IGxvbj0nMi4yNScvPjwvZ3B4Pg==",
    ];
    assert_eq!(
        upload(&lab, &pieces.map(|data| json!({"data": data}))),
        on_globe
    );
    assert_eq!(text(r#"[{"lat": 1.5, "lng": 2.25}]"#, json!({})), on_globe);
    assert_eq!(
        text(
            "lat,lon\n1.30,2.15",
            json!({"coordinates": "COORDINATES_DMS"})
        ),
        on_globe
    );
    assert_eq!(
        text(
            "a;b\n1;2.25 1.5",
            json!({"columns": {"id": "a", "lonlat": "b"}})
        ),
        on_globe
    );

    let drill = json!({"tool": "T1", "drill_format": "METRIC,TZ,000.00"});
    assert_eq!(
        text("M48\n%\nT1\nX300Y400\nT2\nX1Y1\nM30", drill),
        text("x,y\n3,4", json!({}))
    );

    let ring = text("0,5,inf\ninf,0,6\n7,inf,0", json!({}));
    let edges = json!({"format": "FORMAT_EDGES", "edges": "EDGES_DIRECTED"});
    assert_eq!(text("1 2 5\n2 3 6\n3 1 7", edges), ring);
    let matrix = json!({"missing": "-1", "matrix_labels": true});
    assert_eq!(text("0,1,2,3\n1,0,5,-1\n2,-1,0,6\n3,7,-1,0", matrix), ring);
    let unusable = json!({"problem": {"text": TABLE, "read_options": {"missing": "many"}}});
    lab.call_fails(
        "JobService/SubmitJob",
        unusable,
        &["problem.read_options.missing"],
    );
}
