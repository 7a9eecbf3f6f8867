//! Submitting and watching.

use std::sync::OnceLock;

use tonic::{Response, Status, Streaming};

use crate::patience::Patience;
use crate::{Client, v1};

impl Client {
    /// Submits a job exactly once. A request without an id is given one.
    pub async fn submit_job(&self, mut request: v1::SubmitJobRequest) -> Result<v1::Job, Status> {
        name_request(&mut request.request_id);
        let call = || async { self.jobs().submit_job(request.clone()).await };
        Ok(Patience::short().call(call).await?.job.unwrap_or_default())
    }

    /// Submits a batch exactly once. A request without an id is given one.
    pub async fn submit_batch(
        &self,
        mut request: v1::SubmitBatchRequest,
    ) -> Result<v1::SubmitBatchResponse, Status> {
        name_request(&mut request.request_id);
        let call = || async { self.batches().submit_batch(request.clone()).await };
        Patience::short().call(call).await
    }

    /// Calls `changed` with the job as it is and as it changes, and returns it once it has ended.
    /// The server may be away for ten minutes at a time.
    pub async fn watch_job(
        &self,
        id: &str,
        changed: impl FnMut(&v1::Job),
    ) -> Result<v1::Job, Status> {
        let request = v1::WatchJobRequest { id: id.into() };
        let open = || async { self.jobs().watch_job(request.clone()).await };
        let job = |response: v1::WatchJobResponse| response.job.unwrap_or_default();
        watch(open, job, v1::Job::has_ended, changed).await
    }

    /// Fetches the certificate of a proven job that was submitted with the option `certificate`.
    pub async fn download_certificate(&self, job_id: &str) -> Result<Vec<u8>, Status> {
        let job_id = job_id.into();
        let request = v1::DownloadCertificateRequest { job_id };
        let download = || async {
            let mut pieces = self.jobs().download_certificate(request.clone()).await?;
            let mut file = Vec::new();
            while let Some(response) = pieces.get_mut().message().await? {
                file.extend_from_slice(&response.piece);
            }
            Ok(Response::new(file))
        };
        Patience::short().call(download).await
    }

    /// As [`Client::watch_job`], for the batch of this id or name.
    pub async fn watch_batch(
        &self,
        id: &str,
        mut changed: impl FnMut(&v1::Batch),
    ) -> Result<v1::Batch, Status> {
        // A watch that is opened again must not go over to a newer batch of the same name.
        let found = OnceLock::new();
        let open = || async {
            let id = found.get().map_or(id, String::as_str).into();
            (self.batches().watch_batch(v1::WatchBatchRequest { id })).await
        };
        let changed = |batch: &v1::Batch| {
            found.get_or_init(|| batch.id.clone());
            changed(batch);
        };
        let batch = |response: v1::WatchBatchResponse| response.batch.unwrap_or_default();
        watch(open, batch, v1::Batch::has_ended, changed).await
    }
}

fn name_request(id: &mut String) {
    if id.is_empty() {
        *id = uuid::Uuid::new_v4().to_string();
    }
}

async fn watch<M, T, F>(
    open: impl Fn() -> F,
    unwrap: impl Fn(M) -> T,
    has_ended: fn(&T) -> bool,
    mut changed: impl FnMut(&T),
) -> Result<T, Status>
where
    F: Future<Output = Result<Response<Streaming<M>>, Status>>,
{
    let mut patience = Patience::long();
    loop {
        let follow = async {
            let mut stream = open().await?.into_inner();
            while let Some(message) = stream.message().await? {
                patience.renew();
                let latest = unwrap(message);
                changed(&latest);
                if has_ended(&latest) {
                    return Ok(latest);
                }
            }
            Err(Status::unavailable("the watch was cut short"))
        };
        match follow.await {
            Ok(last) => return Ok(last),
            Err(status) => patience.bear(status).await?,
        }
    }
}
