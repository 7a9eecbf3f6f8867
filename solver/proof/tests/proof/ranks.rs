//! Trees shared among ranks, and kept within their memory.

use fastrand::Rng;
use meguri_checker::Instance;
use meguri_parallel::Transport;
use meguri_proof::lp::DualSimplex;
use meguri_proof::{BadMessage, Conclusion, Settings, Start, prove};

use crate::harness::{
    CERTIFY, TestHost, branching, closed, on_threads, poor_start, symmetric, verified,
};

fn on_ranks(ranks: u32, instance: &Instance) -> Conclusion {
    on_threads(ranks, instance, &CERTIFY, DualSimplex::default)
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
        assert!(together.statistics.shared_splits > 0);
        shared_nodes += together.statistics.shared_nodes;
    }
    assert!(shared_nodes >= 4, "{shared_nodes}");
}

#[test]
fn no_rank_helps_with_an_instance_that_is_too_small() {
    let instance = &branching(1, 0);
    let settings = Settings {
        help_from: instance.nodes() + 1,
        ..CERTIFY
    };
    let conclusion = on_threads(3, instance, &settings, DualSimplex::default);
    verified(instance, &conclusion);
    let work = conclusion.statistics;
    assert!(work.shared_nodes > 0 && work.shared_cuts + work.shared_splits == 0);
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
