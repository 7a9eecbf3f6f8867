//! The light dominoes of a planar graph.
//!
//! In the dual, the borders among a domino's three parts are three paths between two faces. The
//! lightest such paths are a flow of least cost, and the domino's *weight* is theirs less 3.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::graph::Graph;
use super::part::Part;
use crate::sparse::Packed;

/// Weights are integers here, and this is 1.
pub(super) const ONE: i32 = 1 << 20;
/// What each edge of a path weighs besides, so that small dominoes win ties.
const EDGE_CHARGE: i32 = ONE >> 12;

/// Heavier dominoes are not looked for. They are many, and seldom part of a good cut.
const HEAVIEST_DOMINO: f64 = 0.55;

const FAR: i32 = i32::MAX / 4;

pub(super) fn scaled(weight: f64) -> i32 {
    (weight.min(4.0) * f64::from(ONE)) as i32 + EDGE_CHARGE
}

#[derive(Default)]
pub(super) struct Dominoes {
    /// The two faces of each, and its weight.
    pub ends: Vec<(u32, u32, i32)>,
    /// The edges of each, with the path that they are on, from 1 to 3.
    pub borders: Packed<(u32, u8)>,
}

/// One of [`Dominoes`], as it goes from one rank to another.
#[derive(Serialize, Deserialize)]
pub(super) struct Domino((u32, u32, i32), Vec<(u32, u8)>);

impl Dominoes {
    pub fn push(&mut self, ends: (u32, u32, i32), borders: impl IntoIterator<Item = (u32, u8)>) {
        self.ends.push(ends);
        self.borders.push_list(borders);
    }

    /// Adds each of `others` that is the lightest so far between its faces.
    pub fn add_lighter(&mut self, others: &Self) {
        let faces = |&(a, b, weight): &(u32, u32, i32)| ((a.min(b), a.max(b)), weight);
        let mut lightest = FxHashMap::from_iter(self.ends.iter().map(faces));
        for (index, ends) in others.ends.iter().enumerate() {
            let (faces, weight) = faces(ends);
            let known = lightest.entry(faces).or_insert(i32::MAX);
            if weight < *known {
                *known = weight;
                self.push(*ends, others.borders.list(index).iter().copied());
            }
        }
    }

    pub fn to_list(&self) -> Vec<Domino> {
        let domino = |(index, &ends)| Domino(ends, self.borders.list(index).to_vec());
        self.ends.iter().enumerate().map(domino).collect()
    }

    /// Adds those of `list` that fit `dual`. All do, if their rank has drawn the same graph.
    pub fn add_list(&mut self, list: Vec<Domino>, dual: &Graph) {
        let fits = |&(edge, path): &(u32, u8)| (edge as usize) < dual.edges.len() && path <= 3;
        for Domino((a, b, weight), borders) in list {
            if a != b && (a.max(b) as usize) < dual.len() && weight >= 0 && borders.iter().all(fits)
            {
                self.push((a, b, weight), borders);
            }
        }
    }
}

/// The nearest first. Each entry is a distance and a node, in one word.
#[derive(Default)]
pub(super) struct Queue(BinaryHeap<Reverse<u64>>);

impl Queue {
    pub fn restart(&mut self, node: u32) {
        self.0.clear();
        self.push(0, node);
    }

    #[inline]
    pub fn push(&mut self, distance: i32, node: u32) {
        self.0
            .push(Reverse((distance as u64) << 32 | u64::from(node)));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(i32, u32)> {
        self.0
            .pop()
            .map(|Reverse(word)| ((word >> 32) as i32, word as u32))
    }
}

/// One direction of an edge: `2 × edge`, plus 1 if it runs from the edge's second face.
#[derive(Clone, Copy, Default)]
struct Arc {
    to: u32,
    number: u32,
    weight: i32,
}

#[derive(Clone, Copy)]
struct Face {
    /// From the source, the arc that arrives here, and where that starts.
    distance: i32,
    arrival: (u32, u32),
    potential: i32,
    /// In reduced costs to the sink, the arc that leaves for it, and where that ends.
    remaining: i32,
    departure: (u32, u32),
}

struct Search {
    arcs: Packed<Arc>,
    faces: Vec<Face>,
    /// Whether each arc carries flow, and those that may.
    carries: Vec<bool>,
    used: Vec<u32>,
    near: Vec<u32>,
    touched: Vec<u32>,
    raised: Vec<u32>,
    queue: Queue,
}

/// The lightest domino between each two faces, where that is light enough: this `part` of them.
pub(super) fn light_dominoes(
    dual: &Graph,
    part: Part,
    stop: &mut dyn Stop,
) -> Result<Dominoes, Stopped> {
    let arcs = (0..)
        .zip(&dual.edges)
        .flat_map(|(edge, &((a, b), weight))| {
            let weight = scaled(weight);
            [(a, b, 2 * edge), (b, a, 2 * edge + 1)]
                .map(|(from, to, number)| (from, Arc { to, number, weight }))
        });
    let unseen = Face {
        distance: FAR,
        arrival: (0, 0),
        potential: FAR,
        remaining: FAR,
        departure: (0, 0),
    };
    let mut search = Search {
        arcs: Packed::grouped(dual.len(), arcs),
        faces: vec![unseen; dual.len()],
        carries: vec![false; 2 * dual.edges.len()],
        used: Vec::new(),
        near: Vec::new(),
        touched: Vec::new(),
        raised: Vec::new(),
        queue: Queue::default(),
    };
    let (limit, mut dominoes) = (3 * ONE + scaled(HEAVIEST_DOMINO), Dominoes::default());
    // Each pair is searched from its face with more edges, which then starts no inner search.
    let size = |face: u32| (dual.at(face).len(), face);
    for source in part.of((0..dual.len() as u32).filter(|&face| size(face).0 >= 3)) {
        stop.check()?;
        // Any two of the paths weigh 2 at least, which leaves this much for the third.
        search.spread(source, limit - 2 * ONE);
        for index in 0..search.near.len() {
            let sink = search.near[index];
            let is_near = 3 * search.faces[sink as usize].distance < limit;
            if is_near && size(sink).0 >= 3 && size(sink) < size(source) {
                if let Some(weight) = search.three_paths(source, sink, limit) {
                    dominoes
                        .ends
                        .push((source, sink, (weight - 3 * ONE).max(0)));
                    search.trace(source, sink, &mut dominoes.borders);
                }
                search.clear_flow();
            }
        }
    }
    Ok(dominoes)
}

impl Search {
    /// Finds the faces within `radius` of `source`.
    fn spread(&mut self, source: u32, radius: i32) {
        for face in self.near.drain(..) {
            let face = &mut self.faces[face as usize];
            (face.distance, face.potential) = (FAR, FAR);
        }
        self.faces[source as usize].distance = 0;
        self.queue.restart(source);
        while let Some((distance, face)) = self.queue.pop() {
            if distance > self.faces[face as usize].distance {
                continue;
            }
            self.faces[face as usize].potential = distance;
            self.near.push(face);
            for arc in self.arcs.list(face as usize) {
                let (next, distance) = (&mut self.faces[arc.to as usize], distance + arc.weight);
                if distance < next.distance.min(radius) {
                    (next.distance, next.arrival) = (distance, (arc.number, face));
                    self.queue.push(distance, arc.to);
                }
            }
        }
    }

