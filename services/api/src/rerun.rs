//! The request that submits a run's search again.
//!
//! A client that was built before proofs and routes drops their options as it passes the request
//! on, and would get a plain tour without a word. It does keep an enum's unknown value, so such a
//! request carries one, and is refused if it comes back with the mark but without the options.

use meguri_model::{ProblemId, Setup};
use meguri_proto::BadField;
use meguri_proto::v1::{self, problem_source::Source};

pub(crate) fn request(problem: &ProblemId, mut settings: Setup) -> v1::SubmitJobRequest {
    let start = settings.search.initial_tour.take();
    let options = v1::Options::from(&settings);
    let mark = v1::ReadOptions {
        format: v1::Format::Rerun.into(),
        ..Default::default()
    };
    v1::SubmitJobRequest {
        problem: Some(v1::ProblemSource {
            source: Some(Source::Id(problem.to_string())),
            read_options: speaks_of_proof_or_routes(&options).then_some(mark),
            ..Default::default()
        }),
        options: Some(options),
        warm_start: start.map(v1::WarmStart::from_answer),
        ..Default::default()
    }
}

/// Refuses a rerun that has lost options on its way through a client.
pub(crate) fn check(request: &v1::SubmitJobRequest) -> Result<(), BadField> {
    let read_options = (request.problem.as_ref()).and_then(|it| it.read_options.as_ref());
    let is_marked = read_options.is_some_and(|it| it.format() == v1::Format::Rerun);
    if is_marked && !(request.options.as_ref()).is_some_and(speaks_of_proof_or_routes) {
        let reason = "lack the proof or the routes of the run that they repeat; update this \
            client, or leave out problem.read_options to ask for a plain tour";
        return Err(BadField::new("options", reason));
    }
    Ok(())
}

fn speaks_of_proof_or_routes(options: &v1::Options) -> bool {
    options.prove.is_some() || options.objective() != v1::Objective::Unspecified
}
