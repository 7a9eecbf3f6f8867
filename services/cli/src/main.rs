//! The `meguri` binary, which plays every role.

mod commands;
mod config;
mod exit;
mod flags;
mod input;
mod machine;
mod output;
mod services;
mod warm_start;

use std::process::ExitCode;

use commands::Cli;

fn main() -> ExitCode {
    let process_start = output::answer::process_start();
    match Cli::read().and_then(|cli| cli.run(process_start)) {
        Ok(exit) => exit.into(),
        Err(error) => {
            output::note(format_args!("error: {}", error.message));
            error.exit.into()
        }
    }
}
