//! `meguri check`: how a file is understood, how long a tour or routes are, and whether a certificate proves it
//! the shortest. It needs no database.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use meguri_checker::PRECISION;
use meguri_itinerary::Itinerary;
use meguri_proto::v1;
use meguri_tsp::{Input, Norm, Objective, Rounding, Routes, Routing, Task, Weights};
use serde::Serialize;
use serde_json::Value;

use crate::exit::{Error, Exit, Result};
use crate::flags::VariantFlags;
use crate::input::{self, InputFlags, OfFile};
use crate::output::files::OutputFlags;
use crate::output::{describe, json, routes, table};

/// How many ids are shown.
const IDS_SHOWN: usize = 5;

#[derive(Args)]
#[command(mut_arg("outputs", |flag| flag.requires("tour")))]
pub struct Check {
    /// The problem's file, or - for stdin
    problem: PathBuf,
    /// A tour or routes to check and measure
    tour: Option<PathBuf>,
    /// A certificate that the tour is the shortest or, with no tour, that there is none
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    variant: VariantFlags,
}

#[derive(Serialize)]
struct Report {
    name: String,
    read_as: Vec<String>,
    cities: usize,
    first_ids: Vec<String>,
    distances: String,
    fixed_edges: usize,
    /// The ids of the cities that missing edges cut off.
    unreachable: Vec<String>,
    /// None where the file's order is not an answer, for a missing edge, say.
    length_in_file_order: Option<f64>,
    /// The length of the tour that was given.
    length: Option<f64>,
    /// What the certificate proves, if one was given.
    proof: Option<Proof>,
    #[serde(flatten)]
    fleet: Option<Fleet>,
    warnings: Vec<String>,
}

/// What a routing problem adds. The last three are of the routes that were given, if any.
#[derive(Serialize)]
struct Fleet {
    stops: usize,
    vehicles: usize,
    longest: Option<f64>,
    routes: Option<Value>,
    unserved: Option<Value>,
}

impl Fleet {
    fn new(routing: &Routing, result: &v1::JobResult) -> Self {
        let totals = result.route_totals;
        Self {
            stops: routing.stops().len(),
            vehicles: routing.vehicles().len(),
            longest: totals.map(|totals| totals.longest),
            routes: totals.map(|_| json::list(&result.routes)),
            unserved: totals.map(|_| json::list(&result.unserved)),
        }
    }
}

#[derive(Serialize)]
struct Proof {
    /// `optimal` or `no_tour`.
    proves: &'static str,
    /// By what fraction a tour may yet be shorter. It is zero for whole distances.
    precision: f64,
    cuts: usize,
    leaves: usize,
}

impl Check {
    pub fn run(self) -> Result<Exit> {
        self.output.check_flags(self.json)?;
        let Input { reading, drill, .. } = self.input.input(&self.problem)?;
        let problem = Arc::new(reading.problem);
        let task = self.variant.clone().options().task(problem.clone());
        let task = task.of_file(&self.problem)?;
        let inputs = self.input.paths(&self.problem);
        self.output.check(&task, drill.as_ref(), &inputs)?;
        let ids = |cities: &[u32]| cities.iter().map(|&city| problem.id(city).into()).collect();
        let file_order = Vec::from_iter(0..problem.cities() as u32);
        let answer = self.read_answer(&task)?;
        let (tour, routing) = match &task {
            Task::Tour(objective) => (Some(objective), None),
            Task::Routes(routing) => (None, Some(routing)),
        };
        let mut result = v1::JobResult::default();
        if let Some(answer) = &answer {
            result
                .set_answer(&task, answer.clone())
                .map_err(Error::refused)?;
        }
        let report = Report {
            name: problem.name().into(),
            read_as: reading.notes,
            cities: problem.cities(),
            first_ids: ids(&file_order[..problem.cities().min(IDS_SHOWN)]),
            distances: distances(&task),
            fixed_edges: problem.fixed_edges().len(),
            unreachable: ids(&tour.map(Objective::unreachable).unwrap_or_default()),
            length_in_file_order: tour.and_then(|it| it.measure(&file_order).ok()),
            proof: self.check_proof(&task, answer.as_deref())?,
            length: answer.as_ref().map(|_| result.length),
            fleet: routing.map(|routing| Fleet::new(routing, &result)),
            warnings: [reading.warnings, task.warnings()].concat(),
        };
        if let Some(answer) = &answer {
            self.output.write(&task, drill.as_ref(), answer)?;
        }
        if self.json {
            return json::print(&report).map(|()| Exit::Success);
        }
        self.output.say(report.text())?;
        if let Some(answer) = answer.filter(|_| routing.is_some()) {
            let itinerary = Itinerary::new(task, &answer).map_err(Error::refused)?;
            let routes = routes::text(&itinerary, self.output.most_listed());
            self.output.say(format_args!("\n{routes}"))?;
        }
        Ok(Exit::Success)
    }

