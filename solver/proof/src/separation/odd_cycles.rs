//! Domino-parity cuts, by Letchford's method.
//!
//! Join the faces of the planar graph by its dual's edges and by its dominoes. A cycle with an odd
//! number of dominoes is a cut, which is violated by what the cycle's weight lacks of 1. Among these
//! cuts are all the combs.

use meguri_checker::MOST_DOMINOES;
use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;

use super::dominoes::{Dominoes, ONE, Queue, scaled};
use super::planar::Planar;
use crate::cuts::{Form, HANDLE, Label};
use crate::sparse::Packed;

/// An edge of the dual, or a domino, whose number then follows those of the edges.
#[derive(Clone, Copy, Default)]
struct Link {
    /// Twice the face, plus 1 for a domino.
    to: u32,
    number: u32,
    weight: i32,
}

/// Visits the cuts of odd cycles that weigh less than 1, as their forms and the nodes' labels.
pub(super) fn for_each_odd_cycle(
    planar: &Planar,
    dominoes: &Dominoes,
    random: &mut fastrand::Rng,
    stop: &mut dyn Stop,
    mut visit: impl FnMut(Form, &mut [Label]),
) -> Result<(), Stopped> {
    let edges = (planar.dual.edges.iter()).map(|&((a, b), weight)| (a, b, scaled(weight), 0));
    let odd = (dominoes.ends.iter()).map(|&(a, b, weight)| (a, b, weight, 1));
    let links = (0..).zip(edges.chain(odd)).filter(|(_, link)| link.2 < ONE);
    let links = links.flat_map(|(number, (a, b, weight, parity))| {
        [(a, 2 * b + parity), (b, 2 * a + parity)]
            .map(|(from, to)| (from, Link { to, number, weight }))
    });
    let faces = planar.dual.len();
    let mut search = Search {
        links: Packed::grouped(faces, links),
        distances: vec![ONE; 2 * faces],
        arrivals: vec![(0, 0); 2 * faces],
        touched: Vec::new(),
        queue: Queue::default(),
    };
    let mut order: Vec<u32> = (0..faces as u32).collect();
    random.shuffle(&mut order);
    let (mut labels, mut seen) = (
        vec![Label::default(); planar.primal.len()],
        FxHashSet::default(),
    );
    for face in order {
        stop.check()?;
        if let Some(cycle) = search.lightest_cycle(face)
            && seen.insert(cycle.clone())
            && let Some(form) = label(planar, dominoes, &cycle, &mut labels)
        {
            visit(form, &mut labels);
        }
    }
    Ok(())
}

/// Shortest paths among the pairs of a face and a parity.
struct Search {
    links: Packed<Link>,
    /// Below zero for faces that are done with.
    distances: Vec<i32>,
    /// The link that arrives, and where it starts.
    arrivals: Vec<(u32, u32)>,
    touched: Vec<u32>,
    queue: Queue,
}

impl Search {
    /// The links of the lightest odd cycle that `face` leads to, in ascending order. Later cycles
    /// avoid this face, so that they differ.
    fn lightest_cycle(&mut self, face: u32) -> Option<Vec<u32>> {
        let (start, mut lightest, mut meeting) = (2 * face, ONE, None);
        self.distances[start as usize] = 0;
        self.queue.restart(start);
        while let Some((distance, node)) = self.queue.pop().filter(|next| 2 * next.0 < lightest) {
            if distance > self.distances[node as usize] {
                continue;
            }
            for link in self.links.list(node as usize / 2) {
                let (to, distance) = (link.to ^ (node & 1), distance + link.weight);
                let back = self.distances[to as usize ^ 1];
                if back >= 0 && distance + back < lightest {
                    (lightest, meeting) = (distance + back, Some((node, link.number, to ^ 1)));
                }
                if distance < self.distances[to as usize] && 2 * distance < lightest {
                    self.distances[to as usize] = distance;
                    self.arrivals[to as usize] = (link.number, node);
                    self.touched.push(to);
                    self.queue.push(distance, to);
                }
            }
        }
        (self.touched.drain(..)).for_each(|node| self.distances[node as usize] = ONE);
        self.distances[start as usize..][..2].fill(-1);
        let (one_end, link, other_end) = meeting?;
        let mut walk = vec![link];
        for mut node in [one_end, other_end] {
            while node != start {
                let (link, from) = self.arrivals[node as usize];
                walk.push(link);
                node = from;
            }
        }
        walk.sort_unstable();
        let repeats = walk.chunk_by(|a, b| a == b);
        Some(
            (repeats
                .filter(|same| same.len() % 2 == 1)
                .map(|same| same[0]))
            .collect(),
        )
    }
}

/// Labels the nodes for the cut of `cycle`, and gives its form.
fn label(
    planar: &Planar,
    dominoes: &Dominoes,
    cycle: &[u32],
    labels: &mut [Label],
) -> Option<Form> {
    let edges = planar.dual.edges.len();
    let (plain, odd) = cycle.split_at(cycle.partition_point(|&link| (link as usize) < edges));
    if !(3..=MOST_DOMINOES).contains(&odd.len()) {
        return None;
    }
    // Crossing a path adds its number to a node's two bits, which so take three of four values.
    let mut changes = vec![Label::default(); edges];
    for (bit, &link) in (1..).zip(odd) {
        for &(edge, path) in dominoes.borders.list(link as usize - edges) {
            changes[edge as usize].a ^= u64::from(path & 1) << bit;
            changes[edge as usize].b ^= u64::from(path >> 1) << bit;
        }
    }
    let (mut has_a, mut has_b, mut has_both) = (0, 0, 0);
    labels[0] = Label::default();
    for &(node, parent, edge) in &planar.tree {
        let (above, change) = (labels[parent as usize], changes[edge as usize]);
        let (a, b) = (above.a ^ change.a, above.b ^ change.b);
        labels[node as usize] = Label { a, b };
        (has_a, has_b, has_both) = (has_a | (a & !b), has_b | (b & !a), has_both | (a & b));
    }
    if has_a & has_b & has_both != 0 {
        return None;
    }
    for label in labels.iter_mut() {
        let both = label.a & label.b;
        (label.a, label.b) = (label.a ^ (both & has_a), label.b ^ (both & !has_a));
    }
    // The handle's border is the cycle, with each domino drawn as the border between its halves.
    (plain.iter()).for_each(|&edge| changes[edge as usize].a |= HANDLE);
    for &(node, parent, edge) in &planar.tree {
        let (above, own) = (labels[parent as usize], &mut labels[node as usize]);
        let joined = ((above.a & own.b) | (above.b & own.a)).count_ones();
        own.a |= (above.a ^ changes[edge as usize].a ^ u64::from(joined)) & HANDLE;
    }
    Some(Form::Parity {
        dominoes: odd.len() as u8,
    })
}
