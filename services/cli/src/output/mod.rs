//! What commands print. Answers go to stdout; progress, warnings and errors go to stderr.

pub mod answer;
pub mod certificate;
pub mod describe;
mod destination;
pub mod escape;
pub mod files;
pub mod json;
pub mod progress;
pub mod routes;
pub mod runs;
pub mod summaries;
pub mod table;
mod terminal;
mod values;

pub use terminal::{note, print, warn};
