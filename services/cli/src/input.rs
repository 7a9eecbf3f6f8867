//! Reads the user's problems, tours and files of settings.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use clap::builder::BoolishValueParser;
use meguri_tsp::limits::MAX_FILE_BYTES;
use meguri_tsp::{
    ColumnRoles, Content, Coordinates, Decimal, DrillFile, Edges, Input, Missing, Problem,
    ReadSettings,
};

pub use crate::exit::OfFile;
use crate::exit::Result;
use crate::output;

/// How files are to be read.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Input (the defaults come from the file's content)")]
pub struct InputFlags {
    /// What the file holds: tsplib, points, matrix, edges or geojson
    #[arg(long)]
    format: Option<Content>,
    /// Which columns hold what, by heading or number, such as id=Code,lat=3,lon=4 or from=1,to=2,cost=km
    #[arg(long, value_name = "LIST")]
    columns: Option<ColumnRoles>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The text's encoding, such as shift_jis or windows-1251
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheet of a workbook, or the list in a JSON object
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// What coordinates measure: plane, degrees, dms (DD.MMSS) or dm (DD.MM)
    #[arg(long, value_name = "KIND")]
    coordinates: Option<Coordinates>,
    /// The cost that stands for a missing edge, such as -1 or 0, or none
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    missing: Option<Missing>,
    /// Whether a cost holds one way or both: directed or undirected
    #[arg(long, value_name = "KIND")]
    edges: Option<Edges>,
    /// Whether the numbers in a matrix's first row and column are labels: yes or no
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    matrix_labels: Option<bool>,
    /// Whether the last row with coordinates holds totals, and so is not a point: yes or no
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    totals: Option<bool>,
    /// Read only this tool's holes from a drill file, such as T2
    #[arg(long, value_name = "NAME")]
    tool: Option<String>,
    /// How a drill file writes its numbers, such as METRIC,TZ,000.000
    #[arg(long, value_name = "FORMAT")]
    drill_format: Option<String>,
    /// The ids of two cities that must follow each other; may be repeated
    #[arg(long = "fixed-edge", num_args = 2, value_names = ["FROM", "TO"])]
    fixed_ends: Vec<String>,
    #[command(flatten)]
    pub files: SideFiles,
}

/// The files that go with a problem's own.
#[derive(Args, Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SideFiles {
    /// Road distances between the stops, and their travel times if it has them, such as an OSRM table
    #[arg(long, value_name = "FILE")]
    pub matrix: Option<PathBuf>,
    /// A matrix of travel times between the stops, in minutes unless it names another unit
    #[arg(long, value_name = "FILE")]
    pub durations: Option<PathBuf>,
    /// A table with one vehicle a row: its name, capacity, start, end and shift; this asks for routes
    #[arg(long, value_name = "FILE")]
    pub fleet: Option<PathBuf>,
}

impl SideFiles {
    /// These files, and those of `other` where there are none.
    pub fn or(self, other: &Self) -> Self {
        Self {
            matrix: self.matrix.or_else(|| other.matrix.clone()),
            durations: self.durations.or_else(|| other.durations.clone()),
            fleet: self.fleet.or_else(|| other.fleet.clone()),
        }
    }
}

/// A problem, and its file if that can be written back in a tour's order.
pub struct Loaded {
    pub problem: Arc<Problem>,
    pub drill: Option<DrillFile>,
}

impl InputFlags {
    /// Reads the problem at `path`, or on stdin if that is `-`, and prints the reader's warnings.
    pub fn read(&self, path: &Path) -> Result<Problem> {
        let reading = self.input(path)?.into_reading();
        warn_of(path, &reading.warnings);
        Ok(reading.problem)
    }

    /// As [`Self::read`], for a caller that can order each tool of a drill file.
    pub fn load(&self, path: &Path) -> Result<Loaded> {
        let Input { reading, drill, .. } = self.input(path)?;
        warn_of(path, &reading.warnings);
        Ok(Loaded {
            problem: Arc::new(reading.problem),
            drill,
        })
    }

    /// As [`Self::read`], but keeps all that was read and prints nothing.
    pub fn input(&self, path: &Path) -> Result<Input> {
        let bytes = content(path).of_file(path)?;
        let mut input = meguri_tsp::read_input(&bytes, &self.settings()?).of_file(path)?;
        let problem = input.reading.problem;
        let problem = match (problem.name(), path.file_stem()) {
            ("", Some(stem)) => problem.with_name(stem.to_string_lossy()),
            _ => problem,
        };
        let unknown = |error| format!("fixed edge: {error}");
        problem
            .check_ids(&self.fixed_ends)
            .map_err(unknown)
            .of_file(path)?;
        input.reading.problem = problem
            .with_fixed_pairs(self.fixed_ends.as_chunks().0)
            .of_file(path)?;
        Ok(input)
    }

    /// Every file that the problem at `path` is read from.
    pub fn paths<'a>(&'a self, path: &'a Path) -> Vec<&'a Path> {
        let files = [&self.files.matrix, &self.files.durations, &self.files.fleet];
        let others = files.into_iter().filter_map(Option::as_deref);
        others.chain([path]).collect()
    }

    fn settings(&self) -> Result<ReadSettings> {
        let mut settings = ReadSettings::default();
        settings.format = self.format;
        settings.encoding = self.encoding.clone();
        settings.columns = self.columns.clone().unwrap_or_default();
        settings.decimal = self.decimal;
        settings.sheet = self.sheet.clone();
        settings.coordinates = self.coordinates;
        settings.missing = self.missing;
        settings.edges = self.edges;
        settings.matrix_labels = self.matrix_labels;
        settings.totals = self.totals;
        settings.tool = self.tool.clone();
        settings.drill_format = self.drill_format.clone();
        let read = |path: &Option<PathBuf>| path.as_deref().map(bytes).transpose();
        settings.matrix = read(&self.files.matrix)?.map(Into::into);
        settings.durations = read(&self.files.durations)?.map(Into::into);
        settings.fleet = read(&self.files.fleet)?.map(Into::into);
        Ok(settings)
    }
}

/// Prints the warnings that reading the file at `path` gave.
fn warn_of(path: &Path, warnings: &[String]) {
    for warning in warnings {
        output::warn(format_args!("{}: {warning}", path.display()));
    }
}

pub fn bytes(path: &Path) -> Result<Vec<u8>> {
    content(path).of_file(path)
}

/// A file of settings: UTF-8, or whatever its byte-order mark says.
pub fn text(path: &Path) -> Result<String> {
    let bytes = content(path).of_file(path)?;
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(text.into()),
        _ => Err("it is not UTF-8; save it as that").of_file(path),
    }
}

fn content(path: &Path) -> io::Result<Vec<u8>> {
    let (source, size): (Box<dyn Read>, _) = if path == Path::new("-") {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        (Box::new(file), size)
    };
    let limit = MAX_FILE_BYTES as u64;
    if size > limit {
        return Err(io::Error::other(format!(
            "the file is larger than the limit of {} MiB",
            limit >> 20
        )));
    }
    // A pipe has no size, so it is cut off just past the limit, which the reader then refuses.
    let mut bytes = Vec::with_capacity(size as usize);
    source.take(limit + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
