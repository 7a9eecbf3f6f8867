//! Proofs that are small enough to work out on paper, and what is rejected once they are changed.

use meguri_checker::{Certificate, Cut, Flaw, Instance, Set, StarRun, Step, check};
use meguri_tsp::{Norm, Objective, Problem, Rounding};

use crate::support::{certificate, closed, duals, matrix, set};

const TOUR: [u32; 6] = [0, 1, 2, 5, 4, 3];

/// The triangles 0-1-2 and 3-4-5, joined by the rungs 0-3, 1-4 and 2-5.
fn prism(side: f64, rung: f64, other: f64) -> Objective {
    closed(matrix(6, |a, b| match (a / 3 == b / 3, a % 3 == b % 3) {
        (true, _) => side,
        (_, true) => rung,
        _ => other,
    }))
}

fn blossom() -> Cut {
    Cut::DominoParity {
        handle: set(0..3),
        dominoes: (0..3).map(|a| (set([a]), set([a + 3]))).collect(),
    }
}

/// Half of each side and every rung cost 3, and the best tour 4. Only the blossom shows it.
fn by_blossom() -> (Objective, Instance, Certificate) {
    let objective = prism(1.0, 0.0, 9.0);
    let instance = Instance::new(&objective).unwrap();
    let tree = vec![Step::Bound(duals(1, &[-1; 6], &[(0, 2)]))];
    let proof = certificate(&instance, vec![blossom()], tree);
    (objective, instance, proof)
}

/// The triangles cost nothing, so the only question is how often a tour passes between them.
fn by_branching() -> (Instance, Certificate) {
    let instance = Instance::new(&prism(0.0, 5.0, 5.0)).unwrap();
    let cuts = vec![Cut::Subtour(set(0..3)), Cut::AtLeastFour(set(0..3))];
    let leaf = |cut| Step::Bound(duals(0, &[0; 6], &[(cut, 5)]));
    let tree = vec![
        Step::Set(set(0..3)),
        Step::Edge(0, 1),
        leaf(0),
        leaf(0),
        leaf(1),
    ];
    let proof = certificate(&instance, cuts, tree);
    (instance, proof)
}

#[test]
fn a_bound_is_accepted_up_to_the_optimum_and_no_further() {
    let (_, instance, proof) = by_blossom();
    assert_eq!(proof.verify(&instance, 4).unwrap().leaves, 1);
    assert_eq!(proof.verify(&instance, 5), Err(Flaw::Weak(0)));
    let (instance, proof) = by_branching();
    assert_eq!(proof.verify(&instance, 10).unwrap().leaves, 3);
    assert_eq!(proof.verify(&instance, 11), Err(Flaw::Weak(2)));
}

#[test]
fn a_changed_dual_is_rejected() {
    let (_, instance, mut proof) = by_blossom();
    for changed in [
        duals(1, &[-1, -1, -1, -1, -1, 3], &[(0, 2)]),
        duals(1, &[-1; 6], &[(0, 1)]),
        duals(1, &[-1; 6], &[(0, u64::MAX)]),
        duals(2, &[-1; 6], &[(0, 2)]),
        duals(40, &[i64::MAX; 6], &[]),
    ] {
        proof.tree = vec![Step::Bound(changed)];
        assert_eq!(proof.verify(&instance, 4), Err(Flaw::Weak(0)));
    }
}

#[test]
fn a_cut_that_some_tour_breaks_is_rejected() {
    let (_, instance, mut proof) = by_blossom();
    let with = |first: Option<(Set, Set)>| Cut::DominoParity {
        handle: set(0..3),
        dominoes: (first
            .into_iter()
            .chain((1..3).map(|a| (set([a]), set([a + 3])))))
        .collect(),
    };
    for (cut, reason) in [
        (with(None), "even"),
        (with(Some((set([0]), set([])))), "empty"),
        (with(Some((set([]), set([3])))), "empty"),
        (with(Some((set([0, 3]), set([3])))), "meet"),
        (with(Some((set(0..3), set(3..6)))), "every node"),
        (with(Some((set([0]), set([6])))), "out of range"),
        (Cut::Subtour(set([])), "empty"),
        (Cut::Subtour(set(0..6)), "every node"),
        (Cut::Subtour(Set(vec![(0, 3), (0, 3)])), "out of order"),
    ] {
        proof.cuts = vec![cut];
        let flaw = proof.verify(&instance, 4).unwrap_err();
        assert!(
            matches!(flaw, Flaw::Cut(0, why) if why.contains(reason)),
            "{flaw}"
        );
    }
}

