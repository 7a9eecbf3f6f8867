//! `meguri batch submit`: makes one request of a batch file, flags and problem files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::Args;
use meguri_client::{Client, Sources};
use meguri_proto::v1;

use super::batch_file::BatchFile;
use super::call::Call;
use crate::exit::{Error, Exit, Result};
use crate::flags::{OptionFlags, QueueingFlags, pair};
use crate::input::{InputFlags, SideFiles};
use crate::output::{self, describe, json};
use crate::warm_start::WarmStartFlags;

#[derive(Args)]
pub struct Submit {
    /// One .toml batch file, and problem files or quoted globs to sweep over
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// What to call the batch
    #[arg(long)]
    name: Option<String>,
    /// Try each of these values of an option, as in ranks=2,4,8; may be repeated
    #[arg(long, value_name = "OPTION=VALUES", value_parser = axis)]
    vary: Vec<(String, v1::Axis)>,
    /// Run every combination this many times, with consecutive seeds
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    repeats: Option<u32>,
    /// Check the batch and print its size and expected finish, but queue nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    warm_start: WarmStartFlags,
    #[command(flatten)]
    options: OptionFlags,
    #[command(flatten)]
    queueing: QueueingFlags,
}

fn axis(text: &str) -> Result<(String, v1::Axis), String> {
    let (name, values) = pair(text)?;
    let values = values
        .split(',')
        .map(|value| OptionFlags::one(&name, value));
    let values = values.collect::<Result<_, _>>()?;
    Ok((name.replace('_', "-"), v1::Axis { values }))
}

impl Call for Submit {
    async fn run(self, client: &Client, json: bool) -> Result<Exit> {
        let response = client.submit_batch(self.request(client).await?).await?;
        response.warnings.iter().for_each(output::warn);
        let forecast = describe::forecast(&response.forecast.clone().unwrap_or_default());
        match &response.batch {
            _ if json => json::print(&json::of(&response))?,
            None => output::print(forecast)?,
            Some(batch) => {
                output::note(forecast);
                output::print(&batch.id)?;
            }
        }
        Ok(Exit::Success)
    }
}

impl Submit {
    /// Flags override what the file says of the whole batch.
    async fn request(self, client: &Client) -> Result<v1::SubmitBatchRequest> {
        let is_toml = |path: &PathBuf| {
            path.extension()
                .is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
        };
        let (batch_files, patterns): (Vec<_>, Vec<_>) = self.files.into_iter().partition(is_toml);
        let mut file = match batch_files.as_slice() {
            [] => BatchFile::default(),
            [path] => BatchFile::read(path)?,
            _ => return Err(Error::refused("give one batch file at a time")),
        };
        let mut reader = Reader {
            input: &self.input,
            sources: client.sources(),
            read: HashMap::new(),
        };
        let mut jobs = Vec::new();
        let files = self.input.files.clone().or(&file.files);
        for job in file.jobs {
            jobs.push(v1::BatchJob {
                problem: Some(reader.source(job.problem, job.files.or(&files)).await?),
                options: Some(job.options),
                labels: job.labels,
                warm_start: job.warm_start.wire()?,
            });
        }
        let mut problems = Vec::new();
        for pattern in file.problems.iter().chain(&patterns) {
            for path in expand(pattern)? {
                problems.push(reader.source(path, files.clone()).await?);
            }
        }
        (file.axes).retain(|(name, _)| self.vary.iter().all(|(varied, _)| varied != name));
        let axes = file.axes.into_iter().chain(self.vary);
        let sweep = v1::Sweep {
            problems,
            axes: axes.map(|(_, axis)| axis).collect(),
            repeats: self.repeats.or(file.repeats).unwrap_or(0),
        };
        let warm_start = match self.warm_start.wire()? {
            None => file.warm_start.wire()?,
            flagged => flagged,
        };
        let queueing = self.queueing.or(file.queueing);
        Ok(v1::SubmitBatchRequest {
            request_id: queueing.request_id.clone().unwrap_or_default(),
            name: self.name.or(file.name).unwrap_or_default(),
            owner: queueing.owner(),
            labels: queueing.labels(),
            schedule: Some(queueing.schedule()?),
            options: Some(file.options.overlaid(&self.options.options())),
            jobs,
            sweep: (sweep != v1::Sweep::default()).then_some(sweep),
            validate_only: self.dry_run,
            warm_start,
        })
    }
}

/// Reads each problem file, and sends it ahead at most once.
struct Reader<'a> {
    input: &'a InputFlags,
    sources: Sources<'a>,
    /// The files that have been uploaded.
    read: HashMap<(PathBuf, SideFiles), v1::ProblemSource>,
}

impl Reader<'_> {
    async fn source(&mut self, path: PathBuf, files: SideFiles) -> Result<v1::ProblemSource> {
        let key = (path, files);
        if let Some(source) = self.read.get(&key) {
            return Ok(source.clone());
        }
        let mut input = self.input.clone();
        input.files = key.1.clone();
        let source = self.sources.of(&input.read(&key.0)?).await?;
        if let Some(v1::problem_source::Source::Id(_)) = source.source {
            self.read.insert(key, source.clone());
        }
        Ok(source)
    }
}

/// The file called `pattern`, or else the files that it matches.
fn expand(pattern: &Path) -> Result<Vec<PathBuf>> {
    if pattern.exists() {
        return Ok(vec![pattern.into()]);
    }
    let refused =
        |why: &dyn std::fmt::Display| Error::refused(format!("{}: {why}", pattern.display()));
    let matches = glob::glob(&pattern.to_string_lossy()).map_err(|error| refused(&error))?;
    let paths: Vec<_> = (matches.collect::<Result<_, _>>()).map_err(|error| refused(&error))?;
    if paths.is_empty() {
        return Err(refused(&"no file matches"));
    }
    Ok(paths)
}
