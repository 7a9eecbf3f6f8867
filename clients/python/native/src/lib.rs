//! `meguri._native`: the readers, the solver and the writers, for the Python package around it.
//!
//! `src/meguri/_native.pyi` has its types. It keeps no thread and no lock between calls, so a
//! process may fork, and no rank ever calls into Python.

// `cargo test --lib` would otherwise link a program to a Python that is not there.
#![cfg(not(test))]

mod answer;
mod apart;
mod errors;
mod flags;
mod news;
mod problem;
mod search;
mod sheet;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::answer::Answer;
    #[pymodule_export]
    use crate::problem::Problem;
    #[pymodule_export]
    use crate::search::Search;
    #[pymodule_export]
    use crate::sheet::sheet;
}
