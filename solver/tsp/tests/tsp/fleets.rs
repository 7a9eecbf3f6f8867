//! The files that go with a table of stops: its matrices and its fleet.

use meguri_tsp::{LengthUnit, Problem, ReadError, ReadSettings, read_input};

use crate::support::{assert_says, problem, routing, try_routing};
use crate::xlsx::{named_workbook, sheet};

const STOPS: &str =
    "name,lat,lon,opens\nyard,34.60,135.40,\nbank,34.61,135.40,9:00\nmall,34.60,135.42,\n";

const OSRM: &str = r#"{"code":"Ok","durations":[[0,100,200],[110,0,null],[210,310,0]],
"distances":[[0,1500,2500],[1600,0,null],[2600,3600,0]],"sources":[{"name":"A St","location":[135.4,34.6]},
{"name":"B St","location":[135.4,34.61]},{"name":"C St","location":[135.42,34.6]}]}"#;

fn with(stops: &str, files: &[(&str, &str)]) -> Result<Problem, ReadError> {
    let mut settings = ReadSettings::default();
    for &(flag, file) in files {
        *match flag {
            "matrix" => &mut settings.matrix,
            "durations" => &mut settings.durations,
            _ => &mut settings.fleet,
        } = Some(file.as_bytes().into());
    }
    read_input(stops.as_bytes(), &settings).map(|input| input.reading.problem)
}

#[test]
fn a_routers_table_gives_distances_and_times_and_the_map_stays() {
    let routing = try_routing(with(STOPS, &[("matrix", OSRM)]).unwrap(), "vehicles=1").unwrap();
    let way = |from, to| (routing.distance(from, to), routing.travel_time(from, to));
    assert_eq!([way(0, 1), way(1, 0)], [(1500.0, 100.0), (1600.0, 110.0)]);
    assert_eq!(way(1, 2), (f64::INFINITY, f64::INFINITY));
    assert_eq!(routing.units().length, LengthUnit::Metres);
    assert!(routing.problem().is_on_globe() && routing.problem().position(2) == [135.42, 34.6]);
}

#[test]
fn a_plain_matrix_is_matched_by_its_labels_and_timed_by_speed_or_durations() {
    let km = "km,mall,yard,bank\nmall,0,2.5,3\nyard,2,0,1.5\nbank,4,1,0\n";
    let minutes = "0,7,8\n9,0,10\n11,12,0\n";
    for stops in [STOPS, "name,service,demand\nyard,0,0\nbank,5,2\nmall,6,3\n"] {
        let by_speed = try_routing(
            with(stops, &[("matrix", km)]).unwrap(),
            "vehicles=1 speed=30km/h",
        )
        .unwrap();
        assert_eq!(
            (by_speed.distance(0, 1), by_speed.travel_time(0, 1)),
            (1.5, 180.0)
        );
        let timed = with(stops, &[("matrix", km), ("durations", minutes)]).unwrap();
        let timed = try_routing(timed, "vehicles=1").unwrap();
        assert_eq!(
            (timed.distance(2, 0), timed.travel_time(2, 0)),
            (2.5, 660.0)
        );
    }
    let untimed = try_routing(with(STOPS, &[("matrix", km)]).unwrap(), "vehicles=1");
    assert_says(untimed.unwrap_err(), &["travel times", "--speed"]);
}

