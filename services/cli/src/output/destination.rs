//! Whether a file can be written, asked before a search is spent on it.

use std::fs;
use std::path::Path;

use crate::exit::{OfFile, Result};

/// `inputs` are the files that the problem is read from.
pub(super) fn check(path: &Path, inputs: &[&Path]) -> Result<()> {
    // Joining keeps an absolute path, and gives a bare name a folder.
    if !Path::new(".").join(path).parent().is_some_and(Path::is_dir) {
        return Err("its folder does not exist").of_file(path);
    }
    let mut inputs = inputs.iter().filter_map(|it| fs::canonicalize(it).ok());
    if fs::canonicalize(path).is_ok_and(|path| inputs.any(|input| input == path)) {
        return Err("this would overwrite the problem, which is read from that file").of_file(path);
    }
    Ok(())
}
