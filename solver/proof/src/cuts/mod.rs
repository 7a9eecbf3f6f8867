//! The inequalities: how they are held, and how their coefficients are found.

mod cut;
mod incidence;
mod pool;

pub(crate) use cut::{Cut, HANDLE, Label, Sense};
pub(crate) use incidence::Incidence;
pub(crate) use pool::Pool;
