//! The way to stdout and stderr, on which control characters are escaped.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};

use super::escape;
use crate::exit::{Error, Result};

/// Prints a line of the answer.
pub fn print(text: impl Display) -> Result<()> {
    write_line(|out| out.write_all(escape::lines(&text.to_string()).as_bytes()))
}

/// Prints a line on stderr.
pub fn note(text: impl Display) {
    let line = format!("{}\n", escape::lines(&text.to_string()));
    // There is nowhere left to say that this failed.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Prints a warning on stderr.
pub fn warn(text: impl Display) {
    note(format_args!("warning: {}", escape::line(&text.to_string())));
}

/// Prints what `line` writes, which must be escaped already.
pub(super) fn write_line(
    line: impl FnOnce(&mut BufWriter<StdoutLock<'_>>) -> io::Result<()>,
) -> Result<()> {
    write_stdout(|out| line(out).and_then(|()| writeln!(out)))
}

/// As [`write_line`], with nothing added.
pub(super) fn write_stdout(
    text: impl FnOnce(&mut BufWriter<StdoutLock<'_>>) -> io::Result<()>,
) -> Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    match text(&mut out).and_then(|()| out.flush()) {
        // The reader, such as `head`, has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(|error| Error::unavailable(format!("stdout: {error}"))),
    }
}
