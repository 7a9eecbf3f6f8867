//! VRPLIB's and Solomon's files, and their solutions.

use std::fs;

use meguri_tsp::{Routes, Window, read_routes};

use crate::support::{assert_refused, assert_says, routing, test_data};

const VRPTW: &str =
    "NAME : small\nTYPE : VRPTW\nDIMENSION : 3\nVEHICLES : 2\nCAPACITY : 10\nSERVICE_TIME : 5
EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2 3\nDEMAND_SECTION\n1 0\n2 6\n3 7
TIME_WINDOW_SECTION\n1 0 100\n2 10 20\n3 30 40\nDEPOT_SECTION\n1\n-1\nEOF\n";

const SOLOMON: &str = "small\n\nVEHICLE\nNUMBER     CAPACITY\n  2         10\n\nCUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME\n
0 0 0 0 0 100 0\n1 1 1 6 10 20 5\n2 2 3 7 30 40 5\n";

#[test]
fn both_formats_give_the_same_problem_and_dimacs_cuts_its_distances() {
    for (file, as_given) in [(VRPTW, 4.0), (SOLOMON, 13_f64.sqrt())] {
        assert_eq!(routing(file, "").distance(0, 2), as_given);
        let routing = routing(file, "distance=dimacs");
        assert_eq!(
            (routing.distance(0, 2), routing.travel_time(1, 2)),
            (3.6, 2.2)
        );
        let (stop, vehicle) = (routing.stop(2), &routing.vehicles()[1]);
        assert_eq!(
            (stop.demand, stop.service, stop.windows[0].opens),
            (7.0, 5.0, 30.0)
        );
        assert_eq!((vehicle.capacity, vehicle.shift.closes), (10.0, 100.0));
        assert_eq!(
            (routing.problem().name(), routing.warnings()),
            ("small", Vec::new())
        );
    }
}

#[test]
fn flags_override_the_file() {
    let routing = routing(VRPTW, "vehicles=1 capacity=20 shift=5-500");
    let [vehicle] = routing.vehicles() else {
        panic!()
    };
    assert_eq!(
        (vehicle.capacity, vehicle.shift),
        (
            20.0,
            Window {
                opens: 5.0,
                closes: 100.0
            }
        )
    );
}

#[test]
fn vehicles_may_have_capacities_and_depots_of_their_own() {
    let sections =
        "CAPACITY_SECTION\n1 6\n2 9\nVEHICLES_DEPOT_SECTION\n1 1\n2 2\nDEPOT_SECTION\n1\n2\n";
    let routing = routing(VRPTW.replace("DEPOT_SECTION\n1\n", sections), "");
    let vehicles = routing.vehicles().iter().map(|it| (it.start, it.capacity));
    assert_eq!(
        (Vec::from_iter(vehicles), routing.stops()),
        (vec![(0, 6.0), (1, 9.0)], &[2][..])
    );
    assert_eq!(
        read_routes(b"Route #2: 2\n", &routing),
        Ok(Routes(vec![vec![], vec![2]]))
    );
}

#[test]
fn faults_name_their_line() {
    assert_refused(
        VRPTW.replace("2 6\n", "2 -6\n"),
        "line 14: the demand \"-6\" is negative",
    );
    assert_refused(
        VRPTW.replace("30 40", "40 30"),
        "line 19: node 3 has a window that closes",
    );
    assert_refused(
        VRPTW.replace("3 7\n", ""),
        "DEMAND_SECTION leaves out node 3",
    );
    assert_refused(
        VRPTW.replace("EOF", "BACKHAUL_SECTION\n2"),
        "BACKHAUL_SECTION is not supported",
    );
    assert_refused(
        SOLOMON.replace("30 40", "40 30"),
        "line 12: the window closes at 30",
    );
    assert_refused(
        SOLOMON.replace("6 10 20 5", "6 10"),
        "line 11: expected the seven numbers",
    );
}

#[test]
fn solutions_are_read_from_sol_and_csv() {
    let routing = routing(SOLOMON, "");
    let files = [
        "Route #1: 2\nRoute #2: 1 \nCost 10\n",
        "route 1 : 0 2 0\r\nRoute 2: 0 1 0",
        "id,vehicle\n0,1\n2,1\n1,Vehicle 2\n",
    ];
    for file in files {
        assert_eq!(
            read_routes(file.as_bytes(), &routing),
            Ok(Routes(vec![vec![2], vec![1]])),
            "{file}"
        );
    }
    assert_says(
        read_routes(b"Route #1: 1 3", &routing).unwrap_err(),
        &["line 1", "\"3\"", "0 to 2"],
    );
}

#[test]
fn every_published_solution_keeps_the_limits_and_has_its_published_length() {
    let Some(folder) = test_data("routing") else {
        return;
    };
    let (table, mut measured) = (fs::read_to_string(folder.join("best.csv")).unwrap(), 0);
    for row in table.lines().skip(1) {
        let [name, _, file, stops, flags, best] = Vec::from_iter(row.split(','))[..] else {
            panic!("{row}")
        };
        let flags =
            Vec::from_iter(flags.split("--").map(|flag| flag.trim().replace(' ', "="))).join(" ");
        let routing = routing(fs::read(folder.join(file)).unwrap(), &flags);
        assert_eq!(
            (routing.stops().len().to_string(), routing.warnings()),
            (stops.into(), Vec::new()),
            "{name}"
        );
        if let Ok(solution) = fs::read(folder.join(format!("{name}.sol"))) {
            let schedule = routing
                .check(&read_routes(&solution, &routing).unwrap())
                .unwrap();
            assert_eq!(
                (schedule.length, schedule.unserved),
                (best.parse().unwrap(), Vec::new()),
                "{name}"
            );
            measured += 1;
        }
    }
    assert!(measured > 0);
}
