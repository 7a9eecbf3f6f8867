//! Many ranks, and searches that are stopped and go on, on a simulated cluster.

use meguri_interface::Checkpoints;
use meguri_parallel::Clock;
use meguri_search::{
    Algorithm, Improvement, Observer, Options, Outcome, Plan, StopReason, TourSearch, TracePoint,
    Usage,
};
use meguri_simulation::{Cluster, Kept};
use meguri_tsp::{Objective, Problem, Rounding, Variant};

use crate::harness::{closed, objective, plane, random_points, run, scattered, total, with_steps};

/// Keeps a search's state, and what it hears of each rank.
#[derive(Clone, Default)]
struct Keeper {
    kept: Kept,
    traced: Vec<u32>,
    /// If set, the search is cancelled at this many improvements after its first bound, which
    /// comes as the first population begins.
    patience: Option<u32>,
}

impl Observer for Keeper {
    fn improved(&mut self, improvement: &Improvement<'_>) {
        if let Some(patience) = &mut self.patience
            && improvement.lower_bound.is_some()
        {
            *patience = patience.saturating_sub(1);
        }
    }

    fn cancelled(&self) -> bool {
        self.patience == Some(0)
    }

    fn usage(&self) -> Usage {
        Usage::default()
    }

    fn traced(&mut self, rank: u32, _: TracePoint) {
        self.traced.push(rank);
    }

    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        Some(&mut self.kept)
    }
}

/// Returns rank 0's outcome, and its copy of `keeper`.
fn simulate(
    objective: &Objective,
    options: Options,
    cluster: &Cluster,
    keeper: &Keeper,
) -> (Outcome, Keeper) {
    let plan = Plan::new(objective, options, cluster.speeds.len() as u32).unwrap();
    let search = TourSearch::new(objective.clone(), plan);
    let mut record = cluster.run(|clock, transport| {
        let mut keeper = keeper.clone();
        (
            search
                .solve(clock as &dyn Clock, transport, &mut keeper)
                .unwrap(),
            keeper,
        )
    });
    let (outcome, keeper) = record.results.swap_remove(0);
    let outcome = outcome.unwrap();
    assert_eq!(objective.measure(&outcome.order).unwrap(), outcome.length);
    (outcome, keeper)
}

fn gap(outcome: &Outcome) -> f64 {
    outcome.length / outcome.lower_bound.unwrap() - 1.0
}

#[test]
fn twenty_ranks_of_unequal_speed_share_a_population_and_all_are_heard_of() {
    let speeds = (0..20).map(|rank| 1.0 / f64::from(1 + rank % 3)).collect();
    let (outcome, keeper) = simulate(
        &scattered(2500),
        with_steps(Algorithm::Auto, 200),
        &Cluster { speeds },
        &Keeper::default(),
    );
    assert!(gap(&outcome) < 0.015, "{}", gap(&outcome));
    // A slow rank may spend all its steps on the kicks that go into its members.
    let ranks = || outcome.ranks[1..].iter().map(|rank| &rank.counters);
    assert!(ranks().all(|counters| counters.steps == 200));
    assert!(ranks().filter(|counters| counters.crossovers > 0).count() > 5);
    assert!((0..20).all(|rank| keeper.traced.contains(&rank)));
}

#[test]
fn slabs_and_regions_keep_the_ends_and_the_fixed_edges_of_a_path() {
    // One fixed path runs through many slabs, and is most of some.
    let mut points = random_points(21_000, 5);
    points[..1500].sort_by(|a, b| a[0].total_cmp(&b[0]));
    points[..1500]
        .iter_mut()
        .for_each(|point| point[1] = 5000.0);
    let fixed = (0..1499).map(|city| (city, city + 1)).collect();
    let problem = plane(points, Rounding::None)
        .with_fixed_edges(fixed)
        .unwrap();
    let variant = Variant {
        open: true,
        start: Some("2000".into()),
        ..Variant::default()
    };
    let options = with_steps(Algorithm::Auto, 300);
    let (outcome, _) = simulate(
        &objective(problem, &variant),
        options,
        &Cluster::of(18),
        &Keeper::default(),
    );
    assert!(gap(&outcome) < 0.04, "{}", gap(&outcome));
    assert_eq!(total(&outcome, |counters| counters.steps), 18 * 300);
}

