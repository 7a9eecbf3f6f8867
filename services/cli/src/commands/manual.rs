//! `meguri completions` and `meguri man-pages`, both made from the description of the commands.

use std::fs;
use std::path::Path;

use clap::Command;
use clap_complete::Shell;

use crate::exit::{Exit, OfFile, Result};
use crate::output;

pub fn completions(mut meguri: Command, shell: Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut meguri, "meguri", &mut script);
    output::print(String::from_utf8_lossy(&script)).map(|()| Exit::Success)
}

pub fn man_pages(meguri: Command, folder: &Path) -> Result<Exit> {
    fs::create_dir_all(folder).of_file(folder)?;
    clap_mangen::generate_to(meguri, folder).of_file(folder)?;
    Ok(Exit::Success)
}
