//! `--output`: an answer written to files, each in the format of its extension, or to stdout.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use meguri_itinerary::{DRILL_EXTENSIONS, Format, Itinerary, WriteError};
use meguri_proto::v1;
use meguri_tsp::{DrillFile, Problem, Task};

use super::terminal::{note, print, warn, write_stdout};
use super::{destination, escape};
use crate::exit::{Error, OfFile, Result};

#[derive(Args, Clone, Debug, Default)]
pub struct OutputFlags {
    /// Write the answer to a .xlsx, .csv, .svg, .gpx, .geojson, .sol or .tour file, a drill file back as .drl, or with - to stdout; may be repeated
    #[arg(long = "output", short = 'o', value_name = "FILE")]
    outputs: Vec<PathBuf>,
    /// The format of `--output -`, by its extension [default: csv]
    #[arg(long, value_name = "EXTENSION", requires = "outputs")]
    output_format: Option<String>,
}

impl OutputFlags {
    pub fn is_empty(&self) -> bool {
        self.outputs.is_empty()
    }

    /// Prints what people are told: on stderr, if stdout is given over to a file.
    pub fn say(&self, text: impl Display) -> Result<()> {
        if !self.takes_stdout() {
            return print(text);
        }
        note(text);
        Ok(())
    }

    /// How many stops are listed in what people are told. Only a terminal gets fewer than all.
    pub fn most_listed(&self) -> usize {
        const ON_TERMINAL: usize = 100;
        match self.takes_stdout() {
            true => 0,
            false if io::stdout().is_terminal() => ON_TERMINAL,
            false => usize::MAX,
        }
    }

    fn takes_stdout(&self) -> bool {
        self.outputs.iter().any(|path| is_stdout(path))
    }

    /// Refuses flags that contradict each other or `--json`.
    pub fn check_flags(&self, as_json: bool) -> Result<()> {
        let to_stdout = self.outputs.iter().filter(|path| is_stdout(path)).count();
        if to_stdout + usize::from(as_json) > 1 {
            return Err(Error::refused(
                "stdout takes one thing: --json, or a single --output -",
            ));
        }
        if to_stdout == 0 && self.output_format.is_some() {
            return Err(Error::refused(
                "--output-format is for --output -; a file's extension chooses its format",
            ));
        }
        Ok(())
    }

    /// Finds what would go wrong before a search is spent on the `task` that was in `inputs`.
    pub fn check(&self, task: &Task, drill: Option<&DrillFile>, inputs: &[&Path]) -> Result<()> {
        for path in &self.outputs {
            self.writer(path, task, drill)?;
            destination::check(path, inputs)?;
        }
        Ok(())
    }

    /// Writes an answer to a task, whose problem came from `drill` if that is given. A file that
    /// fails, say because a spreadsheet has it open, does not keep the others from being written.
    pub fn write(&self, task: &Task, drill: Option<&DrillFile>, answer: &[u32]) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        let itinerary = Itinerary::new(task.clone(), answer).map_err(Error::unavailable)?;
        let write = |path: &PathBuf| {
            let writer = self.writer(path, task, drill)?;
            let fill = |out: &mut dyn Write| match writer {
                Writer::Drill(drill) => drill.write(answer, out).of_file(path),
                Writer::Answer(format) => format.write(&itinerary, out).of_file(path),
            };
            if is_stdout(path) {
                let mut file = Vec::new();
                fill(&mut file)?;
                if io::stdout().is_terminal() {
                    file = escape::lines(&String::from_utf8_lossy(&file))
                        .as_bytes()
                        .into();
                }
                write_stdout(|out| out.write_all(&file))?;
            } else {
                fill(&mut BufWriter::new(File::create(path).of_file(path)?))?;
            }
            if let Writer::Answer(format) = writer
                && let Some(warning) = format.warning(task.problem())
            {
                warn(format_args!("{}: {warning}", path.display()));
            }
            Ok(())
        };
        let outcomes: Vec<Result<()>> = self.outputs.iter().map(write).collect();
        outcomes.into_iter().collect()
    }

    /// Writes the best answer of a job, whose problem this is.
    pub fn write_job(
        &self,
        job: &v1::Job,
        problem: Arc<Problem>,
        drill: Option<&DrillFile>,
    ) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        let no_tour = || Error::refused(format!("job {} has no tour to write", job.id));
        let answer = job.result.as_ref().ok_or_else(no_tour)?.answer();
        self.write(
            &job.task(problem).map_err(Error::unavailable)?,
            drill,
            &answer,
        )
    }

    /// The writer that a file's name asks for, if it can write this task's answers.
    fn writer<'a>(
        &self,
        path: &Path,
        task: &Task,
        drill: Option<&'a DrillFile>,
    ) -> Result<Writer<'a>> {
        let extension = match is_stdout(path) {
            true => self.output_format.as_deref().unwrap_or("csv").into(),
            false => path.extension().unwrap_or_default().to_string_lossy(),
        };
        let extension = extension.trim_start_matches('.').to_ascii_lowercase();
        if DRILL_EXTENSIONS.contains(&extension.as_str()) {
            let drill = drill.ok_or("this needs the drill file itself, as in: meguri check BOARD.drl TOUR --output NEW.drl").of_file(path)?;
            if matches!(task, Task::Routes(_)) {
                return Err(WriteError::NotATour).of_file(path);
            }
            drill.check().of_file(path)?;
            return Ok(Writer::Drill(drill));
        }
        let format = match Format::from_extension(&extension) {
            Ok(format) => format,
            Err(_) if is_stdout(path) => {
                let known = Format::ALL.map(Format::extension).join(", ");
                return Err(Error::refused(format!(
                    "--output-format is one of {known} or drl"
                )));
            }
            Err(why) => return Err(format!("{why}, or for a drill file in .drl")).of_file(path),
        };
        if format == Format::Xlsx && is_stdout(path) && io::stdout().is_terminal() {
            return Err(Error::refused(
                "a terminal cannot show a workbook; name a file",
            ));
        }
        format.check(task).of_file(path)?;
        Ok(Writer::Answer(format))
    }
}

/// What writes one file.
#[derive(Clone, Copy)]
enum Writer<'a> {
    Answer(Format),
    Drill(&'a DrillFile),
}

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}
