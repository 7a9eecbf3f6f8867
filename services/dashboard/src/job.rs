//! A job: its figures, the frame for its map, its stops, its convergence, its settings, ranks and runs.

use askama::Template;
use axum::extract::{Path, State};
use meguri_client::{Client, Code};
use meguri_itinerary::Format;
use meguri_proto::v1;

use crate::answer;
use crate::convergence::{self, Chart};
use crate::page::{Answer, render};
use crate::plan::{MOST_STOPS_LISTED, Plan};
use crate::rows::{Clock, JobRow, each};
use crate::words::{self, number, or_none, seconds, span, words};

#[derive(Template)]
#[template(path = "job.html")]
struct JobPage<'a> {
    job: &'a v1::Job,
    row: JobRow,
    problem_id: String,
    /// Changes whenever the tour does. Empty while there is none.
    tour_version: String,
    length: String,
    plan: Option<Plan>,
    formats: Vec<Format>,
    lower_bound: Option<String>,
    /// Those of a proof that is not finished.
    open_nodes: Option<u64>,
    stop_reason: String,
    time_to_best: String,
    clock: Clock,
    chart: Option<Chart>,
    settings: Vec<(&'static str, String)>,
    ranks: Vec<Rank>,
    runs: Vec<Run>,
}

struct Rank {
    number: u32,
    colour: u32,
    group: String,
    host: String,
    length: String,
    steps: String,
    crossovers: String,
    tours: String,
    cpu_time: String,
    memory: String,
}

struct Run {
    id: String,
    state: String,
    launcher: String,
    transport: String,
    started: String,
    elapsed: String,
    length: String,
    warning: String,
    error: String,
}

pub(crate) async fn page(State(client): State<Client>, Path(id): Path<String>) -> Answer {
    // Unlike GetJob, a watch leaves out the tour of a running job, whose page is made every second.
    let request = v1::WatchJobRequest { id: id.clone() };
    let mut watch = client.jobs().watch_job(request).await?.into_inner();
    let job = (watch.message().await?.and_then(|first| first.job)).unwrap_or_default();
    drop(watch);
    let request = v1::ListRunsRequest { job_id: id };
    let runs = client.jobs().list_runs(request).await?.into_inner().runs;

    let options = job.options.clone().unwrap_or_default();
    let result = job.result.as_ref();
    let lower_bound = result.and_then(|result| result.lower_bound);
    let running = (runs.last()).filter(|run| run.state() == v1::RunState::Running);
    let statistics = runs.iter().rev().find_map(|run| run.statistics.as_ref());
    let (row, plan) = (JobRow::from(&job), plan(&client, &job).await?);
    let units = plan.as_ref().and_then(|plan| plan.units);
    let length = |length| units.map_or_else(|| number(length), |units| units.length(length));
    render(&JobPage {
        job: &job,
        length: or_none(result.map(|it| length(it.length))),
        formats: match (&plan, result) {
            (Some(plan), _) => plan.formats.clone(),
            (None, Some(_)) if job.has_routes() => vec![Format::Csv, Format::Sol],
            (None, Some(_)) => vec![Format::Csv, Format::Tsplib],
            (None, None) => Vec::new(),
        },
        plan,
        row,
        problem_id: job.problem.clone().unwrap_or_default().id,
        tour_version: result.map(|it| it.length.to_string()).unwrap_or_default(),
        lower_bound: lower_bound.map(length),
        open_nodes: (result.and_then(|it| it.tree).filter(|_| !job.proven)).map(|it| it.open_nodes),
        stop_reason: result.map(|it| words(it.stop_reason())).unwrap_or_default(),
        time_to_best: or_none(result.map(|it| span(seconds(it.time_to_best)))),
        clock: Clock::new(&job, running),
        chart: Chart::new(&runs, lower_bound),
        settings: settings(&job, &options),
        ranks: each(statistics.map_or(&[], |statistics| &statistics.ranks[..])),
        runs: each(&runs),
    })
}

/// The job's answer stop by stop. That takes its whole problem, which for a large job is fetched only
/// once it has ended, and only for the sake of routes.
async fn plan(client: &Client, job: &v1::Job) -> Answer<Option<Plan>> {
    let cities = job.problem.as_ref().map_or(0, |problem| problem.cities);
    let is_small = cities as usize <= MOST_STOPS_LISTED;
    if job.result.is_none() || !(is_small || job.has_routes() && job.has_ended()) {
        return Ok(None);
    }
    let plan = answer::with(client, job.id.clone(), |itinerary| {
        Ok(Plan::new(&itinerary))
    });
    match plan.await {
        // The rest of the page is what tells of a damaged job or problem.
        Err(status) if matches!(status.code(), Code::DataLoss | Code::Internal) => Ok(None),
        plan => Ok(Some(plan?)),
    }
}

