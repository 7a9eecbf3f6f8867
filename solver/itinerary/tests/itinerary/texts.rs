//! CSV, GPX, GeoJSON and `.sol`, and what each format refuses.

use std::path::Path;

use meguri_itinerary::{Format, Itinerary};
use meguri_tsp::{Fleet, Objective, Routes, Routing, Task, TourFormat, Variant, Vehicle};
use serde_json::{Value, json};

use crate::support::{SHEET, bytes, day, elements, night, routes, task, text, tour, vans};

const SQUARE: &str = "name,x,y\nmill,0,0\n\"a,b\",3,0\nwell,3,4\n=gate,0,4\n";

/// The lines of a CSV file, without `leg` and `running_length`.
fn short_rows(itinerary: &Itinerary) -> Vec<String> {
    let short = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        [&cells[..2], &cells[4..]].concat().join(",")
    };
    text(Format::Csv, itinerary).lines().map(short).collect()
}

#[test]
fn a_csv_of_routes_has_each_visit_with_its_schedule_and_its_own_columns() {
    let heading = "\u{feff}stop,id,vehicle,kind,next_id,leg_km,running_km,arrival,wait_min,departure,\
        load,reason,Address,Opens,Closes,Service (min),Demand,Code,Latitude,Longitude";
    let rows = [
        heading,
        "0,Depot,Vehicle 1,start,'=1+1,11.120,11.120,,,08:48,,,,,,,,,35,135",
        "1,'=1+1,Vehicle 1,stop,東京 <b>&,11.120,22.239,08:59,1,09:10,4,,\"1 Hill, Top\",9:00,10:00,10,4,007,35.1,135",
        "2,東京 <b>&,Vehicle 1,stop,Depot,22.239,44.478,09:21,0,09:26,7,,'@home,,,5,3,1e3,35.2,135",
        "3,Depot,Vehicle 1,end,,0.000,44.478,09:48,,,7,,,,,,,,35,135",
        "0,Depot,Vehicle 3,start,South,11.120,11.120,,,08:00,,,,,,,,,35,135",
        "1,South,Vehicle 3,stop,Depot,11.120,22.239,08:11,0,08:11,2,,,,,0,2,,34.9,135",
        "2,Depot,Vehicle 3,end,,0.000,22.239,08:22,,,2,,,,,,,,35,135",
        ",Heavy,,unserved,,,,,,,,its demand is more than any vehicle's capacity,9 Quay,,,0,99,,34.8,135",
    ];
    assert_eq!(short_rows(&day()), rows);
    assert!(short_rows(&night())[2].contains(",24:01,"));
}

#[test]
fn a_tours_csv_keeps_its_first_columns_and_its_one_row_a_city() {
    for (file, order) in [(SQUARE, &[1, 2, 3, 0][..]), (SHEET, &[0, 1, 2, 4, 3])] {
        let itinerary = tour(file, order);
        let Task::Tour(objective) = itinerary.task() else {
            panic!("no fleet was given");
        };
        let mut plain = Vec::new();
        TourFormat::Csv.write(objective, order, &mut plain).unwrap();
        let (plain, whole) = (
            String::from_utf8(plain).unwrap(),
            text(Format::Csv, &itinerary),
        );
        assert_eq!(plain.lines().count(), whole.lines().count());
        for (plain, whole) in plain.lines().zip(whole.lines()) {
            assert!(
                format!("{whole},").starts_with(&format!("{plain},")),
                "{whole}"
            );
        }
        assert_eq!(plain == whole, file == SQUARE);
        let read = meguri_tsp::read_tour(whole.as_bytes(), itinerary.problem());
        assert_eq!(read.unwrap(), order);
    }
    let rows = short_rows(&tour(SHEET, &[0, 1, 2, 4, 3]));
    assert!(rows[0].contains("id,next_id,leg_km,running_km,Address"));
    assert!(rows[5].starts_with("5,South,Depot,11.120,88.956,"));
}

#[test]
fn an_own_column_does_not_take_the_name_of_another() {
    let rows = short_rows(&tour("name,x,y,Next_id\na,0,0,p\nb,1,1,q\n", &[0, 1]));
    assert_eq!(rows[0], "stop,id,next_id,Next_id (2)");
}

