//! `meguri.v1.ProblemService`.

use meguri_proto::v1::problem_service_server::ProblemService;
use meguri_proto::{Field, v1};
use meguri_tsp::Problem;
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Status, Streaming};

use crate::api::{Answer, Api};
use crate::blocking::blocking;
use crate::refusal::refusal;
use crate::upload::Upload;
use crate::{cities, intake};

#[tonic::async_trait]
impl ProblemService for Api {
    type DownloadProblemStream = BoxStream<v1::DownloadProblemResponse>;
    type DownloadCitiesStream = BoxStream<v1::DownloadCitiesResponse>;

    async fn upload_problem(
        &self,
        request: Request<Streaming<v1::UploadProblemRequest>>,
    ) -> Answer<v1::UploadProblemResponse> {
        let mut pieces = request.into_inner();
        let first = pieces.message().await?.unwrap_or_default();
        let mut upload = Upload::new(first.piece.field("piece")?)?;
        while let Some(request) = pieces.message().await? {
            upload.add(request.piece.field("piece")?)?;
        }
        let read = move || intake::read(upload.finish(), first.read_options, Vec::new());
        let (taken, storable) = blocking(read).await?;
        self.store.add_problem(&storable).await.map_err(refusal)?;
        let summary = self.store.problem_summary(&taken.id).await;
        Ok(Response::new(v1::UploadProblemResponse {
            problem: Some(summary.map_err(refusal)?.into()),
            warnings: taken.warnings,
        }))
    }

    async fn get_problem(
        &self,
        request: Request<v1::GetProblemRequest>,
    ) -> Answer<v1::GetProblemResponse> {
        let id = request.get_ref().id.parse().field("id")?;
        let summary = self.store.problem_summary(&id).await.map_err(refusal)?;
        let problem = Some(summary.into());
        Ok(Response::new(v1::GetProblemResponse { problem }))
    }

    async fn download_problem(
        &self,
        request: Request<v1::DownloadProblemRequest>,
    ) -> Answer<Self::DownloadProblemStream> {
        let id = request.get_ref().id.parse().field("id")?;
        let problem = self.store.problem(&id).await.map_err(refusal)?;
        let encode = match request.get_ref().details {
            true => Problem::to_bytes,
            false => Problem::to_plain_bytes,
        };
        let encoded = blocking(move || Ok::<_, Status>(encode(&problem))).await?;
        let pieces =
            meguri_proto::pieces(encoded).map(|encoded| v1::DownloadProblemResponse { encoded });
        Ok(Response::new(Box::pin(tokio_stream::iter(pieces.map(Ok)))))
    }

    async fn download_cities(
        &self,
        request: Request<v1::DownloadCitiesRequest>,
    ) -> Answer<Self::DownloadCitiesStream> {
        let id = request.get_ref().id.parse().field("id")?;
        let problem = self.store.problem(&id).await.map_err(refusal)?;
        let pieces = blocking(move || Ok::<_, Status>(cities::pieces(problem))).await?;
        Ok(Response::new(Box::pin(tokio_stream::iter(pieces.map(Ok)))))
    }
}
