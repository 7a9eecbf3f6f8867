//! Ruin and recreate under simulated annealing, on the whole problem or on a part.

mod annealer;
mod best;
mod cooling;
mod costs;
mod insert;
mod links;
mod prices;
mod reconnect;
mod ruin;
mod state;
mod step;
mod timetable;

pub(crate) use annealer::{Annealer, BATCH};
pub(crate) use cooling::{Cooling, Phase};
