//! The solver's own certificates, changed in every way.

use fastrand::Rng;
use meguri_checker::{Certificate, Cut, Flaw, Instance, Set, Step, check};
use meguri_interface::Proof;

use crate::harness::{Run, Seen, branching, scattered};

fn change_set(Set(intervals): &mut Set, random: &mut Rng) {
    match random.usize(..=intervals.len()) {
        0 => intervals.clear(),
        place if random.bool() => intervals[place - 1].1 += 1,
        place => drop(intervals.remove(place - 1)),
    }
}

/// Changes one dual, cut or branch.
fn change(proof: &mut Certificate, random: &mut Rng) {
    let (step, cut) = (
        random.usize(..proof.tree.len()),
        random.usize(..proof.cuts.len()),
    );
    match (random.u8(..3), &mut proof.tree[step], &mut proof.cuts[cut]) {
        (0, _, Cut::DominoParity { dominoes, .. }) => change_set(&mut dominoes[0].0, random),
        (0, _, Cut::Subtour(set) | Cut::AtMostTwo(set) | Cut::AtLeastFour(set)) => {
            change_set(set, random);
        }
        (_, Step::Edge(a, _), _) => *a /= 2,
        (_, Step::Set(set), _) => change_set(set, random),
        (1, Step::Eliminate(duals) | Step::Bound(duals) | Step::Infeasible(duals), _) => {
            duals
                .cuts
                .push((cut as u32, random.u64(1..1000) << duals.shift));
        }
        (_, Step::Eliminate(duals) | Step::Bound(duals) | Step::Infeasible(duals), _) => {
            let node = random.usize(..duals.nodes.len());
            duals.nodes[node] += random.i64(-1000..1000) << duals.shift;
        }
    }
}

#[test]
fn no_change_makes_one_prove_too_much_and_a_missing_step_is_noticed() {
    let (objective, mut seen, mut random) = (branching(), Seen::default(), Rng::with_seed(1));
    let outcome = Run::new(Proof::Certified)
        .solve(&objective, &mut seen)
        .unwrap();
    let (instance, optimum) = (Instance::new(&objective).unwrap(), outcome.length as i64);
    let (proof, _) = Certificate::from_bytes(seen.certificate()).unwrap();
    assert!(proof.verify(&instance, optimum).unwrap().leaves > 1);

    // A change that leaves a valid proof, as to a dual with room to spare, is rightly accepted.
    let mut rejected = 0;
    for _ in 0..200 {
        let mut changed = proof.clone();
        change(&mut changed, &mut random);
        assert!(changed.verify(&instance, optimum + 1).is_err());
        rejected += u32::from(changed.verify(&instance, optimum).is_err());
    }
    assert!(rejected > 50, "{rejected}");

    let is_needed = |&step: &usize| !matches!(proof.tree[step], Step::Eliminate(_));
    for step in (0..proof.tree.len()).filter(is_needed).take(50) {
        let mut changed = proof.clone();
        changed.tree.remove(step);
        assert!(changed.verify(&instance, optimum).is_err());
    }
}

#[test]
fn one_holds_for_no_other_tour_or_problem() {
    let (objective, mut seen) = (scattered(80, 1), Seen::default());
    let mut order = Run::new(Proof::Certified)
        .solve(&objective, &mut seen)
        .unwrap()
        .order;
    assert!(check(&objective, Some(&order), seen.certificate()).is_ok());
    let other = check(&scattered(80, 2), Some(&order), seen.certificate());
    assert_eq!(other, Err(Flaw::OtherProblem));
    order.swap(3, 4);
    let longer = check(&objective, Some(&order), seen.certificate());
    assert!(matches!(longer, Err(Flaw::Weak(_))), "{longer:?}");
}
