//! One row a visit. The first four columns are those of every release: `leg` leaves the row's place,
//! and `running_length` includes it.

use std::collections::HashSet;
use std::io::{self, Write};

use meguri_tsp::csv_cell;

use crate::cell::Cell;
use crate::itinerary::Itinerary;
use crate::route::{Call, Role, Route};
use crate::table::Field;

#[derive(Clone, Copy)]
enum Column {
    Stop,
    Id,
    Leg,
    RunningLength,
    Vehicle,
    Kind,
    NextId,
    LegInUnits,
    RunningInUnits,
    Schedule(Field),
    Reason,
    Own(usize),
}

pub(super) fn write(itinerary: &Itinerary, out: &mut impl Write) -> io::Result<()> {
    let columns = columns(itinerary);
    let mut text = Vec::new();
    row(&mut text, columns.iter().map(|it| csv_cell(&it.0)))?;
    for route in &itinerary.routes {
        for (place, visit) in route.calls().enumerate() {
            // Programs count on one row a city, so a tour's way back is its last row's leg.
            if !(itinerary.is_tour() && visit.role == Role::Return) {
                let cell = |it: &(_, Column)| plain(served(itinerary, route, place, visit, it.1));
                row(&mut text, columns.iter().map(cell))?;
            }
        }
    }
    for stop in &itinerary.unserved {
        let cell = |&(_, column): &_| match column {
            Column::Id => Cell::Text(itinerary.id(stop.city)),
            Column::Kind => Cell::Text("unserved".into()),
            Column::Reason => Cell::Text(stop.reason.to_string().into()),
            Column::Own(column) => itinerary.own().cell(stop.city, column),
            _ => Cell::Empty,
        };
        row(&mut text, columns.iter().map(cell).map(plain))?;
    }
    if !text.is_ascii() {
        // Without a byte-order mark, Excel reads UTF-8 in the local code page.
        write!(out, "\u{feff}")?;
    }
    out.write_all(&text)
}

fn columns(itinerary: &Itinerary) -> Vec<(String, Column)> {
    let mut columns = Vec::new();
    let mut add = |is_wanted: bool, name: &str, column| {
        columns.extend(is_wanted.then(|| (name.to_owned(), column)));
    };
    let (units, is_fleet) = (itinerary.units, !itinerary.is_tour());
    let (has_unit, (unit, _)) = (units.large.is_some(), units.large.unwrap_or_default());
    add(true, "stop", Column::Stop);
    add(true, "id", Column::Id);
    add(true, "leg", Column::Leg);
    add(true, "running_length", Column::RunningLength);
    add(is_fleet, "vehicle", Column::Vehicle);
    add(is_fleet, "kind", Column::Kind);
    let is_for_people = is_fleet || has_unit || itinerary.own().len() > 0;
    add(is_for_people, "next_id", Column::NextId);
    // Never metres, so that a column's name does not depend on how long the day is.
    add(has_unit, &format!("leg_{unit}"), Column::LegInUnits);
    add(has_unit, &format!("running_{unit}"), Column::RunningInUnits);
    let wait = if units.is_clock() { "wait_min" } else { "wait" };
    for (is_wanted, name, field) in [
        (itinerary.has_times, "arrival", Field::Arrival),
        (itinerary.has_times, wait, Field::Wait),
        (itinerary.has_times, "departure", Field::Departure),
        (itinerary.has_loads, "load", Field::Load),
    ] {
        add(is_wanted, name, Column::Schedule(field));
    }
    add(is_fleet, "reason", Column::Reason);

    let mut taken: HashSet<_> = columns.iter().map(|it| it.0.clone()).collect();
    for column in 0..itinerary.own().len() {
        let heading = itinerary.own().heading(column);
        let mut name = heading.to_owned();
        let mut numbers = 2..;
        while !taken.insert(name.to_lowercase()) {
            name = format!("{heading} ({})", numbers.next().unwrap_or(0));
        }
        columns.push((name, Column::Own(column)));
    }
    columns
}

fn served<'a>(
    itinerary: &'a Itinerary,
    route: &'a Route,
    place: usize,
    visit: Call,
    column: Column,
) -> Cell<'a> {
    let next = route.trip.visits.get(place + 1);
    let leg = next.map_or(0.0, |next| next.leg);
    let running = next.unwrap_or(&visit).distance;
    let (_, divisor) = itinerary.units.large.unwrap_or(("", 1.0));
    match column {
        Column::Stop => Cell::Number((place + usize::from(itinerary.is_tour())) as f64),
        Column::Id => Cell::Text(itinerary.id(visit.city)),
        Column::Leg => Cell::Number(leg),
        Column::RunningLength => Cell::Number(running),
        Column::Vehicle => Cell::Text(route.name.as_str().into()),
        Column::Kind => Cell::Text(kind(visit.role).into()),
        Column::NextId => next.map_or(Cell::Empty, |next| Cell::Text(itinerary.id(next.city))),
        Column::LegInUnits => Cell::Fixed(leg / divisor, 3),
        Column::RunningInUnits => Cell::Fixed(running / divisor, 3),
        Column::Schedule(field) => match (itinerary.cell(visit, field), field, visit.role) {
            (Cell::Empty, Field::Wait, Role::Stop(_)) => Cell::Number(0.0),
            (cell, ..) => cell,
        },
        Column::Reason => Cell::Empty,
        Column::Own(column) => itinerary.own().cell(visit.city, column),
    }
}

fn kind(role: Role) -> &'static str {
    match role {
        Role::Start => "start",
        Role::Stop(_) => "stop",
        Role::Return | Role::End => "end",
    }
}

fn plain(cell: Cell) -> String {
    match cell {
        Cell::Text(text) => csv_cell(&text),
        other => other.for_programs(),
    }
}

fn row(out: &mut Vec<u8>, cells: impl Iterator<Item = String>) -> io::Result<()> {
    writeln!(out, "{}", Vec::from_iter(cells).join(","))
}