/// What was asked for, without whatever is not set.
fn settings(job: &v1::Job, options: &v1::Options) -> Vec<(&'static str, String)> {
    fn text(value: Option<impl ToString>) -> Option<String> {
        value.map(|value| value.to_string())
    }
    let time = |duration: Option<_>| duration.map(|_| span(seconds(duration)));
    let sharing = match (options.share_tours(), options.share_tabu_entries()) {
        _ if options.ranks() == 1 => None,
        (true, true) => Some("all"),
        (true, false) => Some("tours"),
        (false, true) => Some("tabu entries"),
        (false, false) => Some("none"),
    };
    let schedule = job.schedule.clone().unwrap_or_default();
    let window = |it: v1::Window| format!("{}–{} {}", it.start, it.end, it.time_zone);
    let moment = |time: Option<_>| time.map(|_| words::time(time));
    let tabu = options.tabu.unwrap_or_default();
    let distances = match options.distance() {
        v1::Distance::Exact => Some("exact"),
        v1::Distance::Dimacs => Some("cut to one decimal"),
        _ => None,
    };
    let settings = [
        ("Vehicles", text(options.vehicles)),
        ("Capacity", options.capacity.map(number)),
        ("Shift", options.shift.clone()),
        ("Speed", options.speed.clone()),
        (
            "Objective",
            job.has_routes().then(|| words(options.objective())),
        ),
        ("Seed", text(options.seed)),
        ("Groups", text(options.groups.filter(|&groups| groups > 1))),
        ("Cooperation", text(sharing)),
        ("Time limit", time(options.time_limit)),
        ("Stall time", time(options.stall_time)),
        ("Most steps", text(options.max_steps)),
        ("Target length", options.target_length.map(number)),
        ("Target gap", options.target_gap.map(words::percent)),
        (
            "Prove",
            text(options.prove.map(|it| if it { "yes" } else { "no" })),
        ),
        ("Distances", text(distances)),
        ("Open path", text(options.open().then_some("yes"))),
        ("Start", options.start.clone()),
        ("End", options.end.clone()),
        ("Candidates", text(tabu.candidates)),
        ("Tenure", text(tabu.tenure)),
        ("Worsening ratio", text(tabu.worsening_ratio)),
        ("Small stall", text(tabu.small_stall)),
        ("Medium stall", text(tabu.medium_stall)),
        ("Warm-up", text(tabu.warm_up)),
        ("Share batch", text(tabu.share_batch)),
        ("Shared tenure", text(tabu.shared_tenure)),
        ("Aspiration", text(tabu.aspiration)),
        (
            "Priority",
            text(Some(schedule.priority).filter(|&it| it != 0)),
        ),
        ("Not before", moment(schedule.not_before_time)),
        ("Window", schedule.window.map(window)),
        ("Submitted", moment(job.create_time)),
        ("Ended", moment(job.end_time)),
    ];
    let set = |(name, value): (_, Option<_>)| Some((name, value?));
    settings.into_iter().filter_map(set).collect()
}

impl From<&v1::RankStatistics> for Rank {
    fn from(rank: &v1::RankStatistics) -> Self {
        let counted = |count: u64| number(count as f64);
        let (sent, received) = (counted(rank.tours_sent), counted(rank.tours_received));
        Self {
            number: rank.rank,
            colour: convergence::colour(rank.rank),
            group: format!(
                "{}{}",
                rank.group,
                if rank.leader { ", leader" } else { "" }
            ),
            host: rank.host.clone(),
            length: or_none(rank.trace.last().map(|point| number(point.length))),
            steps: counted(rank.steps),
            crossovers: counted(rank.crossovers),
            tours: format!("{sent} / {received}"),
            cpu_time: span(seconds(rank.cpu_time)),
            memory: format!("{} MiB", counted(rank.peak_memory_bytes >> 20)),
        }
    }
}

impl From<&v1::Run> for Run {
    fn from(run: &v1::Run) -> Self {
        Self {
            id: run.id.clone(),
            state: words(run.state()),
            launcher: run.launcher.clone(),
            transport: words(run.transport()),
            started: words::time(run.start_time),
            elapsed: span(seconds(run.elapsed)),
            length: or_none(run.length.map(number)),
            warning: run.warning.clone(),
            error: run.error.clone(),
        }
    }
}