#[test]
fn a_matrix_that_does_not_match_the_stops_is_refused() {
    let refusal = |matrix: &str| with(STOPS, &[("matrix", matrix)]).unwrap_err();
    assert_says(refusal("0,1\n1,0\n"), &["--matrix", "2 rows", "3 stops"]);
    assert_says(
        refusal(",yard,bank,mal\nyard,0,1,2\nbank,1,0,3\nmal,2,3,0\n"),
        &["\"mall\"", "did you mean \"mal\""],
    );
    assert_says(
        refusal("0,1,2\n1,0,-3\n2,3,0\n"),
        &["\"bank\" to \"mall\"", "negative"],
    );
    assert_says(
        refusal(&OSRM.replace("135.4,34.61", "135.42,34.6")),
        &["place 2", "\"mall\"", "\"bank\""],
    );
    assert_says(
        refusal(r#"{"code":"TooBig","message":"Too many table coordinates"}"#),
        &["TooBig"],
    );
}

#[test]
fn a_fleet_lists_each_vehicle_and_flags_fill_in_the_rest() {
    let english =
        "Vehicle,Count,Capacity,Start,End,Shift\nvan,2,10,,,\ntruck,,40,mall,any,22:00-6:00\n";
    let japanese = "車両;台数;積載量;出発地;到着地;開始時刻;終了時刻\nvan;2;10;;;;\ntruck;;40;mall;直帰;22時;6時\n";
    for fleet in [english, japanese] {
        let problem = with(STOPS, &[("fleet", fleet)]).unwrap();
        let routing = try_routing(problem, "speed=30km/h shift=8:00-12:00 start=yard").unwrap();
        let vehicles = routing.vehicles().iter();
        let vehicles = vehicles.map(|it| {
            (
                &*it.name,
                it.capacity,
                it.start,
                it.end,
                it.shift.closes / 3600.0,
            )
        });
        let expected = [
            ("van 1", 10.0, 0, Some(0), 12.0),
            ("van 2", 10.0, 0, Some(0), 12.0),
            ("truck", 40.0, 2, None, 30.0),
        ];
        assert_eq!(
            (Vec::from_iter(vehicles), routing.stops()),
            (expected.into(), &[1][..])
        );
    }
}

#[test]
fn a_fleets_faults_name_their_cell() {
    let refusal = |fleet| with(STOPS, &[("fleet", fleet)]).unwrap_err();
    assert_says(
        refusal("name,start\nvan,yardd\n"),
        &["--fleet", "line 2", "\"start\"", "did you mean \"yard\""],
    );
    assert_says(
        refusal("name,capacity\nvan,3\ncar,-1\n"),
        &["line 3", "\"capacity\"", "negative"],
    );
    assert_says(
        refusal("name,shift\nvan,early\n"),
        &["line 2", "08:00-17:00"],
    );
    assert_says(refusal("a,b\n1,2\n"), &["headings"]);
}

#[test]
fn a_workbook_has_excels_times_and_may_have_its_fleet_on_another_sheet() {
    let stops = "name,lat,lon,opens,closes,service,code\nyard,34.6,135.4\n\
                 bank,34.7,135.4,@0.395833333333333,@1.08333333333333,@0.0104166666666667,1.234";
    let vans = sheet("name,capacity,count,start,end\nvan,10,2,@0.375,@0.75");
    let workbook = |stops: &str| named_workbook(&["車両", "Stops"], &[vans.clone(), sheet(stops)]);
    let routing = routing(workbook(stops), "speed=30km/h");
    let (stop, shift) = (routing.stop(1), routing.vehicles()[1].shift);
    let window = stop.windows.last().unwrap();
    let times = [
        window.opens,
        window.closes,
        stop.service,
        shift.opens,
        shift.closes,
    ];
    assert_eq!(
        times.map(|time| time / 3600.0),
        [9.5, 26.0, 0.25, 9.0, 18.0]
    );
    let shown = routing.problem().own_columns().iter().map(|it| it.cell(1));
    assert_eq!(Vec::from_iter(shown), ["9:30", "26:00", "0:15", "1.234"]);

    let swapped = problem(workbook(&stops.replace("@1.08333333333333", "@0.25")));
    assert_says(
        try_routing(swapped, "speed=30km/h").unwrap_err(),
        &["cell E3", "\"6:00\""],
    );
}

#[test]
fn a_fleets_blank_row_is_no_vehicle_and_one_without_a_capacity_is_pointed_out() {
    let stops = "name,x,y,demand\nyard,0,0,\nbank,1,1,2\nmall,2,2,3\n";
    let fleet = "name,capacity\n,-\nvan,3\nas of April,\n";
    let routing = try_routing(with(stops, &[("fleet", fleet)]).unwrap(), "").unwrap();
    assert_eq!(routing.vehicles().len(), 2);
    assert_says(
        routing.warnings().concat(),
        &["\"as of April\", has no capacity"],
    );
}

#[test]
fn pythons_nan_in_a_routers_table_is_a_missing_road() {
    let with_nan = with(STOPS, &[("matrix", &OSRM.replace("null", "NaN"))]);
    assert_eq!(with_nan.unwrap(), with(STOPS, &[("matrix", OSRM)]).unwrap());
}

#[test]
fn every_vehicle_is_kept_and_has_a_name_that_a_table_of_routes_can_use() {
    let fleet = "vehicle,capacity,condition\n2,5,good\n1,5,good\nvan,5,average\nvan 1,5,\nvan,9,\nTotal,29,\n";
    let problem = with(STOPS, &[("fleet", fleet)]).unwrap();
    let routing = try_routing(problem, "speed=30km/h").unwrap();
    let names: Vec<_> = routing.vehicles().iter().map(|it| &*it.name).collect();
    assert_eq!(names, ["2", "1", "van 2", "van 1", "van 3"]);
    let routes = meguri_tsp::read_routes(b"vehicle,id\n1,bank\n2,mall\n", &routing).unwrap();
    assert_eq!(routes.0, [[2], [1]]);
}
