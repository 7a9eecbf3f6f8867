//! A graph whose nodes can be merged.

use super::graph::Graph;

pub(super) struct Contraction {
    /// Empty for a node that has been merged into another.
    neighbours: Vec<Vec<(u32, f64)>>,
    /// The weight of the edges at each node.
    pub degrees: Vec<f64>,
    /// The members of a node form a ring.
    next_member: Vec<u32>,
    merged_into: Vec<u32>,
    pub nodes: usize,
}

impl Contraction {
    pub fn new(graph: &Graph) -> Self {
        let nodes = 0..graph.len() as u32;
        let arcs = |node| graph.at(node).iter().map(|arc| (arc.to, arc.weight));
        Self {
            neighbours: nodes.clone().map(|node| arcs(node).collect()).collect(),
            degrees: (nodes.clone().map(|node| arcs(node).map(|arc| arc.1).sum())).collect(),
            next_member: nodes.clone().collect(),
            merged_into: nodes.collect(),
            nodes: graph.len(),
        }
    }

    #[inline]
    pub fn at(&self, node: u32) -> &[(u32, f64)] {
        &self.neighbours[node as usize]
    }

    pub fn weight(&self, a: u32, b: u32) -> f64 {
        let arc = self.at(a).iter().find(|arc| arc.0 == b);
        arc.map_or(0.0, |arc| arc.1)
    }

    /// The node that `member` is now part of.
    pub fn find(&mut self, mut member: u32) -> u32 {
        while self.merged_into[member as usize] != member {
            let above = self.merged_into[self.merged_into[member as usize] as usize];
            self.merged_into[member as usize] = above;
            member = above;
        }
        member
    }

    pub fn members(&self, node: u32) -> impl Iterator<Item = u32> {
        let next = move |&member: &u32| {
            Some(self.next_member[member as usize]).filter(|&next| next != node)
        };
        std::iter::successors(Some(node), next)
    }

    /// Merges `gone` into `kept`.
    pub fn merge(&mut self, kept: u32, gone: u32) {
        let between = self.weight(gone, kept);
        self.degrees[kept as usize] += self.degrees[gone as usize] - 2.0 * between;
        for (other, weight) in std::mem::take(&mut self.neighbours[gone as usize]) {
            self.neighbours[other as usize].retain(|arc| arc.0 != gone);
            if other != kept {
                self.add_arc(other, kept, weight);
                self.add_arc(kept, other, weight);
            }
        }
        self.next_member.swap(kept as usize, gone as usize);
        self.merged_into[gone as usize] = kept;
        self.nodes -= 1;
    }

    fn add_arc(&mut self, from: u32, to: u32, weight: f64) {
        let arcs = &mut self.neighbours[from as usize];
        match arcs.iter_mut().find(|arc| arc.0 == to) {
            Some(arc) => arc.1 += weight,
            None => arcs.push((to, weight)),
        }
    }
}
