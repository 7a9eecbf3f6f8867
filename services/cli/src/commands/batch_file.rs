//! A batch written as TOML. Its options have the names and the values of the flags.

use std::path::{Path, PathBuf};

use meguri_model::Labels;
use meguri_proto::v1;
use serde::Deserialize;
use toml::{Table, Value};

use crate::exit::{Error, Result};
use crate::flags::{self, OptionFlags, QueueingFlags};
use crate::input::SideFiles;

/// A checked batch file, with its paths taken from the file's own folder.
#[derive(Default)]
pub struct BatchFile {
    pub name: Option<String>,
    pub queueing: QueueingFlags,
    pub options: v1::Options,
    pub files: SideFiles,
    /// The listed jobs, each with the files of its problem.
    pub jobs: Vec<(PathBuf, SideFiles, v1::BatchJob)>,
    /// The files and globs of the sweep.
    pub problems: Vec<PathBuf>,
    pub axes: Vec<(String, v1::Axis)>,
    pub repeats: Option<u32>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    name: Option<String>,
    owner: Option<String>,
    priority: Option<i32>,
    not_before: Option<Value>,
    window: Option<String>,
    time_zone: Option<String>,
    request_id: Option<String>,
    labels: Labels,
    options: Table,
    jobs: Vec<WrittenJob>,
    sweep: WrittenSweep,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenJob {
    problem: PathBuf,
    #[serde(default)]
    options: Table,
    #[serde(default)]
    labels: Labels,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenSweep {
    problems: Vec<PathBuf>,
    vary: Table,
    repeats: Option<std::num::NonZeroU32>,
}

impl BatchFile {
    pub fn read(path: &Path) -> Result<Self> {
        let text = crate::input::text(path)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::parse(&text, folder)
            .map_err(|error| Error::refused(format!("{}: {}", path.display(), error.trim_end())))
    }

    fn parse(text: &str, folder: &Path) -> Result<Self, String> {
        let mut written: Written = toml::from_str(text).map_err(|error| error.to_string())?;
        let job = |(index, mut job): (usize, WrittenJob)| {
            let within = |why| format!("jobs[{index}]: {why}");
            let files = take_files(&mut job.options, folder).map_err(within)?;
            let options = options(&job.options).map_err(within)?;
            let wire = v1::BatchJob {
                problem: None,
                options: Some(options),
                labels: job.labels,
            };
            Ok((folder.join(job.problem), files, wire))
        };
        let jobs = written.jobs.into_iter().enumerate().map(job);
        let sweep = written.sweep;
        Ok(Self {
            name: written.name,
            queueing: QueueingFlags {
                owner: written.owner,
                labels: written.labels.into_iter().collect(),
                priority: written.priority,
                not_before: written.not_before.as_ref().map(word).transpose()?,
                window: written.window,
                time_zone: written.time_zone,
                request_id: written.request_id,
            },
            files: take_files(&mut written.options, folder)?,
            options: options(&written.options)?,
            jobs: jobs.collect::<Result<_, String>>()?,
            problems: sweep.problems.iter().map(|it| folder.join(it)).collect(),
            axes: sweep.vary.iter().map(axis).collect::<Result<_, _>>()?,
            repeats: sweep.repeats.map(u32::from),
        })
    }
}

fn word(value: &Value) -> Result<String, String> {
    let advice = "an option takes one value; lists belong in [sweep.vary]";
    flags::word(value).ok_or_else(|| advice.into())
}

/// Takes out of a table of options those that name files.
fn take_files(table: &mut Table, folder: &Path) -> Result<SideFiles, String> {
    let mut take = |name| {
        let path = table.remove(name).as_ref().map(word).transpose();
        path.map(|path| Some(folder.join(path?)))
    };
    Ok(SideFiles {
        matrix: take("matrix")?,
        durations: take("durations")?,
        fleet: take("fleet")?,
    })
}

fn options(table: &Table) -> Result<v1::Options, String> {
    (table.iter()).try_fold(v1::Options::default(), |so_far, (name, value)| {
        Ok(so_far.overlaid(&OptionFlags::one(name, &word(value)?)?))
    })
}

/// A value of an axis is one of the option `name`, or a table of options that go together.
fn axis((name, values): (&String, &Value)) -> Result<(String, v1::Axis), String> {
    let value = |value: &Value| match value {
        Value::Table(table) => options(table),
        _ => OptionFlags::one(name, &word(value)?),
    };
    let values = values.as_array();
    let values = values.ok_or_else(|| format!("sweep.vary.{name} must be a list"))?;
    let values = values.iter().map(value).collect::<Result<_, _>>()?;
    Ok((name.replace('_', "-"), v1::Axis { values }))
}
