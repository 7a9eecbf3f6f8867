//! Ranks of `auto`, `lk` and `eax` work together, on whole tours and on regions.

use meguri_search::{Algorithm, Cooperation, Options};
use meguri_tsp::{Rounding, Variant};

use crate::harness::{STRONG, objective, plane, random_points, run, scattered, total, with_steps};

#[test]
fn tours_travel_unless_cooperation_is_off() {
    for algorithm in STRONG {
        for (cooperation, groups) in [
            (Cooperation::default(), 2),
            (Cooperation::default(), 5),
            (Cooperation::NONE, 2),
        ] {
            let options = Options {
                cooperation,
                groups: Some(groups),
                ..with_steps(algorithm, 2000)
            };
            let outcome = run(&scattered(500), options, 5);
            assert_eq!(
                total(&outcome, |counters| counters.tours_received) > 0,
                cooperation.tours
            );
            assert_eq!(total(&outcome, |counters| counters.steps), 5 * 2000);
            assert!(
                outcome.length < 1.015 * outcome.lower_bound.unwrap(),
                "{algorithm:?}"
            );
        }
    }
}

#[test]
fn ranks_improve_regions_of_one_large_path() {
    let problem = plane(random_points(17_000, 5), Rounding::None);
    let problem = problem.with_fixed_edges((0..40).map(|pair| (2 * pair, 2 * pair + 1)).collect());
    let variant = Variant {
        open: true,
        start: Some("100".into()),
        ..Variant::default()
    };
    let objective = objective(problem.unwrap(), &variant);
    let descended = run(&objective, with_steps(Algorithm::Lk, 1), 1).length;
    let outcome = run(&objective, with_steps(Algorithm::Lk, 2500), 3);
    let ratio = outcome.length / descended;
    assert!(ratio < 0.999, "{ratio}");
    assert!(
        outcome
            .ranks
            .iter()
            .all(|rank| rank.counters.messages_sent > 0)
    );
}

#[test]
fn more_ranks_than_regions_still_take_their_steps() {
    let outcome = run(&scattered(4000), with_steps(Algorithm::Lk, 4600), 9);
    assert!(outcome.ranks.iter().all(|rank| rank.counters.steps == 4600));
}
