//! Answers `Export`: jobs or runs as one flat table, a page at a time.

use std::collections::BTreeSet;
use std::fmt::Write;

use meguri_model::{Filter, Job, Place, RouteTotals, Run, RunId, Setup, Sort, TourKind};
use meguri_proto::{BadField, v1};
use meguri_store::Store;
use meguri_tsp::csv_cell;
use tokio::sync::mpsc;
use tonic::Status;

use super::fields::{Field, OPTIONS, Value};
use crate::refusal::refusal;

const PAGE: u32 = 500;
const PAGE_OF_LABELS: u32 = 2500;
/// Well within what a client takes in one message by default.
const PIECE_BYTES: usize = 1 << 20;
const MOST_LABEL_COLUMNS: usize = 1000;

type Outlet = mpsc::Sender<Result<v1::ExportResponse, Status>>;

const IDENTITY: &[Field<Job>] = &[
    ("job_id", |it| it.id.0.into()),
    ("batch_id", |it| it.batch.map(|id| id.0).into()),
    ("owner", |it| it.owner.as_str().into()),
    ("problem", |it| it.problem.name.as_str().into()),
    ("problem_id", |it| it.problem.id.as_str().into()),
    ("cities", |it| it.problem.cities.into()),
    ("variant", |it| {
        Value::Text(TourKind::from(&it.settings).to_string())
    }),
];

const OF_JOB: &[Field<Job>] = &[
    ("state", |it| it.state.name().into()),
    ("length", |it| it.best.map(|best| best.length).into()),
    ("lower_bound", |it| {
        it.best.and_then(|best| best.lower_bound).into()
    }),
    ("elapsed_seconds", |it| it.spent.time.into()),
    ("time_to_best_seconds", |it| {
        it.best.map(|best| best.found_after).into()
    }),
    ("stop_reason", stop_reason),
    ("proven", |it| it.is_proven().into()),
    ("routes", |it| totals(it).map(|it| it.routes).into()),
    ("longest", |it| totals(it).map(|it| it.longest).into()),
    ("unserved", |it| totals(it).map(|it| it.unserved).into()),
    ("runs", |it| it.runs.into()),
    ("priority", |it| it.schedule.priority.into()),
    ("create_time", |it| it.created.into()),
    ("start_time", |it| it.started.into()),
    ("end_time", |it| it.ended.into()),
    ("error", |it| it.error.as_deref().into()),
];

const OF_RUN: &[Field<Run>] = &[
    ("run_number", |it| it.id.number.into()),
    ("state", |it| it.state.name().into()),
    ("length", |it| it.length.into()),
    ("elapsed_seconds", |it| it.elapsed.into()),
    ("launcher", |it| it.launcher.as_str().into()),
    ("start_time", |it| it.started.into()),
    ("end_time", |it| it.ended.into()),
    ("error", |it| it.error.as_deref().into()),
];

fn totals(job: &Job) -> Option<RouteTotals> {
    job.best?.routes
}

fn stop_reason(job: &Job) -> Value {
    let name = |reason| v1::StopReason::from(reason).as_str_name();
    let word = |name: &str| name.trim_start_matches("STOP_REASON_").to_lowercase();
    job.stop_reason.map(name).map(word).as_deref().into()
}

pub(super) struct Export {
    pub store: Store,
    pub filter: Filter,
    pub runs: bool,
    pub as_json: bool,
}

struct Row {
    job: Job,
    run: Option<Run>,
}

impl Row {
    fn id(&self) -> RunId {
        let (job, number) = (
            self.job.id,
            self.run.as_ref().map_or(0, |run| run.id.number),
        );
        RunId { job, number }
    }

    /// Its values but the labels, in the order of [`Export::names`].
    fn values(&self) -> impl Iterator<Item = Value> {
        fn read<T>(fields: &[Field<T>], from: &T) -> Vec<Value> {
            fields.iter().map(|(_, read)| read(from)).collect()
        }
        let Self { job, run } = self;
        let used = (run.as_ref().map(|run| run.transport)).or(job.best.map(|best| best.transport));
        let settings = Setup {
            transport: used.or(job.settings.transport),
            ..job.settings.clone()
        };
        let own = (run.as_ref()).map_or_else(|| read(OF_JOB, job), |run| read(OF_RUN, run));
        let parts = [read(IDENTITY, job), own, read(OPTIONS, &settings)];
        parts.into_iter().flatten()
    }
}

