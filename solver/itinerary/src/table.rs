//! The columns of a list of stops, and the table of the routes.

use std::borrow::Cow;

use meguri_tsp::{Task, Visit};

use crate::cell::Cell;
use crate::itinerary::Itinerary;
use crate::route::{Call, Role, Route};

/// A column in a list of stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// The stop's number, or a word for the start and the end.
    Number,
    /// The place's id.
    Name,
    /// When the vehicle arrives.
    Arrival,
    /// How long it waits for the stop to open.
    Wait,
    /// When it leaves.
    Departure,
    /// When the service may start.
    Windows,
    /// The sum of the demands so far.
    Load,
    /// The distance from the place before.
    Leg,
    /// The distance from the start.
    Distance,
    /// One of the input's own columns.
    Own(usize),
}

/// One row a route.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary<'a> {
    /// The first is over the vehicles' names, and the others are over figures.
    pub headings: Vec<String>,
    /// In the order of the routes.
    pub rows: Vec<Vec<Cell<'a>>>,
    /// The row for all of them, if there are several.
    pub total: Option<Vec<Cell<'a>>>,
}

impl Itinerary {
    /// The columns that Meguri works out, as far as the problem has times, windows and demands.
    pub fn schedule(&self) -> Vec<Field> {
        let fields = [
            (Field::Arrival, self.has_times),
            (Field::Wait, self.has_windows),
            (Field::Departure, self.has_times),
            (Field::Windows, self.has_windows),
            (Field::Load, self.has_loads),
            (Field::Leg, true),
            (Field::Distance, true),
        ];
        let kept = fields.into_iter().filter(|&(_, is_kept)| is_kept);
        kept.map(|(field, _)| field).collect()
    }

    /// A column's heading, with its unit.
    pub fn heading(&self, field: Field) -> String {
        let minutes = self.units.is_clock().then_some("min");
        let (name, unit) = match field {
            Field::Number => ("No.", None),
            Field::Name => ("Stop", None),
            Field::Arrival => ("Arrive", None),
            Field::Wait => ("Wait", minutes),
            Field::Departure => ("Leave", None),
            Field::Windows => ("Open", None),
            Field::Load => ("Load", None),
            Field::Leg => ("Leg", self.units.symbol()),
            Field::Distance => ("So far", self.units.symbol()),
            Field::Own(column) => (self.own().heading(column), None),
        };
        with_unit(name, unit)
    }