#[test]
fn ranks_share_a_population_of_an_asymmetric_matrix() {
    let points = random_points(300, 3);
    let uphill = |index: usize| {
        let ([x, y, _], [to_x, to_y, _]) = (points[index / 300], points[index % 300]);
        ((to_x - x).hypot(to_y - y) + (to_y - y).max(0.0)).round()
    };
    let objective = closed(Problem::from_matrix(300, (0..90_000).map(uphill).collect()).unwrap());
    let options = with_steps(Algorithm::Eax, 1500);
    let (outcome, _) = simulate(&objective, options, &Cluster::of(8), &Keeper::default());
    let alone = run(&objective, with_steps(Algorithm::Eax, 1500), 1);
    assert!(outcome.length < 1.005 * alone.length);
    assert!(
        outcome
            .ranks
            .iter()
            .all(|rank| rank.counters.tours_received > 0)
    );
}

/// The state and the tour of a search that was cancelled while its first population was under way.
fn stopped_early(objective: &Objective, ranks: u32) -> (Outcome, Keeper) {
    let keeper = Keeper {
        patience: Some(1),
        ..Keeper::default()
    };
    let options = with_steps(Algorithm::Eax, 100_000);
    let (outcome, keeper) = simulate(objective, options, &Cluster::of(ranks), &keeper);
    assert_eq!(outcome.stop_reason, StopReason::Cancelled);
    let keeper = Keeper {
        kept: keeper.kept,
        ..Keeper::default()
    };
    (outcome, keeper)
}

#[test]
fn a_stopped_search_goes_on_from_its_state_on_any_number_of_ranks() {
    for (cities, before, afters) in [(3000, 6, &[1, 3, 9][..]), (21_000, 4, &[2])] {
        let objective = scattered(cities);
        let (stopped, keeper) = stopped_early(&objective, before);
        assert!(keeper.kept.state.as_ref().unwrap().len() < 100 * cities);
        for &ranks in afters {
            let options = Options {
                initial_tour: Some(stopped.order.clone()),
                ..with_steps(Algorithm::Eax, 1500)
            };
            let (resumed, after) = simulate(&objective, options, &Cluster::of(ranks), &keeper);
            assert_eq!(after.kept.rejection, None);
            assert!(resumed.length < stopped.length);
        }
    }
}

#[test]
fn a_state_that_cannot_be_read_is_named_and_the_search_goes_on_from_its_tour() {
    let objective = scattered(2000);
    let (stopped, keeper) = stopped_early(&objective, 2);
    let whole = keeper.kept.state.unwrap();
    let changed = |index: usize| {
        let mut state = whole.clone();
        state[index] ^= 2;
        state
    };
    let other = stopped_early(&scattered(2100), 1).1.kept.state.unwrap();
    for (state, words) in [
        (changed(0), "version 3"),
        (changed(whole.len() / 2), "damaged"),
        (whole[..whole.len() - 1].to_vec(), "damaged"),
        (Vec::new(), "damaged"),
        (other, "another problem"),
    ] {
        let options = Options {
            initial_tour: Some(stopped.order.clone()),
            ..with_steps(Algorithm::Eax, 50)
        };
        let keeper = Keeper {
            kept: Kept::with(state),
            ..Keeper::default()
        };
        let (outcome, after) = simulate(&objective, options, &Cluster::of(2), &keeper);
        assert!(after.kept.rejection.unwrap().contains(words));
        assert!(outcome.length <= stopped.length);
    }
}
