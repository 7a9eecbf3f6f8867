//! Problems, each stored once under the hash of its encoding.

use std::sync::Arc;

use meguri_model::{ProblemCache, ProblemId, ProblemSummary};
use meguri_tsp::{Problem, ProblemError};

use crate::columns::{self, Columns, damaged};
use crate::database::{Connection, Write};
use crate::error::{Result, StoreError};
use crate::jobs::read_problem;
use crate::store::Store;

const PIECE: usize = 1 << 20;

/// A problem that has been hashed, and is ready to be stored.
pub struct Storable {
    summary: ProblemSummary,
    content: Content,
}

enum Content {
    Encoded {
        bytes: Vec<u8>,
        /// For the cache, so that its first run need not decode it.
        decoded: Option<Arc<Problem>>,
    },
    /// A stored problem with other fixed edges. It is made again when its turn comes to be stored.
    Derived {
        base: ProblemId,
        fixed_edges: Vec<(u32, u32)>,
    },
}

impl Storable {
    /// Encodes and hashes `problem`, which takes time in proportion to its size.
    pub fn new(problem: Arc<Problem>) -> Self {
        let bytes = problem.to_bytes();
        let id = (*blake3::hash(&bytes).as_bytes()).into();
        Self {
            summary: ProblemSummary::new(id, &problem),
            content: Content::Encoded {
                bytes,
                decoded: Some(problem),
            },
        }
    }

    /// As [`Storable::new`], for a `problem` that differs from the stored problem `base` only in
    /// its fixed edges. Nothing else of it is held in memory.
    pub fn derived(problem: Arc<Problem>, base: ProblemId) -> Self {
        let fixed_edges = problem.fixed_edges().into();
        Self {
            content: Content::Derived { base, fixed_edges },
            ..Self::new(problem)
        }
    }

    /// The id that it has once it is stored.
    pub fn id(&self) -> &ProblemId {
        &self.summary.id
    }

    /// Lets go of the decoded problem, and returns how many bytes are still held.
    pub fn shrink(&mut self) -> usize {
        match &mut self.content {
            Content::Encoded { bytes, decoded } => {
                *decoded = None;
                bytes.shrink_to_fit();
                bytes.len()
            }
            Content::Derived { fixed_edges, .. } => size_of_val(fixed_edges.as_slice()),
        }
    }

    /// Adds the problem, unless it is there already.
    pub(crate) async fn insert(&self, write: &mut Write, cache: &ProblemCache) -> Result<()> {
        let added = sqlx::query(
            "INSERT INTO problems (id, name, cities, created) VALUES ($1, $2, $3, $4)
             ON CONFLICT DO NOTHING",
        )
        .bind(self.id().as_str())
        .bind(&self.summary.name)
        .bind(i64::from(self.summary.cities))
        .bind(write.now.as_microsecond())
        .execute(write.connection());
        let is_new = added.await?.rows_affected() == 1;
        match &self.content {
            Content::Encoded { bytes, decoded } => {
                if is_new {
                    self.insert_pieces(write, bytes).await?;
                }
                if let Some(problem) = decoded {
                    cache.insert(self.id().clone(), problem.clone());
                }
            }
            Content::Derived { base, fixed_edges } if is_new => {
                let (problem, edges) = (load(write.connection(), cache, base), fixed_edges.clone());
                let problem = problem.await?;
                let derive = move || Problem::clone(&problem).with_fixed_edges(edges);
                let bytes = apart(base, move || Ok(derive()?.to_bytes())).await?;
                self.insert_pieces(write, &bytes).await?;
            }
            Content::Derived { .. } => {}
        }
        Ok(())
    }

    async fn insert_pieces(&self, write: &mut Write, bytes: &[u8]) -> Result<()> {
        for (position, piece) in (0_i64..).zip(bytes.chunks(PIECE)) {
            sqlx::query("INSERT INTO problem_pieces VALUES ($1, $2, $3)")
                .bind(self.id().as_str())
                .bind(position)
                .bind(piece)
                .execute(write.connection())
                .await?;
        }
        Ok(())
    }
}

impl Store {
    /// Stores a problem by itself.
    pub async fn add_problem(&self, problem: &Storable) -> Result<()> {
        let mut write = self.database.write().await?;
        problem.insert(&mut write, &self.problems).await?;
        write.commit().await
    }

    /// Describes a stored problem.
    pub async fn problem_summary(&self, id: &ProblemId) -> Result<ProblemSummary> {
        let row = sqlx::query("SELECT id AS problem_id, name, cities FROM problems WHERE id = $1")
            .bind(id.as_str())
            .fetch_optional(&self.database.readers);
        read_problem(&row.await?.ok_or_else(|| not_found(id))?)
    }

    /// The problem whose id is `text`, and those whose name is. There are at most `most`.
    pub async fn problems_called(&self, text: &str, most: u32) -> Result<Vec<ProblemSummary>> {
        let rows = sqlx::query(
            "SELECT id AS problem_id, name, cities FROM problems
             WHERE id = $1 OR (substr(name, 1, 200) = substr($1, 1, 200) AND name = $1) LIMIT $2",
        )
        .bind(columns::text(text))
        .bind(i64::from(most))
        .fetch_all(&self.database.readers);
        rows.await?.iter().map(read_problem).collect()
    }

    /// A stored problem.
    pub async fn problem(&self, id: &ProblemId) -> Result<Arc<Problem>> {
        // The cache may hold a problem whose transaction was rolled back, so ask the database.
        self.problem_summary(id).await?;
        let mut connection = self.database.readers.acquire().await?;
        load(&mut connection, &self.problems, id).await
    }
}

/// A problem that is known to be stored.
pub(crate) async fn load(
    connection: &mut Connection,
    cache: &ProblemCache,
    id: &ProblemId,
) -> Result<Arc<Problem>> {
    if let Some(problem) = cache.get(id) {
        return Ok(problem);
    }
    let mut encoded = Vec::new();
    for position in 0_i64.. {
        let row =
            sqlx::query("SELECT bytes FROM problem_pieces WHERE problem_id = $1 AND position = $2")
                .bind(id.as_str())
                .bind(position)
                .fetch_optional(&mut *connection);
        let Some(row) = row.await? else { break };
        encoded.extend(row.read::<Vec<u8>>("bytes")?);
    }
    let problem = Arc::new(apart(id, move || Problem::from_bytes(&encoded)).await?);
    cache.insert(id.clone(), problem.clone());
    Ok(problem)
}

/// Works on the stored problem `id` away from the tasks that serve requests.
async fn apart<T: Send + 'static>(
    id: &ProblemId,
    work: impl FnOnce() -> Result<T, ProblemError> + Send + 'static,
) -> Result<T> {
    let done = tokio::task::spawn_blocking(work).await;
    let done = done.map_err(|error| StoreError::Unavailable(error.to_string()))?;
    done.map_err(|error| damaged(&format!("problem {id}"), error))
}

fn not_found(id: &ProblemId) -> StoreError {
    StoreError::NotFound(format!("problem {id}"))
}
