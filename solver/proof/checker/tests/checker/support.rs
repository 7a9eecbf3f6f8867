use std::sync::Arc;

use meguri_checker::{Certificate, Cut, Duals, Instance, Set, Step};
use meguri_tsp::{Objective, Problem, Variant};

pub fn matrix(cities: u32, mut cost: impl FnMut(u32, u32) -> f64) -> Problem {
    let cells = (0..cities * cities).map(|cell| cost(cell / cities, cell % cities));
    Problem::from_matrix(cities as usize, cells.collect()).unwrap()
}

pub fn closed(problem: Problem) -> Objective {
    Objective::new(Arc::new(problem), &Variant::default()).unwrap()
}

/// The set of these places, which ascend.
pub fn set(places: impl IntoIterator<Item = u32>) -> Set {
    Set(places.into_iter().map(|it| (it, it + 1)).collect())
}

pub fn duals(shift: u8, nodes: &[i64], cuts: &[(u32, u64)]) -> Duals {
    let (nodes, cuts) = (nodes.to_vec(), cuts.to_vec());
    Duals { shift, nodes, cuts }
}

/// A certificate in which each node's place is its number.
pub fn certificate(instance: &Instance, cuts: Vec<Cut>, tree: Vec<Step>) -> Certificate {
    Certificate {
        exponent: instance.exponent(),
        order: (0..instance.nodes()).collect(),
        cuts,
        tree,
    }
}

pub fn permutations(count: u32) -> Vec<Vec<u32>> {
    let with = |order: &[u32], place, new| [&order[..place], &[new], &order[place..]].concat();
    (0..count).fold(vec![Vec::new()], |orders, new| {
        let places = 0..=new as usize;
        (places.flat_map(|place| orders.iter().map(move |it| with(it, place, new)))).collect()
    })
}
