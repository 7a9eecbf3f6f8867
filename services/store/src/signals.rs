//! Tells whoever waits that the database has changed, in this process and in others.
//!
//! Between processes, Postgres carries signals with `NOTIFY`. For SQLite a writer touches a file,
//! which others watch with inotify. Either may lose a signal, so a [`Subscription`] also wakes
//! by itself twice a second: signals make things prompt, and nothing else depends on them.

use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use sqlx::Executor;
use sqlx::postgres::PgListener;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

use crate::database::{Database, Engine, KEEPALIVE, PROMPT, Write, within};
use crate::error::Result;

const POLL: Duration = Duration::from_millis(500);
/// After this long without a notice, Postgres is asked whether it is still there.
const QUIET: Duration = Duration::from_secs(10);

/// Lets this process know its own notices, which it has already heard.
static SENDER: LazyLock<String> =
    LazyLock::new(|| format!("{} {}", std::process::id(), jiff::Timestamp::now()));

/// What has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// There may be something for a scheduler to do.
    Queue,
    /// A job has changed its state or its best tour.
    Jobs,
}

impl Topic {
    pub(crate) const ALL: [Self; 2] = [Self::Queue, Self::Jobs];

    fn name(self) -> &'static str {
        match self {
            Self::Queue => "meguri_queue",
            Self::Jobs => "meguri_jobs",
        }
    }
}

/// Wakes when a topic may have changed since it last woke.
pub struct Subscription(watch::Receiver<()>);

impl Subscription {
    /// Waits for a signal, or for half a second.
    pub async fn changed(&mut self) {
        let _ = tokio::time::timeout(POLL, self.0.changed()).await;
    }
}

#[derive(Default)]
pub(crate) struct Signals {
    topics: [watch::Sender<()>; 2],
    closed: CancellationToken,
}

impl Signals {
    pub fn stop_listening(&self) {
        self.closed.cancel();
    }

    pub fn subscribe(&self, topic: Topic) -> Subscription {
        Subscription(self.topics[topic as usize].subscribe())
    }

    /// Relays other processes' signals on `topics`, until told to stop listening.
    pub async fn listen(self: Arc<Self>, database: Arc<Database>, topics: &[Topic]) {
        let relaying = async {
            loop {
                let relayed = match &database.engine {
                    Engine::Postgres { url } => self.relay_notices(url, topics).await,
                    Engine::Sqlite { signals: folder } => {
                        (self.relay_touches(folder, topics).await).map_err(Into::into)
                    }
                };
                tracing::debug!(?relayed, "polling until signals can be heard again");
                tokio::time::sleep(POLL * 2).await;
            }
        };
        self.closed.run_until_cancelled(relaying).await;
    }

    /// Commits `write`, and signals `topics`.
    pub async fn commit(&self, engine: &Engine, write: Write, topics: &[Topic]) -> Result<()> {
        let notify = |topic: &Topic| format!("NOTIFY {}, '{}'; ", topic.name(), *SENDER);
        let notices: String = match engine {
            Engine::Postgres { .. } => topics.iter().map(notify).collect(),
            Engine::Sqlite { .. } => String::new(),
        };
        write.commit_after(&notices).await?;
        for &topic in topics {
            self.raise(topic);
            if let Engine::Sqlite { signals } = engine {
                // Without the signal, others still find the change when they poll.
                let _ = touch(signals, topic);
            }
        }
        Ok(())
    }

    fn raise(&self, topic: Topic) {
        self.topics[topic as usize].send_replace(());
    }

    async fn relay_notices(&self, url: &str, topics: &[Topic]) -> sqlx::Result<()> {
        let mut listener = within(PROMPT, PgListener::connect(url)).await?;
        within(PROMPT, listener.execute(KEEPALIVE)).await?;
        let channels: Vec<_> = topics.iter().map(|topic| topic.name()).collect();
        within(PROMPT, listener.listen_all(channels)).await?;
        listener.eager_reconnect(false);
        loop {
            let Ok(heard) = tokio::time::timeout(QUIET, listener.try_recv()).await else {
                within(PROMPT, listener.execute("SELECT 1")).await?;
                continue;
            };
            // The connection is lost. A new one is set up from the start.
            let Some(notice) = heard? else { return Ok(()) };
            for &topic in topics {
                if notice.channel() == topic.name() && notice.payload() != *SENDER {
                    self.raise(topic);
                }
            }
        }
    }

    #[cfg(target_os = "linux")]
    async fn relay_touches(&self, folder: &Path, topics: &[Topic]) -> std::io::Result<()> {
        use std::os::fd::AsFd;

        use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
        use tokio::net::unix::pipe::Receiver;

        let inotify = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)?;
        let mut watched = Vec::new();
        for &topic in topics {
            let file = touch(folder, topic)?;
            watched.push((
                inotify.add_watch(&file, AddWatchFlags::IN_CLOSE_WRITE)?,
                topic,
            ));
        }
        // To tokio it is a pipe, which is all that it needs to know to say when there is an event.
        let pipe = Receiver::from_owned_fd_unchecked(inotify.as_fd().try_clone_to_owned()?)?;
        loop {
            pipe.readable().await?;
            let events = match pipe.try_io(|| Ok(inotify.read_events()?)) {
                Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => continue,
                events => events?,
            };
            for (file, topic) in &watched {
                if events.iter().any(|event| event.wd == *file) {
                    self.raise(*topic);
                }
            }
        }
    }

    #[cfg(not(target_os = "linux"))]
    async fn relay_touches(&self, _: &Path, _: &[Topic]) -> std::io::Result<()> {
        std::future::pending().await
    }
}

fn touch(folder: &Path, topic: Topic) -> std::io::Result<std::path::PathBuf> {
    let path = folder.join(topic.name());
    let mut options = std::fs::File::options();
    options.append(true).create(true).open(&path)?;
    Ok(path)
}
