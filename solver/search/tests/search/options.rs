//! Options are refused by name, and defaults are filled in.

use std::time::Duration;

use meguri_search::{Algorithm, Options, Plan};
use meguri_tsp::Problem;

use crate::harness::{closed, scattered};

fn refused_field(change: impl FnOnce(&mut Options)) -> &'static str {
    let mut options = Options {
        algorithm: Algorithm::Tabu,
        ..Options::default()
    };
    change(&mut options);
    Plan::new(&scattered(20), options, 4).unwrap_err().field
}

#[test]
fn a_bad_option_is_named() {
    assert_eq!(refused_field(|o| o.groups = Some(5)), "groups");
    assert_eq!(refused_field(|o| o.groups = Some(0)), "groups");
    assert_eq!(
        refused_field(|o| o.stop.time_limit = Some(Duration::ZERO)),
        "time_limit"
    );
    assert_eq!(
        refused_field(|o| o.stop.stall_time = Some(Duration::MAX)),
        "stall_time"
    );
    assert_eq!(
        refused_field(|o| o.stop.target_length = Some(f64::NAN)),
        "target_length"
    );
    assert_eq!(
        refused_field(|o| o.stop.target_gap = Some(0.01)),
        "target_gap"
    );
    assert_eq!(refused_field(|o| o.stop.max_steps = Some(0)), "max_steps");
    assert_eq!(refused_field(|o| o.tabu.tenure = Some(0)), "tabu.tenure");
    assert_eq!(
        refused_field(|o| o.tabu.candidates = Some(65)),
        "tabu.candidates"
    );
    assert_eq!(
        refused_field(|o| o.tabu.worsening_ratio = Some(-1.0)),
        "tabu.worsening_ratio"
    );
    assert_eq!(
        refused_field(|o| o.initial_tour = Some(vec![0; 20])),
        "initial_tour"
    );
}

#[test]
fn tabu_refuses_asymmetric_costs() {
    let problem = Problem::from_matrix(3, vec![0., 1., 2., 3., 0., 4., 5., 6., 0.]).unwrap();
    let options = Options {
        algorithm: Algorithm::Tabu,
        ..Options::default()
    };
    assert!(
        Plan::new(&closed(problem), options, 1)
            .unwrap_err()
            .reason
            .contains("asymmetric")
    );
}

#[test]
fn the_options_in_force_plan_to_themselves() {
    let objective = scattered(500);
    let options = Options {
        algorithm: Algorithm::Tabu,
        ..Options::default()
    };
    let in_force = Plan::new(&objective, options, 8).unwrap().options().clone();
    assert_eq!(in_force.groups, Some(4));
    assert_eq!(in_force.tabu.tenure, Some(125));
    assert_eq!(in_force.stop.time_limit, Some(Duration::from_millis(1800)));
    assert_eq!(
        Plan::new(&objective, in_force.clone(), 8)
            .unwrap()
            .options(),
        &in_force
    );
}
