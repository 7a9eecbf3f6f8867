//! The refusal of one field of a message.

use std::fmt::Display;

use meguri_interface::OptionError;
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

/// A field whose value cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{path}: {reason}")]
pub struct BadField {
    /// The way to it from the top of the message, such as `options.time_limit`.
    pub path: String,
    /// What is wrong with it.
    pub reason: String,
}

impl BadField {
    /// Refuses the field at `path`.
    pub fn new(path: impl Into<String>, reason: impl Display) -> Self {
        Self {
            path: path.into(),
            reason: reason.to_string(),
        }
    }

    /// The same refusal, seen from the message that holds this one as `parent`.
    #[must_use]
    pub fn within(self, parent: impl Display) -> Self {
        Self {
            path: format!("{parent}.{}", self.path),
            ..self
        }
    }
}

impl From<OptionError> for BadField {
    fn from(error: OptionError) -> Self {
        Self::new(error.field, error.reason)
    }
}

impl From<BadField> for Status {
    fn from(bad: BadField) -> Self {
        // A status travels in a header, and clients refuse large ones. Reasons may quote input.
        let reason = match bad.reason.char_indices().nth(500) {
            Some((end, _)) => format!("{}…", &bad.reason[..end]),
            None => bad.reason,
        };
        let message = format!("{}: {reason}", bad.path);
        let details = ErrorDetails::with_bad_request_violation(bad.path, reason);
        Self::with_error_details(Code::InvalidArgument, message, details)
    }
}

/// Blames an error on a field.
pub trait Field<T> {
    /// Turns the error, if there is one, into a refusal of the field at `path`.
    fn field(self, path: &str) -> Result<T, BadField>;
}

impl<T, E: Display> Field<T> for Result<T, E> {
    fn field(self, path: &str) -> Result<T, BadField> {
        self.map_err(|error| BadField::new(path, error))
    }
}

impl<T> Field<T> for Option<T> {
    fn field(self, path: &str) -> Result<T, BadField> {
        self.ok_or_else(|| BadField::new(path, "is required"))
    }
}
