//! Why a file was refused.

use std::fmt;

use crate::ProblemError;

/// What was wrong with a file, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct ReadError {
    /// What is counted, such as lines, and the number of the one at fault.
    place: Option<(&'static str, usize)>,
    reason: String,
}

impl ReadError {
    /// A fault of the file as a whole.
    pub(super) fn new(reason: impl Into<String>) -> Self {
        Self {
            place: None,
            reason: reason.into(),
        }
    }

    /// A fault on one line, counted from 1.
    pub(super) fn at(line: usize, reason: impl Into<String>) -> Self {
        Self {
            place: Some(("line", line)),
            reason: reason.into(),
        }
    }

    /// The same fault, in a file or a sheet that goes with the problem's own.
    pub(super) fn within(self, what: &str) -> Self {
        Self::new(format!("{what}: {self}"))
    }

    /// The same fault, where the lines of a table were made from something else, such as records.
    pub(super) fn counting(mut self, what: &'static str) -> Self {
        self.place = self.place.map(|(_, number)| (what, number));
        self
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some((what, number)) => write!(f, "{what} {number}: {}", self.reason),
            None => f.write_str(&self.reason),
        }
    }
}

impl From<ProblemError> for ReadError {
    fn from(error: ProblemError) -> Self {
        Self::new(error.to_string())
    }
}

/// A piece of the user's file, quoted and cut short enough for a message.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few of some names, quoted, for a message.
pub(super) fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> = (names.by_ref().take(12))
        .map(|name| quoted(name.as_ref()))
        .collect();
    shown.extend(names.next().map(|_| "…".to_owned()));
    shown.join(", ")
}
