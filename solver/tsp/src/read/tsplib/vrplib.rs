//! What VRPLIB adds to TSPLIB: demands, windows, depots and vehicles.

use super::document::{Document, Entry};
use super::nodes;
use crate::Problem;
use crate::details::{ListedVehicle, Needs, OwnFleet};
use crate::limits::{MAX_MAGNITUDE, MAX_VEHICLES};
use crate::numbering::Numbering;
use crate::read::error::{ReadError, quoted};
use crate::stop::{Stop, Window};
use crate::units::TimeUnit;

pub const TYPES: [&str; 10] = [
    "CVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "TSPTW", "ATSPTW", "MDVRP", "MDVRPTW", "HFVRP",
];

pub const SECTIONS: [&str; 6] = [
    "DEMAND_SECTION",
    "TIME_WINDOW_SECTION",
    "SERVICE_TIME_SECTION",
    "DEPOT_SECTION",
    "CAPACITY_SECTION",
    "VEHICLES_DEPOT_SECTION",
];

/// Gives a stop the values of its row in a section, or says what is wrong with them.
type SetNeed = fn(&mut Stop, &[f64]) -> Result<(), String>;

/// Whether the file says that it is a routing problem, by its type or else by its limits.
pub(super) fn declares(document: &Document) -> bool {
    let has = |keyword| document.get(keyword).is_some();
    match document.get("TYPE") {
        Some(kind) => TYPES.contains(&kind.word().as_str()),
        None => has("TIME_WINDOW_SECTION") || has("DEMAND_SECTION") && has("CAPACITY"),
    }
}

pub(super) fn read(document: &Document, problem: &mut Problem) -> Result<(), ReadError> {
    for keyword in ["VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION"] {
        if let Some(entry) = document.get(keyword) {
            return Err(entry.error(format!("{keyword} is a limit that Meguri does not keep")));
        }
    }
    let (numbering, cities) = (Numbering::of(problem), problem.cities());
    let value = |keyword| {
        document
            .get(keyword)
            .map(|it| amount(it.line, keyword, it.text))
            .transpose()
    };
    let depots = match document.get("DEPOT_SECTION") {
        Some(section) => nodes::cities(section, &numbering, cities)?,
        None => Vec::new(),
    };
    let depots = if depots.is_empty() { vec![0] } else { depots };
    let stop = Stop {
        service: value("SERVICE_TIME")?.unwrap_or(0.0),
        ..Stop::default()
    };
    let mut stops = vec![stop; cities];
    let mut each_stop = |keyword, what, set: SetNeed| {
        let Some(section) = document.get(keyword) else {
            return Ok(());
        };
        let mut is_given = vec![false; cities];
        each_row(section, what, |line, node, values| {
            let city = nodes::city(&numbering, line, node)? as usize;
            if std::mem::replace(&mut is_given[city], true) && keyword != "TIME_WINDOW_SECTION" {
                return Err(ReadError::at(line, format!("node {node} is given twice")));
            }
            set(&mut stops[city], values)
                .map_err(|why| ReadError::at(line, format!("node {node} {why}")))
        })?;
        match (0..cities as u32).find(|&city| !is_given[city as usize] && !depots.contains(&city)) {
            Some(city) => Err(section.error(format!(
                "{keyword} leaves out node {}",
                numbering.node(city)
            ))),
            None => Ok(()),
        }
    };
    each_stop("DEMAND_SECTION", "the demand", |stop, values| {
        only(values).map(|it| stop.demand = it)
    })?;
    each_stop(
        "SERVICE_TIME_SECTION",
        "the service time",
        |stop, values| only(values).map(|it| stop.service = it),
    )?;
    each_stop("TIME_WINDOW_SECTION", "the time", add_windows)?;
    if let Some(entry) = document.get("DISTANCE") {
        // It limits travel and service together, which without waiting is the time of return.
        if document.get("TIME_WINDOW_SECTION").is_some() {
            return Err(
                entry.error("DISTANCE beside time windows is a limit that Meguri does not keep")
            );
        }
        let closes = amount(entry.line, "DISTANCE", entry.text)?;
        for &depot in depots.iter().filter(|_| closes > 0.0) {
            stops[depot as usize].windows = vec![Window { opens: 0.0, closes }];
        }
    }
    let has_times = stops
        .iter()
        .any(|it| it.service > 0.0 || !it.windows.is_empty());
    let fleet = fleet(document, &numbering, &depots, value("CAPACITY")?)?;
    let details = problem.details_mut();
    details.needs = Needs {
        stops,
        time: if has_times {
            TimeUnit::Plain
        } else {
            TimeUnit::None
        },
        ..Needs::default()
    };
    (details.depots, details.fleet) = (depots, fleet);
    Ok(())
}

