//! The columns of a table beside its ids and coordinates, and what they ask of a vehicle.

mod amounts;
mod needs;
mod roles;
mod sheet;
mod unplaced;
mod vehicles;
mod windows;

pub use needs::keep;
pub use roles::{is_need, names_needs};
pub use sheet::Sheet;
pub use unplaced::{has_no_places, read_unplaced};
pub use vehicles::{is_fleet_name, is_fleet_table, read_fleet};
