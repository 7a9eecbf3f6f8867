//! The files of Solomon (1987), and those of Gehring and Homberger in the same form.

use super::error::{ReadError, quoted};
use super::remarks::Remarks;
use super::value::vocabulary::opens_with;
use crate::details::{Needs, OwnFleet};
use crate::limits::{MAX_MAGNITUDE, MAX_POINTS};
use crate::stop::{Stop, Window};
use crate::units::TimeUnit;
use crate::{Norm, Problem, Rounding};

const COLUMNS: [&str; 7] = [
    "the number",
    "x",
    "y",
    "the demand",
    "the ready time",
    "the due date",
    "the service time",
];

/// The lines that are not blank, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty())
}

pub fn recognises(text: &str) -> bool {
    let has = |word| lines(text).take(10).any(|(_, line)| opens_with(line, word));
    let is_heading = |line: &str| line.len() < 200 && line.to_ascii_uppercase().contains("XCOORD");
    (has("VEHICLE") && has("CUST")) && lines(text).take(10).any(|(_, line)| is_heading(line))
}

pub fn read(text: &str, remarks: &mut Remarks) -> Result<Problem, ReadError> {
    remarks.note("Solomon's format");
    let mut lines = lines(text).peekable();
    let name = lines.next_if(|(_, line)| !opens_with(line, "VEHICLE"));
    let mut fleet = Vec::new();
    while let Some((_, line)) = lines.next_if(|(_, line)| !opens_with(line, "CUST")) {
        fleet.extend(
            line.split_whitespace()
                .filter_map(|word| word.parse::<f64>().ok()),
        );
    }
    let is_count = |count: f64| count.fract() == 0.0 && (1.0..=MAX_POINTS as f64).contains(&count);
    let fleet = match fleet[..] {
        [count, capacity] if is_count(count) && (0.0..=MAX_MAGNITUDE).contains(&capacity) => {
            OwnFleet::Alike {
                vehicles: Some(count as u32),
                capacity: Some(capacity),
            }
        }
        _ => {
            return Err(ReadError::new(
                "VEHICLE must be followed by their NUMBER and their CAPACITY",
            ));
        }
    };
    let (mut ids, mut points, mut stops) = (Vec::new(), Vec::new(), Vec::new());
    let rows = lines.skip_while(|(_, line)| opens_with(line, "CUST"));
    for (line, text) in rows
        .take_while(|&(_, line)| line != "EOF")
        .take(MAX_POINTS + 1)
    {
        let [number, x, y, demand, opens, closes, service] =
            row(text).map_err(|why| ReadError::at(line, why))?;
        if closes < opens {
            return Err(ReadError::at(
                line,
                format!("the window closes at {closes}, before it opens at {opens}"),
            ));
        }
        ids.push(number.to_string());
        points.push([x, y, 0.0]);
        stops.push(Stop {
            demand,
            service,
            windows: vec![Window { opens, closes }],
            priority: 0,
        });
    }
    let problem = Problem::from_points(Norm::Euclidean, Rounding::None, points)?;
    let mut problem = (problem.with_ids(ids)?).with_name(name.map_or("", |(_, name)| name));
    let details = problem.details_mut();
    details.needs = Needs {
        stops,
        time: TimeUnit::Plain,
        ..Needs::default()
    };
    (details.depots, details.fleet) = (vec![0], fleet);
    Ok(problem)
}

fn row(text: &str) -> Result<[f64; 7], String> {
    let words: Vec<_> = text.split_whitespace().take(COLUMNS.len() + 1).collect();
    if words.len() != COLUMNS.len() {
        return Err(format!(
            "expected the seven numbers of a customer, found {}",
            quoted(text)
        ));
    }
    let mut row = [0.0; 7];
    for ((value, word), name) in row.iter_mut().zip(words).zip(COLUMNS) {
        let number = word
            .parse()
            .ok()
            .filter(|it: &f64| it.abs() <= MAX_MAGNITUDE);
        *value = number.ok_or_else(|| format!("{name}, {}, is not a number", quoted(word)))?;
        if *value < 0.0 && name.len() > 1 {
            return Err(format!("{name}, {word}, is negative"));
        }
    }
    Ok(row)
}
