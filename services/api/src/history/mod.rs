//! `meguri.v1.HistoryService`.

mod best;
mod export;
mod fields;
mod grouping;
mod sample;
mod summary;

use meguri_model::{Place, RunId, Setup};
use meguri_proto::history::{read_run_states, read_sort};
use meguri_proto::v1::history_service_server::HistoryService;
use meguri_proto::{Field, v1};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::codegen::BoxStream;
use tonic::{Request, Response};

use crate::api::{Answer, Api};
use crate::page::Page;
use crate::refusal::refusal;
use crate::{filter, rerun};
use export::Export;

#[tonic::async_trait]
impl HistoryService for Api {
    type ExportStream = BoxStream<v1::ExportResponse>;

    async fn search_runs(
        &self,
        request: Request<v1::SearchRunsRequest>,
    ) -> Answer<v1::SearchRunsResponse> {
        let request = request.into_inner();
        let sort = read_sort(request.sort)?;
        let filter = filter::read(&self.store, request.filter).await?;
        let states = read_run_states(&request.states)?;
        let page = Page::sorted(request.page_size, &request.page_token, sort)?;
        let runs = (self.store).search_runs(&filter, &states, sort, page.after, page.limit());
        let (runs, next_page_token) = page.fill(runs.await.map_err(refusal)?, |(run, job)| {
            let place = Place::new(run.id, run.length, sort);
            let (run, job) = (Some(run.into()), Some(v1::Job::new(job, None, Vec::new())));
            (place, v1::FoundRun { run, job })
        });
        Ok(Response::new(v1::SearchRunsResponse {
            runs,
            next_page_token,
        }))
    }

    async fn get_run(&self, request: Request<v1::GetRunRequest>) -> Answer<v1::GetRunResponse> {
        let id: RunId = request.get_ref().id.parse().field("id")?;
        let job = self.store.job(id.job).await.map_err(refusal)?;
        let (run, settings) = self.store.run(&job, id.number).await.map_err(refusal)?;
        let rerun = rerun::request(&job.problem.id, settings);
        Ok(Response::new(v1::GetRunResponse {
            run: Some(run.into()),
            job: Some(self.describe(job, Vec::new()).await.map_err(refusal)?),
            rerun: Some(rerun),
        }))
    }

    async fn get_best_tour(
        &self,
        request: Request<v1::GetBestTourRequest>,
    ) -> Answer<v1::GetBestTourResponse> {
        let request = request.into_inner();
        let settings = Setup::try_from(request.options.unwrap_or_default());
        let settings = settings.map_err(|bad| bad.within("options"))?;
        let job = best::best_job(&self.store, &request.problem, settings).await?;
        let job = self.job_with_tour(job).await?;
        Ok(Response::new(v1::GetBestTourResponse { job }))
    }

    async fn summarize(
        &self,
        request: Request<v1::SummarizeRequest>,
    ) -> Answer<v1::SummarizeResponse> {
        let summaries = summary::summarize(&self.store, request.into_inner()).await?;
        Ok(Response::new(v1::SummarizeResponse { summaries }))
    }

    async fn export(&self, request: Request<v1::ExportRequest>) -> Answer<Self::ExportStream> {
        let request = request.into_inner();
        let format: v1::ExportFormat = request.format.try_into().field("format")?;
        let export = Export {
            store: self.store.clone(),
            filter: filter::read(&self.store, request.filter).await?,
            runs: request.runs,
            as_json: format == v1::ExportFormat::Jsonl,
        };
        let (outlet, pieces) = mpsc::channel(1);
        tokio::spawn(async move {
            let sent = tokio::select! {
                sent = export.send(&outlet) => sent,
                () = outlet.closed() => return,
            };
            if let Err(status) = sent {
                let _ = outlet.send(Err(status)).await;
            }
        });
        Ok(Response::new(Box::pin(ReceiverStream::new(pieces))))
    }
}
