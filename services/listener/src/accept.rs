//! The loop that accepts connections.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use futures_util::future::BoxFuture;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{Instant, sleep};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::connection::Connection;
use crate::limits::Limits;
use crate::roster::Roster;
use crate::tls::Tls;

/// The pause after a failure to accept doubles from the first of these to the second.
const BACKOFF: [Duration; 2] = [Duration::from_millis(5), Duration::from_secs(1)];
/// The least time between two warnings of one kind, so that a flood does not fill the log.
const QUIET: Duration = Duration::from_secs(60);

/// An open socket, and how its connections are treated.
pub struct Listener {
    /// The socket.
    pub socket: TcpListener,
    /// Its certificate, if it speaks TLS.
    pub tls: Option<Tls>,
    /// Its bounds.
    pub limits: Limits,
}

impl Listener {
    /// Lets `router` answer until `shutdown`, and then until the calls under way have ended.
    pub fn serve(self, router: Router, shutdown: CancellationToken) -> BoxFuture<'static, ()> {
        Box::pin(self.accept_all(router, shutdown))
    }

    async fn accept_all(self, router: Router, shutdown: CancellationToken) {
        let (roster, connections) = (Roster::new(self.limits.connections), TaskTracker::new());
        let (mut fullness, mut failure) = (Warning::default(), Warning::default());
        let accepting = async {
            loop {
                let socket = self.accept(&roster, &mut failure).await;
                if roster.is_full() {
                    let most = self.limits.connections;
                    fullness.log(format_args!(
                        "the limit of {most} connections is reached; closing the quietest"
                    ));
                    roster.evict();
                    // It is its own task that closes the evicted socket.
                    tokio::task::yield_now().await;
                }
                let connection = Connection {
                    seat: Arc::new(roster.seat()),
                    limits: self.limits,
                    shutdown: shutdown.clone(),
                };
                connections.spawn(connection.serve(socket, self.tls.clone(), router.clone()));
            }
        };
        shutdown.run_until_cancelled(accepting).await;
        drop(self.socket);
        connections.close();
        connections.wait().await;
    }

    async fn accept(&self, roster: &Roster, failure: &mut Warning) -> TcpStream {
        let mut pause = BACKOFF[0];
        loop {
            match self.socket.accept().await {
                Ok((socket, _)) => return socket,
                // The caller has given up meanwhile.
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                // Most likely something else has used up the file descriptors.
                Err(error) => {
                    failure.log(format_args!("cannot accept connections for now: {error}"));
                    roster.evict();
                    sleep(pause).await;
                    pause = (pause * 2).min(BACKOFF[1]);
                }
            }
        }
    }
}

/// When a warning was last logged.
#[derive(Default)]
struct Warning(Option<Instant>);

impl Warning {
    fn log(&mut self, text: impl std::fmt::Display) {
        if self.0.is_none_or(|logged| logged.elapsed() > QUIET) {
            self.0 = Some(Instant::now());
            tracing::warn!("{text}");
        }
    }
}
