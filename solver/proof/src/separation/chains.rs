//! Long teeth for stars.
//!
//! A *chain* is a row of sets that is joined by about 1 across each of its *gaps*. The handles of a
//! star cross it at different gaps, and so share the slack of the tooth that each comb would pay
//! alone. A chain is grown at both ends from one gap, and the best stretch of it is kept.

use super::graph::Graph;

/// A chain grows by at most this many nodes at each end.
const REACH: usize = 8;
/// It takes no node that is joined to it by less than this.
const LEAST_PULL: f64 = 0.3;
/// Slack that every tooth is taken to have. Of two tight teeth, the longer is harder to evade.
pub(super) const LEAST_SLACK: f64 = 0.02;
/// What a node costs, so that none is taken for nothing.
const NODE_CHARGE: f64 = 1e-4;

/// 0 for the outside of the handle, and 1 for the inside.
pub(super) type Side = usize;

/// What is known of a node that a chain might take.
#[derive(Clone, Copy)]
pub(super) struct Site {
    /// If this is not known, it is taken to be that of the part of the chain beside it.
    pub side: Option<Side>,
    pub is_free: bool,
}

pub(super) struct Chain {
    /// Each node, its side, and how many of the gaps lie between it and the outer end.
    pub nodes: Vec<(u32, Side, u8)>,
    pub gaps: u8,
    /// How much more than 2 leaves it.
    pub slack: f64,
    /// The weight across the gap that it was grown from.
    pub across: f64,
    /// What each handle pays on average: its share of the slack, and for its way to another gap.
    pub cost: f64,
}

/// The weights around a growing chain. On each side, link 0 is the seed and each other is one node.
#[derive(Default)]
struct Weights {
    /// What leaves the links of a side, up to each.
    borders: [[f64; REACH + 1]; 2],
    /// What joins the links of the two sides, up to each pair.
    across: [[f64; REACH + 1]; REACH + 1],
    /// What it costs a handle to cross before a link and not between the seeds, with its side and link.
    detours: Vec<(f64, Side, usize)>,
}

pub(super) struct Grower<'a> {
    graph: &'a Graph,
    /// The nodes in the chain, and the side and the link of each node that is.
    members: Vec<u32>,
    links: Vec<Option<(u8, u8)>>,
    /// The nodes next to the chain, and the weight from each node to each side.
    beside: Vec<u32>,
    pulls: Vec<[f64; 2]>,
}