    /// Sends three units, and gives their cost if it is below `limit`. No path is cheaper than
    /// the one before it.
    fn three_paths(&mut self, source: u32, sink: u32, limit: i32) -> Option<i32> {
        let mut face = sink;
        while face != source {
            let (arc, from) = self.faces[face as usize].arrival;
            self.send(arc);
            face = from;
        }
        let first = self.faces[sink as usize].distance;
        let second = first + self.augment(source, sink, (limit - 3 * first) / 2)?;
        let third = second + self.augment(source, sink, limit - first - 2 * second)?;
        Some(first + second + third)
    }

    fn send(&mut self, arc: u32) {
        if !std::mem::take(&mut self.carries[arc as usize ^ 1]) {
            self.carries[arc as usize] = true;
            self.used.push(arc);
        }
    }

    /// Sends one more unit if its reduced cost is below `limit`. The search runs back from the
    /// sink, where the potentials lead it straight to the source.
    fn augment(&mut self, source: u32, sink: u32, mut limit: i32) -> Option<i32> {
        for face in self.touched.drain(..) {
            self.faces[face as usize].remaining = FAR;
        }
        self.faces[sink as usize].remaining = 0;
        self.touched.push(sink);
        self.queue.restart(sink);
        while let Some((remaining, face)) = self.queue.pop().filter(|next| next.0 < limit) {
            let own = self.faces[face as usize];
            if remaining > own.remaining {
                continue;
            }
            for arc in self.arcs.list(face as usize) {
                let (inward, before) = (arc.number ^ 1, &mut self.faces[arc.to as usize]);
                let cost = if self.carries[arc.number as usize] {
                    -arc.weight
                } else {
                    arc.weight
                };
                let remaining = remaining + cost + before.potential - own.potential;
                if remaining < before.remaining.min(limit) && !self.carries[inward as usize] {
                    (before.remaining, before.departure) = (remaining, (inward, face));
                    self.touched.push(arc.to);
                    match arc.to == source {
                        true => limit = remaining,
                        false => self.queue.push(remaining, arc.to),
                    }
                }
            }
        }
        let cost = Some(self.faces[source as usize].remaining).filter(|&cost| cost < FAR)?;
        let mut face = source;
        while face != sink {
            let (arc, to) = self.faces[face as usize].departure;
            self.send(arc);
            face = to;
        }
        for number in self.touched.drain(..) {
            let face = &mut self.faces[number as usize];
            face.potential += (cost - std::mem::replace(&mut face.remaining, FAR)).max(0);
            self.raised.push(number);
        }
        Some(cost)
    }

    fn trace(&mut self, source: u32, sink: u32, borders: &mut Packed<(u32, u8)>) {
        for path in 1..=3 {
            let mut face = source;
            while face != sink
                && let Some(arc) = (self.arcs.list(face as usize).iter())
                    .find(|arc| std::mem::take(&mut self.carries[arc.number as usize]))
            {
                borders.push((arc.number / 2, path));
                face = arc.to;
            }
        }
        borders.close();
    }

    fn clear_flow(&mut self) {
        (self.used.drain(..)).for_each(|arc| self.carries[arc as usize] = false);
        for face in self.raised.drain(..) {
            let face = &mut self.faces[face as usize];
            face.potential = face.distance;
        }
    }
}
