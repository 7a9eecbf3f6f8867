//! Going on from a saved state.

use meguri_proof::{Ending, Saved, Settings, Start};

use crate::harness::{CERTIFY, TestHost, branching, poor_start, verified};

#[test]
fn runs_of_two_nodes_each_add_up_to_one_proof() {
    let instance = branching(2, 1);
    let whole = TestHost::alone().run(&instance, poor_start(&instance), &CERTIFY);
    let (mut start, mut bounds, mut nodes) = (poor_start(&instance), Vec::new(), 0);
    let conclusion = loop {
        let mut host = TestHost::alone();
        // The first run stops inside the root.
        host.most_reports = if bounds.is_empty() { 1 } else { usize::MAX };
        host.most_nodes = nodes + 2;
        let conclusion = host.run(&instance, start, &CERTIFY);
        assert!(
            !bounds.is_empty() || conclusion.statistics.nodes == 0 && conclusion.bound.is_some()
        );
        nodes += conclusion.statistics.nodes;
        assert_eq!(host.progress.last().unwrap().nodes, nodes);
        bounds.push(conclusion.bound);
        if conclusion.ending != Ending::Stopped {
            break conclusion;
        }
        let saved = Saved::read(host.states.last().unwrap(), &instance, &CERTIFY).unwrap();
        assert_eq!(saved.tour(), conclusion.tour);
        start = Start {
            saved: Some(saved),
            ..Start::default()
        };
    };
    assert!(bounds.len() > 2 && bounds.is_sorted(), "{bounds:?}");
    assert_eq!(
        verified(&instance, &conclusion),
        verified(&instance, &whole)
    );
}

#[test]
fn a_run_that_is_lost_goes_on_from_a_state_that_it_saved_on_the_way() {
    let (instance, mut host) = (branching(2, 2), TestHost::alone());
    let whole = host.run(&instance, poor_start(&instance), &CERTIFY);
    let start = Start {
        saved: Some(Saved::read(&host.states[host.states.len() / 2], &instance, &CERTIFY).unwrap()),
        ..Start::default()
    };
    let rest = TestHost::alone().run(&instance, start, &CERTIFY);
    assert_eq!(verified(&instance, &rest), verified(&instance, &whole));
}

#[test]
fn a_state_that_cannot_be_used_is_refused_with_the_reason() {
    let (instance, mut host, plain) = (branching(0, 1), TestHost::alone(), Settings::default());
    host.most_reports = 1;
    host.run(&instance, poor_start(&instance), &plain);
    let state = host.states.pop().unwrap();
    assert!(Saved::read(&state, &instance, &plain).is_ok());
    let reason =
        |bytes: &[u8], instance, settings| Saved::read(bytes, instance, settings).unwrap_err();
    let other = branching(0, 2);
    assert!(reason(&state, &other, &plain).contains("another problem"));
    assert!(reason(&state, &instance, &CERTIFY).contains("certificate"));
    for place in 0..state.len() {
        let mut damaged = state.clone();
        damaged[place] ^= 4;
        reason(&damaged, &instance, &plain);
        reason(&state[..place], &instance, &plain);
    }
}
