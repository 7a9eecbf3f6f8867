//! Black-box tests: the real binary, with real grpcurl, mpiexec and Postgres.

mod access;
mod api;
mod batches;
mod boards;
mod cluster;
mod damage;
mod early_runs;
mod faults;
mod history;
mod inputs;
mod limits;
#[cfg(feature = "mpi")]
mod main_job;
mod network_disk;
mod operating;
mod postgres;
mod proofs;
mod queue;
mod read_back;
mod released;
mod released_programs;
mod request_size;
mod resuming;
mod routes;
mod rust_examples;
mod solve;
mod sources;
mod storm;
mod support;
mod terminal;
mod unstored;
