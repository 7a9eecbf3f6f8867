//! Trees shared among ranks, and kept within their memory.

use std::thread;

use meguri_parallel::Transport;
use meguri_proof::{BadMessage, Settings, Start, prove};

use crate::harness::{CERTIFY, TestHost, branching, poor_start, verified};

#[test]
fn ranks_share_the_tree_and_prove_what_one_does() {
    let mut shared_nodes = 0;
    for seed in 0..4 {
        let instance = &branching(1, seed);
        let alone = TestHost::alone().run(instance, poor_start(instance), &CERTIFY);
        let mut hosts = TestHost::connect(2 + seed as u32);
        let (leader, followers) = hosts.split_first_mut().unwrap();
        let together = thread::scope(|scope| {
            for host in followers {
                scope.spawn(|| {
                    assert!(
                        prove(instance, Start::default(), &CERTIFY, host)
                            .unwrap()
                            .is_none()
                    )
                });
            }
            leader.run(instance, poor_start(instance), &CERTIFY)
        });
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
