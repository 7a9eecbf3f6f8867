//! `meguri.v1.HistoryService`.

mod export;
mod fields;
mod grouping;
mod sample;
mod summary;

use meguri_model::{JobId, Place, ProblemSummary, RunId, Setup, TourKind};
use meguri_proto::history::{read_run_states, read_sort};
use meguri_proto::v1::history_service_server::HistoryService;
use meguri_proto::v1::problem_source;
use meguri_proto::{BadField, Field, v1};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Status};

use crate::api::{Answer, Api};
use crate::filter;
use crate::page::Page;
use crate::refusal::refusal;
use export::Export;

impl Api {
    /// The one problem that has `text` as its id or its name.
    async fn problem_called(&self, text: &str) -> Result<ProblemSummary, Status> {
        let mut problems = self.store.problems_called(text).await.map_err(refusal)?;
        if problems.len() > 1 {
            let ids: Vec<_> = problems.iter().map(|it| it.id.as_str()).take(4).collect();
            let reason = format!("several have this name; give an id: {}", ids.join(", "));
            return Err(BadField::new("problem", reason).into());
        }
        let missing = || Status::not_found(format!("there is no problem {text:.200}"));
        problems.pop().ok_or_else(missing)
    }

    /// The best job of the first of these kinds that has any.
    async fn best_job(
        &self,
        problem: &ProblemSummary,
        kinds: &[TourKind],
    ) -> Result<JobId, Status> {
        for kind in kinds {
            if let Some((job, _)) = self.store.best(&problem.id, kind).await.map_err(refusal)? {
                return Ok(job);
            }
        }
        let kind = kinds[0].to_string();
        Err(Status::not_found(format!(
            "this problem has no {kind:.500}"
        )))
    }
}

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
        let (run, mut settings) = self.store.run(&job, id.number).await.map_err(refusal)?;
        let start = settings.search.initial_tour.take();
        let rerun = v1::SubmitJobRequest {
            problem: Some(v1::ProblemSource {
                source: Some(problem_source::Source::Id(job.problem.id.to_string())),
                ..Default::default()
            }),
            options: Some((&settings).into()),
            warm_start: start.map(v1::WarmStart::from_answer),
            ..Default::default()
        };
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
        let mut settings = settings.map_err(|bad| bad.within("options"))?;
        let problem = self.problem_called(&request.problem).await?;
        let tour = settings.fleet.is_unset().then(|| TourKind::from(&settings));
        settings.fleet.goal.get_or_insert_default();
        // A problem that names its own vehicles has routes without being asked.
        let kinds = Vec::from_iter(tour.into_iter().chain([TourKind::from(&settings)]));
        let job = self.best_job(&problem, &kinds).await?;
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
