//! Whatever the api accepts can be read back: a property test over requests, with values from the
//! ends of each field's range. `PROPTEST_CASES` sets how many there are.

use std::cell::Cell;

use meguri_client::{Access, Client, v1};
use meguri_testkit::{Database, on_both_databases};
use proptest::collection::btree_map;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use prost_types::{Duration, Timestamp};
use serde_json::json;
use tonic::{Code, Status};

use crate::support::{Lab, Session, items, needs_grpcurl};

on_both_databases!(whatever_is_accepted_is_read_back);

/// Mostly left out, since one bad field has the whole request refused.
fn rarely<T: Strategy>(value: T) -> impl Strategy<Value = Option<T::Value>> {
    weighted(0.1, value)
}

fn one_of(texts: &'static [&str]) -> impl Strategy<Value = String> {
    select(texts).prop_map(String::from)
}

fn text() -> impl Strategy<Value = String> {
    const AWKWARD: &[&str] = &[
        "",
        " ",
        "'",
        "\"\\",
        "$1%",
        "\0",
        "\u{feff}夜",
        "\u{10ffff}",
    ];
    prop_oneof![3 => "\\PC{0,200}", 1 => one_of(AWKWARD)]
}

fn nanos() -> impl Strategy<Value = i32> {
    select(
        &[
            0,
            1,
            999,
            500_000_000,
            999_999_999,
            999_999_999,
            -1,
            i32::MAX,
        ][..],
    )
}

fn time() -> impl Strategy<Value = Timestamp> {
    let (first, last) = (jiff::Timestamp::MIN, jiff::Timestamp::MAX);
    let (first, last, year_one) = (first.as_second(), last.as_second(), -62_135_596_800);
    let ends = select(vec![first, year_one, -1, 0, last - 1, last, last, i64::MAX]);
    (prop_oneof![3 => ends, 1 => first..last], nanos())
        .prop_map(|(seconds, nanos)| Timestamp { seconds, nanos })
}

fn span() -> impl Strategy<Value = Duration> {
    let seconds = select(&[0, 0, 1, 31_535_999, 31_536_000, i64::MAX, -1][..]);
    (seconds, nanos()).prop_map(|(seconds, nanos)| Duration { seconds, nanos })
}

fn number() -> impl Strategy<Value = f64> {
    let ends = select(
        &[
            0.0,
            -0.0,
            5e-324,
            0.1 + 0.2,
            f64::MAX,
            f64::INFINITY,
            f64::NAN,
        ][..],
    );
    prop_oneof![ends, any::<f64>()]
}

fn count() -> impl Strategy<Value = u32> {
    select(&[0, 1, 1, 2, 5, 4096, u32::MAX][..])
}

fn large_count() -> impl Strategy<Value = u64> {
    select(&[0, 1, (1 << 53) + 1, 1 << 63, u64::MAX][..])
}

prop_compose! {
    fn tabu()(
        counts in [(); 5].map(|()| rarely(count())),
        [medium_stall, warm_up] in [(); 2].map(|()| rarely(large_count())),
        worsening_ratio in rarely(number()),
        aspiration: Option<bool>,
    ) -> v1::TabuOptions {
        let [candidates, tenure, small_stall, share_batch, shared_tenure] = counts;
        v1::TabuOptions {
            candidates, tenure, worsening_ratio, small_stall, medium_stall, warm_up, share_batch,
            shared_tenure, aspiration,
        }
    }
}

prop_compose! {
    fn options()(
        (algorithm, transport, distance) in (0..5, 0..3, 0..3),
        [ranks, groups] in [(); 2].map(|()| rarely(count())),
        [seed, max_steps] in [(); 2].map(|()| rarely(large_count())),
        [time_limit, stall_time] in [(); 2].map(|()| rarely(span())),
        [target_length, target_gap] in [(); 2].map(|()| rarely(number())),
        [start, end] in [(); 2].map(|()| rarely(one_of(&["1", " 2\t", "3\n", "01", ""]))),
        [share_tours, share_tabu_entries, open] in any::<[Option<bool>; 3]>(),
        (prove, certificate) in (rarely(any::<bool>()), rarely(proptest::strategy::Just(true))),
        (tabu, vehicles, capacity, shift, speed, objective) in (
            tabu(),
            weighted(0.3, count()),
            rarely(number()),
            rarely(one_of(&["8-17", " 22:00〜翌6時 ", "-0:00:01", "0-1e15", ""])),
            rarely(one_of(&["30km/h", "時速40キロ", "1000000000000000", "0"])),
            select(&[0, 0, 0, 0, 2][..]),
        ),
    ) -> v1::Options {
        let tabu = (algorithm == v1::Algorithm::Tabu as i32).then_some(tabu);
        v1::Options {
            algorithm, ranks, groups, transport, seed, time_limit, target_length, target_gap,
            stall_time, max_steps, share_tours, share_tabu_entries, tabu, distance, open, start, end,
            prove, certificate, vehicles, capacity, shift, speed, objective,
        }
    }
}

prop_compose! {
    fn window()(
        [start, end] in [(); 2].map(|()| {
            one_of(&["00:00", "24:00", "2:30", "23:59:59", "23:59:60", " 7:00", "12:00:01"])
        }),
        time_zone in one_of(&[
            "UTC", "utc", "asia/tokyo", "Etc/GMT-14", "America/Port-au-Prince", "Pacific/Apia",
            "Etc/Unknown", "posix/Asia/Tokyo", "localtime", "",
        ]),
    ) -> v1::Window {
        v1::Window { start, end, time_zone }
    }
}

