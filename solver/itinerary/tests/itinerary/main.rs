//! Each format, read back by a parser that is not its writer.

mod map;
mod support;
mod texts;
mod workbook;
