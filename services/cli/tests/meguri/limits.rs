//! No caller can starve the others: foreign pages, floods of connections, streams and calls.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use meguri_client::{Access, Client, Code, Status, v1};
use meguri_testkit::{PATIENCE, until};
use tonic::Streaming;
use tonic_types::StatusExt;

use crate::support::{Daemon, Lab, each, needs_grpcurl, said};

const HTTP2_PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0";

impl Lab {
    /// Starts `meguri serve`, which may have so many `files` open.
    fn serve_with_files(&self, files: u32, flags: &str) -> Daemon {
        let mut command = self.program("prlimit");
        command.args([&format!("--nofile={files}"), env!("CARGO_BIN_EXE_meguri")]);
        command.args(["serve", "--listen", &self.address(0)]);
        command.args(flags.split_whitespace());
        let server = Daemon::start(command, &self.path(""));
        server.once_it_logs("joined").once_it_logs("listening")
    }

    /// Changes how many files a running process may have open.
    fn allow_files(&self, process: &Daemon, files: u32) {
        let limits = [
            format!("--pid={}", process.id()),
            format!("--nofile={files}:"),
        ];
        assert!(
            self.program("prlimit")
                .args(limits)
                .status()
                .unwrap()
                .success()
        );
    }

    async fn client_with_token(&self, name: &str) -> Client {
        let token = self.ok(&format!("token create {name} --role submitter"));
        self.write(name, &token);
        let access = Access::to(self.address(0)).with_token(&token).unwrap();
        access.connect().await.unwrap()
    }
}

fn connect(address: &str, first_words: &[u8]) -> TcpStream {
    let mut connection = TcpStream::connect(address).unwrap();
    connection.write_all(first_words).unwrap();
    connection
}

/// Waits until the other end closes `connection`.
#[track_caller]
fn assert_is_closed(mut connection: TcpStream) {
    connection.set_read_timeout(Some(PATIENCE)).unwrap();
    if let Err(error) = connection.read_to_end(&mut Vec::new()) {
        assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
    }
}

async fn watch(client: &Client) -> Result<Streaming<v1::WatchJobResponse>, Status> {
    let request = v1::WatchJobRequest { id: "1".into() };
    Ok(client.jobs().watch_job(request).await?.into_inner())
}

#[track_caller]
fn assert_is_told_to_wait(refusal: &Status, why: &str) {
    assert_eq!(refusal.code(), Code::ResourceExhausted);
    assert!(refusal.message().contains(why), "{refusal}");
    let delay = refusal.get_details_retry_info().unwrap().retry_delay;
    assert!(delay > Some(Duration::ZERO));
}

#[test]
fn without_tokens_a_foreign_name_or_page_is_refused() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _server = lab.serve("--allow-host proxy.test");
    let url = |path: &str| format!("http://{}{path}", lab.address(0));
    let history = |header: &str| lab.curl(&url("/jobs"), &["--header", header]);
    // An empty message, framed as gRPC frames it.
    lab.write("body", "\0\0\0\0\0");
    let is_paused_by = |header: &str| {
        let kind = "content-type: application/grpc";
        let flags = ["--data-binary", "@body", "-H", kind, "-H", header];
        lab.curl(&url("/meguri.v1.QueueService/PauseQueue"), &flags);
        lab.json("launchers")["paused"] == true
    };
    for header in ["host: evil.test:21000", "origin: http://evil.test"] {
        let (status, text) = history(header);
        assert!(status == 403 && text.contains("--allow-host"), "{text}");
        assert!(!is_paused_by(header));
    }
    let mut grpcurl = lab.program("grpcurl");
    grpcurl.args([
        "-plaintext",
        "-authority",
        "evil.test",
        &lab.address(0),
        "list",
    ]);
    assert!(said(grpcurl.output().unwrap()).2.contains("--allow-host"));

    let own_page = format!("origin: {}", url(""));
    for header in ["host: localhost:9", "host: proxy.test", &own_page] {
        assert_eq!(history(header).0, 200, "{header}");
    }
    assert!(is_paused_by("origin: https://proxy.test"));

    // A page cannot know a token, so with one any name will do.
    let password = format!("me:{}", lab.ok("token create ada --role reader"));
    let flags = ["--header", "host: evil.test", "--user", &password];
    assert_eq!(lab.curl(&url("/jobs"), &flags).0, 200);
}

