//! Problems, and a host that counts its checks in place of time.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use meguri_checker::{Cost, Instance, Node};
use meguri_parallel::{ChannelTransport, Stopped, Transport};
use meguri_proof::lp::Lp;
use meguri_proof::{Conclusion, Ending, Host, Progress, Settings, Start, prove, prove_with};
use meguri_simulation::petersen;
use meguri_tsp::{Objective, Problem, Variant};

pub const CERTIFY: Settings = Settings {
    certify: true,
    memory: 1 << 30,
    seed: 1,
    help_from: 0,
};

pub struct TestHost {
    pub transport: ChannelTransport,
    pub checks: u64,
    /// It stops after this many reports of progress, or once this many nodes are done.
    pub most_reports: usize,
    pub most_nodes: u64,
    pub progress: Vec<Progress>,
    pub costs: Vec<Cost>,
    pub states: Vec<Vec<u8>>,
}

impl TestHost {
    pub fn connect(ranks: u32) -> Vec<Self> {
        let host = |transport| Self {
            transport,
            checks: 0,
            most_reports: usize::MAX,
            most_nodes: u64::MAX,
            progress: Vec::new(),
            costs: Vec::new(),
            states: Vec::new(),
        };
        ChannelTransport::connect(ranks)
            .into_iter()
            .map(host)
            .collect()
    }

    pub fn alone() -> Self {
        Self::connect(1).remove(0)
    }

    pub fn run(&mut self, instance: &Instance, start: Start, settings: &Settings) -> Conclusion {
        prove(instance, start, settings, self).unwrap().unwrap()
    }
}

impl Host for TestHost {
    fn rank(&self) -> u32 {
        self.transport.rank()
    }

    fn ranks(&self) -> u32 {
        self.transport.ranks()
    }

    fn elapsed(&self) -> Duration {
        Duration::from_millis(self.checks)
    }

    fn check(&mut self) -> Result<(), Stopped> {
        self.checks += 1;
        let nodes = self.progress.last().map_or(0, |progress| progress.nodes);
        (self.progress.len() < self.most_reports && nodes < self.most_nodes)
            .then_some(())
            .ok_or(Stopped)
    }

    fn wait(&mut self, _: Duration) {
        thread::sleep(Duration::from_micros(200));
    }

    fn send(&mut self, to: u32, message: Vec<u8>) {
        self.transport.send(to, message);
    }

    fn receive(&mut self) -> Option<(u32, Vec<u8>)> {
        self.transport.try_receive()
    }

    fn improved(&mut self, _: &[Node], cost: Cost) {
        self.costs.push(cost);
    }

    fn progressed(&mut self, progress: Progress) {
        self.progress.push(progress);
    }

    fn keeps_state(&self) -> bool {
        true
    }

    fn save(&mut self, state: Vec<u8>) {
        self.states.push(state);
    }
}

/// Proves from a poor start, on ranks that each have a `new_lp`.
pub fn on_threads<L: Lp>(
    ranks: u32,
    instance: &Instance,
    settings: &Settings,
    new_lp: impl Fn() -> L + Sync,
) -> Conclusion {
    let run = |host: &mut TestHost| {
        prove_with(
            &mut new_lp(),
            instance,
            poor_start(instance),
            settings,
            host,
        )
        .unwrap()
    };
    let mut hosts = TestHost::connect(ranks);
    let (leader, followers) = hosts.split_first_mut().unwrap();
    thread::scope(|scope| {
        for host in followers {
            scope.spawn(|| assert!(run(host).is_none()));
        }
        run(leader).unwrap()
    })
}

pub fn closed(problem: Problem) -> Instance {
    Instance::new(&Objective::new(Arc::new(problem), &Variant::default()).unwrap()).unwrap()
}

pub fn symmetric(cities: usize, mut distance: impl FnMut(usize, usize) -> f64) -> Problem {
    let mut matrix = vec![0.0; cities * cities];
    for (a, b) in (0..cities).flat_map(|b| (0..b).map(move |a| (a, b))) {
        matrix[a * cities + b] = distance(a, b);
        matrix[b * cities + a] = matrix[a * cities + b];
    }
    Problem::from_matrix(cities, matrix).unwrap()
}

pub fn branching(size: usize, seed: usize) -> Instance {
    closed(petersen(size, seed))
}

/// Starts from the nodes in the order of their numbers.
pub fn poor_start(instance: &Instance) -> Start {
    Start {
        tour: Some((0..instance.nodes()).collect()),
        ..Start::default()
    }
}

/// The cost of the tour that `conclusion` proves, once the checker has agreed.
pub fn verified(instance: &Instance, conclusion: &Conclusion) -> Option<Cost> {
    let cost = (conclusion.tour.as_ref()).map(|tour| instance.tour_cost(tour).unwrap());
    assert_eq!(
        conclusion.ending,
        cost.map_or(Ending::NoTour, |_| Ending::Optimal)
    );
    assert_eq!(conclusion.bound, Some(instance.goal(cost)));
    let certificate = conclusion.certificate.as_ref().unwrap();
    certificate.verify(instance, instance.goal(cost)).unwrap();
    cost
}
