//! A drill file with several tools. A machine drills all of one tool's holes before it changes
//! the tool, so each tool is a job of its own.

use std::sync::Arc;
use std::time::Duration;

use meguri_model::Setup;
use meguri_proto::time::{duration, read_duration};
use meguri_proto::v1;
use meguri_tsp::{DrillFile, Objective, Problem, Task, Tool, Variant};
use serde::Serialize;
use serde_json::json;

use super::follow::Ended;
use crate::exit::{Error, Exit, Result};
use crate::input::Loaded;
use crate::output::files::OutputFlags;
use crate::output::{self, describe, json, table};
use crate::services::shutdown_signal;

/// The least that a tool gets of `--time`, so that one with few holes is still searched.
const LEAST_TIME: Duration = Duration::from_millis(50);

pub struct Board<'a> {
    /// The holes of all tools.
    problem: &'a Arc<Problem>,
    drill: &'a DrillFile,
    tools: Vec<Tool>,
    request: &'a v1::SubmitJobRequest,
    variant: Variant,
}

/// A board whose tools have been ordered.
pub struct Drilled<'a> {
    board: Board<'a>,
    tours: Vec<ToolTour>,
    exit: Exit,
}

#[derive(Serialize)]
struct ToolTour {
    tool: String,
    /// None where no job was run, or none was stored.
    job_id: Option<String>,
    length: f64,
    length_in_file_order: f64,
    /// Positions among the holes of all tools.
    order: Vec<u32>,
}

impl<'a> Board<'a> {
    /// The board that was loaded, if it is one with several tools.
    pub fn of(loaded: &'a Loaded, request: &'a v1::SubmitJobRequest) -> Result<Option<Self>> {
        let Loaded {
            problem,
            drill: Some(drill),
        } = loaded
        else {
            return Ok(None);
        };
        let tools = drill.tools();
        if tools.len() < 2 {
            return Ok(None);
        }
        let options = request.options.clone().unwrap_or_default();
        let for_one_tour = [
            ("--start", options.start.is_some()),
            ("--vehicles", options.vehicles.is_some()),
            ("--end", options.end.is_some()),
            ("--target", options.target_length.is_some()),
            ("a certificate", options.certificate()),
            ("--fixed-edge", !problem.fixed_edges().is_empty()),
            ("a warm start", request.warm_start.is_some()),
        ];
        if let Some((flag, _)) = for_one_tour.iter().find(|(_, is_given)| *is_given) {
            return Err(Error::refused(format!(
                "{flag} is for one tour, and each of the {} tools has its own; pick one with --tool",
                tools.len()
            )));
        }
        let variant = Setup::try_from(options).map_err(Error::refused)?.variant;
        Ok(Some(Self {
            problem,
            drill,
            tools,
            request,
            variant,
        }))
    }

