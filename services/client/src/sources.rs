//! Gets problems to the server and back. A small one goes inside its request, a large one ahead of it.

use meguri_tsp::Problem;
use tonic::{Response, Status};

use crate::patience::Patience;
use crate::v1::problem_source::Source;
use crate::v1::upload_problem_request::Piece;
use crate::{Client, v1};

/// How many bytes of problems one request carries itself.
const INLINE_BYTES: usize = 4 << 20;

/// Makes the problem sources of one request.
#[derive(Debug)]
pub struct Sources<'a> {
    client: &'a Client,
    room: usize,
}

impl Client {
    /// Starts on the problems of a request.
    pub fn sources(&self) -> Sources<'_> {
        Sources {
            client: self,
            room: INLINE_BYTES,
        }
    }

    /// Fetches a stored problem.
    pub async fn download_problem(&self, id: &str) -> Result<Problem, Status> {
        let request = v1::DownloadProblemRequest {
            id: id.into(),
            details: true,
        };
        let download = || async {
            let mut pieces = self.problems().download_problem(request.clone()).await?;
            let mut encoded = Vec::new();
            while let Some(piece) = pieces.get_mut().message().await? {
                encoded.extend_from_slice(&piece.encoded);
            }
            Ok(Response::new(encoded))
        };
        let encoded = Patience::short().call(download).await?;
        Problem::from_bytes(&encoded).map_err(|error| Status::data_loss(error.to_string()))
    }
}

impl Sources<'_> {
    /// How the request is to give `problem`. One that does not fit in it is uploaded now.
    pub async fn of(&mut self, problem: &Problem) -> Result<v1::ProblemSource, Status> {
        let encoded = problem.to_bytes();
        let source = match self.room.checked_sub(encoded.len()) {
            Some(room) => {
                self.room = room;
                Source::Encoded(encoded.into())
            }
            None => Source::Id(self.upload(encoded).await?.id),
        };
        let source = Some(source);
        Ok(v1::ProblemSource {
            source,
            ..Default::default()
        })
    }

    async fn upload(&self, encoded: Vec<u8>) -> Result<v1::Problem, Status> {
        let request = |piece| v1::UploadProblemRequest {
            piece: Some(Piece::Encoded(piece)),
            read_options: None,
        };
        let requests: Vec<_> = meguri_proto::pieces(encoded).map(request).collect();
        let call = || async {
            let requests = tokio_stream::iter(requests.clone());
            self.client.problems().upload_problem(requests).await
        };
        Ok((Patience::short().call(call).await?.problem).unwrap_or_default())
    }
}
