//! Ranks of a search that has nothing to do with tours: it looks for a list of small numbers.

use std::time::{Duration, Instant};

use meguri_parallel::{
    ChannelTransport, Cost, Counters, Failure, Found, Groups, Listener, Message, Rank, Report,
    Settings, Space, Stop, StopReason, StopRules, Transport, Usage, WallClock,
};
use serde::{Deserialize, Serialize};

/// Lists of this many numbers. A list's length is its sum, and it may hold no zero.
struct Lists(usize);

impl Space for Lists {
    type Solution = [u8];
    type Answer = Vec<u8>;
    type Fault = &'static str;
    type Counters = Steps;

    fn size(&self) -> usize {
        self.0
    }

    fn looks_valid(&self, _: &[u8]) -> bool {
        true
    }

    fn answer(&self, list: &[u8]) -> Vec<u8> {
        list.to_vec()
    }

    fn measure(&self, list: &Vec<u8>) -> Result<f64, &'static str> {
        let sum = list.iter().copied().map(f64::from).sum();
        (!list.contains(&0)).then_some(sum).ok_or("a zero")
    }

    fn cost_ceiling(&self, length: f64) -> Cost {
        length as Cost
    }

    fn length_floor(&self, cost: Cost) -> f64 {
        cost as f64
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Steps(u64);

impl Counters for Steps {
    fn steps(&self) -> u64 {
        self.0
    }

    fn count_step(&mut self) {
        self.0 += 1;
    }

    fn count_message(&mut self, _: usize) {}
}

/// A number for another rank to try, which may not be zero.
#[derive(Serialize, Deserialize)]
struct Hint(u8);

impl Message<Lists> for Hint {
    fn is_valid(&self, _: &Lists) -> bool {
        self.0 != 0
    }

    fn count_sent(&self, _: &mut Steps) {}

    fn count_received(&self, _: &mut Steps) {}
}

struct Deaf;

impl Listener<Vec<u8>> for Deaf {
    fn improved(&mut self, _: &Found<Vec<u8>>, _: Option<f64>) {}

    fn cancelled(&self) -> bool {
        false
    }

    fn usage(&self) -> Usage {
        Usage::default()
    }
}

type Ending = Result<Option<Report<Vec<u8>, Steps>>, Failure<&'static str>>;

/// Does `work` on three ranks, and returns how rank 0 ended.
fn search(space: &Lists, rules: StopRules, work: impl Fn(&mut Rank<Lists, Hint>) + Sync) -> Ending {
    let (groups, seed, clock) = (Groups::new(3, 1), 1, WallClock(Instant::now()));
    let rank = |transport: &mut dyn Transport| {
        let settings = Settings {
            groups,
            rules,
            seed,
        };
        let mut listener = Deaf;
        let mut rank = Rank::new(space, settings, &clock, transport, &mut listener);
        work(&mut rank);
        rank.finish()
    };
    let mut transports = ChannelTransport::connect(3);
    std::thread::scope(|scope| {
        for mut transport in transports.drain(1..) {
            scope.spawn(move || rank(&mut transport).is_ok());
        }
        rank(&mut transports[0])
    })
}

fn offer(rank: &mut Rank<Lists, Hint>, size: usize, number: u8) {
    rank.offer(&vec![number; size], size as Cost * Cost::from(number));
}

fn idle(rank: &mut Rank<Lists, Hint>) {
    while rank.check().is_ok() {
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn the_shortest_answer_reaches_rank_0_whether_it_is_sent_or_asked_for() {
    let rules = StopRules {
        max_steps: Some(5),
        ..StopRules::default()
    };
    for size in [10, 200_000] {
        let ending = search(&Lists(size), rules, |rank| {
            offer(rank, size, [7, 2, 4][rank.number() as usize]);
            while rank.step().is_ok() {}
        });
        let report = ending.unwrap().unwrap();
        assert_eq!((report.best.rank, report.best.answer), (1, vec![2; size]));
        assert_eq!(report.stop_reason, StopReason::MaxSteps);
        assert!(report.ranks.iter().all(|rank| rank.counters.0 == 5));
    }
}

#[test]
fn an_answer_that_meets_the_bound_stops_every_rank() {
    let ending = search(&Lists(10), StopRules::default(), |rank| {
        offer(rank, 10, [7, 4, 1][rank.number() as usize]);
        if rank.number() == 0 {
            rank.raise_bound(10);
        }
        idle(rank);
    });
    let report = ending.unwrap().unwrap();
    assert_eq!(report.stop_reason, StopReason::Optimal);
    assert_eq!((report.best.length, report.lower_bound), (10.0, Some(10.0)));
}

#[test]
fn a_message_that_makes_no_sense_to_any_rank_fails_the_run_and_names_its_sender() {
    for receiver in [0, 1] {
        let ending = search(&Lists(10), StopRules::default(), |rank| {
            offer(rank, 10, 5);
            rank.send([receiver], &Hint(2 - rank.number() as u8));
            idle(rank);
        });
        assert_eq!(ending.unwrap_err(), Failure::BadMessage { from: 2 });
    }
}

#[test]
fn without_a_valid_answer_the_fault_is_reported() {
    let ending = search(&Lists(10), StopRules::default(), |rank| offer(rank, 10, 0));
    assert_eq!(ending.unwrap_err(), Failure::NoAnswer("a zero"));
}
