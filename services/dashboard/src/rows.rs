//! Jobs and batches as the rows that several pages list.

use meguri_proto::v1;

use crate::words::{self, count, number, or_none, words};

pub(crate) struct JobRow {
    pub id: String,
    pub state: String,
    pub problem: String,
    pub cities: String,
    /// How it searches, and for what if not a closed tour under the distances as given.
    pub search: String,
    pub is_path: bool,
    pub owner: String,
    pub batch: String,
    pub length: String,
    pub gap: String,
    pub submitted: String,
    /// Why it waits or has failed, on one line.
    pub remark: String,
}

impl From<&v1::Job> for JobRow {
    fn from(job: &v1::Job) -> Self {
        let problem = job.problem.clone().unwrap_or_default();
        let options = job.options.clone().unwrap_or_default();
        let ranks = count(options.ranks(), "rank", "ranks");
        let ends_elsewhere =
            options.end.is_some() && options.end().trim() != options.start().trim();
        let is_path = options.open() || ends_elsewhere;
        let path = match is_path {
            _ if job.has_routes() => ", routes",
            true => ", path",
            false => "",
        };
        let is_exact = options.distance() == v1::Distance::Exact;
        let exact = if is_exact { ", exact" } else { "" };
        // Routes that leave stops out must not pass for short ones.
        let totals = job.result.as_ref().and_then(|result| result.route_totals);
        let unserved = totals.map_or(0, |totals| totals.unserved);
        Self {
            id: job.id.clone(),
            state: words(job.state()),
            problem: words::problem(&problem),
            cities: count(problem.cities, "city", "cities"),
            search: format!("{} on {ranks}{path}{exact}", words(options.algorithm())),
            is_path,
            owner: job.owner.clone(),
            batch: job.batch_id.clone(),
            length: or_none(job.result.as_ref().map(|result| number(result.length))),
            gap: match job.no_tour {
                true => "no tour exists".into(),
                false if unserved > 0 => format!("{} unserved", number(unserved)),
                false => or_none(job.result.as_ref().and_then(|it| Some(it.gap()?.brief()))),
            },
            submitted: words::time(job.create_time),
            remark: match &job.waiting {
                Some(waiting) => waiting.local_message(),
                None if job.state() == v1::JobState::Failed => {
                    job.error.lines().next().unwrap_or_default().into()
                }
                None => String::new(),
            },
        }
    }
}

pub(crate) struct BatchRow {
    pub id: String,
    pub name: String,
    pub owner: String,
    pub submitted: String,
    pub total: String,
    pub ended: String,
    pub has_ended: bool,
    /// Each state in the order in which the bar shows it.
    pub shares: Vec<Share>,
}

/// The jobs of a batch in one state, and their stretch of its bar, in percent.
pub(crate) struct Share {
    pub state: &'static str,
    pub jobs: String,
    pub from: f64,
    pub width: f64,
}

impl From<&v1::Batch> for BatchRow {
    fn from(batch: &v1::Batch) -> Self {
        let jobs = batch.jobs.unwrap_or_default();
        let states = [
            ("succeeded", jobs.succeeded),
            ("failed", jobs.failed),
            ("cancelled", jobs.cancelled),
            ("running", jobs.running),
            ("queued", jobs.queued),
        ];
        let total: u32 = states.iter().map(|(_, jobs)| jobs).sum();
        let mut reached = 0.0;
        let share = |(state, jobs): (_, u32)| {
            let (from, width) = (reached, 100.0 * f64::from(jobs) / f64::from(total.max(1)));
            reached += width;
            Share {
                state,
                jobs: number(jobs),
                from,
                width,
            }
        };
        Self {
            id: batch.id.clone(),
            name: match batch.name.trim() {
                "" => format!("Batch {}", batch.id),
                name => name.into(),
            },
            owner: batch.owner.clone(),
            submitted: words::time(batch.create_time),
            total: number(total),
            ended: number(total - jobs.queued - jobs.running),
            has_ended: batch.has_ended(),
            shares: states.map(share).into(),
        }
    }
}

pub(crate) fn each<'a, W, R: From<&'a W>>(wire: &'a [W]) -> Vec<R> {
    wire.iter().map(R::from).collect()
}

/// How much of its time a job has used.
pub(crate) struct Clock {
    pub spent: String,
    pub limit: Option<String>,
    /// From 0 to 100.
    pub percent: f64,
}

impl Clock {
    /// `running` is the job's run under way, whose time is not yet in its result.
    pub fn new(job: &v1::Job, running: Option<&v1::Run>) -> Self {
        let before = words::seconds(job.result.as_ref().and_then(|result| result.elapsed));
        let spent = before + (running.and_then(|run| words::age(run.start_time))).unwrap_or(0.0);
        let limit = job.options.as_ref().and_then(|options| options.time_limit);
        let limit = limit.map(|limit| words::seconds(Some(limit)));
        Self {
            spent: words::span(spent.max(0.0)),
            limit: limit.map(words::span),
            percent: limit.map_or(0.0, |limit| {
                (100.0 * spent / limit.max(1e-9)).clamp(0.0, 100.0)
            }),
        }
    }
}
