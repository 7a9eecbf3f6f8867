use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use fastrand::Rng;
use meguri_engine::Solver;
use meguri_interface::{
    Algorithm, Checkpoints, Improvement, Observer, Options, Outcome, Proof, Proven, SearchError,
    Tree, Usage,
};
use meguri_parallel::{ChannelTransport, Clock};
use meguri_simulation::{Kept, petersen};
use meguri_tsp::{Norm, Objective, Problem, Rounding, Variant};

pub const HOUR: Duration = Duration::from_secs(3600);

/// Real time, from a moment that is not zero.
struct Late(Instant, Duration);

impl Clock for Late {
    fn elapsed(&self) -> Duration {
        self.0.elapsed() + self.1
    }

    fn sleep(&self, time: Duration) {
        thread::sleep(time);
    }
}

/// All that rank 0 was told.
#[derive(Default)]
pub struct Seen {
    pub lengths: Vec<f64>,
    pub progress: Vec<(Option<f64>, Tree)>,
    pub proven: Option<Proven>,
    pub kept: Kept,
    /// Cancels the run once it has worked on so many nodes.
    pub most_nodes: Option<u64>,
}

impl Observer for Seen {
    fn improved(&mut self, improvement: &Improvement<'_>) {
        assert!(
            self.lengths
                .last()
                .is_none_or(|&last| improvement.length < last)
        );
        self.lengths.push(improvement.length);
    }

    fn cancelled(&self) -> bool {
        (self.most_nodes.zip(self.progress.last())).is_some_and(|(most, last)| last.1.nodes >= most)
    }

    fn usage(&self) -> Usage {
        Usage::default()
    }

    fn progressed(&mut self, lower_bound: Option<f64>, tree: Tree) {
        assert!(
            self.progress
                .last()
                .is_none_or(|last| last.0 <= lower_bound)
        );
        self.progress.push((lower_bound, tree));
    }

    fn proved(&mut self, proven: Proven) {
        assert!(self.proven.replace(proven).is_none());
    }

    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        Some(&mut self.kept)
    }
}

impl Seen {
    pub fn certificate(&self) -> &[u8] {
        self.proven.as_ref().unwrap().certificate.as_ref().unwrap()
    }
}

#[derive(Clone)]
pub struct Run {
    pub options: Options,
    pub proof: Proof,
    pub ranks: u32,
    /// What the clock shows at the start.
    start: Duration,
}

impl Run {
    /// A run on one rank, with more time than it needs.
    pub fn new(proof: Proof) -> Self {
        let mut options = Options::default();
        options.stop.time_limit = Some(4 * HOUR);
        Self {
            options,
            proof,
            ranks: 1,
            start: Duration::ZERO,
        }
    }

    /// The search's share of the time has passed at the start, so the tree gets a bad tour or none.
    pub fn without_search(proof: Proof) -> Self {
        let mut run = Self::new(proof);
        (run.options.algorithm, run.start) = (Algorithm::Lk, 2 * HOUR);
        run
    }

    pub fn solve(&self, objective: &Objective, seen: &mut Seen) -> Result<Outcome, SearchError> {
        let (options, clock) = (self.options.clone(), Late(Instant::now(), self.start));
        let solver =
            Solver::with_proof(objective.clone(), options, self.proof, self.ranks).unwrap();
        let mut transports = ChannelTransport::connect(self.ranks);
        let mut first = transports.remove(0);
        thread::scope(|threads| {
            for mut transport in transports {
                let (solver, clock) = (&solver, &clock);
                threads.spawn(move || {
                    let solved = solver.solve(clock, &mut transport, &mut Seen::default());
                    assert!(matches!(solved, Ok(None)), "{solved:?}");
                });
            }
            solver.solve(&clock, &mut first, seen).map(Option::unwrap)
        })
    }
}

pub fn closed(problem: Problem) -> Objective {
    Objective::new(Arc::new(problem), &Variant::default()).unwrap()
}

pub fn scattered(cities: usize, seed: u64) -> Objective {
    let mut random = Rng::with_seed(seed);
    let points = (0..cities).map(|_| [random.f64() * 1e5, random.f64() * 1e5, 0.0]);
    closed(Problem::from_points(Norm::Euclidean, Rounding::Nearest, points.collect()).unwrap())
}

pub fn branching() -> Objective {
    closed(petersen(2, 1))
}