fn fleet(
    document: &Document,
    numbering: &Numbering,
    depots: &[u32],
    capacity: Option<f64>,
) -> Result<OwnFleet, ReadError> {
    let is_one = (document.get("TYPE")).is_some_and(|kind| kind.word().ends_with("TSPTW"));
    let count = document.get("VEHICLES").map(|entry| {
        let count = entry
            .word()
            .parse()
            .ok()
            .filter(|it| (1..=MAX_VEHICLES as u32).contains(it));
        count.ok_or_else(|| {
            entry.error(format!(
                "VEHICLES {} is not a number from 1 to {MAX_VEHICLES}",
                quoted(entry.text)
            ))
        })
    });
    let vehicles = count.transpose()?.or(is_one.then_some(1));
    let [capacities, homes] =
        ["CAPACITY_SECTION", "VEHICLES_DEPOT_SECTION"].map(|it| document.get(it));
    if depots.len() > 1 && homes.is_none() {
        return Err(ReadError::new(
            "several depots need a VEHICLES_DEPOT_SECTION, which gives each vehicle one",
        ));
    }
    let Some(section) = capacities.or(homes) else {
        return Ok(OwnFleet::Alike { vehicles, capacity });
    };
    let count = section.lines().count();
    if vehicles.is_some_and(|declared| declared as usize != count) {
        return Err(section.error(format!(
            "the section lists {count} vehicles, which is not what VEHICLES says"
        )));
    }
    let vehicle = ListedVehicle {
        capacity,
        ..ListedVehicle::default()
    };
    let mut listed = vec![vehicle; count.min(MAX_VEHICLES)];
    for (section, is_capacity) in [(capacities, true), (homes, false)] {
        let Some(section) = section else { continue };
        each_row(section, "the value", |line, number, values| {
            let fault = |why| ReadError::at(line, format!("vehicle {number} {why}"));
            let vehicle = listed.get_mut((number as usize).wrapping_sub(1));
            let vehicle = vehicle.ok_or_else(|| fault(format!("is not among the {count}")))?;
            let value = only(values).map_err(fault)?;
            match is_capacity {
                true => vehicle.capacity = Some(value),
                false => vehicle.start = Some(nodes::city(numbering, line, value as u64)?),
            }
            Ok(())
        })?;
    }
    Ok(OwnFleet::Listed(listed))
}

/// Visits rows of a number and its values.
fn each_row(
    section: Entry,
    what: &str,
    mut visit: impl FnMut(usize, u64, &[f64]) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    for (line, text) in section.lines().take_while(|(_, text)| text.trim() != "-1") {
        let mut words = text.split_whitespace();
        let number = nodes::node_number(line, words.next().unwrap_or_default())?;
        let values = words.map(|word| amount(line, what, word));
        visit(line, number, &values.collect::<Result<Vec<_>, _>>()?)?;
    }
    Ok(())
}

fn amount(line: usize, what: &str, word: &str) -> Result<f64, ReadError> {
    let reason = match word.parse::<f64>() {
        Ok(value) if (0.0..=MAX_MAGNITUDE).contains(&value) => return Ok(value),
        Ok(value) if value < 0.0 => "is negative",
        _ => "is not a number from 0 to 1e15",
    };
    Err(ReadError::at(
        line,
        format!("{what} {} {reason}", quoted(word)),
    ))
}

fn only(values: &[f64]) -> Result<f64, String> {
    match values {
        [value] => Ok(*value),
        _ => Err(format!(
            "has {} values, where one is expected",
            values.len()
        )),
    }
}

fn add_windows(stop: &mut Stop, values: &[f64]) -> Result<(), String> {
    let (pairs @ [_, ..], []) = values.as_chunks() else {
        return Err("needs an opening and a closing time".into());
    };
    for &[opens, closes] in pairs {
        if closes < opens {
            return Err(format!(
                "has a window that closes at {closes}, before it opens at {opens}"
            ));
        }
        stop.windows.push(Window { opens, closes });
    }
    Ok(())
}
