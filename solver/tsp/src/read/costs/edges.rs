//! Reads a table with one edge a row. A pair of cities that it does not list has no edge.

use std::collections::HashMap;

use super::grid::{EMPTY, Grid, check_room};
use crate::Problem;
use crate::limits::MAX_MATRIX_CITIES;
use crate::read::cells::{Numbers, Row, Separator, Table};
use crate::read::error::{ReadError, quoted};
use crate::read::remarks::Remarks;
use crate::read::settings::ReadSettings;
use crate::read::shape::EdgeList;
use crate::read::value::headings::is_totals;
use crate::read::value::kind::is_no_cost;
use crate::read::value::number::narrow;
use crate::read::value::vocabulary::is_yes;

pub fn read(
    table: &Table,
    list: &EdgeList,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    table.note_title(list.first_row - usize::from(list.has_header), remarks);
    let labels = cities(table, list, remarks)?;
    if let Some([first, second]) = two_spellings(&labels).map(|pair| pair.map(quoted)) {
        remarks.warn(format!(
            "{first} and {second} are read as two cities; if they are one, spell it one way"
        ));
    }
    let cities = labels.len();
    check_room(cities, table.text.len())?;
    let positions: HashMap<_, _> = labels.iter().map(String::as_str).zip(0..).collect();
    let numbers = Numbers::new(table, list.first_row, vec![list.cost], settings.decimal);
    let mut grid = Grid::new(cities, vec![EMPTY; cities * cities]);
    let (mut repeated, mut two_way) = (None, Vec::new());
    for row in table.rows_from(list.first_row) {
        let row = row?;
        if !is_edge(table, list, &row) {
            continue;
        }
        let [from, to]: [usize; 2] = list.ends.map(|end| positions[row.cell(end)]);
        let cell = row.cell(list.cost);
        let cost = match numbers.parse(row.line, cell)? {
            Some(cost) => cost,
            None if is_no_cost(cell) => f64::INFINITY,
            None => return Err(row.error(format!("{} is not a cost", quoted(cell)))),
        };
        let known = &mut grid.costs[from * cities + to];
        if !known.is_nan() && *known != cost && from != to {
            repeated.get_or_insert(row.line);
        }
        *known = known.min(cost);
        if list.one_way.is_some_and(|column| !is_yes(row.cell(column))) {
            two_way.push((from, to));
        }
    }
    numbers.report(remarks);
    if let Some(line) = repeated {
        remarks.warn(format!(
            "edges are listed again with other costs, first on line {line}; the least is kept"
        ));
    }
    match (settings.edges, list.one_way) {
        (Some(_), _) => {}
        (None, Some(column)) => {
            remarks.note(format!(
                "one-way edges marked in column {}",
                table.column_number(column)
            ));
            for (from, to) in two_way {
                if grid.get(to, from).is_nan() {
                    grid.costs[to * cities + from] = grid.get(from, to);
                }
            }
        }
        (None, None) => guess_direction(&mut grid, remarks),
    }
    if let Some(city) = dead_end(&grid) {
        let label = quoted(&labels[city]);
        remarks.warn(format!(
            "{label} is listed with only one other city; is it misspelt?"
        ));
    }
    grid.row_labels = labels;
    grid.finish(settings, remarks)
}

/// Whether a row is neither a remark, a total nor the header again.
fn is_edge(table: &Table, list: &EdgeList, row: &Row) -> bool {
    let is_header = list.has_header && table.sample[list.first_row - 1].cells == row.cells;
    let lacks_end = list.ends.iter().any(|&end| row.cell(end).is_empty());
    !(is_header || lacks_end && (row.filled() == 1 || is_totals(row.texts())))
}

/// The cities in order of appearance, or in rising order if all are whole numbers.
fn cities(table: &Table, list: &EdgeList, remarks: &mut Remarks) -> Result<Vec<String>, ReadError> {
    let (mut positions, mut skipped) = (HashMap::new(), None);
    let model = &table.sample[list.first_row - usize::from(list.has_header)];
    let width = model
        .cells
        .len()
        .max(table.sample[list.first_row].cells.len() * usize::from(table.separator.is_blank()));
    for row in table.rows_from(list.first_row) {
        let row = row?;
        if !is_edge(table, list, &row) {
            skipped = skipped.or((row.cells != model.cells).then_some(row.line));
            continue;
        }
        if row.width() > width && table.separator != Separator::Sheet {
            return Err(row.error(format!(
                "the row has {} cells, but line {} has {width}",
                row.width(),
                model.line
            )));
        }
        for city in list.ends.map(|end| row.cell(end)) {
            if city.is_empty() {
                return Err(row.error("an edge needs two cities"));
            }
            if !positions.contains_key(city) {
                positions.insert(city.to_owned(), positions.len());
            }
        }
        if positions.len() > MAX_MATRIX_CITIES {
            return Err(row.error(format!(
                "there are more cities than the limit of {MAX_MATRIX_CITIES}"
            )));
        }
    }
    if let Some(line) = skipped {
        remarks.warn(format!(
            "lines with no edge are left out, the first being line {line}"
        ));
    }
    let mut cities: Vec<_> = positions.into_iter().collect();
    let are_numbers = cities.iter().all(|(label, _)| label.parse::<u64>().is_ok());
    cities.sort_by_key(|(label, position)| {
        (label.parse::<u64>().ok().filter(|_| are_numbers), *position)
    });
    Ok(cities.into_iter().map(|(label, _)| label).collect())
}

/// A city that is listed with one other at most, which no closed tour of several can pass through.
fn dead_end(grid: &Grid) -> Option<usize> {
    let is_listed =
        |from, to| from != to && !(grid.get(from, to).is_nan() && grid.get(to, from).is_nan());
    let is_dead_end = |&city: &usize| {
        (0..grid.cities)
            .filter(|&other| is_listed(city, other))
            .nth(1)
            .is_none()
    };
    (0..grid.cities)
        .find(is_dead_end)
        .filter(|_| grid.cities > 2)
}

/// Two labels that differ only in letter case, width, spaces or full stops.
fn two_spellings(labels: &[String]) -> Option<[&str; 2]> {
    let mut seen = HashMap::new();
    labels.iter().find_map(|label| {
        let letters = label
            .chars()
            .map(narrow)
            .filter(|&c| c != '.' && !c.is_whitespace());
        let first = seen.insert(
            String::from_iter(letters.flat_map(char::to_lowercase)),
            label,
        )?;
        Some([first.as_str(), label])
    })
}

/// A list is directed if it gives two directions different costs, or lists most pairs both ways.
fn guess_direction(grid: &mut Grid, remarks: &mut Remarks) {
    let (mut once, mut twice, mut differs) = (0_usize, 0_usize, false);
    for (from, to) in grid.pairs() {
        match [grid.get(from, to), grid.get(to, from)] {
            [there, back] if there.is_nan() && back.is_nan() => {}
            [there, back] if there.is_nan() || back.is_nan() => once += 1,
            [there, back] => (twice, differs) = (twice + 1, differs || there != back),
        }
    }
    if differs || twice > once {
        remarks.note("directed");
        if once > 0 {
            remarks.warn(format!(
                "edges that are listed in one direction are one-way ({once} found); if they are not, pass --edges undirected"
            ));
        }
        return;
    }
    remarks.note("undirected");
    grid.fill_from_opposite();
    if once < grid.cities * grid.cities.saturating_sub(1) / 2 {
        remarks.warn(
            "each edge is read as going both ways; if they are one-way, pass --edges directed",
        );
    }
}