#[test]
fn a_star_proves_its_bound_and_is_rejected_once_it_is_changed() {
    // Three paths of three nodes. Each edge costs its coefficient, so the best tour costs 14.
    let cost = |a: u32, b: u32| f64::from((a % 3).abs_diff(b % 3) + 2 * u32::from(a / 3 != b / 3));
    let instance = Instance::new(&closed(matrix(9, cost))).unwrap();
    type Change = fn(&mut u8, &mut Vec<u8>, &mut Vec<StarRun>);
    let verify = |change: Change, goal| {
        let run = |start: u8| StarRun {
            start: start.into(),
            level: start % 3,
            tooth: Some(start / 3),
        };
        let (mut handles, mut weights, mut runs) = (2, vec![1; 3], (0..9).map(run).collect());
        change(&mut handles, &mut weights, &mut runs);
        let tree = vec![Step::Bound(duals(0, &[0; 9], &[(0, 1)]))];
        certificate(
            &instance,
            vec![Cut::Star {
                handles,
                weights,
                runs,
            }],
            tree,
        )
        .verify(&instance, goal)
    };
    assert!(verify(|_, _, _| {}, 14).is_ok());
    assert_eq!(verify(|_, _, _| {}, 15), Err(Flaw::Weak(0)));
    assert_eq!(
        verify(|_, weights, _| weights[0] = 2, 14),
        Err(Flaw::Weak(0))
    );
    let changes: [(Change, &str); 12] = [
        (|handles, _, _| *handles = 3, "lacks a node"),
        (|handles, _, _| *handles = 1, "more handles"),
        (|_, weights, _| weights[2] = 0, "weighs less"),
        (|_, weights, _| weights.push(1), "even"),
        (|_, weights, _| weights.truncate(1), "only one"),
        (|_, weights, _| weights.extend([1, 1]), "lacks a node"),
        (|_, _, runs| runs[4].tooth = None, "weighs less"),
        (|_, _, runs| runs[3].level = 1, "lacks a node"),
        (|_, _, runs| runs[1].tooth = Some(3), "no weight"),
        (|_, _, runs| runs[5].start = 4, "out of order"),
        (|_, _, runs| runs[8].start = 9, "out of range"),
        (|_, _, runs| runs.clear(), "out of order"),
    ];
    for (change, reason) in changes {
        let flaw = verify(change, 14).unwrap_err();
        assert!(
            matches!(flaw, Flaw::Cut(0, why) if why.contains(reason)),
            "{flaw}"
        );
    }
}

#[test]
fn a_missing_branch_is_rejected_and_so_is_an_inequality_of_another_branch() {
    let (instance, proof) = by_branching();
    let verify = |change: fn(&mut Vec<Step>)| {
        let mut changed = proof.clone();
        change(&mut changed.tree);
        changed.verify(&instance, 10).unwrap_err()
    };
    assert_eq!(verify(|tree| drop(tree.pop())), Flaw::MissingBranch);
    assert_eq!(verify(Vec::clear), Flaw::MissingBranch);
    assert!(matches!(
        verify(|tree| drop(tree.remove(0))),
        Flaw::Step(3, _)
    ));
    assert!(matches!(verify(|tree| tree.swap(3, 4)), Flaw::Step(3, _)));
    assert!(matches!(
        verify(|tree| tree[0] = Step::Set(set(0..2))),
        Flaw::Step(4, _)
    ));
    assert!(matches!(
        verify(|tree| tree[1] = Step::Edge(2, 2)),
        Flaw::Step(1, _)
    ));
}

