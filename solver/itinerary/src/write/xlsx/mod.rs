//! A workbook: a summary, a sheet for each vehicle, and one of the stops that are not served.

mod names;
mod sheet;

use std::iter::once;

use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

use self::names::SheetNames;
use self::sheet::{Column, Look, Row, Sheet};
use crate::cell::Cell;
use crate::colour::{ALARM, INK, QUIET};
use crate::itinerary::Itinerary;
use crate::route::{Role, Route};
use crate::table::Field;

/// The most stops. A sheet has 1,048,576 rows, and a few go to its headings.
pub(super) const MOST_STOPS: usize = 1_048_560;

pub(super) fn bytes(itinerary: &Itinerary) -> Result<Vec<u8>, XlsxError> {
    let (mut book, mut names) = (Workbook::new(), SheetNames::new());
    book.push_worksheet(summary(itinerary, names.take("Summary"))?);
    if let Some(shortfall) = itinerary.shortfall() {
        book.push_worksheet(unserved(itinerary, names.take("Not served"), &shortfall)?);
    }
    for route in &itinerary.routes {
        book.push_worksheet(day(itinerary, route, names.take(&route.name))?);
    }
    book.save_to_buffer()
}

fn summary(itinerary: &Itinerary, name: String) -> Result<Worksheet, XlsxError> {
    let summary = itinerary.summary();
    let mut lines = vec![(itinerary.headline(), INK)];
    let shortfall = itinerary.shortfall();
    lines.extend(shortfall.map(|it| (format!("{it}. The next sheet says why."), ALARM)));
    let looks = once(Look::Strong).chain(std::iter::repeat(Look::Plain));
    let columns = (summary.headings.into_iter().zip(looks))
        .map(|(heading, look)| Column { heading, look })
        .collect();
    let rows = summary.rows.iter().map(|cells| (cells, false));
    let rows = rows.chain(summary.total.iter().map(|cells| (cells, true)));
    let sheet = Sheet {
        name,
        title: itinerary.title(),
        colour: INK,
        lines,
        columns,
    };
    sheet.with(rows.map(|(cells, is_shaded)| Row {
        cells: cells.clone(),
        is_shaded,
    }))
}

fn day(itinerary: &Itinerary, route: &Route, name: String) -> Result<Worksheet, XlsxError> {
    let own = itinerary.own();
    // Where to go, then when, and last the figures that the plan was made from.
    let mut fields = vec![Field::Number, Field::Name];
    fields.extend(own.remarks().map(Field::Own));
    let is_legible = |city| {
        !itinerary.units.is_clock() || itinerary.windows(city).is_empty() || own.shows_clock(city)
    };
    let has_own_hours = own.has_needs() && route.stops().iter().all(|it| is_legible(it.city));
    let schedule = itinerary.schedule().into_iter();
    fields.extend(schedule.filter(|&field| field != Field::Windows || !has_own_hours));
    let first_figure = fields.len();
    fields.extend(own.figures().map(Field::Own));

    let column = |(place, &field)| Column {
        heading: itinerary.heading(field),
        look: match field {
            Field::Number => Look::Centred,
            Field::Name | Field::Arrival => Look::Strong,
            _ if place >= first_figure => Look::Quiet,
            _ => Look::Plain,
        },
    };
    let mut lines = vec![(itinerary.describe(route), INK)];
    let title = if itinerary.is_tour() {
        itinerary.title()
    } else {
        lines.push((itinerary.title().into(), QUIET));
        &route.name
    };
    let sheet = Sheet {
        name,
        title,
        colour: route.colour,
        lines,
        columns: fields.iter().enumerate().map(column).collect(),
    };
    sheet.with(route.calls().map(|visit| Row {
        cells: Vec::from_iter(fields.iter().map(|&field| itinerary.cell(visit, field))),
        is_shaded: !matches!(visit.role, Role::Stop(_)),
    }))
}

fn unserved(itinerary: &Itinerary, name: String, title: &str) -> Result<Worksheet, XlsxError> {
    let own = itinerary.own();
    let order: Vec<_> = own.remarks().chain(own.figures()).collect();
    let headings = [("Stop", Look::Strong), ("Why not", Look::Plain)].into_iter();
    let headings = headings.chain(order.iter().map(|&it| (own.heading(it), Look::Quiet)));
    let column = |(heading, look): (&str, _)| Column {
        heading: heading.into(),
        look,
    };
    let sheet = Sheet {
        name,
        title,
        colour: ALARM,
        lines: vec![(itinerary.title().into(), QUIET)],
        columns: headings.map(column).collect(),
    };
    sheet.with(itinerary.unserved.iter().map(|stop| {
        let said = [itinerary.id(stop.city), stop.reason.to_string().into()].map(Cell::Text);
        let cells = order.iter().map(|&column| own.cell(stop.city, column));
        Row {
            cells: said.into_iter().chain(cells).collect(),
            is_shaded: false,
        }
    }))
}
