//! A batch written as TOML. Its options have the names and the values of the flags.

use std::path::{Path, PathBuf};

use meguri_model::Labels;
use meguri_proto::v1;
use serde::Deserialize;
use toml::{Table, Value};

use crate::exit::{Error, Result};
use crate::flags::{self, OptionFlags, QueueingFlags};
use crate::input::SideFiles;
use crate::warm_start::WarmStartFlags;

/// A checked batch file, with its paths taken from the file's own folder.
#[derive(Default)]
pub struct BatchFile {
    pub name: Option<String>,
    pub queueing: QueueingFlags,
    pub options: v1::Options,
    pub files: SideFiles,
    pub warm_start: WarmStartFlags,
    pub jobs: Vec<ListedJob>,
    /// The files and globs of the sweep.
    pub problems: Vec<PathBuf>,
    pub axes: Vec<(String, v1::Axis)>,
    pub repeats: Option<u32>,
}

/// One of its `[[jobs]]`.
pub struct ListedJob {
    pub problem: PathBuf,
    pub files: SideFiles,
    pub warm_start: WarmStartFlags,
    pub options: v1::Options,
    pub labels: Labels,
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
            Ok(ListedJob {
                problem: folder.join(job.problem),
                files: take_files(&mut job.options, folder).map_err(within)?,
                warm_start: take_warm_start(&mut job.options, folder).map_err(within)?,
                options: options(&job.options).map_err(within)?,
                labels: job.labels,
            })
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
            warm_start: take_warm_start(&mut written.options, folder)?,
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

/// Takes an option out of `table`, whether it is written with underscores or with hyphens.
fn take(table: &mut Table, name: &str) -> Result<Option<String>, String> {
    let value = (table.remove(name)).or_else(|| table.remove(&name.replace('_', "-")));
    value.as_ref().map(word).transpose()
}

/// Takes out of a table of options those that name the files of a problem.
fn take_files(table: &mut Table, folder: &Path) -> Result<SideFiles, String> {
    let mut path = |name| take(table, name).map(|path| Some(folder.join(path?)));
    Ok(SideFiles {
        matrix: path("matrix")?,
        durations: path("durations")?,
        fleet: path("fleet")?,
    })
}

fn take_warm_start(table: &mut Table, folder: &Path) -> Result<WarmStartFlags, String> {
    let (file, job) = (take(table, "warm_start")?, take(table, "warm_start_job")?);
    let best = take(table, "warm_start_best")?;
    if [&file, &job, &best].into_iter().flatten().count() > 1 {
        return Err("give only one of warm_start, warm_start_job and warm_start_best".into());
    }
    let best = best.map(|word| word.parse()).transpose();
    Ok(WarmStartFlags {
        tour_file: file.map(|path| folder.join(path)),
        earlier_job: job,
        best: best.map_err(|_| "warm_start_best is true or false")?,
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