#[test]
fn gpx_has_a_waypoint_a_stop_and_a_route_a_vehicle() {
    let all = elements(&text(Format::Gpx, &day()));
    let at = |path: &'static str| all.iter().filter(move |it| it.path == path);
    let texts = |path| Vec::from_iter(at(path).map(|it| it.text.as_str()));
    assert_eq!(
        texts("gpx/wpt/name"),
        ["1. =1+1", "2. 東京 <b>&", "1. South"]
    );
    assert_eq!(texts("gpx/rte/name"), ["Vehicle 1", "Vehicle 3"]);
    assert_eq!(
        texts("gpx/wpt/desc")[0],
        "1 Hill, Top · 007 · Arrive 08:59 · Leave 09:10 · Open 09:00–10:00"
    );
    let latitudes = Vec::from_iter(at("gpx/rte/rtept").map(|it| it.number("lat")));
    assert_eq!(latitudes, [35.0, 35.1, 35.2, 35.0, 35.0, 34.9, 35.0]);
    assert!(at("gpx/rte/rtept").all(|it| it.number("lon") == 135.0));

    let alone = text(Format::Gpx, &day().of_vehicle(2).unwrap());
    assert!(alone.contains("South") && !alone.contains("Vehicle 1"));
    assert!(day().of_vehicle(1).is_none());
}

#[test]
fn geojson_has_a_line_a_vehicle_and_is_cut_at_the_date_line() {
    let features = |itinerary| {
        let mut file: Value = serde_json::from_slice(&bytes(Format::GeoJson, &itinerary)).unwrap();
        file["features"].take()
    };
    let all = features(day());
    let line = json!([[135.0, 35.0], [135.0, 34.9], [135.0, 35.0]]);
    assert_eq!(all[1]["geometry"]["coordinates"], line);
    assert_eq!(all[3]["properties"]["arrival"], "08:59");
    assert_eq!(all[7]["properties"]["id"], "Heavy");

    let sheet = "lat,lon\n0,179.9\n0,-179.9\n";
    let across = features(routes(sheet, &vans(2, "08:00-17:00"), vec![vec![1]]));
    assert_eq!(across[0]["geometry"]["type"], "MultiLineString");
}

#[test]
fn a_sol_file_reads_back_and_numbers_routes_by_vehicle_where_those_differ() {
    let alike = text(Format::Sol, &day());
    assert!(alike.starts_with("Route #1: 1 2\nRoute #2: 3\nCost 66717.0"));

    let plain = tour(SQUARE, &[2, 3, 0, 1]);
    assert_eq!(text(Format::Sol, &plain), "Route #1: 1 2 3\nCost 14\n");

    let metric = Objective::new(plain.problem().clone().into(), &Variant::default()).unwrap();
    let mixed = Routing::from_parts(metric, Vec::new(), vec![Vehicle::at(0), Vehicle::at(1)]);
    let (mixed, given) = (mixed.unwrap(), Routes(vec![vec![], vec![2, 3]]));
    let itinerary = Itinerary::new(Task::Routes(mixed.clone()), &given.flatten()).unwrap();
    let file = text(Format::Sol, &itinerary);
    assert_eq!(file, "Route #1:\nRoute #2: 2 3\nCost 12\n");
    assert_eq!(
        meguri_tsp::read_routes(file.as_bytes(), &mixed).unwrap(),
        given
    );
}

#[test]
fn a_format_that_cannot_hold_the_answer_says_what_can() {
    let refusal = |name: &str, task: &Task| {
        let format = Format::from_path(Path::new(name));
        format
            .and_then(|it| it.check(task))
            .unwrap_err()
            .to_string()
    };
    let open = Variant {
        open: true,
        ..Variant::default()
    };
    let path = task(SQUARE, &open, &Fleet::default());
    let matrix = task(",A,B\nA,0,1\nB,2,0\n", &open, &Fleet::default());
    assert!(refusal("a.pdf", &path).contains(".xlsx"));
    assert!(refusal("a.GPX", &path).contains("latitudes"));
    assert!(refusal("a.sol", &path).contains(".tour"));
    assert!(refusal("a.svg", &matrix).contains("no coordinates"));
    assert!(refusal("a.tour", day().task()).contains(".sol"));
}

#[test]
fn every_format_takes_one_place_coinciding_places_and_no_routes() {
    let idle = routes(SHEET, &vans(2, "08:00-17:00"), Vec::new());
    assert_eq!(idle.headline(), "0 of 4 stops · 0 of 2 vehicles · 0 m");
    let alone = tour("name,lat,lon\nhere,35,135\n", &[0]);
    let heap = tour(&format!("lat,lon\n{}", "35,135\n".repeat(3)), &[0, 1, 2]);
    for itinerary in [idle, alone, heap] {
        let formats = Format::ALL.into_iter();
        for format in formats.filter(|it| it.check(itinerary.task()).is_ok()) {
            let file = bytes(format, &itinerary);
            let file = String::from_utf8_lossy(&file);
            let is_sound = !["NaN", "inf", "-0 "].iter().any(|it| file.contains(it));
            assert!(is_sound || format == Format::Xlsx, "{file}");
        }
    }
}
