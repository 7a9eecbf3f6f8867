//! Tasks and reports, as they pass between scheduler, launcher and rank 0.

use bytes::Bytes;
use meguri_model::{Checkpoint, Ending, RankTrace, RunReport, Setup, Task};

use crate::time::{duration, read_duration};
use crate::v1::run_report;
use crate::{BadField, Field, v1};

impl From<Task> for v1::Task {
    fn from(task: Task) -> Self {
        Self {
            run_id: task.run.to_string(),
            problem_id: task.problem.to_string(),
            options: Some((&task.settings).into()),
            initial_tour: task.settings.search.initial_tour.unwrap_or_default(),
            suspend_after: task.suspend_after.map(duration),
            keeps_state: task.keeps_state,
        }
    }
}

impl TryFrom<v1::Task> for Task {
    type Error = BadField;

    fn try_from(wire: v1::Task) -> Result<Self, BadField> {
        let mut settings = Setup::try_from(wire.options.field("options")?)?;
        settings.search.initial_tour = Some(wire.initial_tour).filter(|tour| !tour.is_empty());
        Ok(Self {
            run: wire.run_id.parse().field("run_id")?,
            problem: wire.problem_id.parse().field("problem_id")?,
            settings,
            suspend_after: read_duration(wire.suspend_after, "suspend_after")?,
            keeps_state: wire.keeps_state,
        })
    }
}

impl From<RunReport> for v1::RunReport {
    fn from(report: RunReport) -> Self {
        let checkpoint = report.checkpoint;
        Self {
            elapsed: Some(duration(report.elapsed)),
            lower_bound: checkpoint.as_ref().and_then(|tour| tour.lower_bound),
            rank: checkpoint.as_ref().map_or(0, |tour| tour.rank),
            tree: checkpoint
                .as_ref()
                .and_then(|tour| tour.tree.map(Into::into)),
            certificate: report
                .certificate
                .map(Bytes::from_owner)
                .unwrap_or_default(),
            order: checkpoint.map(|tour| tour.order).unwrap_or_default(),
            traces: report.traces.into_iter().map(Into::into).collect(),
            warning: report.warning.unwrap_or_default(),
            ending: report.ending.map(|ending| match ending {
                Ending::Stopped(statistics) => run_report::Ending::Stopped(statistics.into()),
                Ending::Withdrawn => run_report::Ending::Withdrawn(run_report::Withdrawn {}),
                Ending::Failed(error) => run_report::Ending::Failed(error),
                Ending::NoTour(error) => run_report::Ending::NoTour(error),
                Ending::Lost(error) => run_report::Ending::Lost(error),
            }),
        }
    }
}

impl TryFrom<v1::RunReport> for RunReport {
    type Error = BadField;

    fn try_from(wire: v1::RunReport) -> Result<Self, BadField> {
        let traces = wire.traces.into_iter().take(RankTrace::MOST_RANKS);
        Ok(Self {
            elapsed: read_duration(wire.elapsed, "elapsed")?.unwrap_or_default(),
            checkpoint: (!wire.order.is_empty()).then(|| Checkpoint {
                order: wire.order,
                lower_bound: wire.lower_bound.filter(|bound| bound.is_finite()),
                tree: wire.tree.map(Into::into),
                rank: wire.rank,
            }),
            traces: traces.map(TryInto::try_into).collect::<Result<_, _>>()?,
            warning: Some(wire.warning).filter(|warning| !warning.is_empty()),
            certificate: (!wire.certificate.is_empty()).then(|| wire.certificate[..].into()),
            ending: match wire.ending {
                None => None,
                Some(run_report::Ending::Stopped(wire)) => Some(Ending::Stopped(wire.try_into()?)),
                Some(run_report::Ending::Withdrawn(_)) => Some(Ending::Withdrawn),
                Some(run_report::Ending::Failed(error)) => Some(Ending::Failed(error)),
                Some(run_report::Ending::NoTour(error)) => Some(Ending::NoTour(error)),
                Some(run_report::Ending::Lost(error)) => Some(Ending::Lost(error)),
            },
        })
    }
}
