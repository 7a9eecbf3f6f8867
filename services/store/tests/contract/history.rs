//! Every search finds what a plain look at every row finds, in the same order.

use std::fmt::Debug;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use jiff::Timestamp;
use meguri_interface::{Algorithm, StopReason, TracePoint};
use meguri_model::{
    BatchId, Ending, Filter, Job, JobState, Labels, Milestone, Place, ProblemSummary, RunReport,
    RunState, Sort, TourKind,
};
use meguri_store::{Storable, Store, Submission};
use meguri_testkit::{Database, on_both_databases};
use meguri_tsp::Problem;

use crate::support::*;

on_both_databases!(async
    searches_agree_with_a_look_at_every_row,
    the_best_tour_is_that_of_its_own_kind,
    a_run_keeps_what_it_was_given_and_how_it_went,
);

const HOUR: i64 = 3_600_000_000;
const OWNERS: [&str; 3] = ["", "ada", "o'neil"];
const NAMES: [&str; 2] = ["north", "南"];
const ALGORITHMS: [Algorithm; 2] = [Algorithm::Auto, Algorithm::Tabu];

fn labels(random: &mut Rng, one_in: u8) -> Labels {
    let mut label =
        |key: &str| (random.u8(..one_in) == 0).then(|| (key.into(), random.u8(..2).to_string()));
    ["a.b", "色"].into_iter().filter_map(&mut label).collect()
}

/// A hundred jobs of all sorts over ten days, with times that do not follow their ids.
async fn fill(store: &Store, database: &Database, random: &mut Rng) {
    for _ in 0..20 {
        let problem = Arc::new(Problem::clone(&corners()).with_name(NAMES[random.usize(..2)]));
        let storable = Storable::new(problem.clone());
        let jobs = Vec::from_iter((0..5).map(|_| {
            let mut job = job();
            job.problem = ProblemSummary::new(storable.id().clone(), &problem);
            job.settings.search.algorithm = ALGORITHMS[random.usize(..2)];
            job.labels = labels(random, 2).into();
            job
        }));
        let submission = Submission {
            owner: OWNERS[random.usize(..3)].into(),
            problems: vec![storable],
            ..Submission::default()
        };
        store.submit_batch(&submission, "", jobs).await.unwrap();
    }
    for _ in 0..110 {
        let run = start(store).await.unwrap().run;
        let tour = [AROUND, ACROSS, [0, 1, 3, 2]][random.usize(..3)];
        let report = match random.u8(..8) {
            0 if random.bool() => RunReport::ended(Ending::NoTour("none".into())),
            0 => RunReport::ended(Ending::Failed("no".into())),
            1 => found(&tour, None),
            2 | 3 => found(&tour, stopped(StopReason::Cancelled)),
            4 => found(&tour, stopped(StopReason::Optimal)),
            _ => found(&tour, stopped(StopReason::TimeLimit)),
        };
        record(store, run, report).await;
    }
    let scatter = format!(
        "UPDATE jobs SET created = (id * 2 + id * 37 % 40) * {HOUR};
         UPDATE runs SET started = (job_id * 53 + number * 11) % 240 * {HOUR}"
    );
    execute(database, scatter).await;
}

fn some<T: Copy>(random: &mut Rng, all: &[T]) -> Vec<T> {
    let is_set = random.u8(..3) == 0;
    (all.iter().copied().filter(|_| is_set && random.bool())).collect()
}

fn filter(random: &mut Rng, jobs: &[Job]) -> Filter {
    use JobState::*;
    let like = &jobs[random.usize(..jobs.len())];
    let [since, until] = [(); 2].map(|()| {
        let time = Timestamp::from_microsecond(random.i64(-30..270) * HOUR).ok();
        time.filter(|_| random.u8(..3) == 0)
    });
    let problem = [like.problem.name.clone(), like.problem.id.to_string()];
    Filter {
        states: some(random, &[Queued, Running, Succeeded, Failed]),
        batch: (random.u8(..8) == 0).then(|| BatchId(random.i64(1..22))),
        owner: (random.u8(..3) == 0).then(|| like.owner.clone()),
        labels: labels(random, 6),
        problem: problem.get(random.usize(..5)).cloned(),
        algorithm: ALGORITHMS.get(random.usize(..6)).copied(),
        proven: (random.u8(..4) == 0).then(|| random.bool()),
        since,
        until,
    }
}

fn passes(filter: &Filter, job: &Job, time: Timestamp) -> bool {
    let names = [job.problem.name.as_str(), job.problem.id.as_str()];
    (filter.states.is_empty() || filter.states.contains(&job.state))
        && filter.batch.is_none_or(|batch| job.batch == Some(batch))
        && (filter.owner.as_ref()).is_none_or(|owner| *owner == job.owner)
        && (filter.labels.iter()).all(|(key, value)| job.labels.get(key) == Some(value))
        && (filter.problem.as_deref()).is_none_or(|name| names.contains(&name))
        && (filter.algorithm).is_none_or(|it| it == job.settings.search.algorithm)
        && filter.proven.is_none_or(|proven| proven == job.is_proven())
        && filter.since.is_none_or(|since| since <= time)
        && filter.until.is_none_or(|until| time < until)
}

