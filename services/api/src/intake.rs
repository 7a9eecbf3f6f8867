//! Turns the problems of a request, however they are given, into checked problems.

use std::sync::{Arc, OnceLock};

use meguri_model::{ProblemId, ProblemSummary};
use meguri_proto::v1::{self, problem_source::Source};
use meguri_proto::{BadField, Field};
use meguri_request::with_fixed_edges;
use meguri_store::{Storable, Store, StoreError};
use meguri_tsp::{Problem, ReadSettings, Reading, Rounding, Task};
use tonic::Status;

use crate::blocking::blocking;
use crate::refusal::refusal;

/// Every list of a job carries its warnings, and a warning may quote its input.
const MOST_WARNINGS: usize = 20;
const LONGEST_WARNING: usize = 500;

/// A problem of a request.
pub(crate) struct Taken {
    pub id: ProblemId,
    pub problem: Arc<Problem>,
    /// Those of its reading.
    pub warnings: Vec<String>,
    /// Those of its jobs, with distances that are rounded and that are not.
    of_jobs: [OnceLock<Arc<[String]>>; 2],
}

impl Taken {
    fn new(id: ProblemId, problem: Arc<Problem>, warnings: Vec<String>) -> Self {
        Self {
            id,
            problem,
            warnings,
            of_jobs: Default::default(),
        }
    }

    pub fn summary(&self) -> ProblemSummary {
        ProblemSummary::new(self.id.clone(), &self.problem)
    }

    /// The warnings of a job. They take a pass over the problem, and so tours share them.
    pub fn warnings_for(&self, task: &Task) -> Arc<[String]> {
        let gather = || {
            let all = self.warnings.iter().cloned().chain(task.warnings());
            let cut = |warning: String| format!("{warning:.LONGEST_WARNING$}");
            all.take(MOST_WARNINGS).map(cut).collect()
        };
        let Task::Tour(objective) = task else {
            return gather();
        };
        let shared = &self.of_jobs[usize::from(objective.rounding() == Rounding::None)];
        shared.get_or_init(gather).clone()
    }
}

/// Takes the problem that a request has at `path`, and what must be stored for it if anything.
pub(crate) async fn take(
    store: &Store,
    wire: Option<v1::ProblemSource>,
    path: &str,
) -> Result<(Arc<Taken>, Option<Storable>), Status> {
    let wire = wire.field(path)?;
    let (options, edges, parent) = (wire.read_options, wire.fixed_edges, path.to_owned());
    let within = move |bad: BadField| bad.within(parent);
    let (taken, storable) = match wire.source.field(path)? {
        Source::Id(id) => {
            let stored = stored(store, &id, path).await?;
            match options.filter(v1::ReadOptions::has_files) {
                Some(files) => {
                    blocking(move || attach(&stored, files, edges).map_err(within)).await?
                }
                None if edges.is_empty() => return Ok((stored, None)),
                None => blocking(move || derive(&stored, edges).map_err(within)).await?,
            }
        }
        source => blocking(move || read(source, options, edges).map_err(within)).await?,
    };
    Ok((Arc::new(taken), Some(storable)))
}

/// The stored problem whose id the request has within `path`.
pub(crate) async fn stored(store: &Store, id: &str, path: &str) -> Result<Arc<Taken>, Status> {
    let path = format!("{path}.id");
    let id: ProblemId = id.parse().field(&path)?;
    let problem = store.problem(&id).await.map_err(|error| match error {
        StoreError::NotFound(_) => BadField::new(path, error).into(),
        _ => refusal(error),
    })?;
    Ok(Arc::new(Taken::new(id, problem, Vec::new())))
}

/// Reads a problem that is given in full, and makes it ready to be stored. This takes a while.
pub(crate) fn read(
    source: Source,
    options: Option<v1::ReadOptions>,
    fixed_edges: Vec<v1::Edge>,
) -> Result<(Taken, Storable), BadField> {
    prepare(source.read(options)?, fixed_edges)
}

/// Makes another problem of a stored one, with the matrices or the fleet in `files`.
fn attach(
    stored: &Taken,
    files: v1::ReadOptions,
    fixed_edges: Vec<v1::Edge>,
) -> Result<(Taken, Storable), BadField> {
    let settings = ReadSettings::try_from(files).map_err(|bad| bad.within("read_options"))?;
    let reading = meguri_tsp::attach(Problem::clone(&stored.problem), &settings);
    prepare(reading.field("read_options")?, fixed_edges)
}

fn prepare(reading: Reading, fixed_edges: Vec<v1::Edge>) -> Result<(Taken, Storable), BadField> {
    let problem = with_edges(reading.problem, fixed_edges)?;
    let storable = Storable::new(problem.clone());
    let taken = Taken::new(storable.id().clone(), problem, reading.warnings);
    Ok((taken, storable))
}

/// Makes a copy of a stored problem with more fixed edges. This takes a while too.
pub(crate) fn derive(
    stored: &Taken,
    fixed_edges: Vec<v1::Edge>,
) -> Result<(Taken, Storable), BadField> {
    let problem = with_edges(Problem::clone(&stored.problem), fixed_edges)?;
    let storable = Storable::derived(problem.clone(), stored.id.clone());
    let taken = Taken::new(storable.id().clone(), problem, Vec::new());
    Ok((taken, storable))
}

fn with_edges(problem: Problem, edges: Vec<v1::Edge>) -> Result<Arc<Problem>, BadField> {
    let pairs = Vec::from_iter(edges.into_iter().map(|edge| [edge.from, edge.to]));
    Ok(Arc::new(with_fixed_edges(problem, &pairs)?))
}
