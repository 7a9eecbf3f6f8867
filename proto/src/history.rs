//! Filters and orders from the wire.

use meguri_model::{Filter, JobState, RunState, Sort};

use crate::limits::MOST_LABELS;
use crate::options::read_algorithm;
use crate::time::read_timestamp;
use crate::{BadField, Field, v1};

impl TryFrom<v1::Filter> for Filter {
    type Error = BadField;

    fn try_from(wire: v1::Filter) -> Result<Self, BadField> {
        let state = |&wire: &i32| {
            let wire = v1::JobState::try_from(wire).field("states")?;
            JobState::try_from(wire).field("states")
        };
        // With more than a job may have, a filter could only ever find nothing.
        if wire.labels.len() > MOST_LABELS {
            let reason = format!("are more than {MOST_LABELS}");
            return Err(BadField::new("labels", reason));
        }
        let batch = (!wire.batch_id.is_empty()).then(|| wire.batch_id.parse());
        Ok(Self {
            states: distinct(wire.states.iter().map(state))?,
            batch: batch.transpose().field("batch_id")?,
            owner: wire.owner,
            labels: wire.labels,
            problem: Some(wire.problem).filter(|text| !text.is_empty()),
            algorithm: read_algorithm(wire.algorithm)?,
            proven: wire.proven,
            since: read_timestamp(wire.since_time, "since_time")?,
            until: read_timestamp(wire.until_time, "until_time")?,
        })
    }
}

/// Checks the field `filter` of a request.
pub fn read_filter(wire: Option<v1::Filter>) -> Result<Filter, BadField> {
    Filter::try_from(wire.unwrap_or_default()).map_err(|bad| bad.within("filter"))
}

/// Checks the field `sort` of a request.
pub fn read_sort(wire: i32) -> Result<Sort, BadField> {
    Ok(match wire.try_into().field("sort")? {
        v1::Sort::Unspecified | v1::Sort::Newest => Sort::Newest,
        v1::Sort::Oldest => Sort::Oldest,
        v1::Sort::Shortest => Sort::Shortest,
    })
}

/// Checks the field `states` of a request for runs.
pub fn read_run_states(wire: &[i32]) -> Result<Vec<RunState>, BadField> {
    distinct(wire.iter().map(|&wire| {
        Ok(match wire.try_into().field("states")? {
            v1::RunState::Unspecified => Err("is not a state of a run").field("states")?,
            v1::RunState::Running => RunState::Running,
            v1::RunState::Succeeded => RunState::Succeeded,
            v1::RunState::Failed => RunState::Failed,
            v1::RunState::Cancelled => RunState::Cancelled,
            v1::RunState::Suspended => RunState::Suspended,
            v1::RunState::Lost => RunState::Lost,
        })
    }))
}

fn distinct<T: PartialEq>(
    states: impl Iterator<Item = Result<T, BadField>>,
) -> Result<Vec<T>, BadField> {
    let mut distinct = Vec::new();
    for state in states {
        let state = state?;
        if !distinct.contains(&state) {
            distinct.push(state);
        }
    }
    Ok(distinct)
}
