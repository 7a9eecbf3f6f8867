//! Stars: combs whose teeth have been grown into chains.
//!
//! A comb that makes a violated star may itself be far from violated. To find it, each chain is
//! offered to the search for odd cycles as a domino, at what it would cost one handle of a star.

use super::chains::{Chain, Grower, LEAST_SLACK, Site};
use super::dominoes::{Dominoes, scaled};
use super::graph::Graph;
use super::planar::Planar;
use crate::cuts::{Form, HANDLE, Label, MOST_TEETH, Tooth};
use crate::sparse::bits;

/// More handles fit teeth of more lengths, and make larger coefficients.
const MOST_HANDLES: usize = 24;
/// What a handle costs, so that none is added for nothing.
const HANDLE_CHARGE: f64 = 5e-4;

/// Chains are grown from the edges that weigh more than this.
const LIGHTEST_SEED: f64 = 0.4;

/// The light chains of `graph`, as dominoes of `planar`, which stands for it.
pub(super) fn light_chains(graph: &Graph, planar: &Planar) -> Dominoes {
    let (mut grower, mut halves) = (Grower::new(graph), vec![0; graph.len()]);
    let mut chains = Dominoes::default();
    let unknown = |_| Site {
        side: None,
        is_free: true,
    };
    for &((a, b), _) in graph.edges.iter().filter(|edge| edge.1 > LIGHTEST_SEED) {
        let chain = grower.grow([&[a], &[b]], unknown);
        let weight = chain.across - 1.0 + chain.cost - LEAST_SLACK / f64::from(chain.gaps);
        if chain.gaps == 1 || weight >= 1.0 {
            continue;
        }
        (chain.nodes.iter()).for_each(|&(node, side, _)| halves[node as usize] = side as u8 + 1);
        let mut borders = Vec::new();
        for &(node, ..) in &chain.nodes {
            let (own, arcs) = (halves[node as usize], planar.primal.at(node).iter());
            let ends = arcs.map(|arc| (arc.edge, halves[arc.to as usize]));
            borders
                .extend((ends.filter(|end| end.1 < own)).map(|(edge, other)| (edge, own ^ other)));
        }
        (chain.nodes.iter()).for_each(|&(node, ..)| halves[node as usize] = 0);
        let across = borders.iter().filter(|border| border.1 == 3);
        let sides = across.map(|border| planar.dual.edges[border.0 as usize].0);
        let mut faces: Vec<u32> = sides.flat_map(|(a, b)| [a, b]).collect();
        faces.sort_unstable();
        let mut ends = (faces.chunk_by(|a, b| a == b)).filter(|same| same.len() % 2 == 1);
        if let (Some(&[a, ..]), Some(&[b, ..]), None) = (ends.next(), ends.next(), ends.next()) {
            chains.push((a, b, scaled(weight.max(0.0))), borders);
        }
    }
    chains
}

pub(super) struct StarMaker<'a> {
    graph: &'a Graph,
    grower: Grower<'a>,
    /// Whether each node is in the handle, and the number of its tooth or 0.
    comb: Vec<(bool, u8)>,
}

