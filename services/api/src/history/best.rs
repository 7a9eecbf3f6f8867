//! Finds the job that has a problem's best answer.

use meguri_model::{JobId, ProblemSummary, Setup, TourKind};
use meguri_proto::BadField;
use meguri_store::Store;
use tonic::Status;

use crate::blocking::blocking;
use crate::refusal::refusal;

/// The most problems of one name that are compared: a sheet that changes daily, for some years.
const MOST_VERSIONS: u32 = 2000;

/// The best job of the kind that `setup` asks for, on the problem whose id or name is `text`.
pub(super) async fn best_job(store: &Store, text: &str, mut setup: Setup) -> Result<JobId, Status> {
    let problems = store.problems_called(text, MOST_VERSIONS + 1).await;
    let problems = problems.map_err(refusal)?;
    let tour = setup.fleet.is_unset().then(|| TourKind::from(&setup));
    setup.fleet.goal.get_or_insert_default();
    let kinds = match (problems.len(), tour) {
        (0, _) => {
            let missing = format!("there is no problem {text:.200}");
            return Err(Status::not_found(missing));
        }
        // A problem that names its own vehicles has routes without being asked.
        (1, tour) => Vec::from_iter(tour.into_iter().chain([TourKind::from(&setup)])),
        (_, Some(tour)) if have_the_same_tours(store, &problems).await? => vec![tour],
        _ => {
            let ids: Vec<_> = problems.iter().map(|it| it.id.as_str()).take(4).collect();
            let reason = format!("several have this name; give an id: {}", ids.join(", "));
            return Err(BadField::new("problem", reason).into());
        }
    };
    for kind in &kinds {
        let mut bests = Vec::new();
        for problem in &problems {
            bests.extend(store.best(&problem.id, kind).await.map_err(refusal)?);
        }
        let order = |a: &(JobId, f64), b: &(JobId, f64)| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0));
        if let Some((job, _)) = bests.into_iter().min_by(order) {
            return Ok(job);
        }
    }
    let missing = format!(
        "for this problem, the history has no {:.500}; its summary lists the kinds that it has",
        kinds[0].to_string()
    );
    Err(Status::not_found(missing))
}

/// Whether `problems` differ only in what a tour does not depend on, such as a column of addresses.
async fn have_the_same_tours(store: &Store, problems: &[ProblemSummary]) -> Result<bool, Status> {
    let is_alike = |problem: &ProblemSummary| problem.cities == problems[0].cities;
    if problems.len() > MOST_VERSIONS as usize || !problems.iter().all(is_alike) {
        return Ok(false);
    }
    let mut first = None;
    for problem in problems {
        let problem = store.problem(&problem.id).await.map_err(refusal)?;
        let plain = blocking(move || Ok::<_, Status>(problem.to_plain_bytes())).await?;
        match &first {
            None => first = Some(plain),
            Some(first) if *first == plain => {}
            Some(_) => return Ok(false),
        }
    }
    Ok(true)
}
