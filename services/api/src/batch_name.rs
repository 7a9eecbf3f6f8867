//! Finds the batch that a request names, by its id or by its name.

use meguri_model::BatchId;
use meguri_proto::{BadField, Field};
use meguri_store::Store;
use tonic::Status;

use crate::refusal::refusal;

/// The batch whose id is `text`, or the newest of that name.
pub(crate) async fn to_read(store: &Store, text: &str, path: &str) -> Result<BatchId, Status> {
    Ok(candidates(store, text, path).await?[0])
}

/// As [`to_read`], but a name that several owners use is refused: the newest may be someone else's.
pub(crate) async fn to_change(store: &Store, text: &str, path: &str) -> Result<BatchId, Status> {
    match candidates(store, text, path).await?[..] {
        [only] => Ok(only),
        ref several => {
            let ids = Vec::from_iter(several.iter().map(BatchId::to_string)).join(", ");
            let reason = format!("several owners have a batch of this name; give an id: {ids}");
            Err(BadField::new(path, reason).into())
        }
    }
}

/// At least one. A number is always an id, so that it cannot come to mean another batch.
async fn candidates(store: &Store, text: &str, path: &str) -> Result<Vec<BatchId>, Status> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(vec![text.parse().field(path)?]);
    }
    store.batches_called(text).await.map_err(refusal)
}
