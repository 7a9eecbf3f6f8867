//! The flags that say what kind of answer is wanted: a tour, a path, or the routes of a fleet.

use clap::{Args, ValueEnum};
use meguri_proto::v1;
use meguri_tsp::{Shift, Speed};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Kind of tour")]
pub struct VariantFlags {
    /// Whether the file's rounding of distances applies; dimacs cuts those of routes to one decimal [default: as-given]
    #[arg(long)]
    distance: Option<DistanceFlag>,
    /// Find a path that does not return to its first city, or routes that end at their last stops
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    open: Option<bool>,
    /// The first city, or the depot
    #[arg(long, value_name = "ID")]
    start: Option<String>,
    /// The last city, or where every vehicle ends; this asks for a path
    #[arg(long, value_name = "ID")]
    end: Option<String>,

    #[command(flatten)]
    fleet: FleetFlags,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Routes")]
struct FleetFlags {
    /// Find routes for at most this many vehicles, which keep to the stops' hours and demands
    #[arg(long, value_name = "N")]
    vehicles: Option<u32>,
    /// The most demand that one vehicle can serve
    #[arg(long, value_name = "LOAD", allow_negative_numbers = true)]
    capacity: Option<f64>,
    /// When vehicles may leave and must be back, such as 08:00-17:00 or 22:00-06:00
    #[arg(long, value_name = "HOURS")]
    shift: Option<Shift>,
    /// How fast they travel, such as 30km/h or 20mph
    #[arg(long)]
    speed: Option<Speed>,
    /// What is minimised: the total distance, or that of the longest route [default: total]
    #[arg(long)]
    objective: Option<ObjectiveFlag>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum DistanceFlag {
    AsGiven = v1::Distance::AsGiven as isize,
    Exact = v1::Distance::Exact as isize,
    Dimacs = v1::Distance::Dimacs as isize,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ObjectiveFlag {
    Total = v1::Objective::Total as isize,
    Longest = v1::Objective::Longest as isize,
}

impl VariantFlags {
    /// Options that set nothing else.
    pub fn options(self) -> v1::Options {
        let fleet = self.fleet;
        v1::Options {
            distance: self.distance.map_or(0, |flag| flag as i32),
            open: self.open,
            start: self.start,
            end: self.end,
            vehicles: fleet.vehicles,
            capacity: fleet.capacity,
            shift: fleet.shift.map(Into::into),
            speed: fleet.speed.map(Into::into),
            objective: fleet.objective.map_or(0, |flag| flag as i32),
            ..Default::default()
        }
    }
}
