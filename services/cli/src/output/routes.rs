//! A fleet's routes for people: their figures, each one's stops, and what is not served.

use std::sync::Arc;

use meguri_itinerary::{Cell, Field, Itinerary, Route};
use meguri_proto::v1;
use meguri_tsp::Problem;

use super::{escape, table};
use crate::exit::{Error, Result};

/// So many stops that are not served are named even where no others are.
const FEWEST_UNSERVED: usize = 100;

/// The [`text`] of the routes of a job that has some.
pub fn of_job(job: &v1::Job, problem: Arc<Problem>, most: usize) -> Result<String> {
    let task = job.task(problem).map_err(Error::unavailable)?;
    let answer = job.result.as_ref().map(v1::JobResult::answer);
    let itinerary = Itinerary::new(task, &answer.unwrap_or_default());
    Ok(text(&itinerary.map_err(Error::unavailable)?, most))
}

/// The routes in sections. With more than `most` stops, the routes' own lists are left out.
pub fn text(itinerary: &Itinerary, most: usize) -> String {
    let summary = itinerary.summary();
    let rows = summary.rows.into_iter().chain(summary.total);
    let mut sections = vec![format!(
        "{}\n{}",
        itinerary.headline(),
        figures(summary.headings, rows, &[0])
    )];
    let routes = &itinerary.routes;
    let stops: usize = routes.iter().map(|route| route.stops().len()).sum();
    if stops <= most {
        sections.extend(routes.iter().map(|route| day(itinerary, route)));
    }
    if let Some(shortfall) = itinerary.shortfall() {
        let shown = itinerary.unserved.iter().take(most.max(FEWEST_UNSERVED));
        let rows = shown.map(|stop| [itinerary.id(stop.city).into(), stop.reason.to_string()]);
        sections.push(format!("{shortfall}:\n{}", table::layout(rows)));
    }
    if stops.max(itinerary.unserved.len()) > most && most > 0 {
        sections.push("… (--output, --json or a pipe gives every stop)".into());
    }
    sections.join("\n\n")
}

fn day(itinerary: &Itinerary, route: &Route) -> String {
    let fields = [vec![Field::Number, Field::Name], itinerary.schedule()].concat();
    let headings = fields.iter().map(|&field| itinerary.heading(field));
    let row = |call| Vec::from_iter(fields.iter().map(|&field| itinerary.cell(call, field)));
    let is_text = |place: &usize| matches!(fields[*place], Field::Name | Field::Windows);
    let texts = Vec::from_iter((0..fields.len()).filter(is_text));
    format!(
        "{}: {}\n{}",
        escape::line(&route.name),
        itinerary.describe(route),
        figures(headings.collect(), route.calls().map(row), &texts)
    )
}

/// A table whose columns are aligned to the right, but for the `texts`.
fn figures<'a>(
    headings: Vec<String>,
    rows: impl Iterator<Item = Vec<Cell<'a>>>,
    texts: &[usize],
) -> String {
    let rows = rows.map(|row| row.iter().map(Cell::to_string).collect());
    table::aligned(std::iter::once(headings).chain(rows), |column| {
        !texts.contains(&column)
    })
}
