//! TLS, tokens and limits.

use meguri_client::{Access, Bearer, Code, v1};
use meguri_testkit::{Database, on_both_databases, until};
use prost_reflect::DescriptorPool;
use tonic::Request;
use tonic::client::Grpc;

use crate::support::{Daemon, Lab, each, needs_grpcurl, said};

on_both_databases!(a_submitter_changes_only_their_own_jobs);

impl Lab {
    /// Makes a token, keeps it in the file `name`, and returns it.
    fn token(&self, name: &str, role: &str) -> String {
        let token = self.ok(&format!("token create {name} --role {role}"));
        // As Windows PowerShell's `>` would write it.
        let text = format!("\u{feff}{token}\r\n");
        let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        std::fs::write(self.path(name), bytes).unwrap();
        token
    }

    /// `words`, for the server at the first address and with the token of `name`.
    fn by(&self, name: &str, words: &str) -> String {
        format!("{words} --server {} --token-file {name}", self.address(0))
    }

    /// Writes `name.pem` and `name.key`, for this lab's addresses.
    fn certificates(&self, names: [&str; 2]) {
        let host = self.address(0).split_once(':').unwrap().0.to_owned();
        for name in names {
            let made = rcgen::generate_simple_self_signed([host.clone()]).unwrap();
            self.write(&format!("{name}.pem"), &made.cert.pem());
            self.write(&format!("{name}.key"), &made.signing_key.serialize_pem());
        }
    }
}

/// The code with which a method answers an empty request.
async fn knock(address: &str, path: &str, token: Option<&str>) -> Code {
    let channel = Access::to(address).endpoint().unwrap().connect().await;
    let bearer = token.map(|token| Bearer::new(token).unwrap());
    let mut grpc = Grpc::new(bearer.unwrap_or_default().over(channel.unwrap()));
    grpc.ready().await.unwrap();
    let codec = tonic_prost::ProstCodec::<(), ()>::default();
    let answer = grpc.server_streaming(Request::new(()), path.parse().unwrap(), codec);
    answer
        .await
        .map_or_else(|status| status.code(), |_| Code::Ok)
}

#[tokio::test]
async fn every_method_in_the_descriptors_asks_for_the_right_role() {
    let lab = Lab::sqlite();
    let roles = ["reader", "submitter", "admin", "launcher"];
    let tokens = roles.map(|role| lab.token(role, role));
    let revoked = lab.token("gone", "admin");
    lab.ok("token revoke gone");
    let (_server, address) = (lab.serve(""), lab.address(0));

    let pool = DescriptorPool::decode(meguri_proto::DESCRIPTORS).unwrap();
    let mut expected = Vec::new();
    for service in pool.services() {
        for method in service.methods() {
            let options = method.method_descriptor_proto().options.clone();
            let only_reads = options
                .unwrap_or_default()
                .idempotency_level()
                .as_str_name()
                == "NO_SIDE_EFFECTS";
            let allowed = match service.name() {
                "SchedulerService" => &roles[3..],
                // It is on a launcher's own port, behind the secret of a run, and never on this one.
                "LauncherService" => &roles[2..3],
                _ if only_reads => &roles[..3],
                "QueueService" => &roles[2..3],
                _ => &roles[1..3],
            };
            expected.push((
                format!("/{}/{}", service.full_name(), method.name()),
                allowed,
            ));
        }
    }
    assert!(expected.len() > 25);
    for version in ["v1", "v1alpha"] {
        let path = format!("/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo");
        expected.push((path, &roles));
    }

    for (path, allowed) in expected {
        for stranger in [None, Some("meguri_guess"), Some(&revoked)] {
            assert_eq!(
                knock(&address, &path, stranger).await,
                Code::Unauthenticated,
                "{path}"
            );
        }
        for (role, token) in roles.iter().zip(&tokens) {
            let code = knock(&address, &path, Some(token)).await;
            assert_ne!(code, Code::Unauthenticated, "{path} as {role}");
            assert_eq!(
                code != Code::PermissionDenied,
                allowed.contains(role),
                "{path} as {role}"
            );
            assert!(
                code != Code::Unimplemented || path.contains("LauncherService"),
                "{path}"
            );
        }
    }
    assert_eq!(
        knock(&address, "/grpc.health.v1.Health/Check", None).await,
        Code::Ok
    );

    assert_eq!(lab.get("/healthz").0, 200);
    for path in ["/", "/jobs", "/metrics", "/no/such/page"] {
        let url = format!("http://{address}{path}");
        let with = |token: &str| lab.curl(&url, &["--user", &format!("me:{token}")]).0;
        assert_eq!(
            [lab.get(path).0, with(&revoked), with(&tokens[3])],
            [401, 401, 403],
            "{path}"
        );
        assert!(with(&tokens[0]) == 200 || path != "/metrics");
    }
}

