//! Sections that list nodes by number: coordinates, fixed edges and tours.

use std::collections::HashMap;

use super::document::Entry;
use crate::limits::MAX_MAGNITUDE;
use crate::numbering::Numbering;
use crate::read::error::{ReadError, quoted};
use crate::read::value::number;

/// The rows of a section of coordinates, in the file's order.
#[derive(Default)]
pub(super) struct Coordinates {
    pub nodes: Vec<u64>,
    pub points: Vec<[f64; 3]>,
}

impl Coordinates {
    /// Reads rows of a node number and `axes` coordinates, of which there may be `limit`.
    pub fn read(section: Entry, axes: usize, limit: usize) -> Result<Self, ReadError> {
        let mut rows = Self::default();
        for (line, text) in section
            .lines()
            .take_while(|(_, text)| text.trim_ascii() != "-1")
        {
            if rows.nodes.len() == limit {
                return Err(ReadError::at(
                    line,
                    format!("there are more nodes than the limit of {limit}"),
                ));
            }
            let mut words = text.split_ascii_whitespace();
            let misshapen = || {
                let found = quoted(text.trim());
                ReadError::at(
                    line,
                    format!("expected a node number and {axes} coordinates, found {found}"),
                )
            };
            rows.nodes
                .push(node_number(line, words.next().ok_or_else(misshapen)?)?);
            let mut point = [0.0; 3];
            for axis in &mut point[..axes] {
                let word = words.next().ok_or_else(misshapen)?;
                *axis = coordinate(line, word)?;
            }
            if words.next().is_some() {
                return Err(misshapen());
            }
            rows.points.push(point);
        }
        rows.check_distinct(section)?;
        Ok(rows)
    }

    /// The node numbers as ids, or nothing when they are 1, 2, 3…
    pub fn ids(&self) -> Vec<String> {
        if (1..).zip(&self.nodes).all(|(row, &node)| row == node) {
            return Vec::new();
        }
        self.nodes.iter().map(u64::to_string).collect()
    }

    fn check_distinct(&self, section: Entry) -> Result<(), ReadError> {
        if self.nodes.is_sorted_by(|a, b| a < b) {
            return Ok(());
        }
        let mut seen = HashMap::new();
        for (node, (line, _)) in self.nodes.iter().zip(section.lines()) {
            if let Some(first) = seen.insert(node, line) {
                return Err(ReadError::at(
                    line,
                    format!("node {node} was already given on line {first}"),
                ));
            }
        }
        Ok(())
    }
}

/// Reads a list of nodes that ends at -1 or with its section, and holds at most `limit`.
pub(super) fn cities(
    section: Entry,
    numbering: &Numbering,
    limit: usize,
) -> Result<Vec<u32>, ReadError> {
    let mut cities = Vec::new();
    for (line, word) in section.words().take_while(|&(_, word)| word != "-1") {
        if cities.len() == limit {
            return Err(ReadError::at(
                line,
                format!("the list goes on past {limit} nodes"),
            ));
        }
        cities.push(city(numbering, line, node_number(line, word)?)?);
    }
    Ok(cities)
}

pub(super) fn city(numbering: &Numbering, line: usize, node: u64) -> Result<u32, ReadError> {
    (numbering.city(node))
        .ok_or_else(|| ReadError::at(line, format!("the problem has no node {node}")))
}

fn coordinate(line: usize, word: &str) -> Result<f64, ReadError> {
    let value = word.parse().ok().filter(|value: &f64| value.is_finite());
    if value.is_none() && word.contains(',') {
        let advice = "TSPLIB has decimal points, and spaces between numbers";
        return Err(ReadError::at(
            line,
            format!("{} has a comma; {advice}", quoted(word)),
        ));
    }
    number::coordinate(line, word, value)
}

pub(super) fn node_number(line: usize, word: &str) -> Result<u64, ReadError> {
    // Programs that write a whole table as floating point give 1.0 or 1.000e+00.
    let whole = |number: &f64| number.fract() == 0.0 && (0.0..MAX_MAGNITUDE).contains(number);
    let as_float = || word.parse().ok().filter(whole).map(|number| number as u64);
    (word.parse().ok().or_else(as_float))
        .ok_or_else(|| ReadError::at(line, format!("{} is not a node number", quoted(word))))
}
