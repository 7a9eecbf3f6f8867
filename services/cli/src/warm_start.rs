//! The flags that say which tour a job starts from.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use meguri_proto::v1::{self, warm_start::Source};
use meguri_tsp::Problem;

use crate::exit::{OfFile, Result};
use crate::input::bytes;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Warm start (the answer is never longer)")]
#[group(multiple = false)]
pub struct WarmStartFlags {
    /// Start from the tour or the routes in this file
    #[arg(long = "warm-start", value_name = "FILE")]
    pub tour_file: Option<PathBuf>,
    /// Start from the best tour of this job
    #[arg(long = "warm-start-job", value_name = "ID")]
    pub earlier_job: Option<String>,
    /// Start from the best answer that the history has for the problem, if it has one
    #[arg(long = "warm-start-best", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub best: Option<bool>,
}

impl WarmStartFlags {
    /// The warm start, if there is one. A file goes as it is, to be read for each job's problem.
    pub fn wire(&self) -> Result<Option<v1::WarmStart>> {
        let source = match (&self.tour_file, &self.earlier_job) {
            (Some(path), _) => Some(Source::Data(bytes(path)?.into())),
            (_, Some(id)) => Some(Source::JobId(id.clone())),
            _ => self.best.map(Source::Best),
        };
        Ok(source.is_some().then_some(v1::WarmStart { source }))
    }

    /// Gives `request`, which has its options, its warm start. A file is read here.
    pub fn add_to(&self, request: &mut v1::SubmitJobRequest, problem: &Arc<Problem>) -> Result<()> {
        let Some(path) = &self.tour_file else {
            request.warm_start = self.wire()?;
            return Ok(());
        };
        // Options that do not suit the problem are refused with the job.
        let options = request.options.clone().unwrap_or_default();
        if let Ok(task) = options.task(problem.clone()) {
            let answer = task.read_answer(&bytes(path)?).of_file(path)?;
            request.warm_start = Some(v1::WarmStart::from_answer(answer));
        }
        Ok(())
    }
}
