//! JSON: GeoJSON, or lists that are written out as a table and read as any other.

mod comments;
mod document;
mod geojson;
mod properties;
mod records;
mod routers;
mod source;
mod travel;

pub use comments::uncommented;
pub use document::{ids, read, recognises};
pub use travel::{RouterTable, router_table};
