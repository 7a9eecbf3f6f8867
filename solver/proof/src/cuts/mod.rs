//! The inequalities: how they are held, and how their coefficients are found.

mod cut;
mod incidence;
mod label;
mod parity;
mod pool;
mod star;
#[cfg(test)]
mod tests;

pub(crate) use cut::{Cut, Sense};
pub(crate) use incidence::Incidence;
pub(crate) use label::{Form, HANDLE, Label, Tooth};
pub(crate) use pool::Pool;
pub(crate) use star::MOST_TEETH;