#[test]
fn a_flood_of_idle_connections_costs_no_watch_no_call_and_no_run() {
    let lab = Lab::sqlite();
    lab.problem("p.tsp", 30);
    let server = lab.serve_with_files(256, "");
    let at = format!("--server {}", lab.address(0));
    lab.ok("queue pause");
    lab.ok("submit p.tsp --steps 5");
    let mut watch = lab.start(&format!("watch 1 {at}"));
    until("the watch is open", || {
        watch.output().contains("queued").then_some(())
    });

    let first_words = [&b""[..], b"GET / HT", HTTP2_PREFACE].into_iter().cycle();
    let flood = first_words
        .take(300)
        .map(|words| connect(&lab.address(0), words));
    let _flood: Vec<_> = flood.collect();
    lab.ok(&format!("queue resume {at}"));
    assert_eq!(watch.wait(), Some(0));
    assert_eq!(each(&lab.json("show 1")["runs"], "state"), ["succeeded"]);
    let log = server.log();
    assert!(
        log.contains("limit of 128 connections") && !log.contains("Too many"),
        "{log}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_connection_that_is_idle_or_stalls_is_closed_but_not_a_quiet_watch() {
    let lab = Lab::sqlite();
    lab.problem("p.tsp", 30);
    lab.ok("submit p.tsp");
    let _api = lab.listen("api --idle-timeout 3s", 0);
    let connect_client = || Access::to(lab.address(0)).connect();
    let (watcher, idler) = (
        connect_client().await.unwrap(),
        connect_client().await.unwrap(),
    );
    let mut changes = watch(&watcher).await.unwrap();
    changes.message().await.unwrap();
    let cancel = v1::CancelJobRequest { id: "1".into() };

    let half_a_call = "POST /meguri.v1.JobService/GetJob HTTP/1.1\r\nhost: localhost\r\n\
        content-type: application/grpc\r\ncontent-length: 99\r\n\r\n\0";
    let answered = b"GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n";
    let first_words = [
        b"",
        &b"GET / HT"[..],
        HTTP2_PREFACE,
        answered,
        half_a_call.as_bytes(),
    ];
    let connections = first_words.map(|words| connect(&lab.address(0), words));
    connections.into_iter().for_each(assert_is_closed);

    // A client does not notice that its connection was closed.
    idler.jobs().cancel_job(cancel).await.unwrap();
    let last = changes.message().await.unwrap().unwrap().job.unwrap();
    assert_eq!(last.state(), v1::JobState::Cancelled);
}

#[tokio::test]
async fn watches_leave_some_connections_for_other_calls() {
    let lab = Lab::sqlite();
    lab.problem("p.tsp", 30);
    lab.ok("submit p.tsp");
    let _api = lab.listen("api --max-connections 4", 0);
    let watch = async || watch(&Client::connect(&lab.address(0)).await?).await;
    let _open = [watch().await, watch().await, watch().await].map(Result::unwrap);
    assert_is_told_to_wait(&watch().await.unwrap_err(), "connections");
    lab.ok(&format!("jobs --server {}", lab.address(0)));
}

#[test]
fn a_launcher_without_files_charges_no_job_and_the_port_recovers() {
    let lab = Lab::sqlite();
    lab.problem("p.tsp", 30);
    let _scheduler = lab.listen("scheduler", 1);
    let (api, launcher) = (lab.listen("api", 0), lab.launcher("--grace 1s", 1));
    lab.allow_files(&api, 3);
    lab.allow_files(&launcher, 3);
    lab.ok("submit p.tsp --steps 5");
    let mut wait = lab.start(&format!("wait 1 --server {}", lab.address(0)));
    let api = api.once_it_logs("cannot accept connections for now: Too many open files");
    let launcher = launcher.once_it_logs("Too many open files");
    lab.job_when("1", |job| job["runs"][1].is_object());

    lab.allow_files(&api, 1024);
    lab.allow_files(&launcher, 1024);
    assert_eq!(wait.wait(), Some(0));
    let states = each(&lab.json("show 1")["runs"], "state");
    assert!(
        states[0] == "suspended" && !states.contains(&"lost".into()),
        "{states:?}"
    );
    assert_eq!(api.log().matches("cannot accept").count(), 1);
}

#[tokio::test]
async fn one_token_cannot_take_every_stream_and_a_refused_solve_names_its_job() {
    let lab = Lab::sqlite();
    lab.problem("p.tsp", 30);
    lab.ok("submit p.tsp");
    let _api = lab.listen("api --max-streams 4", 0);
    let (ada, bob) = (
        lab.client_with_token("ada").await,
        lab.client_with_token("bob").await,
    );
    let _open = [watch(&ada).await.unwrap(), watch(&ada).await.unwrap()];
    assert_is_told_to_wait(&watch(&ada).await.unwrap_err(), "token's limit of 2");
    watch(&bob).await.unwrap();

    let solve = format!(
        "solve p.tsp -q --token-file ada --server {}",
        lab.address(0)
    );
    let (code, _, errors) = lab.run(&solve);
    assert!(code == 3 && errors.contains("meguri watch 2"), "{errors}");
}

#[tokio::test]
async fn one_token_cannot_take_every_call_and_a_client_waits_as_it_is_told() {
    let lab = Lab::sqlite();
    let _api = lab.listen("api --max-rate-per-token 1", 0);
    let (ada, bob) = (
        lab.client_with_token("ada").await,
        lab.client_with_token("bob").await,
    );
    let ask = async |client: &Client| client.queue().get_queue(v1::GetQueueRequest {}).await;
    let exhaust = async || {
        for _ in 0..1000 {
            ask(&ada).await?;
        }
        Ok::<(), Status>(())
    };
    assert_is_told_to_wait(&exhaust().await.unwrap_err(), "1 calls a second");
    ask(&bob).await.unwrap();
    ada.list_jobs(Default::default(), 1).await.unwrap();

    let password = format!("me:{}", std::fs::read_to_string(lab.path("ada")).unwrap());
    let url = format!("http://{}/jobs", lab.address(0));
    let head = until("a page is refused", || {
        let (status, text) = lab.curl(&url, &["--include", "--user", &password]);
        (status == 429).then_some(text)
    });
    assert!(head.contains("retry-after: 1"), "{head}");
}

#[test]
fn a_busy_port_is_a_failure_that_systemd_retries() {
    let lab = Lab::sqlite();
    let _taken = TcpListener::bind(lab.address(0)).unwrap();
    let (code, _, errors) = lab.run(&format!("serve --listen {}", lab.address(0)));
    assert!(code == 3 && errors.contains("in use"), "{errors}");
    lab.refused("serve --listen nonsense", "cannot listen");

    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../deploy/systemd");
    for unit in std::fs::read_dir(folder).unwrap() {
        let unit = std::fs::read_to_string(unit.unwrap().path()).unwrap();
        for line in [
            "Restart=on-failure",
            "RestartPreventExitStatus=2",
            "LimitNOFILE=16384",
        ] {
            assert!(
                unit.lines().any(|it| it == line),
                "{line} is not in\n{unit}"
            );
        }
    }
}
