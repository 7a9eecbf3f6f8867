//! A Postgres that falls silent, has another encoding or stands behind a pooler, and how much the
//! scheduler reads from it.

use meguri_testkit::{Database, PgBouncer, until};
use serde_json::json;

use crate::support::{Frozen, Lab, Session, needs_grpcurl};

/// The key of the queue's advisory lock.
const QUEUE_LOCK: i64 = 120_282_512_585_321;

#[test]
fn frozen_connections_are_replaced_and_the_log_says_so() {
    let lab = Lab::new(Database::postgres());
    lab.problem("a.tsp", 5);
    let server = lab.serve("");
    let solve = format!("solve a.tsp --server {}", lab.address(0));
    lab.ok(&solve);

    let frozen = Session::open(&lab.database).freeze_backends();
    assert!(
        frozen.len() >= 2,
        "a reader and a writer must be among them"
    );
    let id = lab.ok("submit a.tsp");
    lab.job_when(&id, |job| job["state"] == "succeeded");
    assert_eq!(lab.start(&solve).wait(), Some(0));
    assert!(server.log().contains("gave no answer"));
    server.stop();
}

#[test]
fn a_call_whose_connection_freezes_under_it_ends_as_unavailable() {
    needs_grpcurl!();
    let lab = Lab::new(Database::postgres());
    let url = format!("{}&call_timeout=5", lab.database.url());
    let _api = lab.listen(&format!("api --database {url}"), 0);
    let [mut holder, mut sql] = [(); 2].map(|()| Session::open(&lab.database));
    holder.run("BEGIN; LOCK TABLE batches");
    let _frozen = std::thread::scope(|scope| {
        let words = ["Unavailable", "gave no answer in 5 s"];
        let lab = &lab;
        scope.spawn(move || lab.call_fails("BatchService/ListBatches", json!({}), &words));
        let waiting = "SELECT CAST(pid AS BIGINT) FROM pg_locks WHERE NOT granted";
        Frozen::new(until("the call waits", || sql.run(waiting).pop()))
    });
    drop(holder);
    assert_eq!(lab.call("BatchService/ListBatches", json!({})), json!({}));
}

#[test]
fn a_process_that_keeps_the_queues_lock_is_named() {
    let lab = Lab::new(Database::postgres());
    lab.problem("a.tsp", 5);
    let server = lab.serve(&format!("--database {}&call_timeout=3", lab.database.url()));
    let mut holder = Session::open(&lab.database);
    let process = holder.run(&format!(
        "SELECT CAST(pg_backend_pid() AS BIGINT) FROM pg_advisory_lock({QUEUE_LOCK})"
    ))[0];
    let id = lab.ok("submit a.tsp");
    let _server = server.once_it_logs(&format!("process {process} holds the queue's lock"));
    drop(holder);
    lab.ok(&format!("wait {id}"));
}

#[test]
fn a_database_that_is_not_utf8_is_refused_untouched() {
    let lab = Lab::new(Database::postgres());
    for encoding in ["LATIN1", "SQL_ASCII"] {
        let name = encoding.to_lowercase();
        Session::open(&lab.database).run(&format!(
            "CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0"
        ));
        let url = (lab.database.url()).replace("/postgres?", &format!("/{name}?"));
        let why = format!("encoding is {encoding}, and Meguri needs UTF-8");
        lab.refused(&format!("jobs --database {url}"), &why);
        let mut psql = lab.program("psql");
        let count = "SELECT COUNT(*) FROM pg_tables WHERE schemaname = 'public'";
        let tables = psql.args([&url, "--no-psqlrc", "-Atc", count]).output();
        assert_eq!(tables.unwrap().stdout, b"0\n");
    }
}

#[test]
fn pgbouncer_works_in_session_mode_and_is_refused_by_name_in_the_others() {
    const IGNORE: &str = "ignore_startup_parameters = extra_float_digits";
    let mut lab = Lab::new(Database::postgres());
    lab.problem("a.tsp", 5);
    for (settings, why) in [
        ("pool_mode = session".into(), IGNORE),
        (
            format!("pool_mode = transaction\n{IGNORE}"),
            "PgBouncer in transaction mode",
        ),
        (
            format!("pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 4\n{IGNORE}"),
            "PgBouncer in transaction mode",
        ),
        (
            format!("pool_mode = statement\n{IGNORE}"),
            "pool_mode = session",
        ),
    ] {
        let pooler = PgBouncer::start(lab.postgres(), &settings);
        lab.refused(&format!("jobs --database {}", pooler.url()), why);
    }

    let pooler = PgBouncer::start(lab.postgres(), &format!("pool_mode = session\n{IGNORE}"));
    let database = format!("--database {}", pooler.url());
    let server = lab.serve(&database);
    lab.ok(&format!("batch submit a.tsp --repeats 20 {database}"));
    lab.ok(&format!("batch wait 1 --server {}", lab.address(0)));
    server.stop();
}

/// Postgres counts the rows that are read, so no clock is needed. SQLite gets the same statements.
#[test]
fn unlike_jobs_cost_the_scheduler_about_as_many_reads_as_jobs_that_are_alike() {
    const JOBS: u32 = 150;
    let rows_read = |change: &str| {
        let lab = Lab::new(Database::postgres());
        lab.problem("a.tsp", 5);
        let limits: Vec<_> = (1..=JOBS).map(|n| format!("{}s", 100 + n)).collect();
        lab.ok(&match change {
            "" => format!("batch submit a.tsp --repeats {JOBS}"),
            _ => format!("batch submit a.tsp --vary time={}", limits.join(",")),
        });
        let mut sql = Session::open(&lab.database);
        if !change.is_empty() {
            sql.run(&format!("UPDATE jobs SET {change}"));
        }
        let server = lab.serve("--slots 2");
        until("every job has run", || {
            let ran = sql.run("SELECT COUNT(*) FROM runs WHERE state = 'succeeded'");
            (ran == [i64::from(JOBS)]).then_some(())
        });
        server.stop();
        // A process adds its counts when it ends.
        until("its connections are closed", || {
            sql.backends().is_empty().then_some(())
        });
        sql.run(
            "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_user_tables WHERE relname = 'jobs'",
        )[0]
    };
    let alike = rows_read("");
    // Each has a time limit, an owner, a priority and a window of its own.
    let unlike = rows_read(
        "owner = id, priority = id, daily_window =
             to_char(now() AT TIME ZONE 'UTC' - id * INTERVAL '1 s', 'HH24:MI:SS-')
             || to_char(now() AT TIME ZONE 'UTC' + INTERVAL '2 h', 'HH24:MI \"UTC\"')",
    );
    assert!(alike > i64::from(JOBS), "nothing was counted");
    assert!(unlike < alike * 2, "{unlike} rows against {alike}");
}