/// Checks that pages of seven add up to `expected`, which is oldest first. Returns its size.
async fn agree<Id: Copy + Debug + PartialEq>(
    mut expected: Vec<Place<Id>>,
    (sort, filter): (Sort, &Filter),
    page: impl AsyncFn(Option<Place<Id>>) -> Vec<Place<Id>>,
) -> usize {
    match sort {
        Sort::Oldest => {}
        Sort::Newest => expected.reverse(),
        Sort::Shortest => {
            expected.retain(|place| place.length.is_some());
            expected.sort_by(|a, b| a.length.partial_cmp(&b.length).unwrap());
        }
    }
    let mut after = None;
    for some in expected.chunks(7).chain([&[][..]]) {
        assert_eq!(page(after).await, some, "{sort:?} {filter:?}");
        after = some.last().copied();
    }
    expected.len()
}

async fn searches_agree_with_a_look_at_every_row(database: Database) {
    let (store, mut random) = (open(&database).await, Rng::with_seed(1));
    fill(&store, &database, &mut random).await;
    let (mut jobs, mut runs) = (Vec::new(), Vec::new());
    for id in (1..=100).map(meguri_model::JobId) {
        jobs.push(store.job(id).await.unwrap());
        runs.extend(store.runs(id).await.unwrap());
    }

    let mut rows_found = 0;
    for &sort in [Sort::Newest, Sort::Oldest, Sort::Shortest]
        .iter()
        .cycle()
        .take(240)
    {
        let filter = filter(&mut random, &jobs);
        let place = |job: &Job| Place::new(job.id, job.best.map(|best| best.length), sort);
        let expected = jobs.iter().filter(|job| passes(&filter, job, job.created));
        rows_found += agree(
            expected.map(place).collect(),
            (sort, &filter),
            async |after| {
                let page = store.jobs(&filter, sort, after, 7).await.unwrap();
                page.iter().map(place).collect()
            },
        )
        .await;

        use RunState::*;
        let states = some(&mut random, &[Running, Succeeded, Failed, Suspended]);
        let expected = runs.iter().filter(|run| {
            (states.is_empty() || states.contains(&run.state))
                && passes(&filter, &jobs[run.id.job.0 as usize - 1], run.started)
        });
        let expected = expected.map(|run| Place::new(run.id, run.length, sort));
        rows_found += agree(expected.collect(), (sort, &filter), async |after| {
            let page = store.search_runs(&filter, &states, sort, after, 7).await;
            let page = page.unwrap().into_iter();
            page.map(|(run, _)| Place::new(run.id, run.length, sort))
                .collect()
        })
        .await;
    }
    assert!(rows_found > 3000, "the filters found only {rows_found}");
}

async fn the_best_tour_is_that_of_its_own_kind(database: Database) {
    let store = open(&database).await;
    let (mut path, mut rotated) = (job(), job());
    path.settings.variant.open = true;
    rotated.settings.variant.start = Some("1".into());
    let (problem, open) = (path.problem.id.clone(), (&path.settings.variant).into());
    let jobs = vec![job(), path, rotated, job()];
    store.submit_batch(&submission(), "", jobs).await.unwrap();
    let mut ids = Vec::new();
    for order in [ACROSS, AROUND, AROUND, AROUND] {
        assert_eq!(
            store.best(&problem, &open).await.unwrap().is_some(),
            ids.len() > 1
        );
        ids.push(finish(&store, &order).await.id);
    }
    let closed = store.best(&problem, &TourKind::default()).await.unwrap();
    assert_eq!(closed, Some((ids[2], 14.0)));
    assert_eq!(
        store.best(&problem, &open).await.unwrap(),
        Some((ids[1], 10.0))
    );
}

async fn a_run_keeps_what_it_was_given_and_how_it_went(database: Database) {
    let store = open(&database).await;
    submit(&store).await;
    let first = start(&store).await.unwrap();
    record(&store, first.run, found(&ACROSS, None)).await;
    let (job, _) = record(&store, first.run, found(&ACROSS, None)).await;
    let milestone = Milestone {
        elapsed: Duration::from_secs(4),
        length: 18.0,
        rank: 0,
    };
    assert_eq!(store.run(&job, 1).await.unwrap().0.progress, [milestone]);
    record(
        &store,
        first.run,
        found(&ACROSS, stopped(StopReason::Cancelled)),
    )
    .await;

    let second = start(&store).await.unwrap();
    let mut ending = stopped(StopReason::TimeLimit);
    if let Some(Ending::Stopped(statistics)) = &mut ending {
        let (elapsed, length) = (Duration::from_secs(1), 14.0);
        statistics.ranks[0]
            .trace
            .push(TracePoint { elapsed, length });
    }
    let (job, _) = record(&store, second.run, found(&AROUND, ending)).await;
    assert_eq!(job.best.unwrap().found_after, Duration::from_secs(4 + 1));
    assert_eq!(second.settings.search.initial_tour, Some(ACROSS.into()));
    for task in [first, second] {
        let (run, settings) = store.run(&job, task.run.number).await.unwrap();
        assert_eq!((settings, run.progress), (task.settings, Vec::new()));
    }
}
