//! Reading problems and tours from files, whose format is told from their content.
//!
//! A table passes through five stages. `file` and `table` run them.
//!
//! | stage | module | question |
//! | --- | --- | --- |
//! | container | `container`, `json` | Is it packed, a workbook, JSON or text, and in what encoding? |
//! | cells | `cells` | Where does one cell end and the next begin? |
//! | shape | `shape` | Are the rows points, edges, or rows of a matrix or a triangle? |
//! | meaning | `columns` | Which columns hold the coordinates and the ids, and in what notation? |
//! | problem | `points`, `costs` | What are the values, and is any of them suspect? |
//!
//! `value` knows how one cell may be written. Formats that state their own meaning go from their
//! container straight to a problem: `tsplib`, `solomon`, `json::geojson`, `waypoints` and `excellon`.
//! `stops` reads a table's other columns, and `attach` the matrices and the fleet that go with it.
//!
//! Every reader takes time and memory linear in the file. None guesses silently: it refuses,
//! naming the flag that settles the question, or it warns.

mod attach;
mod cells;
mod columns;
mod container;
mod costs;
mod error;
mod excellon;
mod file;
mod input;
mod json;
mod options;
mod points;
mod remarks;
mod roads;
mod settings;
mod shape;
mod solomon;
mod solution;
mod space;
mod stops;
mod table;
mod tour;
mod tsplib;
mod value;
mod waypoints;

pub use attach::attach;
pub use error::ReadError;
pub use excellon::{DrillFile, Tool};
pub use input::{Input, read, read_input};
pub use options::{Columns, Format, ReadOptions};
pub use remarks::Reading;
pub use settings::{ColumnRoles, Content, Coordinates, Decimal, Edges, Missing, ReadSettings};
pub use solution::read_routes;
pub use tour::read_tour;
