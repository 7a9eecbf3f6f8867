//! The checks that a job must pass before it is stored, whether it comes alone or in a batch.

use std::sync::Arc;

use meguri_model::{Labels, ProblemSummary, Schedule, Setup};
use meguri_proto::{BadField, MOST_LABELS, v1};
use meguri_request::random_seed;
use meguri_store::{NewJob, RequestKey, Submission};
use meguri_tsp::{RoutingError, Task};

use crate::api::Api;
use crate::caller::Caller;
use crate::intake::Taken;

const LONGEST_TEXT: usize = 200;

/// A short line of text, such as a name.
pub(crate) fn line(text: &str, path: &str) -> Result<(), BadField> {
    if text.chars().count() > LONGEST_TEXT || text.contains(char::is_control) {
        let reason = format!("must be one line of at most {LONGEST_TEXT} characters");
        return Err(BadField::new(path, reason));
    }
    Ok(())
}

pub(crate) fn too_many_labels() -> BadField {
    BadField::new("labels", format!("are more than {MOST_LABELS}"))
}

pub(crate) fn labels(labels: &Labels) -> Result<(), BadField> {
    if labels.len() > MOST_LABELS {
        return Err(too_many_labels());
    }
    for (key, value) in labels {
        line(key, "labels")?;
        line(value, "labels")?;
        if key.is_empty() || !(key.chars()).all(|c| c.is_alphanumeric() || "_-./".contains(c)) {
            let reason = format!("the key {key:?} must be made of letters, digits and _-./");
            return Err(BadField::new("labels", reason));
        }
    }
    Ok(())
}

/// What tells a repeat of `request` from a new one, if its client gave it an id.
pub(crate) fn request_key(
    id: &str,
    request: &impl prost::Message,
) -> Result<Option<RequestKey>, BadField> {
    line(id, "request_id")?;
    Ok((!id.is_empty()).then(|| RequestKey {
        id: id.into(),
        hash: blake3::hash(&request.encode_to_vec()).to_string(),
    }))
}

impl Api {
    /// What the jobs of a request have in common, as yet without their problems.
    pub(crate) fn submission(
        &self,
        key: Option<RequestKey>,
        caller: &Caller,
        owner: String,
        schedule: Option<v1::Schedule>,
    ) -> Result<Submission, BadField> {
        let owner = caller.owner(owner);
        line(&owner, "owner")?;
        let schedule = Schedule::try_from(schedule.unwrap_or_default());
        Ok(Submission {
            key,
            owner,
            schedule: schedule.map_err(|bad| bad.within("schedule"))?,
            pinned_to: self.pin.clone(),
            problems: Vec::new(),
            most_waiting: self.most_waiting,
            most_waiting_of_owner: self.most_waiting_per_token.filter(|_| caller.has_token()),
        })
    }
}

/// A job that has passed, as yet without its labels.
#[derive(Clone)]
pub(crate) struct Checked {
    problem: ProblemSummary,
    pub settings: Setup,
    pub warnings: Arc<[String]>,
}

impl Checked {
    pub fn labelled(self, labels: Arc<Labels>) -> NewJob {
        NewJob {
            problem: self.problem,
            settings: self.settings,
            labels,
            warnings: self.warnings.to_vec(),
        }
    }
}

/// Checks `options` against their problem and fills in the defaults.
pub(crate) fn job(
    taken: &Taken,
    mut options: v1::Options,
    schedule: &Schedule,
) -> Result<Checked, BadField> {
    options.seed.get_or_insert_with(random_seed);
    let (settings, task) = settings(taken, options, schedule).map_err(|bad| match &*bad.path {
        // A cell that only routes read is found wanting only now.
        "problem" => bad,
        _ => bad.within("options"),
    })?;
    Ok(Checked {
        problem: taken.summary(),
        settings,
        warnings: taken.warnings_for(&task),
    })
}

/// What `settings` ask of a problem.
pub(crate) fn task(taken: &Taken, settings: &Setup) -> Result<Task, BadField> {
    let bad = |error: RoutingError| BadField::new(error.field, error.reason);
    settings.task(taken.problem.clone()).map_err(bad)
}

fn settings(
    taken: &Taken,
    wire: v1::Options,
    schedule: &Schedule,
) -> Result<(Setup, Task), BadField> {
    let (settings, task) = Setup::try_from(wire)?.settle(taken.problem.clone())?;

    // The stall's clock starts again with each run, so it must fit inside one.
    let stop = settings.search.stop;
    if let (Some(window), Some(stall), None, None) = (
        &schedule.window,
        stop.stall_time,
        stop.time_limit,
        stop.max_steps,
    ) && stall >= window.length()
    {
        let reason = "is longer than the window, so the job might never end";
        return Err(BadField::new("stall_time", reason));
    }
    Ok((settings, task))
}
