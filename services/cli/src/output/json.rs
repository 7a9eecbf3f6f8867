//! JSON for scripts, on one line.

use std::io::{self, Write};

pub use meguri_proto::json::{list, of};
use serde::Serialize;
use serde_json::Serializer;
use serde_json::ser::Formatter;

use super::escape;
use super::terminal::write_line;
use crate::exit::Result;

/// Prints a value on one line.
pub fn print(value: &impl Serialize) -> Result<()> {
    write_line(|out| Ok(value.serialize(&mut Serializer::with_formatter(out, Escaping))?))
}

/// JSON itself escapes only the controls below the space.
struct Escaping;

impl Formatter for Escaping {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        out.write_all(escape::line(text).as_bytes())
    }
}
