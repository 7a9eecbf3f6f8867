//! Random certificates, against the definitions and against every tour.

use fastrand::Rng;
use meguri_checker::{Certificate, Cut, Duals, Flaw, Instance, Set, StarRun, Step, check};

use crate::support::{certificate, closed, matrix, permutations, set};

const NODES: u32 = 7;

fn any_instance(random: &mut Rng) -> Instance {
    let costs: Vec<_> = (0..NODES * NODES).map(|_| random.i32(-2..20)).collect();
    let cost = |a: u32, b: u32| f64::from(costs[(NODES * a.min(b) + a.max(b)) as usize]);
    Instance::new(&closed(matrix(NODES, cost))).unwrap()
}

fn any_set(random: &mut Rng) -> Set {
    set((0..NODES).filter(|_| random.u8(..3) == 0))
}

/// Three teeth of two nodes and one node more, each of which is now and then put anywhere.
fn any_star(random: &mut Rng) -> Cut {
    let handles = random.u8(..5);
    let place = |node: u8| match node {
        0..6 if random.u8(..8) > 0 => (node % 2 * handles, Some(node / 2)),
        _ => (random.u8(..=handles + 1), random.u8(..4).checked_sub(1)),
    };
    let mut places: Vec<_> = (0..NODES as u8).map(place).collect();
    random.shuffle(&mut places);
    let run = |(start, (level, tooth))| StarRun {
        start,
        level,
        tooth,
    };
    Cut::Star {
        handles,
        weights: (0..3).map(|_| random.u8(handles / 2..=handles)).collect(),
        runs: (0..).zip(places).map(run).collect(),
    }
}

/// A cut that may or may not be valid.
fn any_cut(random: &mut Rng) -> Cut {
    if random.u8(..4) > 0 {
        return any_star(random);
    }
    let count = [0, 1, 2, 3, 3, 3, 5][random.usize(..7)];
    let mut domino = || {
        let sides = [(); NODES as usize].map(|()| random.u8(..3));
        let half = |side| set((0..NODES).filter(|&node| sides[node as usize] == side));
        (half(0), half(1))
    };
    let dominoes = (0..count).map(|_| domino()).collect();
    match (count, any_set(random)) {
        (0, handle) => Cut::Subtour(handle),
        (_, handle) => Cut::DominoParity { handle, dominoes },
    }
}

/// The coefficient of the edge between two places, and the right-hand side, as the docs give them.
fn by_definition(cut: &Cut, a: u32, b: u32) -> (i64, i64) {
    let has = |Set(runs): &Set, place| runs.iter().any(|it| (it.0..it.1).contains(&place));
    let (handle, dominoes) = match cut {
        Cut::DominoParity { handle, dominoes } => (handle, dominoes),
        Cut::Subtour(set) => return (i64::from(has(set, a) != has(set, b)), 2),
        Cut::Star {
            handles,
            weights,
            runs,
        } => {
            let ends = [a, b].map(|place| runs.iter().rfind(|run| run.start <= place).unwrap());
            let leaves_handle =
                |handle: &u8| (ends[0].level > *handle) != (ends[1].level > *handle);
            let (mut coefficient, mut least) =
                ((0..*handles).filter(leaves_handle).count() as i64, 0);
            for (tooth, &weight) in (0..).zip(weights) {
                let leaves = (ends[0].tooth == Some(tooth)) != (ends[1].tooth == Some(tooth));
                coefficient += i64::from(leaves) * i64::from(weight);
                least += 2 * i64::from(weight) + i64::from(*handles);
            }
            return (coefficient, least + i64::from(*handles));
        }
        _ => unreachable!(),
    };
    let (mut left, mut joined) = (0, 0);
    for (first, second) in dominoes {
        let is_in = |place| has(first, place) || has(second, place);
        left += i64::from(is_in(a) != is_in(b));
        joined += i64::from(is_in(a) && is_in(b) && has(first, a) != has(first, b));
    }
    let parity = (joined + i64::from(has(handle, a) != has(handle, b))) % 2;
    (left + joined + parity, 3 * dominoes.len() as i64 + 1)
}

fn valid_cuts(instance: &Instance, random: &mut Rng, count: usize) -> Vec<Cut> {
    let is_valid = |cut: &Cut| {
        certificate(instance, vec![cut.clone()], Vec::new()).verify(instance, 0)
            == Err(Flaw::MissingBranch)
    };
    let cuts = std::iter::repeat_with(|| any_cut(random));
    cuts.filter(is_valid).take(count).collect()
}

fn any_duals(random: &mut Rng, cuts: u32) -> Duals {
    Duals {
        shift: 2,
        nodes: (0..NODES).map(|_| random.i64(-4..20)).collect(),
        cuts: (0..cuts).map(|cut| (cut, random.u64(..3))).collect(),
    }
}

/// The tours, each from node 0 on.
fn tours() -> Vec<Vec<u32>> {
    permutations(NODES)
        .into_iter()
        .filter(|it| it[0] == 0)
        .collect()
}