#[test]
fn an_edge_is_left_out_only_where_a_bound_says_so() {
    // Without the dear edges, the dual of the subtour can rise to what a rung costs.
    let instance = Instance::new(&prism(0.0, 5.0, 11.0)).unwrap();
    let eliminate = Step::Eliminate(duals(0, &[0; 6], &[]));
    let rungs = [(0, 3), (1, 4), (2, 5)].map(|(a, b)| Step::Edge(a, b));
    let crossing = Step::Infeasible(duals(0, &[0; 6], &[(0, 1)]));
    let dear = Step::Bound(duals(0, &[0; 6], &[(0, 5)]));
    let mut tree = [
        vec![eliminate],
        rungs.to_vec(),
        vec![crossing],
        vec![dear; 3],
    ]
    .concat();
    let verify = |tree: &[Step], goal| {
        certificate(&instance, vec![Cut::Subtour(set(0..3))], tree.to_vec()).verify(&instance, goal)
    };
    assert!(verify(&tree, 10).is_ok());
    assert_eq!(
        verify(&tree, 12),
        Err(Flaw::Weak(4)),
        "the dear edges are not ruled out"
    );
    tree.remove(0);
    assert_eq!(verify(&tree, 10), Err(Flaw::Weak(3)));
}

#[test]
fn that_there_is_no_tour_is_proven_only_where_it_is_so() {
    let file = |objective: &Objective| {
        let instance = Instance::new(objective).unwrap();
        let tree = vec![Step::Infeasible(duals(0, &[0; 6], &[(0, 1)]))];
        certificate(&instance, vec![Cut::Subtour(set(0..3))], tree).to_bytes(&instance)
    };
    let (apart, joined) = (
        prism(1.0, f64::INFINITY, f64::INFINITY),
        prism(1.0, 1.0, f64::INFINITY),
    );
    assert!(check(&apart, None, &file(&apart)).is_ok());
    assert_eq!(
        check(&joined, None, &file(&joined)),
        Err(Flaw::NeedsTour(0))
    );
    let (objective, instance, proof) = by_blossom();
    assert_eq!(
        check(&objective, None, &proof.to_bytes(&instance)),
        Err(Flaw::NeedsTour(0))
    );
}

#[test]
fn a_file_holds_only_for_its_problem_and_a_shortest_tour() {
    let (objective, instance, proof) = by_blossom();
    let file = proof.to_bytes(&instance);
    assert!(check(&objective, Some(&TOUR), &file).unwrap().is_exact);
    assert_eq!(
        check(&objective, Some(&[0, 1, 2, 3, 4, 5]), &file),
        Err(Flaw::Weak(0))
    );
    assert!(matches!(
        check(&objective, Some(&[0, 3, 3]), &file),
        Err(Flaw::Tour(_))
    ));
    assert_eq!(
        check(&prism(1.0, 0.0, 8.0), Some(&TOUR), &file),
        Err(Flaw::OtherProblem)
    );

    // The fingerprint is no part of the proof: with a forged one, the bound still has to hold.
    let cheaper = prism(1.0, 0.0, -1.0);
    let forged = proof.to_bytes(&Instance::new(&cheaper).unwrap());
    assert_eq!(check(&cheaper, Some(&TOUR), &forged), Err(Flaw::Weak(0)));

    for place in 0..file.len() {
        let mut changed = file.clone();
        changed[place] ^= 1;
        assert!(check(&objective, Some(&TOUR), &changed).is_err());
        assert!(check(&objective, Some(&TOUR), &file[..place]).is_err());
    }
}

#[test]
fn no_exponent_makes_a_longer_tour_pass() {
    let points = [0.0, 1e-9, 1e6, 2e6].map(|x| [x + 0.5, 0.0, 0.0]);
    let problem = Problem::from_points(Norm::Euclidean, Rounding::None, points.to_vec());
    let path = meguri_tsp::Variant {
        open: true,
        ..Default::default()
    };
    let objective = Objective::new(problem.unwrap().into(), &path).unwrap();
    for exponent in (-1100..1100).chain([i32::MIN, i32::MAX]) {
        let instance = Instance::with_exponent(&objective, Some(exponent)).unwrap();
        let shortest = instance.tour_cost(&instance.nodes_of(&[0, 1, 2, 3]));
        assert!(
            instance.needed(&[0, 1, 3, 2]) > shortest.unwrap(),
            "{exponent}"
        );
    }
}
