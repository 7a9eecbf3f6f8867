//! The filter of a request, checked against the store.

use meguri_model::Filter;
use meguri_proto::history::read_filter;
use meguri_proto::v1;
use meguri_store::Store;
use tonic::Status;

use crate::batch_name;
use crate::refusal::refusal;

/// A batch that does not exist is a mistake, which an empty answer would hide.
pub(crate) async fn read(store: &Store, wire: Option<v1::Filter>) -> Result<Filter, Status> {
    let mut wire = wire.unwrap_or_default();
    let named = std::mem::take(&mut wire.batch_id);
    let mut filter = read_filter(Some(wire))?;
    if !named.is_empty() {
        let batch = batch_name::to_read(store, &named, "filter.batch_id").await?;
        store.check_batch(batch).await.map_err(refusal)?;
        filter.batch = Some(batch);
    }
    Ok(filter)
}
