//! A problem that has been read.

use std::collections::BTreeMap;
use std::sync::Arc;

use meguri_interface::OptionError;
use meguri_request::{Points, Source, with_fixed_edges};
use meguri_tsp::{DrillFile, Reading};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PySlice;

use crate::apart::{apart, apart_if_large};
use crate::errors::Fault;
use crate::flags::Flags;

type Edges = Vec<[String; 2]>;
type Read = Result<(Reading, Option<DrillFile>), OptionError>;

#[pyclass(frozen, module = "meguri._native")]
pub struct Problem {
    pub problem: Arc<meguri_tsp::Problem>,
    pub drill: Option<Arc<DrillFile>>,
    /// The id that a server would store it under.
    #[pyo3(get)]
    id: String,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn from_file(data: PyBackedBytes, flags: &Bound<'_, PyAny>, edges: Edges) -> PyResult<Self> {
        Self::read(flags, edges, None, move |read| read(Source::Data(&data)))
    }

    #[staticmethod]
    fn decode(data: PyBackedBytes, flags: &Bound<'_, PyAny>, edges: Edges) -> PyResult<Self> {
        Self::read(flags, edges, None, move |read| read(Source::Encoded(&data)))
    }

    #[staticmethod]
    fn from_points(
        axes: BTreeMap<String, PyBuffer<f64>>,
        ids: Vec<String>,
        name: String,
        flags: &Bound<'_, PyAny>,
        edges: Edges,
    ) -> PyResult<Self> {
        let axis = |name| (axes.get(name)).map_or(Ok(Vec::new()), |it| it.to_vec(flags.py()));
        let points = Points {
            x: axis("x")?,
            y: axis("y")?,
            z: axis("z")?,
            lat: axis("lat")?,
            lon: axis("lon")?,
            ids,
            name,
        };
        let cities = points.x.len().max(points.lat.len());
        Self::read(flags, edges, Some(cities), |read| {
            read(Source::Points(points))
        })
    }

    #[staticmethod]
    fn from_matrix(
        costs: &Bound<'_, PyAny>,
        ids: Vec<String>,
        name: String,
        flags: &Bound<'_, PyAny>,
        edges: Edges,
    ) -> PyResult<Self> {
        let cities = costs.len()?.isqrt();
        let matrix = Source::Matrix {
            cities,
            costs: copy_in_bands(costs)?,
            ids,
            name,
        };
        Self::read(flags, edges, Some(cities), |read| read(matrix))
    }

    #[getter]
    fn name(&self) -> &str {
        self.problem.name()
    }

    #[getter]
    fn cities(&self) -> usize {
        self.problem.cities()
    }

    fn ids(&self) -> Vec<std::borrow::Cow<'_, str>> {
        let cities = 0..self.problem.cities() as u32;
        cities.map(|city| self.problem.id(city)).collect()
    }

    /// Where the cities are drawn: every x, and every y.
    fn layout(&self, py: Python<'_>) -> PyResult<(Vec<f64>, Vec<f64>)> {
        let problem = self.problem.clone();
        apart(py, move || {
            Ok(problem.layout().into_iter().map(<(_, _)>::from).unzip())
        })
    }

    fn encode(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let problem = self.problem.clone();
        apart(py, move || Ok(problem.to_bytes()))
    }
}

impl Problem {
    /// `lend` hands the source to a reader, on the thread that does the work.
    fn read(
        flags: &Bound<'_, PyAny>,
        edges: Edges,
        cities: Option<usize>,
        lend: impl FnOnce(&dyn Fn(Source<'_>) -> Read) -> Read + Send + 'static,
    ) -> PyResult<Self> {
        let (py, flags) = (flags.py(), Flags::new(flags, edges)?);
        // A file may be of any size.
        let cities = cities.filter(|_| !flags.has_files());
        apart_if_large(py, cities.unwrap_or(usize::MAX), move || {
            let read = lend(&|source| source.read(flags.settings.clone(), &flags.default_name));
            let (reading, drill) = read.map_err(Fault::of_problem)?;
            let problem = with_fixed_edges(reading.problem, &flags.fixed_edges);
            let problem = problem.map_err(Fault::of_problem)?;
            Ok(Self {
                id: blake3::hash(&problem.to_bytes()).to_string(),
                problem: problem.into(),
                drill: drill.map(Arc::new),
                warnings: reading.warnings,
            })
        })
    }
}

/// A matrix may take 800 MB, so other threads and signals get their turn on the way.
fn copy_in_bands(view: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    const BAND: usize = 1 << 20;
    let (py, mut copy) = (view.py(), vec![0.0; view.len()?]);
    for (band, first) in copy.chunks_mut(BAND).zip((0..).step_by(BAND)) {
        let span = PySlice::new(py, first, first + band.len() as isize, 1);
        PyBuffer::get(&view.get_item(span)?)?.copy_to_slice(py, band)?;
        py.detach(|| ());
        py.check_signals()?;
    }
    Ok(copy)
}
