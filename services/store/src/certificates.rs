//! The certificates of proofs. One is written with its job's ending, and lasts as long as the job.

use meguri_model::JobId;

use crate::columns::Columns;
use crate::database::{BULK, Connection};
use crate::error::Result;
use crate::store::Store;

const PIECE: usize = 1 << 20;

impl Store {
    /// The certificate of `job`. It is empty if there is none.
    pub async fn certificate(&self, job: JobId) -> Result<Vec<u8>> {
        let pieces = "SELECT bytes FROM certificate_pieces WHERE job_id = $1 ORDER BY position";
        let mut connection = self.database.readers.acquire().await?;
        let pieces = (sqlx::query(pieces).bind(job.0)).fetch_all(connection.allowing(BULK));
        let mut certificate = Vec::new();
        for piece in pieces.await? {
            certificate.extend(piece.read::<Vec<u8>>("bytes")?);
        }
        Ok(certificate)
    }
}

/// Makes `certificate` that of `job`. A job that has no tour may be retried, and prove so again.
pub(crate) async fn replace(
    connection: &mut Connection,
    job: JobId,
    certificate: &[u8],
) -> Result<()> {
    let clear = sqlx::query("DELETE FROM certificate_pieces WHERE job_id = $1").bind(job.0);
    clear.execute(&mut *connection).await?;
    for (position, piece) in (0_i64..).zip(certificate.chunks(PIECE)) {
        let insert = sqlx::query("INSERT INTO certificate_pieces VALUES ($1, $2, $3)");
        let insert = insert.bind(job.0).bind(position).bind(piece);
        insert.execute(&mut *connection).await?;
    }
    Ok(())
}
