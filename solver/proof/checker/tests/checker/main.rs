//! The checker on certificates that no solver has made.

mod by_hand;
mod instances;
mod random;
mod support;
