//! What an input says beyond its cities and their distances. A tour needs none of it.

use crate::Matrix;
use crate::fleet::Shift;
use crate::own_columns::OwnColumn;
use crate::stop::Stop;
use crate::units::{LengthUnit, TimeUnit};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Details {
    pub own_columns: Vec<OwnColumn>,
    /// The unit of a matrix's distances.
    pub length_unit: LengthUnit,
    /// Whether the display positions are longitudes and latitudes.
    pub display_on_globe: bool,
    /// Travel times, in seconds.
    pub durations: Option<Matrix>,
    pub needs: Needs,
    /// Cities that are not stops, even if no vehicle uses them. The first is the usual start.
    pub depots: Vec<u32>,
    pub fleet: OwnFleet,
}

/// What the stops ask for.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Needs {
    /// One for each city, or none. Until a shift places them, windows may be in any order, and one
    /// that gave no opening opens at minus infinity.
    pub stops: Vec<Stop>,
    pub time: TimeUnit,
    /// The columns that they come from.
    pub headings: Vec<String>,
    /// What is wrong with those columns. It is kept until routes are asked for, since a tour does
    /// not read them.
    pub fault: Option<String>,
    /// A fault unless some shift passes midnight: a window that does so, and lasts most of a day.
    pub fault_by_day: Option<String>,
    /// Warnings for whoever asks for routes.
    pub doubts: Vec<String>,
}

/// The vehicles that an input names.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum OwnFleet {
    /// None, so it is a tour's problem unless options say otherwise.
    #[default]
    None,
    /// Vehicles that are all alike. Options override these values.
    Alike {
        /// `None` is any number.
        vehicles: Option<u32>,
        capacity: Option<f64>,
    },
    /// Each vehicle in turn. Options fill in what one leaves out.
    Listed(Vec<ListedVehicle>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ListedVehicle {
    pub name: String,
    pub start: Option<u32>,
    pub end: Option<u32>,
    /// Whether it ends at its last stop.
    pub is_open: bool,
    pub capacity: Option<f64>,
    pub shift: Option<Shift>,
}

impl Details {
    /// Whether every list has an entry for each of so many cities, and names no other city.
    pub fn fit(&self, cities: usize) -> bool {
        let listed = match &self.fleet {
            OwnFleet::Listed(vehicles) => &vehicles[..],
            _ => &[],
        };
        let ends = listed.iter().flat_map(|it| [it.start, it.end]).flatten();
        (ends.chain(self.depots.iter().copied())).all(|city| (city as usize) < cities)
            && (self.own_columns.iter()).all(|column| column.len() == cities)
            && (self.durations.iter())
                .all(|it| it.cities() == cities && it.first_negative().is_none())
            && [0, cities].contains(&self.needs.stops.len())
    }

    /// Roughly the memory that it takes.
    pub fn size(&self) -> usize {
        let columns: usize = self.own_columns.iter().map(OwnColumn::size).sum();
        let times = self.durations.as_ref().map_or(0, |it| it.cities().pow(2));
        columns + times * size_of::<f64>() + size_of_val(self.needs.stops.as_slice())
    }
}
