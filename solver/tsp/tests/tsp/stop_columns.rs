//! A table's hours, service times, demands and priorities, and its other columns.

use meguri_tsp::{Problem, Routing, Task, TimeUnit};

use crate::support::{
    assert_says, assert_warns, closed, problem, reading_with, routing, try_routing,
};

const FLAGS: &str = "vehicles=1 speed=30km/h";

/// A depot and one stop, with these columns.
fn sheet(headings: &str, cells: &str) -> String {
    format!("name,lat,lon,{headings}\ndepot,34.61,135.41\nshop,34.72,135.53,{cells}\n")
}

fn windows_of(routing: &Routing) -> String {
    let time = |time: f64| match time.is_finite() {
        true => TimeUnit::Clock.moment(time).to_string(),
        false => String::new(),
    };
    let windows = routing.stop(1).windows.iter();
    Vec::from_iter(windows.map(|it| format!("{}-{}", time(it.opens), time(it.closes)))).join(" ")
}

#[track_caller]
fn windows(headings: &str, cells: &str, flags: &str) -> String {
    windows_of(&routing(
        sheet(headings, cells),
        &format!("{FLAGS} {flags}"),
    ))
}

#[test]
fn times_are_read_as_people_type_them() {
    let half_past_nine = "9:30|09:30:00|9.30|9.5|930|0930|9h30|9:30 AM|9.30am|9時30分|9時半|午前9時30分|９：３０|0.395833|2026-04-01 9:30|2026-04-01T09:30:00|9:30 Uhr";
    for cell in half_past_nine.split('|') {
        assert_eq!(windows("opens", cell, ""), "09:30-", "{cell}");
    }
    for cell in "14|14:00|2pm|2 p.m.|2:00 PM|午後2時|14時|14h|1400".split('|') {
        assert_eq!(windows("closes", cell, ""), "00:00-14:00", "{cell}");
    }
    assert_eq!(
        windows("opens,closes", "46113.375,2026-04-01 10:00", ""),
        "09:00-10:00"
    );
    assert_eq!(windows("opens,closes", "12am,12pm", ""), "00:00-12:00");
    assert_eq!(
        windows("opens (min),closes (min)", "480,725", ""),
        "08:00-12:05"
    );
    assert_eq!(windows("opens,closes", "-,any", ""), "");
}

#[test]
fn a_date_may_have_its_day_or_its_month_first() {
    let at_night = |cells| windows("opens,closes", cells, "shift=21:00-06:00");
    for cells in [
        "4/1/2026 23:00,4/2/2026 2:00",
        "01/04/2026 23:00,02/04/2026 02:00",
        "4/12/26 11:00 PM,4/13/26 2:00 AM",
        "31.12.2026 23:00,01.01.2027 02:00",
    ] {
        assert_eq!(at_night(cells), "23:00-26:00", "{cells}");
    }
    let mixed = problem(sheet("opens,closes", "13/4/2026 9:00,4/13/2026 10:00"));
    assert_says(try_routing(mixed, FLAGS).unwrap_err(), &["13/4/2026"]);
}

#[test]
fn routes_warn_of_times_that_no_heading_explains() {
    let warnings = |headings, cells| {
        let mut warnings = routing(sheet(headings, cells), FLAGS).warnings();
        warnings.retain(|warning| warning.contains("not used"));
        warnings
    };
    assert_warns(
        &warnings("Frühestens,Closes,Zeitfenster", "9:00,12:00,9:00-12:00"),
        "under \"Frühestens\", \"Zeitfenster\" are not used",
    );
    assert!(warnings("Opens,Dock,Note,Zip", "9:00,3A,Ring: twice,0930").is_empty());
    assert_eq!(
        windows("Delivery from,Delivery until", "9:00,12:00", ""),
        "09:00-12:00"
    );
}