impl Export {
    /// Sends the whole table.
    pub async fn send(&self, to: &Outlet) -> Result<(), Status> {
        // The heading comes first, so the labels take a pass of their own, which also fixes the end.
        let (labels, last) = self.survey().await?;
        let keys = Vec::from_iter(self.names(&labels).map(json_key));
        let (mut text, mut after) = (self.heading(&labels), None);
        loop {
            let mut rows = self.page(after).await?;
            rows.retain(|row| Some(row.id()) <= last);
            for row in &rows {
                let labels = labels.iter().map(|key| row.job.labels.get(key));
                let labels = labels.map(|value| value.map(String::as_str).into());
                let values = row.values().chain(labels);
                match self.as_json {
                    true => add_json_line(&mut text, &keys, values),
                    false => text += &csv_line(values),
                }
                if text.len() > PIECE_BYTES {
                    flush(&mut text, to).await;
                }
            }
            after = rows.last().map(Row::id);
            if after.is_none() {
                flush(&mut text, to).await;
                return Ok(());
            }
        }
    }

    /// The keys of all the rows' labels, and the last row.
    async fn survey(&self) -> Result<(Vec<String>, Option<RunId>), Status> {
        let (mut labels, mut last) = (BTreeSet::new(), None);
        loop {
            let rows = (self.store).labels(&self.filter, self.runs, last, PAGE_OF_LABELS);
            let rows = rows.await.map_err(refusal)?;
            if rows.is_empty() {
                return Ok((labels.into_iter().collect(), last));
            }
            last = rows.last().map(|&(id, _)| id);
            labels.extend(rows.into_iter().flat_map(|(_, labels)| labels.into_keys()));
            if labels.len() > MOST_LABEL_COLUMNS {
                let reason = format!("selects more than {MOST_LABEL_COLUMNS} keys of labels");
                return Err(BadField::new("filter", reason).into());
            }
        }
    }

    async fn page(&self, after: Option<RunId>) -> Result<Vec<Row>, Status> {
        let (store, filter) = (&self.store, &self.filter);
        if self.runs {
            let runs = store.search_runs(filter, &[], Sort::Oldest, after.map(Place::of), PAGE);
            let runs = runs.await.map_err(refusal)?.into_iter();
            return Ok(runs
                .map(|(run, job)| Row {
                    job,
                    run: Some(run),
                })
                .collect());
        }
        let jobs = store.jobs(
            filter,
            Sort::Oldest,
            after.map(|run| Place::of(run.job)),
            PAGE,
        );
        let jobs = jobs.await.map_err(refusal)?.into_iter();
        Ok(jobs.map(|job| Row { job, run: None }).collect())
    }

    fn names<'a>(&self, labels: &'a [String]) -> impl Iterator<Item = String> + 'a {
        fn names<T>(fields: &[Field<T>]) -> Vec<&'static str> {
            fields.iter().map(|(name, _)| *name).collect()
        }
        let own = if self.runs {
            names(OF_RUN)
        } else {
            names(OF_JOB)
        };
        let fixed = [names(IDENTITY), own, names(OPTIONS)].concat();
        let labels = labels.iter().map(|key| format!("label.{key}"));
        fixed.into_iter().map(String::from).chain(labels)
    }

    fn heading(&self, labels: &[String]) -> String {
        match self.as_json {
            true => String::new(),
            false => csv_line(self.names(labels).map(Value::Text)),
        }
    }
}

/// Sends `text` on and empties it. If nobody reads, the caller is about to drop the export.
async fn flush(text: &mut String, to: &Outlet) {
    let text = std::mem::take(text);
    let _ = to.send(Ok(v1::ExportResponse { text })).await;
}

fn csv_line(values: impl Iterator<Item = Value>) -> String {
    let cell = |value| match value {
        Value::Text(text) => csv_cell(&text),
        Value::Span(span) => span.as_secs_f64().to_string(),
        plain => plain.to_string(),
    };
    values.map(cell).collect::<Vec<_>>().join(",") + "\n"
}

fn json_key(name: String) -> String {
    format!("{}:", serde_json::Value::from(name))
}

/// Written straight out, since building an object for each row takes longer than reading it.
fn add_json_line(text: &mut String, keys: &[String], values: impl Iterator<Item = Value>) {
    use serde_json::Value as Json;
    let mut opening = "{";
    for (key, value) in keys.iter().zip(values) {
        text.extend([opening, key]);
        opening = ",";
        // Writing to a string cannot fail.
        let _ = match value {
            Value::None => text.write_str("null"),
            Value::Flag(_) | Value::Integer(_) => write!(text, "{value}"),
            Value::Number(number) => write!(text, "{}", Json::from(number)),
            Value::Span(span) => write!(text, "{}", Json::from(span.as_secs_f64())),
            Value::Time(_) => write!(text, "\"{value}\""),
            Value::Text(words) => write!(text, "{}", Json::from(words)),
        };
    }
    text.push_str("}\n");
}
