//! The tours of an instance are those of its problem, and cost what they should.

use std::sync::Arc;

use fastrand::Rng;
use meguri_checker::{Instance, InstanceError, MOST_CITIES, PRECISION};
use meguri_tsp::{Norm, Objective, Problem, Rounding, Variant};

use crate::support::{closed, matrix, permutations};

fn any_objective(random: &mut Rng) -> Option<Objective> {
    let (is_symmetric, unit) = (random.bool(), [1.0, 0.1, 1e-30][random.usize(..3)]);
    let cities = random.u32(1..=if is_symmetric { 5 } else { 3 });
    let costs: Vec<f64> = (0..25)
        .map(|_| match random.u8(..6) {
            0 => f64::INFINITY,
            _ => f64::from(random.i32(-3..9)) * unit,
        })
        .collect();
    let problem = matrix(cities, |a, b| match is_symmetric {
        true => costs[(5 * a.min(b) + a.max(b)) as usize],
        false => costs[(5 * a + b) as usize],
    });
    let fixed = (0..random.u8(..3)).map(|_| (random.u32(..cities), random.u32(..cities)));
    let problem = problem.with_fixed_edges(fixed.collect()).ok()?;
    let [start, end] = [(); 2].map(|()| random.bool().then(|| random.u32(1..=cities).to_string()));
    let variant = Variant {
        open: random.bool(),
        start,
        end,
        ..Variant::default()
    };
    Objective::new(Arc::new(problem), &variant).ok()
}

#[test]
fn tours_map_both_ways_in_every_variant() {
    let (mut random, mut tours_seen) = (Rng::with_seed(1), 0);
    for objective in (0..1500).filter_map(|_| any_objective(&mut random)) {
        let instance = Instance::new(&objective).unwrap();
        let cost = |order: &[u32]| {
            let next = || order.iter().zip(order.iter().cycle().skip(1));
            let has = |edge| next().any(|(&a, &b)| (a.min(b), a.max(b)) == edge);
            let holds_fixed = || instance.fixed_edges().iter().copied().all(has);
            instance.tour_cost(order).filter(|_| holds_fixed())
        };
        for cities in permutations(objective.problem().cities() as u32) {
            if let Ok(length) = objective.measure(&cities) {
                let cost = cost(&instance.nodes_of(&cities)).unwrap();
                let floor = instance.length_floor(cost);
                let size = instance.length_floor(instance.longest()) * 5.0;
                assert!(floor <= length + size * 1e-15 && floor >= length - size * PRECISION);
                assert!(instance.needed(&cities) <= instance.goal(Some(cost)));
                assert!(cost < instance.goal(None) && (!instance.is_whole() || floor == length));
                tours_seen += 1;
            }
        }
        let orders = (instance.nodes() <= 6).then(|| permutations(instance.nodes()));
        for order in orders.iter().flatten().filter(|it| cost(it).is_some()) {
            let cities = instance.cities_of(order);
            assert!(
                objective.measure(&cities).is_ok(),
                "{objective:?} {order:?}"
            );
            assert_eq!(cost(&instance.nodes_of(&cities)), cost(order));
        }
    }
    assert!(tours_seen > 1000);
}

#[test]
fn a_huge_number_for_a_missing_edge_does_not_blur_the_others() {
    let objective = closed(matrix(5, |a, b| match (a + 5 - b) % 5 {
        1 | 4 => 0.1,
        _ => 1e15,
    }));
    let (instance, tour) = (Instance::new(&objective).unwrap(), [0, 1, 2, 3, 4]);
    assert!(instance.needed(&tour) <= instance.goal(instance.tour_cost(&tour)));

    // A tour that needs such an edge needs another scale.
    let dear = [0, 2, 1, 3, 4];
    assert!(instance.needed(&dear) > instance.goal(instance.tour_cost(&dear)));
    let instance = Instance::with_exponent(&objective, Some(instance.exponent_for(&dear))).unwrap();
    assert!(instance.needed(&dear) <= instance.goal(instance.tour_cost(&dear)));
}

#[test]
fn too_many_cities_are_refused() {
    let points = vec![[0.0; 3]; MOST_CITIES + 1];
    let problem = Problem::from_points(Norm::Euclidean, Rounding::None, points).unwrap();
    let refusal = Instance::new(&closed(problem)).unwrap_err();
    assert_eq!(refusal, InstanceError::TooLarge(MOST_CITIES + 1));
}
