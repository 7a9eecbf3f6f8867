//! Who may use which route.

use http::Request;
use http::header::CONTENT_TYPE;
use meguri_model::Role;

/// What a route asks of its caller, once the server has tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Right {
    /// Nothing.
    Public,
    /// Any token.
    Known,
    Read,
    Submit,
    Administer,
    Launch,
}

impl Right {
    pub fn is_held_by(self, role: Role) -> bool {
        match self {
            Self::Public | Self::Known => true,
            Self::Read => role != Role::Launcher,
            Self::Submit => matches!(role, Role::Submitter | Role::Admin),
            Self::Administer => role == Role::Admin,
            Self::Launch => role == Role::Launcher,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule {
    /// The gRPC method, or a word for all others. There are few, so they can label metrics.
    pub name: &'static str,
    pub right: Right,
    /// Whether the caller can keep it open.
    pub is_stream: bool,
}

const fn call(name: &'static str, right: Right) -> Rule {
    Rule {
        name,
        right,
        is_stream: false,
    }
}

const fn stream(name: &'static str, right: Right) -> Rule {
    Rule {
        is_stream: true,
        ..call(name, right)
    }
}

const METHODS: &[Rule] = {
    use Right::*;
    &[
        call("meguri.v1.JobService/SubmitJob", Submit),
        call("meguri.v1.JobService/GetJob", Read),
        call("meguri.v1.JobService/ListJobs", Read),
        stream("meguri.v1.JobService/WatchJob", Read),
        call("meguri.v1.JobService/CancelJob", Submit),
        call("meguri.v1.JobService/RetryJob", Submit),
        call("meguri.v1.JobService/ListRuns", Read),
        stream("meguri.v1.JobService/DownloadCertificate", Read),
        call("meguri.v1.BatchService/SubmitBatch", Submit),
        call("meguri.v1.BatchService/GetBatch", Read),
        call("meguri.v1.BatchService/ListBatches", Read),
        stream("meguri.v1.BatchService/WatchBatch", Read),
        call("meguri.v1.BatchService/CancelBatch", Submit),
        call("meguri.v1.BatchService/RetryBatch", Submit),
        stream("meguri.v1.ProblemService/UploadProblem", Submit),
        call("meguri.v1.ProblemService/GetProblem", Read),
        stream("meguri.v1.ProblemService/DownloadProblem", Read),
        stream("meguri.v1.ProblemService/DownloadCities", Read),
        call("meguri.v1.HistoryService/SearchRuns", Read),
        call("meguri.v1.HistoryService/GetRun", Read),
        call("meguri.v1.HistoryService/GetBestTour", Read),
        call("meguri.v1.HistoryService/Summarize", Read),
        stream("meguri.v1.HistoryService/Export", Read),
        call("meguri.v1.QueueService/GetQueue", Read),
        call("meguri.v1.QueueService/PauseQueue", Administer),
        call("meguri.v1.QueueService/ResumeQueue", Administer),
        call("meguri.v1.QueueService/DrainLauncher", Administer),
        call("meguri.v1.QueueService/ResumeLauncher", Administer),
        call("meguri.v1.SchedulerService/GetVersion", Launch),
        stream("meguri.v1.SchedulerService/Join", Launch),
        stream("meguri.v1.SchedulerService/FetchProblem", Launch),
        stream("meguri.v1.SchedulerService/SaveState", Launch),
        stream("meguri.v1.SchedulerService/FetchState", Launch),
        stream(
            "grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
            Known,
        ),
        stream(
            "grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
            Known,
        ),
        call("grpc.health.v1.Health/Check", Public),
        stream("grpc.health.v1.Health/Watch", Public),
    ]
};

pub(crate) fn is_grpc<B>(request: &Request<B>) -> bool {
    let kind = request.headers().get(CONTENT_TYPE);
    kind.is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"))
}

/// The rule for `request`. A method that has been forgotten here is left to admins.
pub(crate) fn rule<B>(request: &Request<B>) -> Rule {
    let path = request.uri().path().strip_prefix('/');
    match (is_grpc(request), path) {
        (true, _) => (METHODS.iter().copied().find(|rule| Some(rule.name) == path))
            .unwrap_or(stream("unknown", Right::Administer)),
        (false, Some("healthz")) => call("healthz", Right::Public),
        (false, Some("metrics")) => call("metrics", Right::Read),
        (false, _) => call("page", Right::Read),
    }
}