#[test]
fn a_post_that_a_foreign_page_could_make_reaches_no_service() {
    let lab = Lab::sqlite();
    let _server = lab.serve("");
    // An empty message, framed as gRPC frames it.
    lab.write("body", "\0\0\0\0\0");
    let url = format!(
        "http://{}/meguri.v1.QueueService/PauseQueue",
        lab.address(0)
    );
    let is_paused_by = |kind: &str| {
        lab.curl(
            &url,
            &[
                "--data-binary",
                "@body",
                "--header",
                &format!("content-type: {kind}"),
            ],
        );
        lab.json("launchers")["paused"] == true
    };
    assert!(!is_paused_by("text/plain"));
    assert!(is_paused_by("application/grpc"));
}

fn a_submitter_changes_only_their_own_jobs(database: Database) {
    let lab = Lab::new(database);
    lab.problem("p.tsp", 30);
    for (name, role) in [
        ("ada", "submitter"),
        ("bob", "submitter"),
        ("root", "admin"),
    ] {
        lab.token(name, role);
    }
    let _api = lab.listen("api", 0);
    lab.ok(&lab.by("ada", "submit p.tsp --owner bob"));
    lab.ok(&lab.by("ada", "batch submit p.tsp --owner bob"));
    lab.ok(&lab.by("root", "submit p.tsp --owner bob"));
    let jobs = lab.json(&lab.by("bob", "jobs --sort oldest"));
    assert_eq!(each(&jobs, "owner"), ["ada", "ada", "bob"]);

    for words in [
        "cancel 1",
        "batch cancel 1",
        "retry 1",
        "batch retry 1 --cancelled",
    ] {
        let before = lab.json("jobs");
        lab.refused(&lab.by("bob", words), "is not bob's");
        assert_eq!(lab.json("jobs"), before);
        lab.ok(&lab.by("ada", words));
        assert_ne!(lab.json("jobs"), before);
    }
    lab.ok(&lab.by("bob", "cancel 3"));
    lab.ok(&lab.by("root", "cancel 1"));
    lab.refused(&lab.by("ada", "queue pause"), "has the role submitter");
    lab.refused(&format!("jobs --server {}", lab.address(0)), "MEGURI_TOKEN");
}

#[test]
fn a_job_runs_over_tls_with_tokens_that_nothing_shows_until_they_are_revoked() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    lab.problem("p.tsp", 30);
    lab.certificates(["server", "other"]);
    let secrets = [lab.token("ada", "submitter"), lab.token("pc", "launcher")];
    let tls = "--tls-cert server.pem --tls-key server.key --log trace";
    let [api, scheduler] =
        [("api", 0), ("scheduler", 1)].map(|(name, n)| lab.listen(&format!("{name} {tls}"), n));
    let mut launcher = lab.launcher("--tls-ca server.pem --token-file pc --log trace", 1);
    let trusting = |words: &str| lab.by("ada", &format!("{words} --tls-ca server.pem"));
    assert_eq!(
        lab.json(&trusting("solve p.tsp --steps 5"))["state"],
        "succeeded"
    );

    let mut grpcurl = lab.program("grpcurl");
    let header = format!("authorization: Bearer {}", secrets[0]);
    grpcurl.args([
        "-cacert",
        "server.pem",
        "-H",
        &header,
        &lab.address(0),
        "meguri.v1.JobService/ListJobs",
    ]);
    assert!(
        said(grpcurl.output().unwrap())
            .1
            .contains("JOB_STATE_SUCCEEDED")
    );
    let url = format!("https://{}/metrics", lab.address(0));
    assert_eq!(
        lab.curl(
            &url,
            &["--cacert", "server.pem", "--http1.1", "-H", &header]
        )
        .0,
        200
    );
    for (flags, why) in [("--tls-ca other.pem", "is not trusted"), ("", "https://")] {
        let (code, _, errors) = lab.run(&lab.by("ada", &format!("jobs {flags}")));
        assert!(code != 0 && errors.contains(why), "{errors}");
    }

    // Revoking ends the streams that are open, too.
    let job = lab.ok(&trusting("submit p.tsp --not-before 1h"));
    let mut watch = lab.start(&trusting(&format!("watch {job}")));
    until("the watch is open", || {
        watch.output().contains("queued").then_some(())
    });
    let commands: String = lab
        .processes("")
        .iter()
        .map(|it| it.command.as_str())
        .collect();
    lab.ok("token revoke ada");
    lab.ok("token revoke pc");
    assert_eq!([watch.wait(), launcher.wait()], [Some(2); 2]);
    assert!(launcher.log().contains("no longer accepted"));

    let logs = [&api, &scheduler, &launcher, &watch]
        .map(Daemon::log)
        .concat();
    api.stop();
    scheduler.stop();
    let stored = String::from_utf8_lossy(&std::fs::read(lab.file()).unwrap()).into_owned();
    let shown = [logs, commands, stored, lab.ok("token list")].concat();
    assert!(shown.contains("submitter") && !secrets.iter().any(|it| shown.contains(&it[7..])));
}