#[test]
fn a_stop_may_have_several_windows() {
    let cases = [
        ("hours", "9:00-12:00; 14:00-17:00"),
        ("Time window", "9 - 12 and 2-5pm"),
        ("時間帯", "9時〜12時、14時〜17時"),
        ("opening hours", "9:00 - 12:00 14:00 - 17:00"),
        ("opens,closes", "9:00/14:00,12:00/17:00"),
        (
            "Opens 1,Closes 1,Opens 2,Closes 2",
            "14:00,17:00,9:00,12:00",
        ),
        (
            "開始時刻,終了時刻,開始時刻2,終了時刻2",
            "9:00,12:00,14:00,17:00",
        ),
    ];
    for (headings, cells) in cases {
        assert_eq!(
            windows(headings, cells, ""),
            "09:00-12:00 14:00-17:00",
            "{cells}"
        );
    }
}

#[test]
fn windows_are_placed_in_a_shift_that_passes_midnight() {
    let at_night = |cells| windows("opens,closes", cells, "shift=21:00-06:00");
    for cells in ["23:00,2:00", "23:00,26:00", "23:00,翌2:00", "11pm,2:00+1"] {
        assert_eq!(at_night(cells), "23:00-26:00", "{cells}");
    }
    assert_eq!(at_night("1:00,2:30"), "25:00-26:30");
    assert_eq!(at_night(",2:00"), "00:00-26:00");
    assert_eq!(at_night(",23:00"), "00:00-23:00");
    assert_eq!(at_night("3:00,"), "27:00-");
    assert_eq!(at_night("17:00,9:00"), "17:00-33:00");
    assert_eq!(
        windows("opens,closes", "22:00,2:00", "shift=1:00-8:00"),
        "00:00-02:00 22:00-26:00"
    );
    assert_eq!(windows("opens,closes", "9:00,0:00", ""), "09:00-24:00");
}

#[test]
fn service_demand_and_priority_go_by_their_usual_names_and_units() {
    let cases = [
        ("Service (min),Demand,Priority", "90,1200,2"),
        ("作業時間(分),荷量,優先度", "９０,1200,高"),
        ("service_seconds,Weight (kg),prio", "5400,\"1,200\",high"),
        ("ServiceTime,load,priority", "1h30,1200 kg,2"),
        ("サービス時間,需要,優先度", "1時間30分,1200個,2"),
        ("service time,qty,priority", "1:30,1200,2"),
        ("duration (h),demand,priority", "1.5,1200,2"),
    ];
    for (headings, cells) in cases {
        let routing = routing(sheet(headings, cells), FLAGS);
        let stop = routing.stop(1);
        assert_eq!(
            (stop.service, stop.demand, stop.priority),
            (5400.0, 1200.0, 2),
            "{headings}"
        );
    }
    let named = reading_with(sheet("cash,weight", "7,9"), |it| {
        it.columns = "demand=Cash".parse().unwrap()
    });
    assert_eq!(
        try_routing(named.problem, FLAGS).unwrap().stop(1).demand,
        7.0
    );
}

#[test]
fn a_bad_cell_is_named_once_routes_are_asked_for() {
    let cases: [(&str, &str, &[&str]); 7] = [
        (
            "Opens,Closes",
            "14:00,10:00",
            &["\"Closes\"", "\"10:00\"", "before it opens", "14:00"],
        ),
        ("Demand", "-3", &["\"Demand\"", "\"-3\"", "negative"]),
        ("Service", "-5 min", &["\"Service\"", "negative"]),
        ("Opens", "soon", &["\"Opens\"", "\"soon\"", "9:30"]),
        ("Opens", "9:75", &["\"9:75\""]),
        ("Opens", "480", &["\"480\"", "(min)"]),
        ("Priority", "1.5", &["\"Priority\"", "whole number"]),
    ];
    for (headings, cells, words) in cases {
        let problem = problem(sheet(headings, cells));
        assert!(closed(problem.clone()).measure(&[0, 1]).is_ok());
        let refusal = try_routing(problem, FLAGS).unwrap_err();
        assert_says(&refusal, words);
        assert_says(&refusal, &["line 3"]);
    }
}

