//! Reads a problem's file, and the files that go with it.

use super::attach::attach_files;
use super::error::{ReadError, quoted};
use super::excellon::DrillFile;
use super::file;
use super::options::ReadOptions;
use super::remarks::{Reading, Remarks};
use super::settings::ReadSettings;
use super::value::kind::first_repeat;

/// A file that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The problem in it.
    pub reading: Reading,
    /// The file itself if it is a drill file, which can be written back in another order.
    pub drill: Option<DrillFile>,
}

impl Input {
    /// The problem, for a caller that solves it as one tour even if it is a board of several tools.
    pub fn into_reading(mut self) -> Reading {
        let tools = self.drill.map_or(0, |drill| drill.tools().len());
        if tools > 1 {
            self.reading.warnings.push(format!(
                "the holes of {tools} tools are taken as one tour; pick one with --tool, or let meguri solve order each"
            ));
        }
        self.reading
    }
}

/// Reads a problem from the content of a file in any supported format.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Reading, ReadError> {
    read_input(bytes, &options.clone().into()).map(Input::into_reading)
}

/// As [`read`], with every setting, and keeping what is needed to write a drill file back.
pub fn read_input(bytes: &[u8], settings: &ReadSettings) -> Result<Input, ReadError> {
    let mut remarks = Remarks::default();
    let (problem, drill) = file::read(bytes, settings, &mut remarks)?;
    let problem = attach_files(problem, settings, &mut remarks)?;
    if let Some(id) = first_repeat(problem.given_ids()) {
        remarks.warn(format!(
            "several cities have the id {}; --columns id=NAME picks other ids",
            quoted(id)
        ));
    }
    if drill.is_none() && (settings.tool.is_some() || settings.drill_format.is_some()) {
        remarks.warn("--tool and --drill-format are ignored, since this is not a drill file");
    }
    Ok(Input {
        reading: remarks.on(problem),
        drill,
    })
}
