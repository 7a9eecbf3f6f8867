//! HTTP/1 and HTTP/2 on any kind of stream. The stream is boxed, so that hyper is compiled once.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::response::Response;
use hyper::Request;
use hyper::body::Incoming;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto::Builder;
use tokio::io::{AsyncRead, AsyncWrite, DuplexStream};
use tower::ServiceExt;

use crate::call::Call;
use crate::roster::Seat;

pub(crate) trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

/// Answers the requests of one connection.
pub(crate) struct Answerer {
    pub router: Router,
    /// Where its calls are counted, if it has come from outside.
    pub seat: Option<Arc<Seat>>,
}

impl hyper::service::Service<Request<Incoming>> for Answerer {
    type Response = Response;
    type Error = Infallible;
    type Future = Pin<Box<dyn Future<Output = Result<Response, Infallible>> + Send>>;

    fn call(&self, mut request: Request<Incoming>) -> Self::Future {
        let Some(call) = self.seat.clone().map(Call::begin) else {
            return Box::pin(self.router.clone().oneshot(request));
        };
        request.extensions_mut().insert(call.clone());
        let response = self.router.clone().oneshot(request);
        Box::pin(async { Ok(response.await?.map(|body| Body::new(call.ends_with(body)))) })
    }
}

/// Lets `router` answer a connection from within this process until it closes, with no limits.
pub fn serve_own(stream: DuplexStream, router: Router) {
    let (stream, seat) = (Box::new(stream) as Box<dyn Stream>, None);
    tokio::spawn(async move {
        let mut builder = Builder::new(TokioExecutor::new());
        builder.http2().max_concurrent_streams(None);
        let served = builder.serve_connection(TokioIo::new(stream), Answerer { router, seat });
        // The caller has the other end, and hears of any failure there.
        let _ = served.await;
    });
}
