//! `meguri.v1.JobService`.

use std::convert::identity;
use std::sync::Arc;
use std::time::Duration;

use meguri_interface::{LARGEST_CERTIFICATE, Proof};
use meguri_model::{Job, JobId, JobState, Place};
use meguri_proto::history::read_sort;
use meguri_proto::v1::job_service_server::JobService;
use meguri_proto::{Field, v1};
use meguri_store::{Selection, StoreError, Topic};
use meguri_tsp::Routes;
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Status};

use crate::api::{Answer, Api};
use crate::caller::Caller;
use crate::page::Page;
use crate::refusal::refusal;
use crate::watch::Look;
use crate::{check, filter, intake, rerun, warm_start};

/// How long `CancelJob` waits for a running job to end.
const CANCEL_WAIT: Duration = Duration::from_secs(5);

impl Api {
    /// A job for the wire, with the reason why it waits. `order` is a tour's, flat routes, or empty.
    pub(crate) async fn describe(&self, job: Job, order: Vec<u32>) -> Result<v1::Job, StoreError> {
        let waiting = match job.state {
            JobState::Queued => job.waiting(&self.store.queue().await?),
            _ => None,
        };
        if !Routes::is_flat(&order) {
            return Ok(v1::Job::new(job, waiting, order));
        }
        let task = job
            .settings
            .task(self.store.problem(&job.problem.id).await?);
        let mut job = v1::Job::new(job, waiting, Vec::new());
        let mut result = job.result.take().unwrap_or_default();
        let checked = task.map_err(|error| error.to_string()).and_then(|task| {
            result
                .set_answer(&task, order)
                .map_err(|error| error.to_string())
        });
        result.fit_in_message();
        match checked {
            Ok(()) => job.result = Some(result),
            Err(why) => job
                .warnings
                .push(format!("its stored routes are not valid: {why}")),
        }
        Ok(job)
    }

    pub(crate) async fn job_with_tour(&self, id: JobId) -> Result<Option<v1::Job>, Status> {
        let mut job = self.store.job(id).await.map_err(refusal)?;
        let order = self.store.tour(&mut job).await.map_err(refusal)?;
        Ok(Some(self.describe(job, order).await.map_err(refusal)?))
    }

    /// The job with this id, if the caller may change it.
    async fn own_job(&self, caller: Caller, id: &str) -> Result<JobId, Status> {
        let job = (self.store.job(id.parse().field("id")?).await).map_err(refusal)?;
        caller.may_change("job", &job.owner).map(|()| job.id)
    }

    async fn look_at_job(&self, id: JobId) -> Result<Look<v1::WatchJobResponse>, StoreError> {
        let (mut job, mut order) = (self.store.job(id).await?, Vec::new());
        if job.state.has_ended() {
            order = self.store.tour(&mut job).await?;
        }
        let is_last = job.state.has_ended();
        let job = Some(self.describe(job, order).await?);
        let message = v1::WatchJobResponse { job };
        Ok(Look { message, is_last })
    }
}

#[tonic::async_trait]
impl JobService for Api {
    type WatchJobStream = BoxStream<v1::WatchJobResponse>;
    type DownloadCertificateStream = BoxStream<v1::DownloadCertificateResponse>;

    async fn submit_job(
        &self,
        request: Request<v1::SubmitJobRequest>,
    ) -> Answer<v1::SubmitJobResponse> {
        let (caller, request) = (Caller::of(&request), request.into_inner());
        let key = check::request_key(&request.request_id, &request)?;
        rerun::check(&request)?;
        let mut submission = self.submission(key, &caller, request.owner, request.schedule)?;
        check::labels(&request.labels)?;
        let (problem, storable) = intake::take(&self.store, request.problem, "problem").await?;
        let options = request.options.unwrap_or_default();
        let job = check::job(&problem, options, &submission.schedule)?;
        let mut job = job.labelled(Arc::new(request.labels));
        if let Some(wire) = request.warm_start {
            let answer = warm_start::answer(&self.store, wire, &problem, &job.settings, identity);
            job.settings.search.initial_tour = answer.await?;
        }
        submission.problems.extend(storable);

        let mut job = (self.store.submit_job(&submission, job).await).map_err(refusal)?;
        tracing::info!(job = %job.id, "job accepted");
        let order = self.store.tour(&mut job).await.map_err(refusal)?;
        let job = Some(self.describe(job, order).await.map_err(refusal)?);
        Ok(Response::new(v1::SubmitJobResponse { job }))
    }

