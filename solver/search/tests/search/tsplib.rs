//! The search against TSPLIB's published optima.

use meguri_search::Algorithm;
use meguri_simulation::for_each_tsplib;

use crate::harness::{closed, run, with_steps};

#[test]
fn no_bound_exceeds_an_optimum() {
    for_each_tsplib(.., |name, problem, optimum| {
        let objective = &closed(problem);
        // Enough steps for the small instances to refine their bounds.
        let steps = 200_000 / objective.problem().cities() as u64;
        let bound = run(objective, with_steps(Algorithm::Auto, steps), 1)
            .lower_bound
            .unwrap();
        assert!(
            (0.9 * optimum..=optimum).contains(&bound),
            "{name}: {bound} against {optimum}"
        );
    });
}

#[test]
fn auto_reaches_every_optimum_up_to_450_cities() {
    for_each_tsplib(..=450, |name, problem, optimum| {
        let objective = &closed(problem);
        let mut options = with_steps(Algorithm::Auto, 200_000);
        options.stop.target_length = Some(optimum);
        assert_eq!(run(objective, options, 1).length, optimum, "{name}");
    });
}