#[test]
fn a_tour_warns_of_the_columns_that_it_does_not_use() {
    let warnings = |headings, cells| Task::Tour(closed(problem(sheet(headings, cells)))).warnings();
    assert_warns(
        &warnings("Opens,Address,Demand", "9:00,High St,3"),
        "\"Opens\", \"Demand\"; pass --vehicles",
    );
    assert!(warnings("Address,Start", "High St,north gate").is_empty());
}

#[test]
fn own_columns_are_kept_and_only_they_change_the_encoding() {
    let plain = problem("name,x,y\na,0,0\nb,3,4\n");
    assert_eq!(plain.to_bytes(), plain.to_plain_bytes());
    let rich = problem("code,name,x,y,,住所\n007,a,0,0,,\"1, High St\"\n,b,3,4,,大阪\n");
    assert_eq!(Problem::from_bytes(&rich.to_plain_bytes()), Ok(plain));
    let stored = Problem::from_bytes(&rich.to_bytes()).unwrap();
    let columns = stored
        .own_columns()
        .iter()
        .map(|it| [it.heading(), it.cell(0), it.cell(1)]);
    assert_eq!(
        Vec::from_iter(columns),
        [["code", "007", ""], ["住所", "1, High St", "大阪"]]
    );
}

#[test]
fn bare_numbers_in_the_plane_are_times_of_their_own_unit() {
    let table = "id,x,y,ready time,due date,service time\n0,0,0,0,230,0\n1,30,40,161,171,10\n";
    let routing = routing(table, "vehicles=1");
    assert_eq!(
        (routing.units().time, routing.travel_time(0, 1)),
        (TimeUnit::Plain, 50.0)
    );
    assert_eq!(
        (routing.vehicles()[0].shift.closes, routing.stop(1).service),
        (230.0, 10.0)
    );
    assert_warns(&routing.warnings(), "as long as its distance");
}

#[test]
fn needs_may_stand_beside_a_matrix() {
    let table = ",d,a,b,demand\nd,0,4,5,0\na,4,0,3,7\nb,5,3,0,2\n";
    let routing = routing(table, "vehicles=2 capacity=8");
    assert_eq!((routing.stop(1).demand, routing.distance(1, 2)), (7.0, 3.0));
}

#[test]
fn a_speed_goes_by_the_unit_of_the_coordinates_or_else_lends_its_own() {
    for (axes, seconds, warnings) in [("x (m),y (m)", 5.0, 0), ("x,y", 5000.0, 1)] {
        let table = format!("{axes},service (min)\n0,0,\n30,40,5\n");
        let routing = routing(table, "vehicles=1 speed=36km/h");
        assert!((routing.travel_time(0, 1) - seconds).abs() < 1e-9);
        assert_eq!(routing.warnings().len(), warnings);
    }
}

#[test]
fn the_properties_of_geojson_are_columns_if_one_is_a_need() {
    let file = |properties: &str| {
        let point = |properties| {
            let geometry = r#"{"type":"Point","coordinates":[135.5,34.5]}"#;
            format!(r#"{{"type":"Feature","geometry":{geometry},"properties":{properties}}}"#)
        };
        format!("[{},{}]", point("null"), point(properties))
    };
    let routing = routing(
        file(r#"{"name":"a","floor":2,"opens":"9:30","demand":1.234}"#),
        FLAGS,
    );
    assert_eq!(
        (windows_of(&routing), routing.stop(1).demand),
        ("09:30-".into(), 1.234)
    );
    let headings = routing
        .problem()
        .own_columns()
        .iter()
        .map(|it| it.heading());
    assert_eq!(Vec::from_iter(headings), ["demand", "opens", "floor"]);
    assert!(problem(file(r#"{"floor":2}"#)).own_columns().is_empty());
    let refusal = try_routing(problem(file(r#"{"demand":-1}"#)), FLAGS).unwrap_err();
    assert_says(refusal, &["point 2", "\"demand\"", "negative"]);
}
