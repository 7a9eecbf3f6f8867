//! What the store promises, tested alike on SQLite and on Postgres.

mod damage;
mod dispatch;
mod history;
mod proofs;
mod routes;
mod states;
mod submission;
mod support;
mod upkeep;
