//! gRPC inside one process: the same services and stubs as over TCP, with no port to open.

use std::convert::Infallible;

use hyper_util::rt::TokioIo;
use tonic::service::Routes;
use tonic::transport::{Channel, Endpoint};

const BUFFER: usize = 256 << 10;

/// Serves `routes` for as long as the channel to them, or a clone of it, lives.
pub fn serve(routes: Routes) -> Channel {
    let router = routes.prepare().into_axum_router();
    let connect = tower::service_fn(move |_| {
        let (near, far) = tokio::io::duplex(BUFFER);
        meguri_listener::serve_own(far, router.clone());
        std::future::ready(Ok::<_, Infallible>(TokioIo::new(near)))
    });
    Endpoint::from_static("http://meguri").connect_with_connector_lazy(connect)
}