impl<'a> StarMaker<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            grower: Grower::new(graph),
            comb: Vec::new(),
        }
    }

    /// Turns the `labels` of a cut into those of a star, unless no tooth gains by more handles.
    pub fn make(&mut self, form: Form, labels: &mut [Label]) -> Option<Form> {
        self.read_comb(form, labels);
        let mut teeth = vec![[Vec::new(), Vec::new()]; MOST_TEETH + 1];
        for (node, &(is_inside, tooth)) in (0..).zip(&self.comb).filter(|it| it.1.1 > 0) {
            teeth[usize::from(tooth)][usize::from(is_inside)].push(node);
        }
        let count = (teeth.iter()).rposition(|halves| halves.iter().any(|half| !half.is_empty()));
        let count = count.filter(|count| count % 2 == 1)?;
        let chains = (1..)
            .zip(&teeth[1..=count])
            .map(|(number, halves)| self.lengthen(number, halves));
        let chains: Vec<Chain> = chains.collect::<Option<_>>()?;
        let weight = |chain: &Chain, handles: usize| handles.div_ceil(chain.gaps.into());
        let cost = |handles: usize| {
            let slacks =
                (chains.iter()).map(|it| (it.slack + LEAST_SLACK) * weight(it, handles) as f64);
            slacks.sum::<f64>() / handles as f64 + HANDLE_CHARGE * handles as f64
        };
        let best = (1..=MOST_HANDLES).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        let handles = best.filter(|&handles| handles > 1)?;
        for (label, &(is_inside, _)) in labels.iter_mut().zip(&self.comb) {
            *label = Label::of_star(handles as u8 * u8::from(is_inside), Tooth::default());
        }
        for (number, chain) in (1..).zip(&chains) {
            let weight = weight(chain, handles) as u8;
            for &(node, _, passed) in &chain.nodes {
                let level = usize::from(passed) * handles / usize::from(chain.gaps);
                labels[node as usize] = Label::of_star(level as u8, Tooth { number, weight });
            }
        }
        Some(Form::Star {
            handles: handles as u8,
        })
    }

    /// Of a star it takes the middle handle. Dominoes that meet leave their common nodes to the smaller.
    fn read_comb(&mut self, form: Form, labels: &[Label]) {
        self.comb.clear();
        match form {
            Form::Star { handles } => {
                let read = |label: &Label| (label.level() > handles / 2, label.tooth().number);
                self.comb.extend(labels.iter().map(read));
            }
            Form::Parity { dominoes } => {
                let (mut counts, mut outside) = ([[0; 2]; 64], Label::default());
                for label in labels {
                    bits(label.a & !HANDLE).for_each(|bit| counts[bit][0] += 1);
                    bits(label.b).for_each(|bit| counts[bit][1] += 1);
                }
                let mut sizes = [0; 64];
                for (bit, &[a, b]) in counts.iter().enumerate().skip(1).take(dominoes.into()) {
                    let largest = (labels.len() - a - b).max(a).max(b);
                    outside.a |= u64::from(a == largest) << bit;
                    outside.b |= u64::from(a < largest && b == largest) << bit;
                    sizes[bit] = labels.len() - largest;
                }
                self.comb.extend(labels.iter().map(|label| {
                    let Label { a, b } = label.seen_from(outside, dominoes);
                    let tooth = bits((a | b) & !HANDLE).min_by_key(|&bit| sizes[bit]);
                    (a & HANDLE != 0, tooth.unwrap_or(0) as u8)
                }));
            }
        }
    }

    /// Replaces a tooth by the better of the chains from all of it and from its heaviest edge.
    fn lengthen(&mut self, number: u8, [outer, inner]: &[Vec<u32>; 2]) -> Option<Chain> {
        let (graph, comb) = (self.graph, &mut self.comb);
        let arcs =
            (outer.iter()).flat_map(|&from| graph.at(from).iter().map(move |arc| (from, arc)));
        let crossing = arcs.filter(|(_, arc)| comb[arc.to as usize] == (true, number));
        let (from, arc) = crossing.max_by(|a, b| a.1.weight.total_cmp(&b.1.weight))?;
        (outer.iter().chain(inner)).for_each(|&node| comb[node as usize].1 = 0);
        let site = |node: u32| Site {
            side: Some(comb[node as usize].0.into()),
            is_free: comb[node as usize].1 == 0,
        };
        let mut chain = self.grower.grow([&[from], &[arc.to]], site);
        if outer.len() + inner.len() > 2 {
            let whole = self.grower.grow([outer, inner], site);
            if whole.cost < chain.cost {
                chain = whole;
            }
        }
        (chain.nodes.iter()).for_each(|&(node, ..)| comb[node as usize].1 = number);
        Some(chain)
    }
}