#[test]
fn every_cut_that_is_accepted_holds_for_every_tour() {
    let (mut random, tours, mut tight) = (Rng::with_seed(1), tours(), [0; 2]);
    for cut in valid_cuts(&any_instance(&mut random), &mut random, 1000) {
        let table: Vec<_> = (0..NODES * NODES)
            .map(|cell| by_definition(&cut, cell / NODES, cell % NODES).0)
            .collect();
        let side = |tour: &Vec<u32>| {
            let edges = tour.iter().zip(tour.iter().cycle().skip(1));
            edges
                .map(|(a, b)| table[(NODES * a + b) as usize])
                .sum::<i64>()
        };
        let slack = tours.iter().map(side).min().unwrap() - by_definition(&cut, 0, 1).1;
        assert!(slack >= 0, "{cut:?}");
        let is_star = matches!(cut, Cut::Star { handles: 2.., .. });
        tight[usize::from(is_star)] += u32::from(slack == 0);
    }
    assert!(tight.iter().all(|&count| count > 50), "{tight:?}");
}

#[test]
fn a_bound_is_exactly_what_its_definition_gives() {
    let mut random = Rng::with_seed(2);
    for _ in 0..1000 {
        let instance = any_instance(&mut random);
        let (cuts, duals) = (
            valid_cuts(&instance, &mut random, 4),
            any_duals(&mut random, 4),
        );
        let mut proof = certificate(&instance, cuts, vec![Step::Bound(duals.clone())]);
        random.shuffle(&mut proof.order);
        let of_cuts = |a, b, part: fn((i64, i64)) -> i64| -> i64 {
            let cuts = proof.cuts.iter().zip(&duals.cuts);
            (cuts.map(|(cut, &(_, dual))| dual as i64 * part(by_definition(cut, a, b)))).sum()
        };
        let mut bound = 2 * duals.nodes.iter().sum::<i64>() + of_cuts(0, 1, |it| it.1);
        for (a, b) in (0..NODES).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let [from, to] = [a, b].map(|place| proof.order[place as usize]);
            let ends = duals.nodes[from as usize] + duals.nodes[to as usize];
            bound +=
                (4 * instance.cost(from, to).unwrap() - ends - of_cuts(a, b, |it| it.0)).min(0);
        }
        let goal = (bound + 3).div_euclid(4);
        assert!(proof.verify(&instance, goal).is_ok());
        assert_eq!(proof.verify(&instance, goal + 1), Err(Flaw::Weak(0)));
    }
}

/// Adds a tree to `proof` whose steps are well formed, but need prove nothing.
fn grow(proof: &mut Certificate, random: &mut Rng, depth: u32) {
    let duals = any_duals(random, 2);
    let (step, subtrees) = match random.u8(..8) {
        _ if depth == 0 => (Step::Bound(duals), 0),
        0 => (Step::Infeasible(duals), 0),
        1..4 => (Step::Eliminate(duals), 1),
        4 => (Step::Set(any_set(random)), 2),
        _ => (Step::Edge(random.u32(..3), random.u32(3..NODES)), 2),
    };
    proof.tree.push(step);
    (0..subtrees).for_each(|_| grow(proof, random, depth - 1));
}

#[test]
fn no_tree_proves_more_than_is_true() {
    let (mut random, tours, mut near) = (Rng::with_seed(3), tours(), 0);
    for _ in 0..100 {
        let instance = any_instance(&mut random);
        let optimum = tours
            .iter()
            .flat_map(|it| instance.tour_cost(it))
            .min()
            .unwrap();
        for _ in 0..100 {
            let mut proof =
                certificate(&instance, valid_cuts(&instance, &mut random, 2), Vec::new());
            grow(&mut proof, &mut random, 3);
            assert!(proof.verify(&instance, optimum + 1).is_err(), "{proof:?}");
            near += u32::from(proof.verify(&instance, optimum - 10).is_ok());
        }
    }
    assert!(near > 100, "only {near} trees came near the optimum");
}

#[test]
fn no_file_makes_the_checker_panic() {
    let mut random = Rng::with_seed(4);
    let (instance, tour) = (any_instance(&mut random), Vec::from_iter(0..NODES));
    let mut proof = certificate(&instance, valid_cuts(&instance, &mut random, 2), Vec::new());
    grow(&mut proof, &mut random, 4);
    let file = proof.to_bytes(&instance);
    let (first_line, body) = (&file[..15], &file[15 + 32..]);
    let mut were_read = 0;
    for _ in 0..20_000 {
        let mut body = body.to_vec();
        for _ in 0..random.u8(1..4) {
            let (place, byte) = (random.usize(32..body.len()), random.u8(..));
            match random.u8(..4) {
                0 => drop(body.splice(place..place, vec![0xff; random.usize(1..10)])),
                1 => drop(body.remove(place)),
                _ => body[place] = byte >> random.u8(..8),
            }
        }
        // With a fresh hash, so that the change gets past the first check.
        let file = [first_line, blake3::hash(&body).as_bytes(), &body].concat();
        let flaw = check(instance.objective(), Some(&tour), &file).unwrap_err();
        assert_ne!(flaw, Flaw::Damaged);
        were_read += u32::from(flaw != Flaw::Format);
    }
    assert!(were_read > 5000);

    proof.tree = vec![Step::Edge(0, 1); 1_000_000];
    assert_eq!(proof.verify(&instance, 0), Err(Flaw::MissingBranch));
}