#[test]
fn a_certificate_that_cannot_be_used_is_refused_by_name() {
    let lab = Lab::sqlite();
    lab.certificates(["a", "b"]);
    for (flags, why) in [
        ("a.pem --tls-key b.key", "b.key: it is not the key of a.pem"),
        ("a.key --tls-key a.key", "a.key: it holds no certificate"),
        (
            "a.pem --tls-key a.pem",
            "a.pem: it holds no unencrypted private key",
        ),
        ("a.pem --tls-key c.key", "c.key: No such file"),
        ("a.pem", "--tls-key"),
    ] {
        lab.refused(
            &format!("api --listen {} --tls-cert {flags}", lab.address(0)),
            why,
        );
    }
    lab.refused(
        "jobs --server localhost:1 --tls-ca a.key",
        "a.key: it holds no certificate",
    );
    lab.refused(
        "jobs --server localhost:1 --token-file a.key",
        "a.key: a token is one word",
    );
}

#[test]
fn a_service_without_tokens_stays_on_loopback_unless_told_otherwise() {
    let lab = Lab::sqlite();
    // In a network of its own, so that nothing is ever open to this machine's.
    let alone = |words: &str| {
        let mut command = lab.program("unshare");
        command.args(["--map-root-user", "--net", env!("CARGO_BIN_EXE_meguri")]);
        command
            .args(words.split(' '))
            .args(["--listen", "0.0.0.0:50051"]);
        command
    };
    if !alone("--version")
        .output()
        .is_ok_and(|it| it.status.success())
    {
        return meguri_testkit::skipped("it takes a network namespace");
    }
    for service in ["serve", "api", "scheduler"] {
        let (code, _, errors) = said(alone(service).output().unwrap());
        assert!(code == 2 && errors.contains("--insecure"), "{errors}");
    }
    let start = |words| Daemon::start(alone(words), &lab.path("")).once_it_logs("listening");
    assert!(start("api --insecure").log().contains("can do anything"));
    lab.token("ada", "admin");
    assert!(start("api").log().contains("in the clear"));
}

#[tokio::test]
async fn each_limit_refuses_and_says_so() {
    let lab = Lab::sqlite();
    lab.problem("p.tsp", 30);
    let _api = lab.listen("api --max-waiting 3 --max-streams 2", 0);
    let server = format!("--server {}", lab.address(0));
    lab.refused(
        &format!("batch submit p.tsp --repeats 100001 {server}"),
        "100000 jobs",
    );
    lab.ok(&format!("batch submit p.tsp --repeats 3 {server}"));
    let (code, _, errors) = lab.run(&format!("submit p.tsp {server}"));
    assert!(
        code == 3 && errors.contains("more than 3 jobs would wait"),
        "{errors}"
    );

    let client = Access::to(lab.address(0)).connect().await.unwrap();
    let huge = v1::SubmitJobRequest {
        owner: "x".repeat(meguri_proto::LARGEST_MESSAGE),
        ..Default::default()
    };
    assert_eq!(
        client.jobs().submit_job(huge).await.unwrap_err().code(),
        Code::OutOfRange
    );

    let watch = async || {
        client
            .jobs()
            .watch_job(v1::WatchJobRequest { id: "1".into() })
            .await
    };
    let open = [watch().await.unwrap(), watch().await.unwrap()];
    let refused = watch().await.unwrap_err();
    assert_eq!(refused.code(), Code::ResourceExhausted);
    assert!(refused.message().contains("2 open streams"));
    // Plain calls need no room.
    lab.ok(&format!("jobs {server}"));
    drop(open);
    let room_again = async {
        while watch().await.is_err() {
            tokio::time::sleep(std::time::Duration::from_millis(25)).await;
        }
    };
    tokio::time::timeout(meguri_testkit::PATIENCE, room_again)
        .await
        .unwrap();
}
