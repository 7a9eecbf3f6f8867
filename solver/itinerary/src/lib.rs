//! A tour or a fleet's routes as people read them: sheets, maps and files for navigators.
//!
//! An [`Itinerary`] is a checked answer with its problem. It gives the tables that a terminal or a
//! page shows, and a [`Format`] writes it as a file.
//!
//! ```
//! use std::sync::Arc;
//! use meguri_itinerary::{Format, Itinerary};
//! use meguri_tsp::{Objective, ReadOptions, Task, Variant, read};
//!
//! let table = b"name,lat,lon\nmill,34.7,135.5\nfarm,34.8,135.5\n";
//! let problem = read(table, &ReadOptions::default())?.problem;
//! let objective = Objective::new(Arc::new(problem), &Variant::default())?;
//! let itinerary = Itinerary::new(Task::Tour(objective), &[0, 1])?;
//! assert_eq!(itinerary.headline(), "2 stops · 22.2 km");
//! let mut workbook = Vec::new();
//! Format::Xlsx.write(&itinerary, &mut workbook)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cell;
mod colour;
mod itinerary;
mod own;
mod route;
mod table;
mod units;
mod write;

pub use cell::Cell;
pub use colour::Colour;
pub use itinerary::Itinerary;
pub use route::{Call, Role, Route};
pub use table::{Field, Summary};
pub use units::Units;
pub use write::{DRILL_EXTENSIONS, Format, WriteError};
