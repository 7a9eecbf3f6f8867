//! The seeded fault test: 500 jobs run while processes are killed and frozen, and rows damaged.
//!
//! `MEGURI_FAULTS` sets how many faults there are, and `MEGURI_FAULT_SEED` which. The seed fixes
//! the jobs and the order of the faults, but not the moment at which each lands.

mod audit;
mod cluster;
mod problems;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};
use std::{env, thread};

use fastrand::Rng;
use meguri_client::{Client, v1};
use meguri_proto::time::duration;
use meguri_testkit::{Database, on_both_databases};

use crate::resuming::stored_pieces;
use crate::support::Lab;
use cluster::{Cluster, Fault};
use problems::{Kind, Problem};

on_both_databases!(nothing_is_lost);

const JOBS: u32 = 500;
/// How many jobs are submitted in step with each other: a batch, or as many single jobs.
const JOBS_A_ROUND: u32 = 10;

fn setting(name: &str, default: u32) -> u32 {
    env::var(name).map_or(default, |value| value.parse().expect(name))
}

fn nothing_is_lost(database: Database) {
    let (faults, seed) = (
        setting("MEGURI_FAULTS", 18),
        setting("MEGURI_FAULT_SEED", 1),
    );
    let (started, mut random) = (Instant::now(), Rng::with_seed(seed.into()));
    let mut cluster = Cluster::start(Lab::new(database));
    let problems = problems::write_all(&cluster.lab);
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let clients = runtime.block_on(async { cluster.clients() });

    let (mut dealt, done) = (BTreeMap::<Fault, u32>::new(), AtomicU32::new(0));
    let submitter = Submitter {
        clients: &clients,
        problems: &problems,
        random: random.fork(),
        faults,
    };
    let acknowledged = thread::scope(|scope| {
        let submitting = scope.spawn(|| runtime.block_on(submitter.run(&done)));
        // Lets the submitter finish if dealing a fault panics.
        let _finish = Finish(&done);
        let mut deck = Vec::new();
        while done.load(Ordering::Relaxed) < faults {
            if deck.is_empty() {
                deck = cluster.possible_faults();
                random.shuffle(&mut deck);
            }
            thread::sleep(Duration::from_millis(random.u64(50..500)));
            let fault = deck.pop().unwrap();
            if cluster.deal(fault, &mut random.fork()) {
                *dealt.entry(fault).or_default() += 1;
                done.fetch_add(1, Ordering::Relaxed);
            }
        }
        submitting.join().unwrap()
    });

    cluster.thaw();
    let audit = audit::audit(&clients[0], &acknowledged, &cluster);
    let verdict = runtime.block_on(audit);
    assert_eq!(stored_pieces(&cluster.lab), 0, "a state outlived its job");
    cluster.stop();
    let seconds = started.elapsed().as_secs();
    println!("seed {seed}, {seconds} s, {faults} faults: {dealt:?}\n{verdict}");
}

struct Finish<'a>(&'a AtomicU32);

impl Drop for Finish<'_> {
    fn drop(&mut self) {
        self.0.store(u32::MAX, Ordering::Relaxed);
    }
}

struct Submitter<'a> {
    clients: &'a [Client],
    problems: &'a [Problem],
    random: Rng,
    faults: u32,
}

impl<'a> Submitter<'a> {
    /// Submits the jobs, keeping ahead of the faults `done`, and returns each one's problem.
    /// A job's label `n` is its place in that list.
    async fn run(mut self, done: &AtomicU32) -> Vec<&'a Problem> {
        let mut acknowledged = Vec::new();
        for first in (0..JOBS).step_by(JOBS_A_ROUND as usize) {
            while done.load(Ordering::Relaxed) < (first * self.faults / JOBS).saturating_sub(1) {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
            let (problems, jobs): (Vec<_>, Vec<_>) =
                (first..first + JOBS_A_ROUND).map(|n| self.job(n)).unzip();
            let client = self.random.choice(self.clients).unwrap();
            let owner = self.random.choice(["ada", "bob", "eve"]).unwrap();
            if self.random.bool() {
                let owner = owner.into();
                let request = v1::SubmitBatchRequest {
                    owner,
                    jobs,
                    ..Default::default()
                };
                client.submit_batch(request).await.unwrap();
            } else {
                for job in jobs {
                    let request = v1::SubmitJobRequest {
                        owner: owner.into(),
                        problem: job.problem,
                        options: job.options,
                        labels: job.labels,
                        ..Default::default()
                    };
                    client.submit_job(request).await.unwrap();
                }
            }
            acknowledged.extend(problems);
        }
        acknowledged
    }

    /// Jobs are longer when there are more faults, so that the slots stay busy throughout.
    fn job(&mut self, n: u32) -> (&'a Problem, v1::BatchJob) {
        let problem = problems::draw(self.problems, &mut self.random);
        let millis = u64::from(self.random.u32(1..=self.faults * 5));
        let uses_mpi = cfg!(feature = "mpi") && self.random.u32(..500) < self.faults.clamp(25, 100);
        let transport = if uses_mpi {
            v1::Transport::Mpi
        } else {
            v1::Transport::Threads
        };
        let source = Some(v1::problem_source::Source::Text(problem.text.clone()));
        let job = v1::BatchJob {
            problem: Some(v1::ProblemSource {
                source,
                ..Default::default()
            }),
            options: Some(v1::Options {
                ranks: Some(if uses_mpi || self.random.u8(..8) == 0 {
                    2
                } else {
                    1
                }),
                transport: transport.into(),
                time_limit: (problem.kind != Kind::Proof)
                    .then(|| duration(Duration::from_millis(millis))),
                certificate: problem.wants_proof().then_some(true),
                ..Default::default()
            }),
            labels: [("n".into(), n.to_string())].into(),
            warm_start: None,
        };
        (problem, job)
    }
}