    async fn get_job(&self, request: Request<v1::GetJobRequest>) -> Answer<v1::GetJobResponse> {
        let id = request.get_ref().id.parse().field("id")?;
        let job = self.job_with_tour(id).await?;
        Ok(Response::new(v1::GetJobResponse { job }))
    }

    async fn list_jobs(
        &self,
        request: Request<v1::ListJobsRequest>,
    ) -> Answer<v1::ListJobsResponse> {
        let request = request.into_inner();
        let sort = read_sort(request.sort)?;
        let filter = filter::read(&self.store, request.filter).await?;
        let page = Page::sorted(request.page_size, &request.page_token, sort)?;
        let jobs = self.store.jobs(&filter, sort, page.after, page.limit());
        let jobs = jobs.await.map_err(refusal)?;
        let queue = self.store.queue().await.map_err(refusal)?;
        let (jobs, next_page_token) = page.fill(jobs, |job| {
            let place = Place::new(job.id, job.best.map(|best| best.length), sort);
            let waiting = job.waiting(&queue);
            (place, v1::Job::new(job, waiting, Vec::new()))
        });
        Ok(Response::new(v1::ListJobsResponse {
            jobs,
            next_page_token,
        }))
    }

    async fn watch_job(
        &self,
        request: Request<v1::WatchJobRequest>,
    ) -> Answer<Self::WatchJobStream> {
        let id = request.get_ref().id.parse().field("id")?;
        let look = move |api: Api| async move { api.look_at_job(id).await };
        self.watch(Duration::ZERO, look).await
    }

    async fn cancel_job(
        &self,
        request: Request<v1::CancelJobRequest>,
    ) -> Answer<v1::CancelJobResponse> {
        let id = self
            .own_job(Caller::of(&request), &request.get_ref().id)
            .await?;
        let mut changes = self.store.subscribe(Topic::Jobs);
        (self.store.cancel(Selection::Job(id)).await).map_err(refusal)?;
        let stopped = async {
            while (self.store.job(id).await).is_ok_and(|job| job.state == JobState::Running) {
                changes.changed().await;
            }
        };
        // Whether or not it has stopped by then, the job says how it stands.
        let _ = tokio::time::timeout(CANCEL_WAIT, self.shutdown.run_until_cancelled(stopped)).await;
        let job = self.job_with_tour(id).await?;
        Ok(Response::new(v1::CancelJobResponse { job }))
    }

    async fn retry_job(
        &self,
        request: Request<v1::RetryJobRequest>,
    ) -> Answer<v1::RetryJobResponse> {
        let id = self
            .own_job(Caller::of(&request), &request.get_ref().id)
            .await?;
        let retried = self.store.retry(Selection::Job(id), true).await;
        if retried.map_err(refusal)? == 0 {
            let state = self.store.job(id).await.map_err(refusal)?.state.name();
            return Err(Status::failed_precondition(format!(
                "only a failed or cancelled job can be retried, and the state of job {id} is {state}"
            )));
        }
        let job = self.job_with_tour(id).await?;
        Ok(Response::new(v1::RetryJobResponse { job }))
    }

    async fn list_runs(
        &self,
        request: Request<v1::ListRunsRequest>,
    ) -> Answer<v1::ListRunsResponse> {
        let job = request.get_ref().job_id.parse().field("job_id")?;
        let runs = self.store.runs(job).await.map_err(refusal)?;
        let runs = runs.into_iter().map(Into::into).collect();
        Ok(Response::new(v1::ListRunsResponse { runs }))
    }

    async fn download_certificate(
        &self,
        request: Request<v1::DownloadCertificateRequest>,
    ) -> Answer<Self::DownloadCertificateStream> {
        let id = request.get_ref().job_id.parse().field("job_id")?;
        let job = self.store.job(id).await.map_err(refusal)?;
        let certificate = self.store.certificate(id).await.map_err(refusal)?;
        if certificate.is_empty() {
            let why = match job.settings.proof {
                Proof::Certified if job.is_proven() => {
                    format!("it was larger than {} MiB", LARGEST_CERTIFICATE >> 20)
                }
                Proof::Certified => "its proof is not finished".into(),
                _ => "it was submitted without the option certificate".into(),
            };
            let refusal = format!("job {id} has no certificate: {why}");
            return Err(Status::failed_precondition(refusal));
        }
        let pieces = meguri_proto::pieces(certificate);
        let responses = pieces.map(|piece| Ok(v1::DownloadCertificateResponse { piece }));
        Ok(Response::new(Box::pin(tokio_stream::iter(responses))))
    }
}
