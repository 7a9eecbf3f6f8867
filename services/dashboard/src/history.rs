//! The history: a form, and a page of the jobs that it selects.

use askama::Template;
use axum::extract::{Query, RawQuery, State};
use axum::http::StatusCode;
use axum::response::Html;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use meguri_client::{Client, Status};
use meguri_proto::time::timestamp;
use meguri_proto::v1;
use serde::Deserialize;

use crate::page::{Answer, or_mistake, render};
use crate::rows::{JobRow, each};

const PAGE_SIZE: i32 = 50;

const STATES: &[&str] = &["queued", "running", "succeeded", "failed", "cancelled"];
const ALGORITHMS: &[&str] = &["auto", "tabu", "lk", "eax"];
const PROVEN: &[&str] = &["yes", "no"];
const SORTS: &[&str] = &["newest", "oldest", "shortest"];

/// The form as it was filled in. An empty field selects everything.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Search {
    problem: String,
    state: String,
    algorithm: String,
    proven: String,
    owner: String,
    batch: String,
    /// As `key=value`.
    label: String,
    /// The first and the last day.
    since: String,
    until: String,
    sort: String,
    page: String,
}

#[derive(Template)]
#[template(path = "history.html")]
struct HistoryPage {
    search: Search,
    mistake: Option<String>,
    jobs: Vec<JobRow>,
    /// The query of the first page.
    query: String,
    next_page: String,
}

pub(crate) async fn page(
    State(client): State<Client>,
    Query(search): Query<Search>,
    RawQuery(query): RawQuery,
) -> Answer<(StatusCode, Html<String>)> {
    let found = async {
        Ok(client
            .jobs()
            .list_jobs(search.request()?)
            .await?
            .into_inner())
    };
    let (found, mistake) = or_mistake(found.await)?;
    let status = match mistake {
        Some(_) => StatusCode::BAD_REQUEST,
        None => StatusCode::OK,
    };
    let query = query.unwrap_or_default();
    let pairs = query.split('&').filter(|pair| !pair.starts_with("page="));
    let page = HistoryPage {
        search,
        mistake,
        jobs: each(&found.jobs),
        query: pairs.collect::<Vec<_>>().join("&"),
        next_page: found.next_page_token,
    };
    Ok((status, render(&page)?))
}

impl Search {
    fn request(&self) -> Result<v1::ListJobsRequest, Status> {
        let state = choice(&self.state, "JOB_STATE", v1::JobState::from_str_name)?;
        let algorithm = choice(&self.algorithm, "ALGORITHM", v1::Algorithm::from_str_name)?;
        let sort = choice(&self.sort, "SORT", v1::Sort::from_str_name)?;
        let label = filled(&self.label).map(|label| match label.split_once('=') {
            Some((key, value)) => Ok((key.into(), value.into())),
            None => Err(mistake(label, "a label as key=value")),
        });
        let proven = filled(&self.proven).map(|word| match word.to_lowercase().as_str() {
            "yes" => Ok(true),
            "no" => Ok(false),
            _ => Err(mistake(word, "one of the choices")),
        });
        Ok(v1::ListJobsRequest {
            page_size: PAGE_SIZE,
            page_token: self.page.clone(),
            sort: sort.unwrap_or_default(),
            filter: Some(v1::Filter {
                states: state.into_iter().collect(),
                batch_id: self.batch.trim().into(),
                owner: filled(&self.owner).map(Into::into),
                labels: label.transpose()?.into_iter().collect(),
                problem: self.problem.trim().into(),
                algorithm: algorithm.unwrap_or_default(),
                proven: proven.transpose()?,
                since_time: midnight(&self.since, Ok)?,
                until_time: midnight(&self.until, Date::tomorrow)?,
            }),
        })
    }
}

fn filled(field: &str) -> Option<&str> {
    Some(field.trim()).filter(|text| !text.is_empty())
}

fn mistake(text: &str, expected: &str) -> Status {
    Status::invalid_argument(format!("{text:?} is not {expected}"))
}

fn choice<E: Into<i32>>(
    field: &str,
    prefix: &str,
    named: fn(&str) -> Option<E>,
) -> Result<Option<i32>, Status> {
    let read = |word: &str| {
        let value = named(&format!("{prefix}_{}", word.to_uppercase()));
        (value.map(Into::into)).ok_or_else(|| mistake(word, "one of the choices"))
    };
    filled(field).map(read).transpose()
}

/// The start, on the server's clock, of the day that `shift` makes of a field's.
fn midnight(
    field: &str,
    shift: fn(Date) -> Result<Date, jiff::Error>,
) -> Result<Option<prost_types::Timestamp>, Status> {
    let read = |text: &str| {
        let start = (text.parse().and_then(shift)).and_then(|day| day.to_zoned(TimeZone::system()));
        let start = start.map_err(|_| mistake(text, "a date such as 2027-03-01"))?;
        Ok(timestamp(start.timestamp()))
    };
    filled(field).map(read).transpose()
}
