//! A `solve` with no server, which gives its tour whatever becomes of the database.
//!
//! If the database fails before the search starts, the job is run on a throwaway one instead. If it
//! fails later, the tour is taken straight from the launcher.

use std::sync::Arc;

use meguri_model::ProblemCache;
use meguri_proto::v1::{self, problem_source::Source, warm_start};
use meguri_store::{Storable, Store};
use meguri_tsp::Problem;
use tempfile::TempDir;
use tokio::time::timeout;

use super::follow::{Ended, Follower};
use super::unstored::{self, PATIENCE};
use crate::exit::{Error, Exit, Result};
use crate::output;
use crate::services::Solver;

pub struct Local {
    /// The services, or why the database cannot be used.
    solver: Result<Solver>,
    /// Holds the throwaway database, once there is one.
    scratch: Option<TempDir>,
    is_quiet: bool,
    wants_statistics: bool,
}

impl Local {
    pub async fn start(
        database: &str,
        options: &v1::Options,
        is_quiet: bool,
        wants_statistics: bool,
    ) -> Result<Self> {
        let problems = ProblemCache::default();
        let solver = match open_for_writing(database, &problems).await {
            Ok(store) => Ok(Solver::start(store, problems, options).await?),
            Err(error) if error.exit == Exit::Unavailable => Err(error),
            Err(error) => return Err(error),
        };
        Ok(Self {
            solver,
            scratch: None,
            is_quiet,
            wants_statistics,
        })
    }

    /// Runs the job of `request` on `problem`, of which `storable` is made.
    pub async fn solve(
        &mut self,
        request: v1::SubmitJobRequest,
        problem: &Arc<Problem>,
        storable: Storable,
    ) -> Result<Ended> {
        let source = request
            .warm_start
            .as_ref()
            .and_then(|it| it.source.as_ref());
        let needs_history = matches!(source, Some(warm_start::Source::JobId(_)));
        let why = match self.attempt(request.clone(), problem, storable).await {
            Err(error) if error.exit == Exit::Unavailable && !needs_history => error.message,
            done => return done,
        };
        output::warn(format_args!("{why}; solving without the database"));
        let options = request.options.clone().unwrap_or_default();
        let (problems, scratch) = (ProblemCache::default(), scratch_folder()?);
        let url = format!("sqlite://{}/meguri.db", scratch.path().display());
        self.scratch = Some(scratch);
        let store = Store::open(&url, problems.clone()).await?;
        self.solver = Ok(Solver::start(store, problems, &options).await?);
        let storable = Storable::new(problem.clone());
        let mut ended = self.attempt(request, problem, storable).await?;
        ended.job.id.clear();
        ended.not_stored = Some(why);
        Ok(ended)
    }

    /// Runs the job on the present database, and gives that up if it fails.
    async fn attempt(
        &mut self,
        mut request: v1::SubmitJobRequest,
        problem: &Arc<Problem>,
        storable: Storable,
    ) -> Result<Ended> {
        let solver = self.solver.as_ref().map_err(Error::clone)?;
        let ended = async {
            solver.store.add_problem(&storable).await?;
            request.problem = Some(v1::ProblemSource {
                source: Some(Source::Id(storable.id().to_string())),
                ..Default::default()
            });
            drop(storable);
            let submitted = solver.client.jobs().submit_job(request).await?;
            let job = submitted.into_inner().job.unwrap_or_default();
            let mut follower =
                Follower::new(&solver.client, job, self.is_quiet, self.wants_statistics)?;
            follower.hides_id = self.scratch.is_some();
            unstored::until_ended(&follower, solver, problem).await
        };
        let ended = ended.await;
        let failure = match &ended {
            Ok(ended) => ended.not_stored.as_ref().map(Error::unavailable),
            Err(error) => (error.exit == Exit::Unavailable).then(|| error.clone()),
        };
        if let Some(failure) = failure {
            self.solver = Err(failure);
        }
        ended
    }

    pub async fn close(self) {
        if let Ok(solver) = self.solver {
            // The answer has been given. A launcher that cannot say goodbye is noticed by its lease.
            let _ = timeout(PATIENCE, solver.close()).await;
        }
    }
}

async fn open_for_writing(database: &str, problems: &ProblemCache) -> Result<Store> {
    // Without a limit, since a large database may take minutes to migrate.
    let store = Store::open(database, problems.clone()).await?;
    let locked = |_| Error::unavailable(format!("the database was locked for {PATIENCE:?}"));
    let checked = timeout(PATIENCE, store.check_writable()).await;
    checked.map_err(locked)??;
    Ok(store)
}

/// In memory if possible, since the disk may be what is full.
fn scratch_folder() -> Result<TempDir> {
    (TempDir::with_prefix_in("meguri-", "/dev/shm"))
        .or_else(|_| TempDir::with_prefix("meguri-"))
        .map_err(|error| Error::unavailable(format!("cannot make a temporary folder: {error}")))
}
