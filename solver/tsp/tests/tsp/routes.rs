//! The check of routes: what it works out, what it refuses, and why it says a stop is unserved.

use meguri_tsp::{Reason, Routes, Shift, Task, TimeUnit, read_routes};

use crate::support::{assert_says, closed, problem, routing, try_routing};

/// Kilometres along a line, which at 60 km/h are minutes.
const STREET: &str = "name,x,y,opens,closes,service,demand,priority
depot,0,0,,,,,
a,10,0,9:00,9:30,5,4,
b,30,0,10:00,10:10,10,3,
c,-20,0,,,,6,2
";
const FLAGS: &str = "vehicles=2 capacity=8 speed=60km/h shift=8:00-12:00 start=depot";

fn routes(routes: &[&[u32]]) -> Routes {
    Routes(routes.iter().map(|route| route.to_vec()).collect())
}

#[test]
fn a_schedule_gives_each_arrival_wait_departure_load_and_distance() {
    let schedule = routing(STREET, FLAGS)
        .check(&routes(&[&[1, 2], &[3]]))
        .unwrap();
    let time = |time| TimeUnit::Clock.moment(time).to_string();
    let rows = schedule.trips[0].visits.iter().map(|it| {
        let (arrival, departure) = (time(it.arrival), time(it.departure));
        format!(
            "{} {arrival} {} {departure} {} {}",
            it.city,
            it.wait / 60.0,
            it.load,
            it.distance
        )
    });
    // It leaves later to wait less at b, but keeps half of a's window in hand.
    let expected = [
        "0 09:05 0 09:05 0 0",
        "1 09:15 0 09:20 4 10",
        "2 09:40 20 10:10 7 30",
        "0 10:40 0 10:40 7 60",
    ];
    assert_eq!(Vec::from_iter(rows), expected);
    assert_eq!((schedule.length, schedule.longest), (100.0, 60.0));
    assert!(schedule.unserved.is_empty());
}

#[test]
fn a_vehicle_leaves_later_only_to_wait_less_and_with_time_in_hand() {
    for (first, second, leaves) in [
        ("", "", "08:00"),
        ("9:00-11:00", "", "08:50"),
        ("", "10:00-11:00", "09:30"),
        ("8:00-10:00", "11:00-12:00", "09:20"),
        ("8:00-8:15", "11:00-12:00", "08:00"),
    ] {
        let sheet = format!("name,x,y,hours\ndepot,0,0,\na,10,0,{first}\nb,30,0,{second}\n");
        let schedule = routing(sheet, FLAGS).check(&routes(&[&[1, 2]])).unwrap();
        let departure = TimeUnit::Clock.moment(schedule.trips[0].visits[0].departure);
        assert_eq!(departure.to_string(), leaves, "{first}, {second}");
    }
}

#[test]
fn a_shift_of_nine_to_five_is_not_taken_for_twenty_hours() {
    for shift in ["9-5", "8:30-4:30"] {
        assert_says(shift.parse::<Shift>().unwrap_err(), &["17:00", "+1"]);
    }
    for shift in ["9am-5pm", "9:00-5:00+1", "17:00-8:00", "8:00-0:00"] {
        assert!(shift.parse::<Shift>().is_ok(), "{shift}");
    }
}

#[test]
fn a_table_of_routes_may_have_a_title_above_its_header() {
    let table = "Monday\n\nvehicle;id\n;\n;(name)\n1;a\n2;c\n1;b\n";
    let read = read_routes(table.as_bytes(), &routing(STREET, FLAGS));
    assert_eq!(read.unwrap(), routes(&[&[1, 2], &[3]]));
}

#[test]
fn a_route_that_breaks_a_limit_is_refused() {
    let refusal = |flags: &str, given: &[&[u32]]| {
        routing(STREET, &format!("{FLAGS} {flags}"))
            .check(&routes(given))
            .unwrap_err()
    };
    assert_says(
        refusal("", &[&[1, 3]]),
        &["vehicle 1", "load of 10", "capacity of 8"],
    );
    assert_says(
        refusal("", &[&[], &[2, 1]]),
        &["vehicle 2", "a at 10:30", "09:30"],
    );
    assert_says(
        refusal("shift=8:00-10:39", &[&[2]]),
        &["10:40", "shift ends at 10:39"],
    );
    assert_says(refusal("", &[&[1], &[1]]), &["a is visited twice"]);
    assert_says(
        refusal("", &[&[1], &[2], &[3]]),
        &["3 routes", "2 vehicles"],
    );
    assert_says(refusal("", &[&[0]]), &["depot is a depot"]);
    assert_says(refusal("", &[&[4]]), &["position 4"]);
    let cut_off = routing(",d,a,b\nd,0,1,\na,1,0,1\nb,1,1,0\n", "vehicles=1");
    assert_says(
        cut_off.check(&routes(&[&[2, 1]])).unwrap_err(),
        &["from d to b", "no road"],
    );
}

