//! `--proof`: the certificate of a job's proof, written to a file.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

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

    /// Finds what would go wrong before a proof is spent on the problem that was in `input`.
    pub fn check(&self, input: &Path) -> Result<()> {
        let Some(path) = &self.proof_file else {
            return Ok(());
        };
        // Joining keeps an absolute path, and gives a bare name a folder.
        if !Path::new(".").join(path).parent().is_some_and(Path::is_dir) {
            return Err("its folder does not exist").of_file(path);
        }
        if path.is_dir() {
            return Err("it is a folder").of_file(path);
        }
        if fs::canonicalize(path).is_ok_and(|path| fs::canonicalize(input).ok() == Some(path)) {
            return Err("the certificate would overwrite the problem").of_file(path);
        }
        Ok(())
    }

    pub fn write(&self, certificate: &[u8]) -> Result<()> {
        (self.proof_file.iter()).try_for_each(|path| fs::write(path, certificate).of_file(path))
    }
}
