//! Reading routes of a known problem: a `.sol` file, or a table with a vehicle and an id a row.

use std::collections::HashMap;

use super::cells::{Crop, Rows, Separator};
use super::error::{ReadError, quoted};
use super::tour::{answer_text, read_tour};
use super::value::vocabulary::opens_with;
use crate::routing::{Routes, Routing};
use crate::task::Task;

/// A table's header is among its first so many rows.
const HEADER_ROWS: usize = 10;

/// Reads routes: VRPLIB's `Route #1: 5 3 7`, whose stops are positions from 0; a CSV file with the
/// columns `vehicle` and `id`; or a tour, as the one route. [`Routing::check`] judges them.
pub fn read_routes(bytes: &[u8], routing: &Routing) -> Result<Routes, ReadError> {
    let text = answer_text(bytes)?;
    let mut routes = match read_sol(&text, routing)? {
        Some(routes) => routes,
        None => match read_table(&text, routing)? {
            Some(routes) => routes,
            None => routing.route_of(&read_tour(bytes, routing.problem())?).0,
        },
    };
    if routing.is_uniform() {
        routes.retain(|route| !route.is_empty());
    }
    Ok(Routes(routes))
}

impl Task {
    /// Reads a file with an answer of this kind, which is yet to be [adopted](Task::adopt).
    pub fn read_answer(&self, bytes: &[u8]) -> Result<Vec<u32>, ReadError> {
        match self {
            Self::Tour(objective) => read_tour(bytes, objective.problem()),
            Self::Routes(routing) => Ok(read_routes(bytes, routing)?.flatten()),
        }
    }
}

fn read_sol(text: &str, routing: &Routing) -> Result<Option<Vec<Vec<u32>>>, ReadError> {
    let (mut routes, mut is_sol) = (Vec::new(), false);
    let cities = routing.problem().cities();
    for (line, text) in (1..).zip(text.lines().map(str::trim)) {
        is_sol |= opens_with(text, "cost ") || opens_with(text, "cost:");
        let Some((head, stops)) = text.split_once(':').filter(|_| opens_with(text, "route")) else {
            continue;
        };
        let Ok(number) = head["route".len()..]
            .trim_matches([' ', '\t', '#'])
            .parse::<usize>()
        else {
            continue;
        };
        // Vehicles that are passed over stay idle.
        if number <= routing.vehicles().len() && number > routes.len() {
            routes.resize(number - 1, Vec::new());
        }
        let position = |word: &str| {
            let city = word
                .parse()
                .ok()
                .filter(|&city: &u32| (city as usize) < cities);
            city.ok_or_else(|| {
                let last = cities - 1;
                ReadError::at(
                    line,
                    format!("{} is not a position from 0 to {last}", quoted(word)),
                )
            })
        };
        let mut route: Vec<_> = stops
            .split_whitespace()
            .map(position)
            .collect::<Result<_, _>>()?;
        // Some programs write the depot at both ends.
        let is_depot = |city: &u32| routing.stops().binary_search(city).is_err();
        route.pop_if(|city| is_depot(city));
        route.drain(..usize::from(route.first().is_some_and(is_depot)));
        routes.push(route);
    }
    Ok((is_sol || !routes.is_empty()).then_some(routes))
}

fn read_table(text: &str, routing: &Routing) -> Result<Option<Vec<Vec<u32>>>, ReadError> {
    let headed = |separator| {
        let mut rows = Rows::new(text, separator, Crop::None);
        let (vehicle, id) = rows.by_ref().take(HEADER_ROWS).find_map(|row| {
            let row = row.ok()?;
            let find = |name| row.texts().position(|cell| cell.eq_ignore_ascii_case(name));
            find("vehicle").zip(find("id"))
        })?;
        Some((vehicle, id, rows))
    };
    let separators = [Separator::Comma, Separator::Tab, Separator::Semicolon];
    let Some((vehicle, id, rows)) = separators.into_iter().find_map(headed) else {
        return Ok(None);
    };
    let (problem, mut routes) = (routing.problem(), Vec::new());
    let index = problem.id_index();
    let mut numbers = HashMap::new();
    for number in 0..routing.vehicles().len() {
        let names = [(number + 1).to_string(), format!("vehicle {}", number + 1)];
        numbers.extend(names.into_iter().map(|name| (name, number)));
    }
    // A name overrides a number: the first vehicle may be called 2.
    let names = routing.vehicles().iter().map(|it| it.name.to_lowercase());
    numbers.extend(names.zip(0..));
    for row in rows {
        let row = row?;
        let [name, id] = [vehicle, id].map(|column| row.cell(column));
        if name.is_empty() {
            continue;
        }
        let city = index
            .find(index.unguarded(id))
            .map_err(|error| row.error(problem.explain(error).to_string()))?;
        if routing.stops().binary_search(&city).is_err() {
            continue;
        }
        let key = name.to_lowercase();
        let number = (numbers.get(&key)).or_else(|| numbers.get(key.trim_start_matches('\'')));
        let &number = number
            .ok_or_else(|| row.error(format!("{} is not one of the vehicles", quoted(name))))?;
        routes.resize(routes.len().max(number + 1), Vec::new());
        routes[number].push(city);
    }
    Ok(Some(routes))
}
