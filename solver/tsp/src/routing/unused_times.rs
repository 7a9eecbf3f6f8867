//! Finds columns of times whose headings gave them no role. Routes would silently ignore those hours.

use crate::clock;
use crate::{OwnColumn, Problem};

/// A column is judged by so many of its filled cells.
const SAMPLE: usize = 100;

pub(super) fn doubt_unused_times(problem: &Problem) -> Option<String> {
    let is_used = |heading: &str| problem.need_headings().iter().any(|it| it == heading);
    let columns = problem.own_columns().iter();
    let unused = columns.filter(|column| !is_used(column.heading()) && holds_times(column));
    let headings = Vec::from_iter(unused.map(|column| format!("{:?}", column.heading())));
    (!headings.is_empty()).then(|| {
        format!(
            "the times under {} are not used; if they are the stops' hours, \
             pass --columns opens=NAME,closes=NAME or --columns hours=NAME",
            headings.join(", ")
        )
    })
}

fn holds_times(column: &OwnColumn) -> bool {
    // The reader also takes `930` or `3A` for a time, but only under a heading that says so.
    let is_time = |cell: &&str| {
        cell.contains([':', '：', '時'])
            && (clock::moments(cell).is_some() || clock::spans(cell).is_some())
    };
    let cells = (0..column.len() as u32).map(|city| column.cell(city));
    let sample = cells.filter(|cell| !cell.is_empty()).take(SAMPLE);
    2 * sample.clone().filter(is_time).count() > sample.count()
}
