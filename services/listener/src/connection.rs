//! One connection, from its first byte until it is closed, evicted or given up.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use crate::limits::Limits;
use crate::protocol::{Answerer, Stream};
use crate::roster::{Activity, Seat};
use crate::tls::Tls;

/// The first byte of a connection that speaks TLS.
const TLS_HANDSHAKE: u8 = 22;
/// How long a client gets to read its last answer. A large one may have been buffered whole.
const LAST_ANSWER: Duration = Duration::from_secs(300);
/// How long one that has had no answer gets to hang up.
const FAREWELL: Duration = Duration::from_secs(1);

pub(crate) struct Connection {
    pub seat: Arc<Seat>,
    pub limits: Limits,
    pub shutdown: CancellationToken,
}

impl Connection {
    pub async fn serve(self, socket: TcpStream, tls: Option<Tls>, router: Router) {
        let _ = socket.set_nodelay(true);
        let served = async {
            let (patience, mut first) = (self.limits.greeting, [0]);
            let Ok(Ok(_)) = timeout(patience, socket.peek(&mut first)).await else {
                return;
            };
            let Some(tls) = tls else {
                return self.answer(Box::new(socket), router).await;
            };
            if let Some(router) = tls.in_clear.filter(|_| first != [TLS_HANDSHAKE]) {
                return self.answer(Box::new(socket), router).await;
            }
            match timeout(patience, tls.acceptor.accept(socket)).await {
                Ok(Ok(secured)) => self.answer(Box::new(secured), router).await,
                Ok(Err(error)) => tracing::debug!(%error, "a TLS handshake failed"),
                Err(_) => {}
            }
        };
        self.seat.evicted.run_until_cancelled(served).await;
    }

    async fn answer(&self, io: Box<dyn Stream>, router: Router) {
        let seat = Some(self.seat.clone());
        let service = Answerer { router, seat };
        let mut builder = Builder::new(TokioExecutor::new());
        (builder.http2().timer(TokioTimer::new()))
            .max_concurrent_streams(self.limits.calls)
            .keep_alive_interval(self.limits.ping)
            .keep_alive_timeout(self.limits.pong);
        let mut connection = pin!(builder.serve_connection(TokioIo::new(io), service));
        tokio::select! {
            _ = &mut connection => return,
            () = self.shutdown.cancelled() => {}
            () = self.idle_for(self.limits.idle) => {}
        }
        // A client is told first, so that no call that it is just making is lost.
        connection.as_mut().graceful_shutdown();
        let has_called = self.seat.with(|it| it.has_called) == Some(true);
        let reading = if has_called { LAST_ANSWER } else { FAREWELL };
        tokio::select! {
            _ = connection => {}
            () = self.idle_for(self.limits.idle + reading) => {}
        }
    }

    /// Completes when there has been no call for so `long`.
    async fn idle_for(&self, long: Duration) {
        let idle_since = |it: &mut Activity| (it.calls == 0).then_some(it.since);
        while let Some(since) = self.seat.with(idle_since) {
            let now = Instant::now();
            match since.unwrap_or(now) + long {
                due if due <= now => return,
                due => sleep_until(due).await,
            }
        }
    }
}
