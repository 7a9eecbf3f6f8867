//! Answers `Summarize`: groups the jobs, and measures each group against a reference and a baseline.

use std::collections::{BTreeMap, HashMap};

use meguri_model::{JobState, ProblemSummary, TourKind};
use meguri_proto::{BadField, v1};
use meguri_store::Store;
use tonic::Status;

use super::grouping::{Group, Grouping, Keys, MOST_GROUPS, Table};
use crate::filter;
use crate::refusal::refusal;

pub(super) async fn summarize(
    store: &Store,
    request: v1::SummarizeRequest,
) -> Result<Vec<v1::Summary>, Status> {
    let confidence = request.confidence.unwrap_or(0.95);
    if !(confidence > 0.0 && confidence < 1.0) {
        return Err(BadField::new("confidence", "must lie between 0 and 1, as 0.95 does").into());
    }
    if let Some((name, _)) = request.optima.iter().find(|(_, it)| !it.is_finite()) {
        return Err(BadField::new("optima", format!("that of {name} is not a length")).into());
    }
    let mut filter = filter::read(store, request.filter).await?;
    if filter.states.is_empty() {
        filter.states.push(JobState::Succeeded);
    }
    let keys = Keys::new(&request.baseline, &request.group_by)?;
    let mut grouping = Grouping::new(&keys);
    let gathered = store.outcomes(&filter, |job| {
        grouping.add(job);
        !grouping.is_overfull()
    });
    gathered.await.map_err(refusal)?;
    if grouping.is_overfull() {
        let reason = format!("selects more than {MOST_GROUPS} groups; narrow it, or use Export");
        return Err(BadField::new("filter", reason).into());
    }

    let mut tables: Vec<_> = grouping.tables().collect();
    tables.sort_by_cached_key(|it| (it.problem.to_string(), it.kind.clone(), it.unserved));
    let mut summaries = Vec::new();
    for kinds in tables.chunk_by(|a, b| a.problem == b.problem) {
        let problem = (store.problem_summary(&kinds[0].problem).await).map_err(refusal)?;
        for table in kinds {
            let is_only_kind = kinds.iter().all(|other| other.kind == table.kind);
            let is_meant =
                table.unserved == 0 && (is_only_kind || table.kind == TourKind::default());
            let optimum = optimum(&request.optima, &problem).filter(|_| is_meant);
            let reference = match optimum {
                Some(optimum) => optimum,
                None => best_known(store, table).await?,
            };
            summaries.push(v1::Summary {
                problem: Some(problem.clone().into()),
                variant: match table.unserved {
                    0 => table.kind.to_string(),
                    count => format!("{}, {count} unserved", table.kind),
                },
                reference_length: reference,
                reference_is_optimum: optimum.is_some(),
                keys: table.keys.iter().map(|key| key.name()).collect(),
                groups: groups(table, reference, &request.baseline, confidence),
            });
        }
    }
    summaries.sort_by_cached_key(|it| it.problem.as_ref().map(|problem| problem.name.clone()));
    check_baseline(&summaries, &request.baseline)?;
    Ok(summaries)
}

fn optimum(optima: &BTreeMap<String, f64>, problem: &ProblemSummary) -> Option<f64> {
    (optima
        .get(problem.id.as_str())
        .or(optima.get(&problem.name)))
    .copied()
}

async fn best_known(store: &Store, table: &Table<'_>) -> Result<f64, Status> {
    if table.unserved > 0 {
        let bests = table
            .groups
            .iter()
            .map(|group| group.sample.describe(1.0).best);
        return Ok(bests.fold(f64::INFINITY, f64::min));
    }
    let best = (store.best(&table.problem, &table.kind).await).map_err(refusal)?;
    let (_, length) = best.ok_or_else(|| Status::unavailable("the history is being pruned"))?;
    Ok(length)
}

fn groups(
    table: &Table<'_>,
    reference: f64,
    baseline: &BTreeMap<String, String>,
    confidence: f64,
) -> Vec<v1::Group> {
    let is_baseline = |group: &Group| {
        let mut pairs = group.values.iter().zip(baseline.values());
        !baseline.is_empty() && pairs.all(|(value, text)| value.is(text))
    };
    let the_rest = |group: &Group| group.values[baseline.len()..].to_vec();
    let baselines = table.groups.iter().filter(|group| is_baseline(group));
    let baselines: HashMap<_, _> = baselines.map(|group| (the_rest(group), group)).collect();
    let describe = |group: &Group| {
        let other = baselines
            .get(&the_rest(group))
            .filter(|_| !is_baseline(group));
        v1::Group {
            values: group.values.iter().map(ToString::to_string).collect(),
            baseline: is_baseline(group),
            comparison: other.map(|other| group.sample.compare(&other.sample, confidence)),
            ..group.sample.describe(reference)
        }
    };
    table.groups.iter().map(describe).collect()
}

/// A baseline that no job has is a slip of the pen, and is answered with one that some job has.
fn check_baseline(
    summaries: &[v1::Summary],
    baseline: &BTreeMap<String, String>,
) -> Result<(), BadField> {
    let mut groups = summaries.iter().flat_map(|summary| &summary.groups);
    match summaries.first() {
        Some(first) if !baseline.is_empty() && !groups.any(|group| group.baseline) => {
            let pairs = first
                .keys
                .iter()
                .zip(&first.groups[0].values)
                .take(baseline.len());
            let example: Vec<_> = pairs.map(|(key, value)| format!("{key}={value}")).collect();
            let reason = format!("no job has these values; some have {}", example.join(" "));
            Err(BadField::new("baseline", reason))
        }
        _ => Ok(()),
    }
}
