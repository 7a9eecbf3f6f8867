//! The fourth stage: which columns of a table of points hold its coordinates and its ids.
//!
//! In order of authority: the user's `--columns`, the usual headings, headings in other languages,
//! a column with both coordinates in each cell, and the look of the data.

mod angles;
mod axes;
mod by_content;
mod by_flag;
mod by_heading;
mod header_row;
mod ids;
mod layout;

pub use axes::{Axes, Basis, Order};
pub use by_flag::{locate, wanted_axes};
pub use header_row::{heading_row, line_up};
pub use ids::id_column;
pub use layout::Layout;
