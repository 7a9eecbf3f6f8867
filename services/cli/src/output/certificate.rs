//! `--proof`: the certificate of a job's proof, written to a file.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::destination;
use crate::exit::{OfFile, Result};

#[derive(Args, Clone, Debug, Default)]
pub struct ProofFlag {
    /// Write the certificate of the job's proof, for `meguri check`; with solve it implies --prove
    #[arg(long = "proof", value_name = "FILE")]
    proof_file: Option<PathBuf>,
}

impl ProofFlag {
    pub fn is_given(&self) -> bool {
        self.proof_file.is_some()
    }

    /// Finds what would go wrong before a proof is spent on the problem that was in `inputs`.
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        let Some(path) = &self.proof_file else {
            return Ok(());
        };
        if path.is_dir() {
            return Err("it is a folder").of_file(path);
        }
        destination::check(path, inputs)
    }

    pub fn write(&self, certificate: &[u8]) -> Result<()> {
        (self.proof_file.iter()).try_for_each(|path| fs::write(path, certificate).of_file(path))
    }
}
