//! When a proof is tried, what stops it, and how it goes on.

use std::time::Duration;

use meguri_checker::check;
use meguri_engine::Solver;
use meguri_interface::{Algorithm, MOST_PROOF_CITIES, Options, Plan, Proof, StopReason};

use crate::harness::{Run, Seen, branching, scattered};

#[test]
fn with_no_flags_a_small_problem_ends_proven_on_any_number_of_ranks() {
    let lengths = [1, 2, 5].map(|ranks| {
        let (mut run, mut seen) = (Run::new(Proof::IfUseful), Seen::default());
        run.ranks = ranks;
        let outcome = run.solve(&branching(), &mut seen).unwrap();
        assert_eq!(outcome.stop_reason, StopReason::Optimal);
        assert_eq!(outcome.lower_bound, Some(outcome.length));
        assert_eq!(seen.lengths.last(), Some(&outcome.length));
        assert_eq!(seen.proven.unwrap().certificate, None);
        assert_eq!(outcome.ranks.len(), ranks as usize);
        outcome.length
    });
    assert_eq!(lengths, [lengths[0]; 3]);
}

#[test]
fn none_is_tried_where_it_is_refused_or_would_change_an_experiment() {
    let changes: [fn(&mut Run); 4] = [
        |run| run.proof = Proof::Never,
        |run| run.options.algorithm = Algorithm::Eax,
        |run| run.options.stop.max_steps = Some(u64::MAX),
        |run| run.options.cooperation.tours = false,
    ];
    for change in changes {
        let (mut run, mut seen) = (Run::new(Proof::IfUseful), Seen::default());
        run.options.stop.time_limit = Some(Duration::from_millis(300));
        change(&mut run);
        let outcome = run.solve(&branching(), &mut seen).unwrap();
        assert_eq!(outcome.stop_reason, StopReason::TimeLimit);
        assert!(seen.progress.is_empty());
    }
}

#[test]
fn a_gap_that_the_ascent_cannot_show_is_reached() {
    let mut run = Run::new(Proof::IfUseful);
    (run.options.algorithm, run.options.stop.target_gap) = (Algorithm::Eax, Some(0.001));
    let outcome = run.solve(&scattered(250, 1), &mut Seen::default()).unwrap();
    assert!(matches!(
        outcome.stop_reason,
        StopReason::TargetGap | StopReason::Optimal
    ));
    assert!(outcome.length <= outcome.lower_bound.unwrap() * 1.001);
}

#[test]
fn a_proof_has_no_time_limit_unless_given_one_and_is_refused_where_it_cannot_be() {
    let plan = Plan::with_proof(&scattered(20, 1), Options::default(), Proof::Required, 1);
    assert_eq!(plan.unwrap().options().stop.time_limit, None);

    let large = scattered(MOST_PROOF_CITIES + 1, 1);
    assert!(Solver::new(large.clone(), Options::default(), 1).is_ok());
    let refusal = Solver::with_proof(large, Options::default(), Proof::Required, 1);
    let refusal = refusal.err().unwrap();
    assert!(refusal.field == "prove" && refusal.reason.contains("--gap"));
}

#[test]
fn each_stop_rule_ends_a_proof() {
    let (objective, soon) = (scattered(1500, 1), Some(Duration::from_millis(400)));
    let ends = |change: &dyn Fn(&mut Options)| {
        let mut run = Run::new(Proof::Required);
        run.ranks = 2;
        change(&mut run.options);
        run.solve(&objective, &mut Seen::default())
            .unwrap()
            .stop_reason
    };
    assert_eq!(ends(&|it| it.stop.time_limit = soon), StopReason::TimeLimit);
    assert_eq!(
        ends(&|it| it.stop.max_steps = Some(50)),
        StopReason::MaxSteps
    );
    assert_eq!(
        ends(&|it| it.stop.target_gap = Some(0.5)),
        StopReason::TargetGap
    );

    let mut run = Run::without_search(Proof::Required);
    run.options.stop.stall_time = Some(Duration::from_millis(50));
    let outcome = run.solve(&objective, &mut Seen::default()).unwrap();
    assert_eq!(outcome.stop_reason, StopReason::Stall);
}

#[test]
fn a_cancelled_proof_goes_on_from_its_open_nodes_on_other_ranks() {
    let (objective, mut run) = (branching(), Run::new(Proof::Certified));
    let mut first = Seen {
        most_nodes: Some(3),
        ..Seen::default()
    };
    let stopped = run.solve(&objective, &mut first).unwrap();
    let &(bound, tree) = first.progress.last().unwrap();
    assert_eq!(stopped.stop_reason, StopReason::Cancelled);
    assert!(tree.open_nodes > 0 && stopped.lower_bound == bound && bound < Some(stopped.length));

    (run.ranks, run.options.initial_tour) = (3, Some(stopped.order));
    let mut second = Seen {
        kept: first.kept.clone(),
        ..Seen::default()
    };
    let outcome = run.solve(&objective, &mut second).unwrap();
    assert_eq!(
        (outcome.stop_reason, &second.kept.rejection),
        (StopReason::Optimal, &None)
    );
    assert!(second.progress[0].1.nodes >= tree.nodes, "it began again");
    assert!(check(&objective, Some(&outcome.order), second.certificate()).is_ok());

    let mut damaged = Seen {
        kept: first.kept,
        ..Seen::default()
    };
    (damaged.kept.state.iter_mut()).for_each(|state| state[100] ^= 1);
    assert_eq!(
        run.solve(&objective, &mut damaged).unwrap().length,
        outcome.length
    );
    assert!(damaged.kept.rejection.is_some());
}
