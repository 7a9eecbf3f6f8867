//! The files that an itinerary is written as.

mod csv;
mod geojson;
mod gpx;
mod sol;
mod svg;
mod xlsx;
mod xml;

use std::io::{self, Write};
use std::path::Path;

use meguri_tsp::{Problem, Task, TourFormat};

use crate::itinerary::Itinerary;

/// The extensions that ask for no [`Format`], but for the problem's own
/// [drill file](meguri_tsp::DrillFile) in the new order.
pub const DRILL_EXTENSIONS: [&str; 4] = ["drl", "xln", "exc", "drd"];

/// A kind of file that an itinerary can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A workbook with a summary and a printable sheet for each vehicle.
    Xlsx,
    /// A table with one row a visit.
    Csv,
    /// A map.
    Svg,
    /// Waypoints and routes for a navigator.
    Gpx,
    /// Lines and points for a GIS.
    GeoJson,
    /// A CVRPLIB solution.
    Sol,
    /// A TSPLIB tour.
    Tsplib,
}

/// Why an itinerary was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum WriteError {
    #[error("the name must end in .xlsx, .gpx, .sol, .tour, .csv, .geojson or .svg")]
    Extension,
    #[error("a matrix has no coordinates to draw; write a .csv or .xlsx file instead")]
    NoCoordinates,
    #[error("GPX needs latitudes and longitudes, which this problem does not have")]
    NotOnGlobe,
    #[error("a .tour file holds a single tour; write routes to a .sol file")]
    NotATour,
    #[error("a .sol file holds routes that return to a depot; write a path to a .tour file")]
    OpenPath,
    #[error("a sheet holds at most {0} stops; write a .csv file instead")]
    TooManyRows(usize),
    #[error("the workbook cannot be made: {0}")]
    Workbook(String),
    #[error(transparent)]
    Tour(#[from] meguri_tsp::WriteError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Format {
    /// Every format, with those for people first.
    pub const ALL: [Self; 7] = [
        Self::Xlsx,
        Self::Csv,
        Self::Svg,
        Self::Gpx,
        Self::GeoJson,
        Self::Sol,
        Self::Tsplib,
    ];

    /// The format that a file's extension asks for.
    pub fn from_path(path: &Path) -> Result<Self, WriteError> {
        Self::from_extension(&path.extension().unwrap_or_default().to_string_lossy())
    }

    /// The format with this extension, in any letter case.
    pub fn from_extension(extension: &str) -> Result<Self, WriteError> {
        let extension = extension.to_ascii_lowercase();
        let known = Self::ALL.into_iter().find(|it| it.extension() == extension);
        let alias = (extension == "json").then_some(Self::GeoJson);
        known.or(alias).ok_or(WriteError::Extension)
    }

    /// Its usual extension, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Xlsx => "xlsx",
            Self::Csv => "csv",
            Self::Svg => "svg",
            Self::Gpx => "gpx",
            Self::GeoJson => "geojson",
            Self::Sol => "sol",
            Self::Tsplib => "tour",
        }
    }

    /// Checks that the answers to a task can be written in this format, before one is searched for.
    pub fn check(self, task: &Task) -> Result<(), WriteError> {
        let problem = task.problem();
        Err(match (self, task) {
            (Self::Svg | Self::GeoJson, _) if TourFormat::Svg.check(problem).is_err() => {
                WriteError::NoCoordinates
            }
            (Self::Gpx, _) if !problem.is_on_globe() => WriteError::NotOnGlobe,
            (Self::Xlsx, _) if problem.cities() > xlsx::MOST_STOPS => {
                WriteError::TooManyRows(xlsx::MOST_STOPS)
            }
            (Self::Tsplib, Task::Routes(_)) => WriteError::NotATour,
            (Self::Sol, Task::Tour(objective)) if objective.is_path() => WriteError::OpenPath,
            _ => return Ok(()),
        })
    }

    /// What the user should hear of a problem's answers in this format.
    pub fn warning(self, problem: &Problem) -> Option<&'static str> {
        (TourFormat::GeoJson.warning(problem)).filter(|_| self == Self::GeoJson)
    }

    /// Writes an itinerary, in many small pieces: `out` should be buffered.
    pub fn write(self, itinerary: &Itinerary, mut out: impl Write) -> Result<(), WriteError> {
        self.check(itinerary.task())?;
        let order = || {
            let stops = itinerary.routes.iter().flat_map(|route| route.stops());
            Vec::from_iter(stops.map(|stop| stop.city))
        };
        match (self, itinerary.task()) {
            (Self::Xlsx, _) => {
                let book = xlsx::bytes(itinerary);
                out.write_all(&book.map_err(|why| WriteError::Workbook(why.to_string()))?)?;
            }
            (Self::Csv, _) => csv::write(itinerary, &mut out)?,
            (Self::Svg, _) => svg::write(itinerary, &mut out)?,
            (Self::Gpx, _) => gpx::write(itinerary, &mut out)?,
            (Self::Sol, _) => sol::write(itinerary, &mut out)?,
            (Self::GeoJson, Task::Routes(_)) => geojson::write(itinerary, &mut out)?,
            (Self::GeoJson, Task::Tour(tour)) => {
                TourFormat::GeoJson.write(tour, &order(), &mut out)?
            }
            (Self::Tsplib, Task::Tour(tour)) => {
                TourFormat::Tsplib.write(tour, &order(), &mut out)?
            }
            (Self::Tsplib, Task::Routes(_)) => return Err(WriteError::NotATour),
        }
        Ok(out.flush()?)
    }
}