    /// What a column says of a visit.
    pub fn cell(&self, visit: Call, field: Field) -> Cell<'_> {
        let units = self.units;
        let has_come = !visit.is_first;
        match (field, visit.role) {
            (Field::Number, Role::Start) => Cell::Text("Start".into()),
            (Field::Number, Role::Stop(number)) => Cell::Number(number.into()),
            (Field::Number, Role::Return) => Cell::Text("Return".into()),
            (Field::Number, Role::End) => Cell::Text("End".into()),
            (Field::Name, _) => Cell::Text(self.id(visit.city)),
            (Field::Arrival, _) if has_come => units.time(visit.arrival),
            (Field::Wait, Role::Stop(_)) => match self.wait(&visit) {
                0.0 => Cell::Empty,
                wait => Cell::rounded(wait),
            },
            (Field::Departure, Role::Start | Role::Stop(_)) => units.time(visit.departure),
            (Field::Windows, Role::Stop(_)) => {
                Cell::Text(units.windows(self.windows(visit.city)).into())
            }
            (Field::Load, _) if has_come => Cell::rounded(visit.load),
            (Field::Leg, _) if has_come => units.distance(visit.leg),
            (Field::Distance, _) if has_come => units.distance(visit.distance),
            (Field::Own(column), _) => self.own().cell(visit.city, column),
            _ => Cell::Empty,
        }
    }

    fn wait(&self, visit: &Visit) -> f64 {
        self.units
            .between(visit.arrival, visit.arrival + visit.wait)
    }

    /// What the input says of a place besides its figures, such as its address, on one line.
    pub fn remarks(&self, city: u32) -> String {
        let cells = self
            .own()
            .remarks()
            .map(|column| self.own().cell(city, column));
        let texts = cells.map(|cell| cell.to_string());
        Vec::from_iter(texts.filter(|text| !text.is_empty())).join(" · ")
    }

    /// Each route's stops, distance, hours and load.
    pub fn summary(&self) -> Summary<'_> {
        let routes = &self.routes[..];
        let row = |name, routes| self.figures(name, routes).into_iter().map(|it| it.1);
        let rows = (routes.chunks(1)).map(|one| row(one[0].name.as_str().into(), one).collect());
        let headings = self.figures("".into(), &[]).into_iter().map(|it| it.0);
        Summary {
            headings: headings.collect(),
            rows: rows.collect(),
            total: (routes.len() > 1).then(|| row("All".into(), routes).collect()),
        }
    }

    /// The figures of some routes together, each with its heading.
    fn figures<'a>(&self, name: Cow<'a, str>, routes: &[Route]) -> Vec<(String, Cell<'a>)> {
        let units = self.units;
        let sum = |part: &dyn Fn(&Route) -> f64| routes.iter().map(part).fold(0.0, |a, b| a + b);
        let who = if self.is_tour() { "Route" } else { "Vehicle" };
        let stops = sum(&|route| route.stops().len() as f64);
        let distance = units.distance(sum(&|route| route.last().distance));
        let mut figures = vec![
            (who.into(), Cell::Text(name)),
            ("Stops".into(), Cell::Number(stops)),
            (with_unit("Distance", units.symbol()), distance),
        ];
        if self.has_times {
            let [first, last] = hours(routes);
            let out = sum(&|route| units.between(route.first().departure, route.last().departure));
            figures.extend([
                ("Leaves".into(), units.time(first)),
                ("Ends".into(), units.time(last)),
                ("Time out".into(), units.duration(out)),
            ]);
        }
        if self.has_windows {
            let waits = sum(&|route| route.trip.visits.iter().map(|visit| self.wait(visit)).sum());
            figures.push(("Waiting".into(), units.duration(waits)));
        }
        if self.has_loads {
            figures.push(("Load".into(), Cell::rounded(sum(&|it| it.last().load))));
        }
        if self.has_loads && self.routes.iter().any(|route| route.capacity().is_some()) {
            let capacity: Option<f64> = routes.iter().map(|route| route.capacity()).sum();
            let capacity = capacity.map_or(Cell::Empty, Cell::rounded);
            figures.push(("Capacity".into(), capacity));
        }
        figures
    }

    /// When the first vehicle leaves and the last one ends, if the problem has times.
    pub fn hours(&self) -> Option<[f64; 2]> {
        (self.has_times && !self.routes.is_empty()).then(|| hours(&self.routes))
    }

    /// The whole in a line, as in `60 stops · 3 of 4 vehicles · 182.4 km`.
    pub fn headline(&self) -> String {
        let served: usize = self.routes.iter().map(|route| route.stops().len()).sum();
        let used = self.routes.len();
        let mut parts = vec![part_of(served, served + self.unserved.len(), "stop")];
        if let Task::Routes(routing) = &self.task {
            // One for each stop is how "any number" is said.
            let fleet = Some(routing.vehicles().len()).filter(|&it| it < routing.stops().len());
            parts.push(part_of(used, fleet.unwrap_or(used), "vehicle"));
        }
        parts.push(self.far(self.length));
        parts.join(" · ")
    }

    /// A route in a line, as in `20 stops · 61.2 km · 08:00–14:35 · load 180 of 200`.
    pub fn describe(&self, route: &Route) -> String {
        let (stops, last) = (route.stops().len(), route.last());
        let mut parts = vec![part_of(stops, stops, "stop"), self.far(last.distance)];
        if self.has_times {
            let [from, to] = [route.first(), last].map(|visit| self.units.time(visit.departure));
            parts.push(format!("{from}–{to}"));
        }
        if self.has_loads {
            let of = (route.capacity()).map(|capacity| format!(" of {}", Cell::rounded(capacity)));
            let load = Cell::rounded(last.load);
            parts.push(format!("load {load}{}", of.unwrap_or_default()));
        }
        parts.join(" · ")
    }

    /// Says how many stops are not served, if any are not.
    pub fn shortfall(&self) -> Option<String> {
        match self.unserved.len() {
            0 => None,
            1 => Some("1 stop is not served".into()),
            stops => Some(format!("{stops} stops are not served")),
        }
    }

    fn far(&self, distance: f64) -> String {
        match self.units.symbol() {
            Some(_) => self.units.length(distance),
            None => format!("length {}", self.units.length(distance)),
        }
    }
}

fn hours(routes: &[Route]) -> [f64; 2] {
    let leavings = routes.iter().map(|route| route.first().departure);
    let endings = routes.iter().map(|route| route.last().departure);
    [leavings.reduce(f64::min), endings.reduce(f64::max)].map(Option::unwrap_or_default)
}

fn with_unit(name: &str, unit: Option<&str>) -> String {
    unit.map_or(name.into(), |unit| format!("{name} ({unit})"))
}

fn part_of(part: usize, whole: usize, noun: &str) -> String {
    let plural = if whole == 1 { "" } else { "s" };
    match part < whole {
        true => format!("{part} of {whole} {noun}{plural}"),
        false => format!("{whole} {noun}{plural}"),
    }
}
