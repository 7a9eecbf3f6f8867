//! Blames an error on a field.

use std::fmt::Display;

use meguri_interface::OptionError;

pub(crate) fn of<E: Display>(field: &'static str) -> impl Fn(E) -> OptionError {
    move |reason| OptionError {
        field,
        reason: reason.to_string(),
    }
}