prop_compose! {
    fn request()(
        [owner, request_id, name] in [(); 3].map(|()| weighted(0.5, text())),
        labels in btree_map("[a-zA-Z0-9夜_./-]{1,20}", text(), 0..3),
        priority in select(&[0, 0, 0, 7, -1000, 1000][..]),
        not_before_time in weighted(0.5, time()),
        window in weighted(0.3, window()),
        options in options(),
        scale in select(&[1.0, 1e-300, 1e14][..]),
        order in rarely(Just(vec![0, 1, 2, 3]).prop_shuffle()),
    ) -> v1::SubmitJobRequest {
        let points = v1::Points {
            x: [0.0, 3.0, 3.0, 0.0].map(|x| x * scale).into(),
            y: [0.0, 0.0, 4.0, 4.0].map(|y| y * scale).into(),
            name: name.unwrap_or_default(),
            ..Default::default()
        };
        let source = Some(v1::problem_source::Source::Points(points));
        let tour = order.map(|order| v1::warm_start::Source::Tour(v1::Tour { order }));
        v1::SubmitJobRequest {
            request_id: request_id.unwrap_or_default(),
            problem: Some(v1::ProblemSource { source, ..Default::default() }),
            options: Some(options),
            owner: owner.unwrap_or_default(),
            labels,
            schedule: Some(v1::Schedule { priority, not_before_time, window }),
            warm_start: tour.map(|tour| v1::WarmStart { source: Some(tour) }),
        }
    }
}

async fn submit(client: &Client, job: v1::SubmitJobRequest, as_batch: bool) -> Result<(), Status> {
    if !as_batch {
        return client.submit_job(job).await.map(drop);
    }
    let batch = v1::SubmitBatchRequest {
        request_id: job.request_id,
        name: job.owner.clone(),
        owner: job.owner,
        labels: job.labels,
        schedule: job.schedule,
        options: job.options,
        jobs: vec![v1::BatchJob {
            problem: job.problem,
            ..Default::default()
        }],
        ..Default::default()
    };
    client.submit_batch(batch).await.map(drop)
}

/// Checks that `job` is sound, and has whatever `asked` gave.
fn check(job: v1::Job, asked: v1::SubmitJobRequest) -> Result<(), TestCaseError> {
    prop_assert_eq!((job.state(), &*job.error), (v1::JobState::Queued, ""));
    prop_assert_eq!((job.owner, job.labels), (asked.owner, asked.labels));
    let (options, mut given) = (job.options.unwrap(), asked.options.unwrap());
    let spans = [&mut given.time_limit, &mut given.stall_time];
    spans.into_iter().flatten().for_each(Duration::normalize);
    prop_assert_eq!(&options.overlaid(&given), &options);

    let (schedule, asked) = (job.schedule.unwrap_or_default(), asked.schedule.unwrap());
    prop_assert_eq!(schedule.priority, asked.priority);
    prop_assert_eq!(schedule.window.is_some(), asked.window.is_some());
    // Times are stored to the microsecond.
    let nanos = |time: Timestamp| i128::from(time.seconds) * 1_000_000_000 + i128::from(time.nanos);
    match (schedule.not_before_time, asked.not_before_time) {
        (Some(stored), Some(asked)) => prop_assert!((nanos(stored) - nanos(asked)).abs() < 1000),
        (stored, asked) => prop_assert_eq!(stored, asked),
    }
    Ok(())
}

fn whatever_is_accepted_is_read_back(database: Database) {
    needs_grpcurl!();
    let lab = Lab::new(database);
    let _api = lab.listen("api", 0);
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let client = (runtime.block_on(Access::to(lab.address(0)).connect())).unwrap();
    let config = Config {
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let (cases, accepted) = (config.cases as usize, Cell::new(0));
    let random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let property = |(request, as_batch): (v1::SubmitJobRequest, bool)| {
        if let Err(refusal) = runtime.block_on(submit(&client, request.clone(), as_batch)) {
            let is_the_requests_fault =
                matches!(refusal.code(), Code::InvalidArgument | Code::AlreadyExists);
            prop_assert!(is_the_requests_fault, "{}", refusal);
            return Ok(());
        }
        accepted.set(accepted.get() + 1);
        let newest = runtime.block_on(client.list_jobs(Default::default(), 1));
        check(newest?.remove(0), request)
    };
    let mut runner = TestRunner::new_with_rng(config, random);
    runner.run(&(request(), any::<bool>()), property).unwrap();

    let accepted = accepted.get();
    assert!(accepted > cases / 5, "only {accepted} were accepted");
    assert_eq!(items(&lab.json("jobs --all")).len(), accepted);
    assert_eq!(lab.ok("export --format jsonl").lines().count(), accepted);
    // grpcurl is stricter about times and durations than the Rust client.
    let page = lab.call("JobService/ListJobs", json!({"page_size": 1000}));
    assert_eq!(items(&page["jobs"]).len(), accepted.min(1000));
    for page in ["/", "/jobs", "/batches", "/metrics"] {
        assert_eq!(lab.get(page).0, 200, "{page}");
    }

    // A scheduler reads them all. They are made to need MPI, so that none takes a slot for a year.
    let mut sql = Session::open(&lab.database);
    sql.run(
        r#"UPDATE jobs SET settings = replace(replace(settings,
        '"transport":null', '"transport":"mpi"'), '"transport":"threads"', '"transport":"mpi"')"#,
    );
    let _services = (
        lab.listen("scheduler", 1),
        lab.launcher("--transport threads", 1),
    );
    lab.problem("a.tsp", 5);
    let last = lab.ok("submit a.tsp --owner last");
    lab.job_when(&last, |job| job["state"] == "succeeded");
    assert_eq!(lab.json("jobs --state failed"), json!([]));
}
