//! `meguri.v1.BatchService`.

use std::collections::BTreeSet;
use std::time::Duration;

use meguri_model::BatchId;
use meguri_proto::v1;
use meguri_proto::v1::batch_service_server::BatchService;
use meguri_store::Selection;
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Status};

use crate::api::{Answer, Api};
use crate::caller::Caller;
use crate::forecast::forecast;
use crate::page::Page;
use crate::refusal::refusal;
use crate::watch::Look;
use crate::{batch_intake, batch_name, check};

/// The least time between two counts of a watched batch, each of which reads all its jobs.
const WATCH_REST: Duration = Duration::from_millis(250);
const MOST_WARNINGS: usize = 20;

impl Api {
    async fn batch(&self, id: BatchId) -> Result<Option<v1::Batch>, Status> {
        Ok(Some(self.store.batch(id).await.map_err(refusal)?.into()))
    }

    /// The batch with this id or name, if the caller may change it.
    async fn own_batch(&self, caller: Caller, id: &str) -> Result<BatchId, Status> {
        let id = batch_name::to_change(&self.store, id, "id").await?;
        let batch = self.store.batch(id).await.map_err(refusal)?;
        caller.may_change("batch", &batch.owner).map(|()| batch.id)
    }
}

#[tonic::async_trait]
impl BatchService for Api {
    type WatchBatchStream = BoxStream<v1::WatchBatchResponse>;

    async fn submit_batch(
        &self,
        request: Request<v1::SubmitBatchRequest>,
    ) -> Answer<v1::SubmitBatchResponse> {
        let (caller, mut request) = (Caller::of(&request), request.into_inner());
        let key = check::request_key(&request.request_id, &request)?;
        let (name, validate_only) = (request.name.clone(), request.validate_only);
        check::line(&name, "name")?;
        let (owner, schedule) = (request.owner.clone(), request.schedule.take());
        let mut submission = self.submission(key, &caller, owner, schedule)?;
        let schedule = submission.schedule.clone();
        let (jobs, problems) = batch_intake::read(&self.store, request, schedule).await?;
        submission.problems = problems;

        let queue = self.store.queue().await.map_err(refusal)?;
        let backlog = self.store.backlog().await.map_err(refusal)?;
        let warnings: BTreeSet<_> = jobs.alike().flat_map(|job| job.warnings.iter()).collect();
        let settings: Vec<_> = jobs.alike().map(|job| &job.settings).collect();
        let mut response = v1::SubmitBatchResponse {
            batch: None,
            forecast: Some(forecast(&settings, &submission.schedule, &queue, &backlog)),
            warnings: warnings.into_iter().take(MOST_WARNINGS).cloned().collect(),
        };
        if !validate_only {
            let id = self
                .store
                .submit_batch(&submission, &name, jobs.iter())
                .await;
            let id = id.map_err(refusal)?;
            tracing::info!(batch = %id, "batch accepted");
            response.batch = self.batch(id).await?;
        }
        Ok(Response::new(response))
    }

    async fn get_batch(
        &self,
        request: Request<v1::GetBatchRequest>,
    ) -> Answer<v1::GetBatchResponse> {
        let id = batch_name::to_read(&self.store, &request.get_ref().id, "id").await?;
        let batch = self.batch(id).await?;
        Ok(Response::new(v1::GetBatchResponse { batch }))
    }

    async fn list_batches(
        &self,
        request: Request<v1::ListBatchesRequest>,
    ) -> Answer<v1::ListBatchesResponse> {
        let request = request.into_inner();
        let page = Page::new(request.page_size, &request.page_token)?;
        let batches = self.store.batches(page.after, page.limit()).await;
        let batches = batches.map_err(refusal)?;
        let (batches, next_page_token) = page.fill(batches, |batch| (batch.id, batch.into()));
        Ok(Response::new(v1::ListBatchesResponse {
            batches,
            next_page_token,
        }))
    }

    async fn watch_batch(
        &self,
        request: Request<v1::WatchBatchRequest>,
    ) -> Answer<Self::WatchBatchStream> {
        let id = batch_name::to_read(&self.store, &request.get_ref().id, "id").await?;
        let look = move |api: Api| async move {
            let batch = v1::Batch::from(api.store.batch(id).await?);
            Ok(Look {
                is_last: batch.has_ended(),
                message: v1::WatchBatchResponse { batch: Some(batch) },
            })
        };
        self.watch(WATCH_REST, look).await
    }

    async fn cancel_batch(
        &self,
        request: Request<v1::CancelBatchRequest>,
    ) -> Answer<v1::CancelBatchResponse> {
        let id = self
            .own_batch(Caller::of(&request), &request.get_ref().id)
            .await?;
        (self.store.cancel(Selection::Batch(id)).await).map_err(refusal)?;
        let batch = self.batch(id).await?;
        Ok(Response::new(v1::CancelBatchResponse { batch }))
    }

    async fn retry_batch(
        &self,
        request: Request<v1::RetryBatchRequest>,
    ) -> Answer<v1::RetryBatchResponse> {
        let (caller, request) = (Caller::of(&request), request.into_inner());
        let id = self.own_batch(caller, &request.id).await?;
        let retried = (self.store).retry(Selection::Batch(id), request.include_cancelled);
        let retried = retried.await.map_err(refusal)? as u32;
        let batch = self.batch(id).await?;
        Ok(Response::new(v1::RetryBatchResponse { batch, retried }))
    }
}
