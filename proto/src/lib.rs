//! The gRPC interface of Meguri: the generated code, and its conversions to and from the model.
//!
//! A wire type becomes a checked type here and nowhere else. What cannot be converted is a
//! [`BadField`], which names the field and is answered with `INVALID_ARGUMENT`.

mod bad_field;
mod bearer;
mod codec;
mod dispatch;
mod gap;
pub mod history;
mod job;
pub mod json;
mod limits;
mod options;
mod problem;
mod queue;
mod read_options;
mod run;
mod task;
pub mod time;
mod waiting;

use bytes::Bytes;

pub use bad_field::{BadField, Field};
pub use bearer::{Bearer, Connection};
pub use gap::Gap;
pub use limits::{DESCRIPTORS, LARGEST_MESSAGE, MOST_JOBS, MOST_LABELS};

/// The messages and services of `meguri.v1`.
#[expect(missing_docs, reason = "not every field needs a comment")]
#[allow(clippy::large_enum_variant)]
pub mod v1 {
    include!("../generated/meguri.v1.rs");
}

/// Cuts a problem or a state into the pieces in which it travels, without copying it.
pub fn pieces(bytes: impl Into<Bytes>) -> impl Iterator<Item = Bytes> {
    const PIECE: usize = 1 << 20;
    let mut rest: Bytes = bytes.into();
    std::iter::from_fn(move || (!rest.is_empty()).then(|| rest.split_to(rest.len().min(PIECE))))
}

/// The variant `TimeLimit` as `time limit`, and `Unspecified` as nothing, for people.
pub fn words(variant: impl std::fmt::Debug) -> String {
    let name = format!("{variant:?}").replace("Unspecified", "");
    let spaced = |c: char| c.is_uppercase().then_some(' ').into_iter().chain([c]);
    let words: String = name.chars().flat_map(spaced).collect();
    words.trim_start().to_lowercase()
}