    /// Orders each tool's holes with `solve`. After Ctrl-C, the tools that are left keep their order.
    pub async fn solve(
        self,
        mut solve: impl AsyncFnMut(v1::SubmitJobRequest, Arc<Problem>) -> Result<Ended>,
    ) -> Result<Drilled<'a>> {
        let (interrupt, mut exit, mut tours) = (shutdown_signal()?, Exit::Success, Vec::new());
        for tool in &self.tools {
            let problem = self.drill.tool_problem(tool).map_err(Error::refused)?;
            let problem =
                Arc::new(problem.with_name(format!("{} {}", self.problem.name(), tool.name)));
            let mut job = v1::Job::default();
            if interrupt.is_cancelled() || exit == Exit::Cancelled {
                exit = Exit::Cancelled;
            } else {
                let ended = solve(self.request_for(tool)?, problem.clone()).await?;
                job = ended.job;
                if job.state() == v1::JobState::Failed {
                    return Err(Error::new(
                        Exit::Failed,
                        format!("the job of {} failed: {}", tool.name, job.error),
                    ));
                }
                exit = Exit::of_job(&job).and(exit);
                if let Some(why) = ended.not_stored {
                    output::warn(format_args!(
                        "the tour of {} was not stored: {why}",
                        tool.name
                    ));
                    exit = exit.and(Exit::Unavailable);
                }
            }
            tours.push(self.tour(tool, problem, job)?);
        }
        Ok(Drilled {
            board: self,
            tours,
            exit,
        })
    }

    /// A tool's job, which gets of the time limit the share that it has of the holes.
    fn request_for(&self, tool: &Tool) -> Result<v1::SubmitJobRequest> {
        let mut request = self.request.clone();
        if !request.request_id.is_empty() {
            request.request_id += &format!("-{}", tool.name);
        }
        let options = request.options.get_or_insert_default();
        let limit = read_duration(options.time_limit, "time_limit").map_err(Error::refused)?;
        let share = tool.cities.len() as f64 / self.problem.cities() as f64;
        options.time_limit =
            limit.map(|limit| duration(limit.mul_f64(share).max(LEAST_TIME.min(limit))));
        Ok(request)
    }

    /// The job's tour, unless the file's own order is shorter.
    fn tour(&self, tool: &Tool, problem: Arc<Problem>, job: v1::Job) -> Result<ToolTour> {
        let objective = Objective::new(problem, &self.variant).map_err(Error::refused)?;
        let measure = |order: &[u32]| objective.measure(order).map_err(Error::unavailable);
        let mut order = Vec::from_iter(0..tool.cities.len() as u32);
        let length_in_file_order = measure(&order)?;
        if let Some(result) = job.result
            && measure(&result.order)? < length_in_file_order
        {
            order = result.order;
        }
        Ok(ToolTour {
            tool: tool.name.clone(),
            job_id: Some(job.id).filter(|id| !id.is_empty()),
            length: measure(&order)?,
            length_in_file_order,
            order: order
                .iter()
                .map(|&city| tool.cities[city as usize])
                .collect(),
        })
    }
}

impl Drilled<'_> {
    /// Prints the tools' tours, and writes them to their files one after another.
    pub fn deliver(self, files: &OutputFlags, as_json: bool) -> Result<Exit> {
        let Board {
            problem,
            drill,
            variant,
            ..
        } = &self.board;
        let order: Vec<u32> = self
            .tours
            .iter()
            .flat_map(|tour| tour.order.clone())
            .collect();
        let length: f64 = self.tours.iter().map(|tour| tour.length).sum();
        let printed = if as_json {
            let state = match self.exit {
                Exit::Cancelled => v1::JobState::Cancelled,
                _ => v1::JobState::Succeeded,
            };
            let ids = Vec::from_iter(order.iter().map(|&city| problem.id(city)));
            json::print(
                &json!({"state": describe::words(state), "length": length, "order": order, "tour": ids, "tools": self.tours}),
            )
        } else {
            files.say(self.text(length))
        };
        let objective = Objective::new(Arc::clone(problem), variant).map_err(Error::refused)?;
        files
            .write(&Task::Tour(objective), Some(drill), &order)
            .and(printed)?;
        Ok(self.exit)
    }

    fn text(&self, length: f64) -> String {
        let row = |name: &str, holes: usize, lengths: [f64; 2], job: Option<String>| {
            let [before, after] = lengths.map(describe::length);
            [
                name.into(),
                holes.to_string(),
                before,
                after,
                job.unwrap_or_default(),
            ]
        };
        let tools = self.tours.iter().map(|tour| {
            row(
                &tour.tool,
                tour.order.len(),
                [tour.length_in_file_order, tour.length],
                tour.job_id.clone(),
            )
        });
        let before = self
            .tours
            .iter()
            .map(|tour| tour.length_in_file_order)
            .sum();
        let total = row("all", self.board.problem.cities(), [before, length], None);
        table::headed(
            ["tool", "holes", "in file order", "length", "job"],
            tools.chain([total]),
        )
    }
}
