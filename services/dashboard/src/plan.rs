//! An itinerary as a job's page shows it: the routes' figures, and each route's stops.

use meguri_itinerary::{Call, Cell, Field, Format, Itinerary, Route, Units};

use crate::timeline::{Axis, Stretch};

/// Beyond these numbers a page would be slow to make and no help to read: 2,000 stops and a depot.
pub(crate) const MOST_STOPS_LISTED: usize = 2001;
const MOST_ROWS: usize = 300;

/// The table of the routes keeps these columns on a phone, and a list of stops these.
const MAIN_FIGURES: [&str; 5] = ["Vehicle", "Stops", "Distance", "Ends", "Load"];
const MAIN_FIELDS: [Field; 3] = [Field::Arrival, Field::Departure, Field::Leg];

pub(crate) struct Plan {
    /// How lengths are shown, if their unit is known.
    pub units: Option<Units>,
    pub headline: String,
    pub served: usize,
    pub stops: usize,
    pub formats: Vec<Format>,
    /// The columns after the vehicle's name.
    pub figures: Vec<Column>,
    pub total: Option<Vec<String>>,
    /// The columns after the stop's name.
    pub columns: Vec<Column>,
    pub routes: Vec<Day>,
    pub lists_stops: bool,
    pub axis: Option<Axis>,
    pub shortfall: Option<String>,
    /// Each stop's name and reason.
    pub unserved: Vec<(String, String)>,
    /// Whether some routes or stops are only in the downloads.
    pub is_cut: bool,
}

pub(crate) struct Column {
    pub heading: String,
    pub class: &'static str,
}

pub(crate) struct Day {
    /// The vehicle's number in the fleet, from 1.
    pub number: u32,
    pub name: String,
    pub colour: String,
    pub about: String,
    pub figures: Vec<String>,
    pub track: Vec<Stretch>,
    pub stops: Vec<Stop>,
}

pub(crate) struct Stop {
    pub number: String,
    pub name: String,
    /// Its address and the like.
    pub remarks: String,
    pub hours: String,
    pub cells: Vec<String>,
    pub track: Vec<Stretch>,
}

impl Plan {
    pub fn new(itinerary: &Itinerary) -> Self {
        let lists_stops = itinerary.problem().cities() <= MOST_STOPS_LISTED;
        let axis = Axis::new(itinerary).filter(|_| lists_stops);
        let mut fields = itinerary.schedule();
        fields.retain(|&field| field != Field::Windows);
        let summary = itinerary.summary();
        let after_name = |row: &[Cell]| row[1..].iter().map(Cell::to_string).collect();
        let day = |(route, row): (&Route, &Vec<Cell>)| Day {
            number: route.trip.number + 1,
            name: route.name.clone(),
            colour: route.colour.to_string(),
            about: itinerary.describe(route),
            figures: after_name(row),
            track: axis.as_ref().map(|it| it.day(route)).unwrap_or_default(),
            stops: match lists_stops {
                true => stops(itinerary, route, &fields, axis.as_ref()),
                false => Vec::new(),
            },
        };
        let routes = itinerary.routes.iter().zip(&summary.rows).take(MOST_ROWS);
        let figure = |heading: &String| {
            Column::new(
                heading,
                MAIN_FIGURES.iter().any(|it| heading.starts_with(it)),
            )
        };
        let column = |&field: &Field| {
            Column::new(
                &itinerary.heading(field),
                fields.len() <= 3 || MAIN_FIELDS.contains(&field),
            )
        };
        let unserved = itinerary.unserved.iter().take(MOST_ROWS);
        let fits = |format: &Format| format.check(itinerary.task()).is_ok();
        let served = itinerary.routes.iter().map(|it| it.stops().len()).sum();
        Self {
            served,
            stops: served + itinerary.unserved.len(),
            units: Some(itinerary.units).filter(|units| units.symbol().is_some()),
            headline: itinerary.headline(),
            formats: Format::ALL.into_iter().filter(fits).collect(),
            figures: summary.headings[1..].iter().map(figure).collect(),
            total: summary.total.as_deref().map(after_name),
            columns: fields.iter().map(column).collect(),
            routes: routes.map(day).collect(),
            lists_stops,
            shortfall: itinerary.shortfall(),
            unserved: Vec::from_iter(
                unserved.map(|stop| (itinerary.id(stop.city).into(), stop.reason.to_string())),
            ),
            is_cut: !lists_stops
                || itinerary.routes.len().max(itinerary.unserved.len()) > MOST_ROWS,
            axis,
        }
    }

    /// The formats in which one vehicle's part is offered.
    pub fn formats_for_driver(&self) -> Vec<Format> {
        let formats = self.formats.iter().copied();
        (formats.filter(|it| matches!(it, Format::Xlsx | Format::Gpx))).collect()
    }
}

impl Column {
    fn new(heading: &str, is_main: bool) -> Self {
        Self {
            heading: heading.into(),
            class: if is_main { "n" } else { "n extra" },
        }
    }
}

fn stops(itinerary: &Itinerary, route: &Route, fields: &[Field], axis: Option<&Axis>) -> Vec<Stop> {
    let mut left = route.first().departure;
    let stop = |call: Call| {
        let text = |field: Field| itinerary.cell(call, field).to_string();
        let left = std::mem::replace(&mut left, call.departure);
        Stop {
            number: text(Field::Number),
            name: text(Field::Name),
            remarks: itinerary.remarks(call.city),
            hours: text(Field::Windows),
            cells: fields.iter().copied().map(text).collect(),
            track: (axis.map(|axis| axis.call(itinerary, call, left))).unwrap_or_default(),
        }
    };
    route.calls().map(stop).collect()
}
