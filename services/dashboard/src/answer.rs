//! A job's best answer with its problem, from which its page's lists and its downloads are made.

use meguri_client::{Client, Status};
use meguri_itinerary::Itinerary;
use meguri_proto::v1;
use tokio::sync::Semaphore;

/// Each holds a whole problem and its file in memory, so only a few are worked on at a time.
static TURNS: Semaphore = Semaphore::const_new(4);

/// What `make` makes of the itinerary of the job with this id, on a thread of its own.
pub(crate) async fn with<T: Send + 'static>(
    client: &Client,
    id: String,
    make: impl FnOnce(Itinerary) -> Result<T, Status> + Send + 'static,
) -> Result<T, Status> {
    let turn = TURNS.acquire().await.map_err(internal)?;
    let response = client.jobs().get_job(v1::GetJobRequest { id }).await?;
    let job = response.into_inner().job.unwrap_or_default();
    let (Some(problem), Some(result)) = (&job.problem, job.result.clone()) else {
        return Err(Status::not_found(format!("job {} has no answer", job.id)));
    };
    let problem = client.download_problem(&problem.id).await?;
    let work = move || {
        let _turn = turn;
        let task = job.task(problem.into()).map_err(internal)?;
        make(Itinerary::new(task, &result.answer()).map_err(internal)?)
    };
    tokio::task::spawn_blocking(work).await.map_err(internal)?
}

fn internal(error: impl ToString) -> Status {
    Status::internal(error.to_string())
}
