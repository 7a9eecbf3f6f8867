//! `meguri check`: how a file is understood, how long a tour is, and whether a certificate proves it
//! the shortest. It needs no database.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use meguri_checker::PRECISION;
use meguri_tsp::{DrillFile, Input, Norm, Objective, Rounding, Task, Weights};
use serde::Serialize;

use crate::exit::{Exit, Result};
use crate::flags::VariantFlags;
use crate::input::{self, InputFlags, OfFile};
use crate::output::files::OutputFlags;
use crate::output::{describe, json, table};

/// How many ids are shown.
const IDS_SHOWN: usize = 5;

#[derive(Args)]
#[command(mut_arg("outputs", |flag| flag.requires("tour")))]
pub struct Check {
    /// The problem's file, or - for stdin
    problem: PathBuf,
    /// A tour to check and measure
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
    warnings: Vec<String>,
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
        let objective = Objective::new(problem.clone(), &self.variant.variant());
        let objective = objective.map_err(|error| error.explain(&problem));
        let objective = objective.of_file(&self.problem)?;
        let task = Task::Tour(objective.clone());
        self.output.check(&task, drill.as_ref(), &self.problem)?;
        let problem = objective.problem();
        let ids = |cities: &[u32]| cities.iter().map(|&city| problem.id(city).into()).collect();
        let file_order = Vec::from_iter(0..problem.cities() as u32);
        let tour = self.read_tour(&objective)?;
        let report = Report {
            name: problem.name().into(),
            read_as: reading.notes,
            cities: problem.cities(),
            first_ids: ids(&file_order[..problem.cities().min(IDS_SHOWN)]),
            distances: distances(&objective),
            fixed_edges: problem.fixed_edges().len(),
            unreachable: ids(&objective.unreachable()),
            length_in_file_order: objective.measure(&file_order).ok(),
            proof: self.check_proof(&objective, tour.as_deref())?,
            length: self.measure_tour(&objective, drill.as_ref(), tour.as_deref())?,
            warnings: [reading.warnings, objective.warnings()].concat(),
        };
        if self.json {
            json::print(&report)?;
        } else {
            self.output.say(report.text())?;
        }
        Ok(Exit::Success)
    }

    fn read_tour(&self, objective: &Objective) -> Result<Option<Vec<u32>>> {
        let read = |path: &PathBuf| {
            let order = input::read_tour(path, objective.problem())?;
            objective.adopt(order).of_file(path)
        };
        self.tour.as_ref().map(read).transpose()
    }

    fn check_proof(&self, objective: &Objective, tour: Option<&[u32]>) -> Result<Option<Proof>> {
        let Some(path) = &self.proof else {
            return Ok(None);
        };
        let verdict = meguri_checker::check(objective, tour, &input::bytes(path)?);
        let verdict = verdict.map_err(|flaw| format!("the proof is rejected: {flaw}"));
        let verdict = verdict.of_file(path)?;
        Ok(Some(Proof {
            proves: if tour.is_some() { "optimal" } else { "no_tour" },
            precision: if verdict.is_exact { 0.0 } else { PRECISION },
            cuts: verdict.summary.cuts,
            leaves: verdict.summary.leaves,
        }))
    }

    fn measure_tour(
        &self,
        objective: &Objective,
        drill: Option<&DrillFile>,
        tour: Option<&[u32]>,
    ) -> Result<Option<f64>> {
        let Some((path, order)) = self.tour.as_ref().zip(tour) else {
            return Ok(None);
        };
        self.output
            .write(&Task::Tour(objective.clone()), drill, order)?;
        objective.measure(order).map(Some).of_file(path)
    }
}

impl Report {
    fn text(self) -> String {
        let length = |length: Option<f64>| length.map(describe::length).unwrap_or_default();
        let more = if self.cities > IDS_SHOWN { ", …" } else { "" };
        let fixed_edges = (self.fixed_edges > 0).then(|| self.fixed_edges.to_string());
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
            ("tour", length(self.length)),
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

fn distances(objective: &Objective) -> String {
    let problem = objective.problem();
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
    let rounding = match objective.rounding() {
        Rounding::None => "",
        Rounding::Nearest => ", rounded to the nearest whole number",
        Rounding::Up | Rounding::Truncated => ", rounded up",
    };
    format!("{norm}{rounding}")
}