#[test]
fn an_unserved_stop_gets_the_reason_of_the_vehicle_that_comes_nearest() {
    let reasons = |flags: &str| {
        let schedule = routing(STREET, &format!("{FLAGS} {flags}")).check(&Routes::default());
        Vec::from_iter(schedule.unwrap().unserved.iter().map(|it| it.reason))
    };
    assert_eq!(
        reasons("capacity=5"),
        [Reason::Fleet, Reason::Fleet, Reason::Capacity]
    );
    assert_eq!(
        reasons("shift=9:25-10:30"),
        [Reason::Window, Reason::Shift, Reason::Fleet]
    );
}

#[test]
fn priority_counts_before_the_number_of_stops_and_that_before_distance() {
    let score =
        |flags, given: &[&[u32]]| routing(STREET, flags).check(&routes(given)).unwrap().score;
    assert!(score(FLAGS, &[&[3]]) < score(FLAGS, &[&[1, 2]]));
    assert!(score(FLAGS, &[&[1, 2]]) < score(FLAGS, &[&[1]]));
    let (total, longest) = (
        "vehicles=2 speed=60km/h",
        "vehicles=2 speed=60km/h objective=longest",
    );
    assert_eq!(score(total, &[&[1, 2], &[3]]).value, 100.0);
    assert!(score(longest, &[&[1, 2], &[3]]) < score(longest, &[&[1, 2, 3]]));
}

#[test]
fn flat_routes_keep_idle_vehicles_and_are_never_taken_for_a_tour() {
    let given = routes(&[&[], &[3, 1]]);
    assert_eq!(Routes::from_flat(&given.flatten()), given);
    let (fleet, tour) = (
        Task::Routes(routing(STREET, FLAGS)),
        Task::Tour(closed(problem(STREET))),
    );
    assert_eq!(
        fleet
            .schedule(&Routes::default().flatten())
            .unwrap()
            .unserved
            .len(),
        3
    );
    assert_says(fleet.score(&[1, 2]).unwrap_err(), &["routes are wanted"]);
    assert_says(
        tour.score(&given.flatten()).unwrap_err(),
        &["a tour is wanted"],
    );
    let trip = &tour.schedule(&[0, 1, 2, 3]).unwrap().trips[0];
    assert_eq!(
        (trip.visits.len(), trip.stops().len(), trip.length),
        (5, 3, 100.0)
    );
}

#[test]
fn one_vehicle_is_a_tour_only_if_nothing_limits_it() {
    let places = "name,x,y,demand\nd,0,0,\na,3,0,2\nb,3,4,2\n";
    let is_tour = |flags| routing(places, flags).as_tour().is_some();
    assert!(is_tour("vehicles=1") && is_tour("vehicles=1 capacity=4"));
    assert!(!is_tour("vehicles=2") && !is_tour("vehicles=1 capacity=3"));
    assert!(!is_tour("vehicles=1 speed=1km/h shift=8:00-9:00"));
    for (flags, length) in [("", 12.0), ("open=", 7.0), ("end=a", 9.0)] {
        let routing = routing(places, &format!("vehicles=1 {flags}"));
        let order = routing.tour_of(&Routes::default());
        assert_eq!(routing.as_tour().unwrap().measure(&order), Ok(length));
        assert_eq!(
            routing.check(&routing.route_of(&order)).unwrap().length,
            length
        );
    }
}

#[test]
fn options_that_cannot_be_used_name_their_flag() {
    let refusal = |flags| try_routing(problem(STREET), flags).unwrap_err();
    assert_says(
        refusal("vehicles=2"),
        &["travel times", "--speed", "--matrix"],
    );
    assert_says(refusal("capacity=3"), &["capacity", "--vehicles"]);
    assert_says(refusal("vehicles=0"), &["vehicles", "from 1"]);
    assert_says(
        refusal("vehicles=1 capacity=-1"),
        &["capacity", "above zero"],
    );
    assert_says(
        refusal("vehicles=1 start=depto"),
        &["start", "did you mean \"depot\""],
    );
}
