//! Finds the tour or the routes that a job is to start from.

use meguri_proto::v1::{self, warm_start::Source};
use meguri_proto::{BadField, Field};
use meguri_store::{Store, StoreError};
use meguri_tsp::{Routes, Task};
use tonic::Status;

use crate::blocking::blocking;
use crate::refusal::refusal;

/// The checked answer that `wire` gives to `task`: a tour's order, or flat routes.
pub(crate) async fn answer(
    store: &Store,
    wire: v1::WarmStart,
    task: Task,
) -> Result<Vec<u32>, Status> {
    let read = |path: &'static str, file: bytes::Bytes| {
        let task = task.clone();
        blocking(move || task.read_answer(&file).field(path))
    };
    let answer = match wire.source.field("warm_start")? {
        Source::Tour(tour) => tour.order,
        Source::Routes(wire) => {
            Routes(wire.routes.into_iter().map(|it| it.order).collect()).flatten()
        }
        Source::JobId(id) => best_tour(store, &id).await?,
        Source::Text(text) => read("warm_start.text", text.into()).await?,
        Source::Data(data) => read("warm_start.data", data).await?,
    };
    Ok(task.adopt(answer).field("warm_start")?)
}

async fn best_tour(store: &Store, id: &str) -> Result<Vec<u32>, Status> {
    const PATH: &str = "warm_start.job_id";
    let mut job = (store.job(id.parse().field(PATH)?).await).map_err(|error| match error {
        StoreError::NotFound(_) => BadField::new(PATH, error).into(),
        _ => refusal(error),
    })?;
    let order = store.tour(&mut job).await.map_err(refusal)?;
    if order.is_empty() {
        return Err(BadField::new(PATH, format!("job {id} has no tour")).into());
    }
    Ok(order)
}
