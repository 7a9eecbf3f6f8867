//! The package's own exceptions, with the words and the fields that a server would give them.

use std::fmt::Display;

use meguri_interface::OptionError;
use pyo3::prelude::*;
use serde::de::DeserializeOwned;

/// What work that runs without the GIL can end in.
pub enum Fault {
    /// The input cannot be used.
    Invalid { field: String, reason: String },
    /// A panic, or anything else that is not the user's doing.
    Internal(String),
}

impl Fault {
    pub fn invalid(field: impl Display, reason: impl Display) -> Self {
        let (field, reason) = (field.to_string(), reason.to_string());
        Self::Invalid { field, reason }
    }

    pub fn of_problem(error: OptionError) -> Self {
        Self::invalid(format_args!("problem.{}", error.field), error.reason)
    }

    pub fn of_options(error: OptionError) -> Self {
        match error.field {
            "problem" => Self::invalid(error.field, error.reason),
            field => Self::invalid(format_args!("options.{field}"), error.reason),
        }
    }
}

impl From<Fault> for PyErr {
    fn from(fault: Fault) -> Self {
        let raise = |py: Python<'_>| {
            let errors = py.import("meguri._errors")?;
            let error = match fault {
                Fault::Invalid { field, reason } => errors.call_method1("invalid", (field, reason)),
                Fault::Internal(reason) => errors.call_method1("internal", (reason,)),
            };
            error.map(Self::from_value)
        };
        Python::attach(raise).unwrap_or_else(|error| error)
    }
}

/// Reads a dict. An error names the key at fault, as a field of `parent`.
pub fn from_dict<T: DeserializeOwned>(dict: &Bound<'_, PyAny>, parent: &str) -> Result<T, Fault> {
    let read = serde_path_to_error::deserialize(&mut pythonize::Depythonizer::from_object(dict));
    read.map_err(|error| Fault::invalid(format_args!("{parent}.{}", error.path()), error.inner()))
}
