//! Travelling-salesperson problems, their distances and tours, and the files that hold them.
//!
//! A [`Problem`] is the cities and the cost of travel between them. An [`Objective`] adds a
//! [`Variant`] (closed or open, where to start and end), and is what a search minimises and what
//! every tour is checked against. Cities are `u32` positions in the input, counted from 0.
//! With a [`Fleet`] the problem is a [`Routing`] instead, and a [`Task`] is either.
//!
//! ```
//! use std::sync::Arc;
//! use meguri_tsp::{Objective, ReadOptions, Variant, read};
//!
//! let reading = read(b"name,x,y\nmill,0,0\nfarm,3,0\nwell,3,4\n", &ReadOptions::default())?;
//! let objective = Objective::new(Arc::new(reading.problem), &Variant::default())?;
//! assert_eq!(objective.measure(&[0, 1, 2])?, 12.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod clock;
mod date;
mod details;
mod encoding;
mod error;
mod fixed_edges;
mod fleet;
mod ids;
mod layout;
pub mod limits;
mod matrix;
mod norm;
mod numbering;
mod objective;
mod own_columns;
mod problem;
mod reachability;
mod read;
mod routing;
mod stop;
mod stray;
mod suggestion;
mod task;
mod tour;
mod units;
mod warnings;
mod write;

pub use error::{ProblemError, VariantError};
pub use fleet::{Fleet, Goal, Shift, Speed};
pub use ids::IdError;
pub use matrix::Matrix;
pub use norm::{Norm, Rounding};
pub use objective::{Distance, Objective, Variant};
pub use own_columns::OwnColumn;
pub use problem::{Problem, Weights};
pub use read::{
    ColumnRoles, Columns, Content, Coordinates, Decimal, DrillFile, Edges, Format, Input, Missing,
    ReadError, ReadOptions, ReadSettings, Reading, Tool, attach, read, read_input, read_routes,
    read_tour,
};
pub use routing::{
    Reason, RouteError, Routes, Routing, RoutingError, Schedule, Score, TOLERANCE, Trip, Unserved,
    Vehicle, Visit,
};
pub use stop::{Stop, Window};
pub use suggestion::UnknownId;
pub use task::{AnswerError, Task};
pub use tour::TourError;
pub use units::{LengthUnit, TimeUnit, Units};
pub use write::{TourFormat, WriteError, csv_cell};
