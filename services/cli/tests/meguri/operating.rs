//! Configuration, logs, metrics, health, and the upkeep of a database.

use meguri_testkit::{Database, until};
use nix::sys::signal::Signal;
use serde_json::{Value, json};
use sqlx::Connection;

use crate::support::{Daemon, Lab, each, needs_grpcurl, said};

#[test]
fn a_flag_overrides_the_environment_which_overrides_the_file() {
    let lab = Lab::sqlite();
    let file = format!(
        "\u{feff}slots = 3\r\nname = 'top'\r\nlog_format = 'json'\r\ninsecure = false\r\n\
         scheduler = ['{0}']\r\n[serve]\r\nlisten = '{0}'\r\nname = 'section'\r\n",
        lab.address(0)
    );
    lab.write("meguri.toml", &file);
    let start = |words: &str, slots: &str| {
        let mut command = lab.command(words);
        command
            .env("MEGURI_CONFIG", "meguri.toml")
            .env("MEGURI_SLOTS", slots);
        Daemon::start(command, &lab.path("")).once_it_logs("joined")
    };
    let server = start("serve", "");
    let _launchers = [
        start("launcher", "4"),
        start("launcher --slots 5 --name typed", "4"),
    ];
    let launchers = &lab.json("launchers")["launchers"];
    assert_eq!(each(launchers, "name"), ["section", "top", "typed"]);
    assert_eq!(each(launchers, "slots"), [3, 4, 5]);

    lab.problem("p.tsp", 30);
    lab.ok(&format!(
        "solve p.tsp --steps 5 --server {}",
        lab.address(0)
    ));
    let log = server.once_it_logs("run ended").log();
    let mut lines = log
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    assert!(lines.any(|line| line["message"] == "run ended" && line["run"] == "1.1"));
}

#[test]
fn a_mistake_in_the_file_or_the_environment_is_named_without_its_secrets() {
    let lab = Lab::sqlite();
    for (text, why) in [
        ("slot = 3", "bad.toml: slot is not a key"),
        (
            "[api]\nslots = 3",
            "bad.toml: slots is not a key; see `meguri api --help`",
        ),
        ("[apis]\nlisten = ''", "bad.toml: apis is not a key"),
        ("slots = 0", "bad.toml: slots: invalid value '0'"),
        ("lease = ['1s']", "bad.toml: lease: it takes one value"),
        (
            "insecure = 'maybe'",
            "bad.toml: insecure: it is true or false",
        ),
        ("\ndatabase = postgres://me:hunter2@db", "bad.toml: line 2"),
    ] {
        lab.write("bad.toml", text);
        lab.refused("serve --config bad.toml", why);
        assert!(!lab.run("serve --config bad.toml").2.contains("hunter2"));
    }
    lab.refused("token list --config none.toml", "none.toml: No such file");
    let (code, _, errors) = said(
        lab.command("serve")
            .env("MEGURI_LEASE", "soon")
            .output()
            .unwrap(),
    );
    assert!(
        code == 2 && errors.contains("MEGURI_LEASE: invalid value"),
        "{errors}"
    );

    let away = format!("postgres://me:hunter2@{}/db", lab.address(5));
    let (code, _, errors) = lab.run(&format!("api --log trace --database {away}"));
    assert!(
        code == 3 && errors.contains("process list") && !errors.contains("hunter2"),
        "{errors}"
    );
}

fn metric(lab: &Lab, name: &str) -> Option<f64> {
    let (_, text) = lab.get("/metrics");
    let mut values = text
        .lines()
        .filter_map(|line| line.strip_prefix("meguri_")?.strip_prefix(name));
    values.find_map(|value| value.strip_prefix(' ')?.parse().ok())
}

#[test]
fn metrics_follow_the_queue() {
    let lab = Lab::sqlite();
    lab.problem("p.tsp", 2000);
    let _server = lab.serve("--slots 1");
    lab.ok(&format!(
        "batch submit p.tsp --repeats 3 --time 10m --algorithm lk --server {}",
        lab.address(0)
    ));
    lab.job_when("1", |job| job["result"].is_object());
    for (name, value) in [
        ("jobs_queued", 2.0),
        ("jobs_running", 1.0),
        ("slots", 1.0),
        ("slots_in_use", 1.0),
        ("retries_total", 0.0),
        ("job_wait_seconds_count", 1.0),
        (
            r#"rpc_duration_seconds_count{method="meguri.v1.BatchService/SubmitBatch",code="Ok"}"#,
            1.0,
        ),
    ] {
        assert_eq!(metric(&lab, name), Some(value), "{name}");
    }
    assert!(metric(&lab, "longest_wait_seconds").unwrap() > 0.0);
    lab.running("meguri rank")[0].signal(Signal::SIGKILL);
    until("the retry is counted", || {
        metric(&lab, "retries_total").filter(|&it| it == 1.0)
    });
    assert_eq!(metric(&lab, r#"runs_ended_total{state="lost"}"#), Some(1.0));
}

#[test]
fn health_follows_the_database() {
    needs_grpcurl!();
    let mut lab = Lab::new(Database::postgres());
    let _api = lab.listen("api", 0);
    let becomes = |lab: &Lab, status: &str, page: u16| {
        until(status, || {
            let request = json!({"service": "meguri.v1.JobService"});
            let answers = lab.grpcurl("grpc.health.v1.Health/Check", &request).ok()?;
            (answers[0]["status"] == status && lab.get("/healthz").0 == page).then_some(())
        });
        assert_eq!(lab.get("/metrics").0, page);
    };
    becomes(&lab, "SERVING", 200);
    lab.postgres().crash();
    becomes(&lab, "NOT_SERVING", 503);
    lab.postgres().start();
    becomes(&lab, "SERVING", 200);
}

#[test]
fn a_database_is_backed_up_copied_and_pruned_while_it_serves() {
    let (lab, postgres) = (Lab::sqlite(), Database::postgres());
    lab.problem("p.tsp", 30);
    lab.refused("database backup none.db", "No such file");
    let _server = lab.serve("");
    lab.ok("batch submit p.tsp --repeats 4 --steps 5");
    lab.ok("batch wait 1");
    let history = lab.ok("export");
    lab.ok("database backup saved.db");
    lab.refused("database backup saved.db", "exists already");
    assert!(
        lab.ok(&format!("database copy {}", postgres.url()))
            .contains("jobs")
    );

    let best = lab.json("best p.tsp");
    assert!(
        lab.ok("database prune --before 1h")
            .contains("jobs deleted               0")
    );
    assert!(
        lab.ok("database prune --before 0s")
            .contains("jobs deleted               3")
    );
    assert_eq!(lab.json("best p.tsp"), best);
    for url in [
        format!("sqlite://{}", lab.path("saved.db").display()),
        postgres.url(),
    ] {
        assert_eq!(lab.ok(&format!("export --database {url}")), history);
    }
}

#[tokio::test]
async fn a_database_that_is_newer_than_the_binary_is_refused_untouched() {
    let lab = Lab::sqlite();
    lab.ok("jobs");
    let mut connection = sqlx::SqliteConnection::connect(&lab.database.url())
        .await
        .unwrap();
    let later = sqlx::query(
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
         VALUES (999, 'later', 1, x'00', 0)",
    );
    later.execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    let before = std::fs::read(lab.file()).unwrap();
    for words in ["serve", "jobs", "database prune --before 0s"] {
        let (code, _, errors) = lab.run(words);
        assert!(code == 3 && errors.contains("newer Meguri"), "{errors}");
    }
    assert!(std::fs::read(lab.file()).unwrap() == before);
}
