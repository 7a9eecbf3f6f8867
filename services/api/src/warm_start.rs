//! Finds the tour or the routes that a job is to start from.

use bytes::Bytes;
use meguri_model::{JobId, Setup};
use meguri_proto::v1::{self, warm_start::Source};
use meguri_proto::{BadField, Field};
use meguri_store::{Store, StoreError};
use meguri_tsp::Routes;
use tonic::Status;

use crate::blocking::blocking;
use crate::check;
use crate::intake::Taken;
use crate::refusal::refusal;

/// The checked answer that `wire` gives to a job: a tour's order, or flat routes. There is none
/// if it asks for the best and the history has none. `blame` places a fault in the request.
pub(crate) async fn answer(
    store: &Store,
    wire: v1::WarmStart,
    problem: &Taken,
    settings: &Setup,
    blame: impl Fn(BadField) -> BadField,
) -> Result<Option<Vec<u32>>, Status> {
    const JOB_ID: &str = "warm_start.job_id";
    let task = check::task(problem, settings).map_err(&blame)?;
    let read = |path: &'static str, file: Bytes| {
        let task = task.clone();
        blocking(move || Ok::<_, Status>(task.read_answer(&file).field(path)))
    };
    let answer = match wire.source.field("warm_start").map_err(&blame)? {
        Source::Tour(tour) => Ok(tour.order),
        Source::Routes(wire) => {
            Ok(Routes(wire.routes.into_iter().map(|it| it.order).collect()).flatten())
        }
        Source::JobId(id) => {
            let id = id.parse().field(JOB_ID).map_err(&blame)?;
            match best_tour(store, id).await {
                Ok(order) if order.is_empty() => Err(format!("job {id} has no tour")).field(JOB_ID),
                Err(error @ StoreError::NotFound(_)) => Err(error).field(JOB_ID),
                found => Ok(found.map_err(refusal)?),
            }
        }
        Source::Text(text) => read("warm_start.text", text.into()).await?,
        Source::Data(data) => read("warm_start.data", data).await?,
        Source::Best(false) => return Ok(None),
        Source::Best(true) => match best_of_kind(store, problem, settings).await {
            Ok(order) if order.is_empty() => return Ok(None),
            found => Ok(found.map_err(refusal)?),
        },
    };
    let adopted = answer.and_then(|answer| task.adopt(answer).field("warm_start"));
    Ok(Some(adopted.map_err(blame)?))
}

/// Empty if the job has none.
async fn best_tour(store: &Store, id: JobId) -> Result<Vec<u32>, StoreError> {
    store.tour(&mut store.job(id).await?).await
}

/// Empty if no job on this problem has an answer of the kind that `settings` ask for.
async fn best_of_kind(
    store: &Store,
    problem: &Taken,
    settings: &Setup,
) -> Result<Vec<u32>, StoreError> {
    match store.best(&problem.id, &settings.into()).await? {
        Some((job, _)) => best_tour(store, job).await,
        None => Ok(Vec::new()),
    }
}