impl<'a> Grower<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            members: Vec::new(),
            links: vec![None; graph.len()],
            beside: Vec::new(),
            pulls: vec![[0.0; 2]; graph.len()],
        }
    }

    /// The best chain that holds both `seeds`, the outer and the inner.
    pub fn grow(&mut self, seeds: [&[u32]; 2], site: impl Fn(u32) -> Site) -> Chain {
        (self.members.drain(..)).for_each(|node| self.links[node as usize] = None);
        (self.beside.drain(..)).for_each(|node| self.pulls[node as usize] = [0.0; 2]);
        for (side, seed) in seeds.into_iter().enumerate() {
            seed.iter().for_each(|&node| self.take(node, side, 0));
        }
        let mut lengths = [0; 2];
        while let Some((node, side)) = self.most_pulled(lengths, &site) {
            lengths[side] += 1;
            self.take(node, side, lengths[side]);
        }
        let weights = self.weigh(lengths, &site);
        let stretches = (0..=lengths[0]).flat_map(|a| (0..=lengths[1]).map(move |b| [a, b]));
        let priced = stretches.map(|ends| (weights.cost(ends), ends));
        let best = priced.min_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let ((cost, gaps), ends) = best.expect("the seeds are a stretch");
        // Links are counted from the outer end, and a gap by the link that follows it.
        let position = |side: Side, link: usize| [REACH - link, REACH + 1 + link][side];
        let chosen = weights.detours_within(ends).take(gaps.into());
        let chosen: Vec<_> =
            (chosen.map(|&(_, side, link)| position(side, link) + 1 - side)).collect();
        let member = |&node: &u32| {
            let (side, link) = self.link(node).filter(|&(side, link)| link <= ends[side])?;
            let passed = chosen.iter().filter(|&&gap| gap <= position(side, link));
            Some((node, side, passed.count() as u8))
        };
        Chain {
            nodes: self.members.iter().filter_map(member).collect(),
            gaps,
            slack: weights.slack(ends),
            across: weights.across[ends[0]][ends[1]],
            cost,
        }
    }

    fn link(&self, node: u32) -> Option<(Side, usize)> {
        self.links[node as usize].map(|(side, link)| (side.into(), link.into()))
    }

    fn take(&mut self, node: u32, side: Side, link: usize) {
        self.links[node as usize] = Some((side as u8, link as u8));
        self.members.push(node);
        for arc in self.graph.at(node) {
            let pull = &mut self.pulls[arc.to as usize];
            self.beside.extend((*pull == [0.0; 2]).then_some(arc.to));
            pull[side] += arc.weight;
        }
    }

    fn most_pulled(&self, lengths: [usize; 2], site: impl Fn(u32) -> Site) -> Option<(u32, Side)> {
        let (mut best, mut most) = (None, LEAST_PULL);
        for &node in self
            .beside
            .iter()
            .filter(|&&node| self.link(node).is_none())
        {
            let [outer, inner] = self.pulls[node as usize];
            if outer + inner > most {
                let Site { side, is_free } = site(node);
                let side = side.unwrap_or((inner > outer).into());
                if is_free && lengths[side] < REACH {
                    (best, most) = (Some((node, side)), outer + inner);
                }
            }
        }
        best
    }

    fn weigh(&self, lengths: [usize; 2], site: impl Fn(u32) -> Site) -> Weights {
        let (mut weights, mut moves) = (Weights::default(), [[0.0; REACH + 1]; 2]);
        for (node, (side, link)) in
            (self.members.iter()).filter_map(|&it| Some((it, self.link(it)?)))
        {
            for arc in self.graph.at(node) {
                let (border, detour) = match self.link(arc.to) {
                    Some((other, end)) if other != side => {
                        if side == 0 {
                            weights.across[link][end] += arc.weight;
                        }
                        (1.0, -1.0)
                    }
                    Some((_, end)) if end == link => continue,
                    Some((_, end)) if end < link => (-1.0, -1.0),
                    None if site(arc.to).side == Some(1 - side) => (1.0, -1.0),
                    _ => (1.0, 1.0),
                };
                weights.borders[side][link] += border * arc.weight;
                moves[side][link] += detour * arc.weight;
            }
        }
        weights.detours.push((0.0, 1, 0));
        for side in 0..2 {
            let mut detour = 0.0;
            for link in 1..=lengths[side] {
                weights.borders[side][link] += weights.borders[side][link - 1];
                detour += moves[side][link - 1];
                weights.detours.push((detour, side, link));
            }
        }
        weights.detours.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sums = [0.0; REACH + 1];
        for row in &mut weights.across[..=lengths[0]] {
            let mut sum = 0.0;
            for (own, above) in row.iter_mut().zip(&mut sums) {
                sum += *own;
                *above += sum;
                *own = *above;
            }
        }
        weights
    }
}

impl Weights {
    /// Of the stretch that `ends` at these links.
    fn slack(&self, [outer, inner]: [usize; 2]) -> f64 {
        self.borders[0][outer] + self.borders[1][inner] - 2.0 * self.across[outer][inner] - 2.0
    }

    /// The cheapest first.
    fn detours_within(&self, ends: [usize; 2]) -> impl Iterator<Item = &(f64, Side, usize)> {
        (self.detours.iter()).filter(move |&&(_, side, link)| link <= ends[side])
    }

    /// The least mean cost of some gaps of a stretch, and how many those are.
    fn cost(&self, ends: [usize; 2]) -> (f64, u8) {
        let (mut sum, mut gaps) = (self.slack(ends).max(0.0) + LEAST_SLACK, 0);
        for &(detour, ..) in self.detours_within(ends) {
            if gaps > 0 && detour * f64::from(gaps) >= sum {
                break;
            }
            (sum, gaps) = (sum + detour, gaps + 1);
        }
        let charge = NODE_CHARGE * (ends[0] + ends[1]) as f64;
        (sum / f64::from(gaps) + charge, gaps)
    }
}
