//! TSPLIB 95 files of type TSP, ATSP and TOUR (Reinelt, 1995), and VRPLIB's routing problems.

mod document;
mod explicit;
mod nodes;
mod vrplib;

use self::document::{Document, Entry};
use self::nodes::Coordinates;
use super::error::{ReadError, quoted};
use super::remarks::Remarks;
use super::settings::ReadSettings;
use crate::limits::MAX_POINTS;
use crate::numbering::Numbering;
use crate::{Norm, Problem, Rounding};

const SECTIONS: [&str; 4] = [
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "FIXED_EDGES_SECTION",
    "DISPLAY_DATA_SECTION",
];

/// How far into a file its first telling keyword is looked for.
const OPENING_LINES: usize = 1000;

/// Whether a text has a keyword that no table would use as a heading.
pub(super) fn recognises(text: &str) -> bool {
    let mut keywords = text
        .lines()
        .take(OPENING_LINES)
        .filter_map(document::split_keyword);
    keywords.any(|(keyword, value)| match keyword.as_str() {
        "EDGE_WEIGHT_TYPE" | "EDGE_DATA_SECTION" | "TOUR_SECTION" => true,
        "DIMENSION" => value.trim().parse::<u64>().is_ok(),
        keyword => SECTIONS.contains(&keyword),
    })
}

pub(super) fn read(
    text: &str,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    let document = Document::parse(text)?;
    check_type(&document)?;
    let weight_type = document.require("EDGE_WEIGHT_TYPE")?;
    remarks.note(format!("TSPLIB, {}", weight_type.word()));
    let mut problem = if weight_type.word() == "EXPLICIT" {
        explicit::read(
            &document,
            dimension(document.require("DIMENSION")?)?,
            settings,
            remarks,
        )?
    } else {
        points(&document, weight_type)?
    };
    if !problem.is_symmetric()
        && document
            .get("TYPE")
            .is_some_and(|kind| kind.word() == "TSP")
    {
        remarks.warn("TYPE is TSP, but the matrix is not symmetric, so it is read as ATSP");
    }
    if let Some(name) = document.get("NAME") {
        problem = problem.with_name(name.text);
    }
    if let Some(section) = document.get("FIXED_EDGES_SECTION") {
        problem = with_fixed_edges(problem, section)?;
    }

    if vrplib::declares(&document) {
        let known = [&SECTIONS[..], &vrplib::SECTIONS].concat();
        if let Some((line, section)) = document.other_sections(&known).first() {
            let reason = "is not supported, and routes that ignored it could break a limit";
            return Err(ReadError::at(*line, format!("{section} {reason}")));
        }
        vrplib::read(&document, &mut problem)?;
    } else {
        for (line, section) in document.other_sections(&SECTIONS) {
            remarks.warn(format!("line {line}: {section} is ignored"));
        }
    }
    // Beside a matrix, node coordinates serve only for drawing.
    let beside_matrix = document
        .get("NODE_COORD_SECTION")
        .filter(|_| weight_type.word() == "EXPLICIT");
    if let Some(section) = document.get("DISPLAY_DATA_SECTION").or(beside_matrix) {
        match display(&problem, section) {
            Ok(positions) => problem = problem.with_display(positions)?,
            Err(error) => remarks.warn(format!("the display data is ignored: {error}")),
        }
    }
    Ok(problem)
}

pub(super) fn read_tour(text: &str, problem: &Problem) -> Result<Vec<u32>, ReadError> {
    let section = Document::parse(text)?.require("TOUR_SECTION")?;
    nodes::cities(section, &Numbering::of(problem), MAX_POINTS)
}

fn check_type(document: &Document) -> Result<(), ReadError> {
    let Some(entry) = document.get("TYPE") else {
        return Ok(());
    };
    let kind = entry.word();
    let meaning = match kind.as_str() {
        "TSP" | "ATSP" => return Ok(()),
        kind if vrplib::TYPES.contains(&kind) => return Ok(()),
        "TOUR" => "a tour, not a problem",
        "SOP" => "a sequential ordering problem",
        "HCP" => "a Hamiltonian cycle problem",
        _ => "unknown",
    };
    Err(entry.error(format!(
        "TYPE {} is {meaning}; Meguri solves TSP, ATSP, CVRP, VRPTW and TSPTW",
        quoted(&kind)
    )))
}

fn dimension(entry: Entry) -> Result<usize, ReadError> {
    match entry.word().parse() {
        Ok(cities @ 1..=MAX_POINTS) => Ok(cities),
        _ => Err(entry.error(format!(
            "DIMENSION {} is not a number of cities from 1 to the limit of {MAX_POINTS}",
            quoted(entry.text)
        ))),
    }
}

fn points(document: &Document, weight_type: Entry) -> Result<Problem, ReadError> {
    let (norm, rounding, axes) = match weight_type.word().as_str() {
        "EUC_2D" => (Norm::Euclidean, Rounding::Nearest, 2),
        "EUC_3D" => (Norm::Euclidean, Rounding::Nearest, 3),
        "MAN_2D" => (Norm::Manhattan, Rounding::Nearest, 2),
        "MAN_3D" => (Norm::Manhattan, Rounding::Nearest, 3),
        "MAX_2D" => (Norm::Maximum, Rounding::Nearest, 2),
        "MAX_3D" => (Norm::Maximum, Rounding::Nearest, 3),
        "CEIL_2D" => (Norm::Euclidean, Rounding::Up, 2),
        "ATT" => (Norm::Att, Rounding::Up, 2),
        "GEO" => (Norm::Geo, Rounding::Truncated, 2),
        "GEOM" => (Norm::Geom, Rounding::Truncated, 2),
        other => {
            let advice = "is not supported; give the distances as an EXPLICIT matrix";
            return Err(weight_type.error(format!("EDGE_WEIGHT_TYPE {} {advice}", quoted(other))));
        }
    };
    let declared = document.get("DIMENSION").map(dimension).transpose()?;
    let section = document.require("NODE_COORD_SECTION")?;
    let rows = Coordinates::read(section, axes, MAX_POINTS)?;
    check_count(section, declared.unwrap_or(rows.points.len()), &rows)?;
    let ids = rows.ids();
    Ok(Problem::from_points(norm, rounding, rows.points)?.with_ids(ids)?)
}

fn check_count(section: Entry, declared: usize, rows: &Coordinates) -> Result<(), ReadError> {
    match rows.points.len() {
        found if found == declared => Ok(()),
        found => Err(section.error(format!(
            "DIMENSION is {declared}, but the section lists {found} nodes"
        ))),
    }
}

fn with_fixed_edges(problem: Problem, section: Entry) -> Result<Problem, ReadError> {
    let ends = nodes::cities(section, &Numbering::of(&problem), 4 * problem.cities())?;
    let (edges, []) = ends.as_chunks() else {
        return Err(section.error("the last fixed edge has only one node"));
    };
    let edges = edges.iter().map(|&[from, to]| (from, to)).collect();
    problem
        .with_fixed_edges(edges)
        .map_err(|error| section.error(error.to_string()))
}

fn display(problem: &Problem, section: Entry) -> Result<Vec<[f64; 2]>, ReadError> {
    let rows = Coordinates::read(section, 2, MAX_POINTS)?;
    check_count(section, problem.cities(), &rows)?;
    let numbering = Numbering::of(problem);
    let mut positions = vec![[0.0; 2]; problem.cities()];
    for (node, [x, y, _]) in rows.nodes.into_iter().zip(rows.points) {
        positions[nodes::city(&numbering, section.line, node)? as usize] = [x, y];
    }
    Ok(positions)
}
