//! Trees shared among ranks, and kept within their memory.

use std::thread;

use fastrand::Rng;
use meguri_checker::Instance;
use meguri_parallel::Transport;
use meguri_proof::{BadMessage, Conclusion, Settings, Start, prove};

use crate::harness::{CERTIFY, TestHost, branching, closed, poor_start, symmetric, verified};

fn on_ranks(ranks: u32, instance: &Instance) -> Conclusion {
    let mut hosts = TestHost::connect(ranks);
    let (leader, followers) = hosts.split_first_mut().unwrap();
    thread::scope(|scope| {
        for host in followers {
            scope.spawn(move || {
                let concluded = prove(instance, Start::default(), &CERTIFY, host);
                assert!(concluded.unwrap().is_none());
            });
        }
        leader.run(instance, poor_start(instance), &CERTIFY)
    })
}

#[test]
fn ranks_find_cuts_for_a_large_root_and_prove_what_one_does() {
    let mut random = Rng::with_seed(1);
    let points = Vec::from_iter((0..300).map(|_| (random.f64(), random.f64())));
    let instance = &closed(symmetric(points.len(), |a, b| {
        let (a, b) = (points[a], points[b]);
        (1e4 * (a.0 - b.0).hypot(a.1 - b.1)).round()
    }));
    let (alone, together) = (on_ranks(1, instance), on_ranks(3, instance));
    assert_eq!(verified(instance, &together), verified(instance, &alone));
    assert!(together.statistics.shared_cuts > 0);
}

#[test]
fn ranks_share_the_tree_and_prove_what_one_does() {
    let mut shared_nodes = 0;
    for seed in 0..4 {
        let instance = &branching(1, seed);
        let (alone, together) = (on_ranks(1, instance), on_ranks(2 + seed as u32, instance));
        assert_eq!(verified(instance, &together), verified(instance, &alone));
        shared_nodes += together.statistics.shared_nodes;
    }
    assert!(shared_nodes >= 4, "{shared_nodes}");
}

#[test]
fn a_message_that_makes_no_sense_fails_the_rank_that_gets_it() {
    let instance = branching(0, 1);
    for message in [vec![], vec![0, 3, 0, 0, 0, 0, 0], vec![255; 40]] {
        for (from, to) in [(0, 1), (1, 0)] {
            let mut hosts = TestHost::connect(2);
            hosts[from as usize].transport.send(to, message.clone());
            let ended = prove(
                &instance,
                Start::default(),
                &CERTIFY,
                &mut hosts[to as usize],
            );
            assert_eq!(ended.unwrap_err(), BadMessage { from });
        }
    }
}

#[test]
fn at_the_cap_on_memory_the_search_goes_depth_first() {
    let instance = branching(2, 2);
    let run = |memory| {
        TestHost::alone().run(
            &instance,
            poor_start(&instance),
            &Settings { memory, ..CERTIFY },
        )
    };
    let (free, capped) = (run(1 << 30), run(0));
    assert_eq!(verified(&instance, &capped), verified(&instance, &free));
    let bytes = [free, capped].map(|conclusion| conclusion.statistics.most_open_bytes);
    assert!(bytes[1] < bytes[0], "{bytes:?}");
}
