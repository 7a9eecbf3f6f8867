//! The list of batches, and one batch's progress and summary.

use askama::Template;
use axum::extract::{Path, Query, State};
use meguri_client::Client;
use meguri_proto::v1;
use serde::Deserialize;

use crate::page::{Answer, or_mistake, render};
use crate::rows::{BatchRow, JobRow, each};
use crate::summary::Summary;

const BATCHES_SHOWN: i32 = 30;
const JOBS_SHOWN: i32 = 12;
const SUMMARIES_SHOWN: usize = 40;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Paging {
    page: String,
}

#[derive(Template)]
#[template(path = "batches.html")]
struct ListPage {
    batches: Vec<BatchRow>,
    next_page: String,
}

pub(crate) async fn list(State(client): State<Client>, Query(paging): Query<Paging>) -> Answer {
    let request = v1::ListBatchesRequest {
        page_size: BATCHES_SHOWN,
        page_token: paging.page,
    };
    let found = client.batches().list_batches(request).await?.into_inner();
    render(&ListPage {
        batches: each(&found.batches),
        next_page: found.next_page_token,
    })
}

#[derive(Template)]
#[template(path = "batch.html")]
struct BatchPage {
    batch: BatchRow,
    /// What the user asked to group by.
    by: String,
    is_compared: bool,
    mistake: Option<String>,
    summaries: Vec<Summary>,
    summaries_left_out: usize,
    jobs: Vec<JobRow>,
}

/// The query may hold `by=KEY,KEY` and any number of `baseline.KEY=VALUE`.
pub(crate) async fn page(
    State(client): State<Client>,
    Path(id): Path<String>,
    Query(query): Query<Vec<(String, String)>>,
) -> Answer {
    // The counts come first, so that the page which says that all has ended also has it all.
    let request = v1::GetBatchRequest { id };
    let batch = client.batches().get_batch(request).await?.into_inner();
    let batch = batch.batch.unwrap_or_default();

    let filter = Some(v1::Filter {
        batch_id: batch.id.clone(),
        ..Default::default()
    });
    let by = query.iter().find(|(name, _)| name == "by");
    let by = by.map(|(_, keys)| keys.clone()).unwrap_or_default();
    let keys = by.split(',').map(str::trim).filter(|key| !key.is_empty());
    let baseline = (query.iter())
        .filter_map(|(name, value)| Some((name.strip_prefix("baseline.")?.into(), value.clone())));
    let request = v1::SummarizeRequest {
        filter: filter.clone(),
        group_by: keys.map(Into::into).collect(),
        baseline: baseline.collect(),
        ..Default::default()
    };
    let is_compared = !request.baseline.is_empty();
    let summarized = client.history().summarize(request).await;
    let (summaries, mistake) = or_mistake(summarized.map(|it| it.into_inner().summaries))?;
    let shown = summaries.len().min(SUMMARIES_SHOWN);

    let request = v1::ListJobsRequest {
        page_size: JOBS_SHOWN,
        filter,
        sort: v1::Sort::Oldest.into(),
        ..Default::default()
    };
    let jobs = client.jobs().list_jobs(request).await?.into_inner().jobs;
    render(&BatchPage {
        batch: BatchRow::from(&batch),
        by,
        is_compared,
        mistake,
        summaries: each(&summaries[..shown]),
        summaries_left_out: summaries.len() - shown,
        jobs: each(&jobs),
    })
}
