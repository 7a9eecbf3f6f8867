//! TSPLIB files.

use meguri_tsp::Problem;

use crate::support::*;

fn with_nodes(weight_type: &str, nodes: &str) -> String {
    format!("TYPE: TSP\nEDGE_WEIGHT_TYPE: {weight_type}\nNODE_COORD_SECTION\n{nodes}\nEOF\n")
}

fn with_weights(cities: usize, layout: &str, weights: &str) -> String {
    format!(
        "DIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n\
         EDGE_WEIGHT_SECTION\n{weights}\n"
    )
}

#[test]
fn each_weight_type_has_its_distance() {
    for (weight_type, nodes, distance) in [
        ("EUC_2D", "1 0 0\n2 1.5 2", 3.0),
        ("EUC_2D", "1 0 0\n2 3e11 4e11", 5e11),
        ("EUC_3D", "1 0 0 0\n2 2 3 6", 7.0),
        ("MAN_2D", "1 0 0\n2 -3 4.4", 7.0),
        ("MAN_3D", "1 0 0 0\n2 2 3 6", 11.0),
        ("MAX_2D", "1 0 0\n2 3 -4", 4.0),
        ("MAX_3D", "1 0 0 0\n2 2 3 6", 6.0),
        ("CEIL_2D", "1 0 0\n2 1 1", 2.0),
        ("CEIL_2D", "1 0 0\n2 3 4", 5.0),
        ("ATT", "1 0 0\n2 30 40", 16.0),
        // A degree of TSPLIB's equator is 111.3239 km, and 1.30 is a degree and a half.
        ("GEO", "1 0 0\n2 0 1.30", 167.0),
        ("GEOM", "1 0 0\n2 0 1.5", 166_986.0),
    ] {
        let objective = closed(problem(with_nodes(weight_type, nodes)));
        assert_eq!(objective.distance(0, 1), distance, "{weight_type}");
    }
}

#[test]
fn the_nine_layouts_give_one_matrix() {
    let costs = [0, 1, 2, 3, 1, 0, 4, 5, 2, 4, 0, 6, 3, 5, 6, 0];
    let expected = Problem::from_matrix(4, costs.map(f64::from).into()).unwrap();
    for (layout, weights) in [
        ("FULL_MATRIX", "9 1 2 3\n1 9 4 5 2 4\n9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ] {
        assert_eq!(
            problem(with_weights(4, layout, weights)),
            expected,
            "{layout}"
        );
    }
}

#[test]
fn case_spacing_order_and_gzip_make_no_difference() {
    let clean = with_nodes("EUC_2D", "1 0 0\n2 30 0\n3 30 40");
    let loose = "comment: a: b\r\nnode_coord_section :\r\n 1.0\t0 0\r\n\r\n2 3e1 0\r\n3 30 40\r\n\
                 Edge Weight Type=euc_2d\r\ndimension 3\r\ntype : tsp (plant 4)";
    assert_eq!(problem(loose), problem(&clean));
    assert_eq!(problem(gzip(clean.as_bytes())), problem(&clean));
}

#[test]
fn fixed_edges_go_by_node_number() {
    let nodes = "10 0 0\n30 5 0\n20 5 5\n40 0 5\nFIXED_EDGES_SECTION\n20 10\n-1";
    let problem = problem(with_nodes("EUC_2D", nodes));
    assert_eq!(ids(&problem), ["10", "30", "20", "40"]);
    assert_eq!(problem.fixed_edges(), [(0, 2)]);
}

#[test]
fn other_kinds_of_problem_are_refused_by_name() {
    for kind in ["SOP", "HCP", "TOUR"] {
        assert_refused(format!("TYPE: {kind}\nDIMENSION: 3\n"), kind);
    }
    for weight_type in ["XRAY1", "SPECIAL"] {
        assert_refused(with_nodes(weight_type, "1 0 0"), weight_type);
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (nodes, cause) in [
        ("1 0 0\n2 nan 0", "line 5: \"nan\" is not a finite"),
        ("1 0 0\n2 1e16 0", "line 5: \"1e16\" is outside"),
        ("1 0 0\n2 5", "line 5: expected a node number and 2"),
        ("1 0 0\n1 5 5", "line 5: node 1 was already given"),
        ("1 48,137 11,575", "line 4: \"48,137\" has a comma"),
        ("1 0 0\nDIMENSION: 2", "is 2, but the section lists 1"),
        ("1 0 0\n2 1 1\nFIXED_EDGES_SECTION\n1 7", "no node 7"),
    ] {
        assert_refused(with_nodes("EUC_2D", nodes), cause);
    }
    assert_refused(with_weights(3, "UPPER_ROW", "1 2"), "needs 3 weights");
}

#[test]
fn surprises_are_warned_of() {
    let lopsided = format!("TYPE: TSP\n{}", with_weights(2, "FULL_MATRIX", "0 1 2 0"));
    assert_warns(&reading(lopsided).warnings, "not symmetric");
    let demands = with_nodes("EUC_2D", "1 0 0\nDEMAND_SECTION\n1 5");
    assert_warns(&reading(demands).warnings, "DEMAND_SECTION is ignored");

    let warnings = |weight_type, nodes| closed(problem(with_nodes(weight_type, nodes))).warnings();
    assert_warns(
        &warnings("EUC_2D", "1 .1 .2\n2 .7 .4\n3 .3 .9"),
        "--distance exact",
    );
    assert_warns(
        &warnings("GEO", "1 10 20\n2 135.3 34.4"),
        "node 2 at (135.3, 34.4)",
    );
    assert_warns(&warnings("GEO", "1 10.85 20\n2 15 30"), "60 minutes");
    assert!(warnings("EUC_2D", "1 0 0\n2 0 0\n3 70 40").is_empty());
}
