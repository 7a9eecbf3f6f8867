//! A search under way, which Python waits for in short steps.

use std::time::{Duration, Instant};

use meguri_engine::Solver;
use meguri_interface::StopReason;
use meguri_request::{GivenOptions, Setup};
use meguri_tsp::{Routes, Task};
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::apart::apart_if_large;
use crate::errors::{Fault, from_dict};
use crate::news::{Ending, Reporter};
use crate::problem::Problem;

/// Dropping it stops its ranks.
#[pyclass(frozen, module = "meguri._native")]
pub struct Search {
    task: Task,
    started: Instant,
    reporter: Reporter,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[derive(FromPyObject)]
enum WarmStart {
    Order(Vec<u32>),
    Routes(Vec<Vec<u32>>),
}

#[pymethods]
impl Search {
    #[new]
    fn start(
        problem: &Problem,
        options: &Bound<'_, PyAny>,
        warm_start: Option<WarmStart>,
    ) -> PyResult<Self> {
        let given: GivenOptions = from_dict(options, "options")?;
        let (problem, started) = (problem.problem.clone(), Instant::now());
        let (solver, task, warnings) = apart_if_large(options.py(), problem.cities(), move || {
            let settled = Setup::try_from(given).and_then(|setup| setup.settle(problem));
            let (mut setup, task) = settled.map_err(Fault::of_options)?;
            let answer = warm_start.map(|start| match start {
                WarmStart::Order(order) => task.adopt(order),
                WarmStart::Routes(routes) => task.adopt(Routes(routes).flatten()),
            });
            setup.search.initial_tour =
                (answer.transpose()).map_err(|error| Fault::invalid("warm_start", error))?;
            let solver = Solver::for_task(task.clone(), setup.search, setup.proof, setup.ranks);
            let warnings = task.warnings();
            Ok((solver.map_err(Fault::of_options)?, task, warnings))
        })?;
        let reporter = Reporter::default();
        options.py().detach(|| solver.spawn(started, &reporter));
        Ok(Self {
            task,
            started,
            reporter,
            warnings,
        })
    }

    /// Whether it has ended within so many seconds. Raises if a rank was lost.
    fn wait(&self, py: Python<'_>, seconds: f64) -> PyResult<bool> {
        let time = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        let has_ended = py.detach(|| self.reporter.wait(time));
        let lost = match &self.reporter.news().ending {
            Some(Ending::Lost(reason)) => Fault::Internal(reason.clone()),
            _ => return Ok(has_ended),
        };
        Err(lost.into())
    }

    fn stop(&self) {
        self.reporter.stop();
    }

    #[getter]
    fn elapsed(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// The best length, the lower bound and the proof's open nodes, as far as there are any.
    fn progress(&self) -> (Option<f64>, Option<f64>, Option<u64>) {
        let news = self.reporter.news();
        let length = news.best.as_ref().map(|&(_, length)| length);
        let bound = (news.lower_bound).map(|bound| bound.min(length.unwrap_or(bound)));
        (length, bound, news.tree.map(|tree| tree.open_nodes))
    }

    /// The best answer so far, checked and measured apart from the search.
    fn answer(&self, py: Python<'_>) -> PyResult<Option<Answer>> {
        let (task, best) = (self.task.clone(), self.reporter.news().best.clone());
        let cities = task.problem().cities();
        let check = |(list, _)| apart_if_large(py, cities, || Answer::checked(task, list));
        best.map(check).transpose()
    }

    #[getter]
    fn stop_reason(&self) -> Option<&'static str> {
        let Some(Ending::Stopped(reason)) = self.reporter.news().ending else {
            return None;
        };
        Some(match reason {
            StopReason::TimeLimit => "time_limit",
            StopReason::TargetLength => "target_length",
            StopReason::TargetGap => "target_gap",
            StopReason::Stall => "stall",
            StopReason::MaxSteps => "max_steps",
            StopReason::Optimal => "optimal",
            StopReason::Cancelled => "cancelled",
        })
    }

    /// Why it ended without a valid tour, if it did.
    #[getter]
    fn failure(&self) -> Option<String> {
        match &self.reporter.news().ending {
            Some(Ending::Failed(reason)) => Some(reason.clone()),
            _ => None,
        }
    }

    /// Whether it is proven that there is no tour.
    #[getter]
    fn no_tour(&self) -> bool {
        (self.reporter.news().proven.as_ref()).is_some_and(|proven| proven.is_infeasible)
    }

    #[getter]
    fn certificate(&self) -> Option<Vec<u8>> {
        self.reporter.news().proven.as_ref()?.certificate.clone()
    }

    /// For tests, since no input is known to make a rank panic.
    #[cfg(debug_assertions)]
    fn _make_rank_panic(&self) {
        self.reporter.make_rank_panic();
    }

    /// The same for the work that is done apart from the ranks.
    #[cfg(debug_assertions)]
    #[staticmethod]
    fn _panic_apart(py: Python<'_>) -> PyResult<()> {
        crate::apart::apart(py, || panic!("as asked"))
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.stop();
    }
}
