use std::collections::BTreeMap;

use fastrand::Rng;
use meguri_parallel::{Stop, Stopped};

use super::blossoms::for_each_blossom;
use super::dominoes::light_dominoes;
use super::graph::Graph;
use super::odd_cycles::for_each_odd_cycle;
use super::part::Part;
use super::planar::Planar;
use super::planarity::Planarity;
use super::stars::{StarMaker, light_chains};
use super::subtours::violated_sets;
use super::tighten::Tightener;
use crate::cuts::{Cut, Form, HANDLE, Label};
use crate::places::{Edge, edge};

struct Never;

impl Stop for Never {
    fn check(&mut self) -> Result<(), Stopped> {
        Ok(())
    }
}

fn leaving(graph: &Graph, is_inside: impl Fn(u32) -> bool) -> f64 {
    let edges = graph
        .edges
        .iter()
        .filter(|((a, b), _)| is_inside(*a) != is_inside(*b));
    edges.map(|edge| edge.1).sum()
}

/// The mean of some ways to cover the nodes with one or two cycles.
fn mixture(nodes: usize, random: &mut Rng) -> Graph {
    let (mut weights, count) = (BTreeMap::<Edge, f64>::new(), random.u8(2..5));
    let mut order: Vec<u32> = (0..nodes as u32).collect();
    for _ in 0..count {
        order[random.usize(..nodes / 2)..random.usize(nodes / 2..=nodes)].reverse();
        let (first, second) = order.split_at(if random.bool() {
            random.usize(3..nodes - 2)
        } else {
            0
        });
        for cycle in [first, second] {
            for (&a, &b) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                *weights.entry(edge(a, b)).or_default() += 1.0 / f64::from(count);
            }
        }
        order.rotate_left(random.usize(..nodes));
    }
    Graph::new(nodes, weights.into_iter().collect())
}

#[test]
fn a_violated_set_is_found_exactly_when_there_is_one() {
    let mut counts = [0; 2];
    for seed in 0..600 {
        let graph = mixture(10, &mut Rng::with_seed(seed));
        if graph.components(|_| true).len() == 1 {
            let is_violated =
                (1..1 << 9).any(|set| leaving(&graph, |node| set >> node & 1 == 1) < 1.99);
            let sets = violated_sets(&graph);
            assert_eq!(!sets.is_empty(), is_violated, "seed {seed}");
            assert!(
                sets.iter()
                    .all(|set| leaving(&graph, |node| set.contains(&node)) < 1.99)
            );
            counts[usize::from(is_violated)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

const THREE_TEETH: Form = Form::Parity { dominoes: 3 };

/// Two triangles of halves, joined by three edges of weight 1.
fn prism() -> Graph {
    let halves = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)].map(|edge| (edge, 0.5));
    Graph::new(
        6,
        [
            &halves[..],
            &[(0, 3), (1, 4), (2, 5)].map(|edge| (edge, 1.0)),
        ]
        .concat(),
    )
}

#[test]
fn both_methods_find_the_blossom_of_the_prism() {
    let (graph, mut sides) = (prism(), [vec![], vec![]]);
    for_each_blossom(&graph, |form, labels| {
        sides[0].push((form, graph.left_side(form, labels)))
    });
    let visit = |form, labels: &mut [Label]| sides[1].push((form, graph.left_side(form, labels)));
    let random = &mut Rng::with_seed(1);
    let planar = Planar::new(&graph, random).unwrap();
    let dominoes = light_dominoes(&planar.dual, Part::own(0), &mut Never).unwrap();
    for_each_odd_cycle(&planar, &dominoes, random, &mut Never, visit).unwrap();
    for found in sides {
        assert!(
            !found.is_empty() && found.iter().all(|&cut| cut == (THREE_TEETH, 9.0)),
            "{found:?}"
        );
    }
}

#[test]
fn tightening_restores_a_spoilt_blossom() {
    let graph = prism();
    let halves = [
        (2 | HANDLE, 0),
        (4 | HANDLE, 0),
        (8, 0),
        (0, 2),
        (0, 4),
        (0, 8),
    ];
    let mut labels = halves.map(|(a, b)| Label { a, b });
    assert!(graph.left_side(THREE_TEETH, &labels) >= 10.0);
    assert_eq!(
        Tightener::new(&graph).tighten(THREE_TEETH, &mut labels, f64::MIN),
        1.0
    );
    assert_eq!(graph.left_side(THREE_TEETH, &labels), 9.0);
}

#[test]
fn a_star_is_found_where_no_domino_parity_cut_is_violated() {
    // Three paths of ten nodes join nodes 30 and 31. A comb has 9 such edges, and needs 10.
    let along = (0..30).map(|node| (node, if node % 10 == 9 { 31 } else { node + 1 }));
    let edges = along.chain([0, 10, 20].map(|first| (first, 30)));
    let graph = Graph::new(32, edges.map(|edge| (edge, 1.15)).collect());
    let (random, mut found) = (&mut Rng::with_seed(1), Vec::new());
    let planar = Planar::new(&graph, random).unwrap();
    let mut dominoes = light_dominoes(&planar.dual, Part::own(0), &mut Never).unwrap();
    for_each_odd_cycle(&planar, &dominoes, random, &mut Never, |_, _| panic!()).unwrap();
    dominoes.add_lighter(&light_chains(&graph, &planar));
    let visit = |form, labels: &mut [Label]| {
        let star = StarMaker::new(&graph).make(form, labels).unwrap();
        let cut = Cut::new(star, (1..).zip(labels.to_vec())).unwrap();
        let edges = (graph.left_side(star, labels) / 1.15).round();
        found.push((cut.form(), edges, cut.right_side()));
    };
    for_each_odd_cycle(&planar, &dominoes, random, &mut Never, visit).unwrap();
    assert_eq!(found[0], (Form::Star { handles: 9 }, 33.0, 42));
}

#[test]
fn a_planar_graph_gets_the_faces_of_eulers_formula_and_no_other_passes() {
    for seed in 0..300 {
        // Each new node goes into a triangle. Two of its three edges may be left out.
        let (mut random, nodes) = (Rng::with_seed(seed), 5 + seed as u32 % 40);
        let (mut edges, mut triangles) = (vec![(0, 1), (1, 2), (0, 2)], vec![[0, 1, 2]; 2]);
        let is_full = seed % 2 == 0;
        for node in 3..nodes {
            let [a, b, c] = triangles.swap_remove(random.usize(..triangles.len()));
            triangles.extend([[a, b, node], [b, c, node], [c, a, node]]);
            edges.push((a, node));
            edges.extend(
                [(b, node), (c, node)]
                    .into_iter()
                    .filter(|_| is_full || random.bool()),
            );
        }
        random.shuffle(&mut edges);
        let faces = Planarity::test(nodes as usize, &edges)
            .expect("it is planar")
            .faces()
            .1;
        assert_eq!(nodes as usize + faces, edges.len() + 2, "seed {seed}");
        if is_full {
            let mut pairs = (0..nodes).flat_map(|b| (0..b).map(move |a| (a, b)));
            edges.extend(pairs.find(|pair| !edges.contains(pair)));
            assert!(
                Planarity::test(nodes as usize, &edges).is_none(),
                "seed {seed}"
            );
        }
    }
}