    fn read_answer(&self, task: &Task) -> Result<Option<Vec<u32>>> {
        let read = |path: &PathBuf| {
            let answer = task.read_answer(&input::bytes(path)?).of_file(path)?;
            task.adopt(answer).of_file(path)
        };
        self.tour.as_ref().map(read).transpose()
    }

    fn check_proof(&self, task: &Task, answer: Option<&[u32]>) -> Result<Option<Proof>> {
        let Some(path) = &self.proof else {
            return Ok(None);
        };
        let (objective, tour) = match task {
            Task::Tour(objective) => (objective.clone(), answer.map(<[u32]>::to_vec)),
            Task::Routes(routing) => {
                let objective = routing
                    .as_tour()
                    .ok_or("only tours have proofs, and not routes");
                let routes = answer.map(Routes::from_flat);
                if routes
                    .as_ref()
                    .is_some_and(|it| it.0.concat().len() < routing.stops().len())
                {
                    return Err("the route leaves stops out, and so is not a tour").of_file(path);
                }
                (
                    objective.of_file(path)?,
                    routes.map(|it| routing.tour_of(&it)),
                )
            }
        };
        let verdict = meguri_checker::check(&objective, tour.as_deref(), &input::bytes(path)?);
        let verdict = verdict.map_err(|flaw| format!("the proof is rejected: {flaw}"));
        let verdict = verdict.of_file(path)?;
        Ok(Some(Proof {
            proves: if tour.is_some() { "optimal" } else { "no_tour" },
            precision: if verdict.is_exact { 0.0 } else { PRECISION },
            cuts: verdict.summary.cuts,
            leaves: verdict.summary.leaves,
        }))
    }
}

impl Report {
    fn text(self) -> String {
        let length = |length: Option<f64>| length.map(describe::length).unwrap_or_default();
        let more = if self.cities > IDS_SHOWN { ", …" } else { "" };
        let fixed_edges = (self.fixed_edges > 0).then(|| self.fixed_edges.to_string());
        let fleet = |it: &Fleet| format!("at most {} for {} stops", it.vehicles, it.stops);
        let facts = [
            ("name", self.name),
            ("read as", self.read_as.join("; ")),
            (
                "cities",
                format!("{} ({}{more})", self.cities, self.first_ids.join(", ")),
            ),
            ("distances", self.distances),
            ("fixed edges", fixed_edges.unwrap_or_default()),
            ("unreachable", self.unreachable.join(", ")),
            ("in file order", length(self.length_in_file_order)),
            ("fleet", self.fleet.as_ref().map(fleet).unwrap_or_default()),
            (
                if self.fleet.is_some() {
                    "routes"
                } else {
                    "tour"
                },
                length(self.length),
            ),
            ("proof", self.proof.map(Proof::words).unwrap_or_default()),
        ];
        let warnings = self.warnings.into_iter().map(|text| ("warning", text));
        table::facts(facts.into_iter().chain(warnings))
    }
}

impl Proof {
    fn words(self) -> String {
        let claim = match self.proves {
            "no_tour" => "there is no tour".into(),
            _ if self.precision == 0.0 => "the tour is optimal".into(),
            _ => format!("the tour is optimal to {:e} of its length", self.precision),
        };
        format!(
            "valid: {claim} (cuts: {}, leaves: {})",
            self.cuts, self.leaves
        )
    }
}

fn distances(task: &Task) -> String {
    let problem = task.problem();
    let norm = match problem.weights() {
        Weights::Matrix(_) if problem.is_symmetric() => "a symmetric matrix",
        Weights::Matrix(_) => "an asymmetric matrix, from row to column",
        Weights::Points { norm, .. } => match norm {
            Norm::Euclidean => "straight lines",
            Norm::Manhattan => "Manhattan",
            Norm::Maximum => "the largest difference along an axis",
            Norm::Att => "pseudo-Euclidean",
            Norm::Geo => "kilometres on the globe, from degrees and minutes",
            Norm::Geom | Norm::GreatCircle => "metres on the globe",
        },
    };
    let rounding = match task {
        Task::Tour(objective) => Some(objective.rounding()),
        Task::Routes(routing) => routing.rounding(),
    };
    let rounding = match rounding {
        None => ", cut to one decimal",
        Some(Rounding::None) => "",
        Some(Rounding::Nearest) => ", rounded to the nearest whole number",
        Some(Rounding::Up | Rounding::Truncated) => ", rounded up",
    };
    format!("{norm}{rounding}")
}
