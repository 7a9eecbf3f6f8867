//! A launcher may get its next runs before it has slots for them.
//!
//! It asks for them only while its runs are very short, which they are not on a busy machine. So
//! here a relay between it and the scheduler asks in its place.

use meguri_proto::v1::scheduler_service_client::SchedulerServiceClient;
use meguri_proto::v1::scheduler_service_server::{SchedulerService, SchedulerServiceServer};
use meguri_proto::v1::{self, join_request::Message};
use meguri_testkit::{Database, on_both_databases, until};
use nix::sys::signal::Signal::SIGKILL;
use serde_json::json;
use tokio::runtime::Runtime;
use tokio_stream::StreamExt;
use tonic::transport::{Channel, Endpoint, Server};
use tonic::{Request, Response, Status, Streaming};

use crate::support::{Daemon, Lab, Session, each};

on_both_databases!(
    jobs_behind_a_long_one_go_back_to_the_queue_as_they_were,
    a_killed_launcher_costs_only_the_run_that_had_its_slot,
);

type Answer<T> = Result<Response<T>, Status>;

struct Relay {
    scheduler: SchedulerServiceClient<Channel>,
    loses_hand_backs: bool,
}

#[tonic::async_trait]
impl SchedulerService for Relay {
    type JoinStream = Streaming<v1::JoinResponse>;
    type FetchProblemStream = Streaming<v1::FetchProblemResponse>;
    type FetchStateStream = Streaming<v1::FetchStateResponse>;

    async fn join(&self, news: Request<Streaming<v1::JoinRequest>>) -> Answer<Self::JoinStream> {
        let loses_hand_backs = self.loses_hand_backs;
        let news = news.into_inner().map_while(Result::ok);
        let news = news.filter_map(move |mut request| {
            match request.message.as_mut()? {
                Message::Report(it) if it.report.as_ref()?.ending.is_some() => it.early_runs = 3,
                Message::HandBack(_) if loses_hand_backs => return None,
                _ => {}
            }
            Some(request)
        });
        self.scheduler.clone().join(news).await
    }

    async fn fetch_problem(
        &self,
        request: Request<v1::FetchProblemRequest>,
    ) -> Answer<Self::FetchProblemStream> {
        self.scheduler
            .clone()
            .fetch_problem(request.into_inner())
            .await
    }

    async fn save_state(
        &self,
        _: Request<Streaming<v1::SaveStateRequest>>,
    ) -> Answer<v1::SaveStateResponse> {
        Err(Status::unimplemented("a tabu search has no state"))
    }

    async fn fetch_state(
        &self,
        _: Request<v1::FetchStateRequest>,
    ) -> Answer<Self::FetchStateStream> {
        Err(Status::unimplemented("a tabu search has no state"))
    }

    async fn get_version(
        &self,
        request: Request<v1::GetVersionRequest>,
    ) -> Answer<v1::GetVersionResponse> {
        self.scheduler
            .clone()
            .get_version(request.into_inner())
            .await
    }
}

/// Has a launcher with one slot end job 1. It then gets job 2, which takes an hour, and is given
/// the jobs 3 to 5 early.
fn start(lab: &Lab, loses_hand_backs: bool) -> (Daemon, Runtime, Daemon) {
    lab.problem("a.tsp", 300);
    lab.ok("submit a.tsp --algorithm tabu --steps 1 --priority 1");
    lab.ok("batch submit a.tsp --repeats 5 --algorithm tabu --time 1h");
    let (scheduler, runtime) = (lab.listen("scheduler", 1), Runtime::new().unwrap());
    let endpoint = Endpoint::try_from(format!("http://{}", lab.address(1))).unwrap();
    let address = lab.address(2).parse().unwrap();
    runtime.spawn(async move {
        let relay = SchedulerServiceServer::new(Relay {
            scheduler: SchedulerServiceClient::new(endpoint.connect_lazy()),
            loses_hand_backs,
        });
        Server::builder().serve(address, relay).await.unwrap();
    });
    let launcher = lab.launcher("--name pc --slots 1", 2);
    lab.job_when("2", |job| job["result"].is_object());
    (scheduler, runtime, launcher)
}

fn jobs_behind_a_long_one_go_back_to_the_queue_as_they_were(database: Database) {
    let lab = Lab::new(database);
    let (scheduler, _relay, _launcher) = start(&lab, false);
    for id in ["3", "4", "5"] {
        let job = lab.job_when(id, |job| job["state"] == "queued");
        assert_eq!(
            (&job["runs"], &job["start_time"]),
            (&json!([]), &json!(null))
        );
    }
    assert_eq!(scheduler.log().matches("handed back").count(), 3);

    let _other = lab.launcher("--name other --slots 1", 1);
    let job = lab.job_when("3", |job| job["result"].is_object());
    assert_eq!(each(&job["runs"], "launcher"), ["other"]);
}

fn a_killed_launcher_costs_only_the_run_that_had_its_slot(database: Database) {
    let lab = Lab::new(database);
    let (_scheduler, _relay, launcher) = start(&lab, true);
    let mut sql = Session::open(&lab.database);
    let running = sql.run("SELECT id FROM jobs WHERE state = 'running' ORDER BY id");
    assert_eq!(running, [2, 3, 4, 5]);
    assert_eq!(lab.json("launchers")["launchers"][0]["slots_in_use"], 1);

    launcher.signal(SIGKILL);
    let _again = lab.launcher("--name pc --slots 1", 1);
    let charged = until("its runs have ended", || {
        Some(sql.run("SELECT id FROM jobs WHERE losses > 0")).filter(|it| !it.is_empty())
    });
    assert_eq!(charged, [2]);
    for id in [3, 4, 5] {
        assert_eq!(
            lab.json(&format!("show {id}"))["runs"][0]["state"],
            "suspended"
        );
    }
}
