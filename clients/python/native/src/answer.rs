//! A checked tour or checked routes: as values, as a table and as files.

use std::sync::Arc;

use meguri_itinerary::{DRILL_EXTENSIONS, Format, Itinerary};
use meguri_request::{GivenOptions, Setup};
use meguri_tsp::{DrillFile, Routes, Schedule, Task, Trip};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::apart::apart;
use crate::errors::{Fault, from_dict};
use crate::problem::Problem;

/// A city's position, and then its arrival, wait, departure, load and distance.
type Visit = (u32, f64, f64, f64, f64, f64);
/// A vehicle's name and number, its stops, length and load, and its visits.
type Route = (String, u32, Vec<u32>, f64, f64, Vec<Visit>);
/// The routes, and the position of each stop that is in none, with the reason.
type FleetAnswer = (Vec<Route>, Vec<(u32, String)>);

#[pyclass(frozen, module = "meguri._native")]
pub struct Answer {
    task: Task,
    /// A tour's order, or flat routes.
    list: Arc<[u32]>,
    #[pyo3(get)]
    length: f64,
}

impl Answer {
    pub fn checked(task: Task, list: Vec<u32>) -> Result<Self, Fault> {
        let (length, list) = (task.score(&list).map_err(not_valid)?.length, list.into());
        Ok(Self { task, list, length })
    }

    fn with_schedule<T: Send + 'static>(
        &self,
        py: Python<'_>,
        read: fn(Schedule) -> T,
    ) -> PyResult<T> {
        let (task, list) = (self.task.clone(), self.list.clone());
        apart(py, move || {
            task.schedule(&list).map(read).map_err(not_valid)
        })
    }
}

#[pymethods]
impl Answer {
    /// An answer that was found elsewhere, under these options. `orders` has one list for a tour,
    /// or one for each vehicle.
    #[new]
    fn new(problem: &Problem, options: &Bound<'_, PyAny>, orders: Vec<Vec<u32>>) -> PyResult<Self> {
        let given: GivenOptions = from_dict(options, "options")?;
        let problem = problem.problem.clone();
        apart(options.py(), move || {
            let setup = Setup::try_from(given).map_err(Fault::of_options)?;
            let task = setup.task(problem).map_err(not_valid)?;
            let list = match task {
                Task::Tour(_) => orders.concat(),
                Task::Routes(_) => Routes(orders).flatten(),
            };
            Self::checked(task, list)
        })
    }

    /// None for routes.
    fn order(&self) -> Option<&[u32]> {
        matches!(self.task, Task::Tour(_)).then_some(&self.list)
    }

    fn routes(&self, py: Python<'_>) -> PyResult<FleetAnswer> {
        self.with_schedule(py, |schedule| {
            let unserved = (schedule.unserved.iter()).map(|it| (it.city, it.reason.to_string()));
            let routes = schedule.trips.iter().map(route);
            (routes.collect(), unserved.collect())
        })
    }

    /// For each trip, the distance from each visit to the next. A tour is one trip.
    fn legs(&self, py: Python<'_>) -> PyResult<Vec<Vec<f64>>> {
        self.with_schedule(py, |schedule| {
            let legs = |trip: &Trip| trip.visits.iter().skip(1).map(|it| it.leg).collect();
            schedule.trips.iter().map(legs).collect()
        })
    }

    /// The input's other columns, each with its heading and a cell for each city.
    fn own_columns(&self) -> Vec<(&str, Vec<&str>)> {
        let problem = self.task.problem();
        let cities = 0..problem.cities() as u32;
        let columns = problem.own_columns().iter();
        (columns.map(|it| (it.heading(), cities.clone().map(|n| it.cell(n)).collect()))).collect()
    }

    /// The file with this extension, and what the user should hear of it. A drill file is written
    /// back from the `board` that the problem was read from.
    fn file(
        &self,
        py: Python<'_>,
        extension: &str,
        board: &Bound<'_, PyAny>,
    ) -> PyResult<(Vec<u8>, Option<&'static str>)> {
        let (task, list) = (self.task.clone(), self.list.clone());
        let written = if DRILL_EXTENSIONS.contains(&extension) {
            let drill = self.drill(&board.call0()?)?;
            apart(py, move || {
                let mut file = Vec::new();
                let written = drill.write(&list, &mut file).map(|()| (file, None));
                Ok(written.map_err(|error| error.to_string()))
            })?
        } else {
            let unknown =
                |why| PyValueError::new_err(format!("{why}, or for a drill file in .drl"));
            let format = Format::from_extension(extension).map_err(unknown)?;
            apart(py, move || {
                let (mut file, warning) = (Vec::new(), format.warning(task.problem()));
                let itinerary = Itinerary::new(task, &list).map_err(not_valid)?;
                let written = format.write(&itinerary, &mut file);
                Ok((written.map(|()| (file, warning))).map_err(|error| error.to_string()))
            })?
        };
        written.map_err(PyValueError::new_err)
    }
}

impl Answer {
    fn drill(&self, board: &Bound<'_, PyAny>) -> PyResult<Arc<DrillFile>> {
        let board = board.cast::<Problem>().ok().map(Bound::get);
        let is_same = |it: &&Problem| it.problem.weights() == self.task.problem().weights();
        let drill = board.filter(is_same).and_then(|it| it.drill.clone());
        let reason = "only the tour of a drill file can be written as one, \
                      and the file must still be there as it was";
        (drill.filter(|_| self.order().is_some())).ok_or_else(|| PyValueError::new_err(reason))
    }
}

fn not_valid(error: impl std::error::Error) -> Fault {
    Fault::Internal(format!("the answer is not valid: {error}"))
}

fn route(trip: &Trip) -> Route {
    let visit = |it: &meguri_tsp::Visit| {
        (
            it.city,
            it.arrival,
            it.wait,
            it.departure,
            it.load,
            it.distance,
        )
    };
    (
        trip.vehicle.name.clone(),
        trip.number,
        trip.stops().iter().map(|visit| visit.city).collect(),
        trip.length,
        trip.load,
        trip.visits.iter().map(visit).collect(),
    )
}
