//! Iterated Lin-Kernighan on one tour: descend, kick, descend again, and keep what is no longer.

mod chain;
mod kick;
mod path;
mod patterns;

use std::collections::VecDeque;

use fastrand::Rng;
use meguri_parallel::{Stop, Stopped};

use crate::candidates::Candidates;
use crate::graph::{Edge, NO_NODE, Node, edges, sorted};
use crate::monitor::Monitor;
use crate::tour::{Exchange, Links, Solution, Splice};
use chain::Chain;
pub(crate) use chain::Effort;

/// Improves `solution` until no chain from any edge does.
pub(crate) fn descend(
    candidates: &Candidates,
    solution: &mut Solution,
    effort: Effort,
    stop: &mut dyn Stop,
) -> Result<(), Stopped> {
    descend_where(candidates, solution, effort, stop, |_| true)
}

/// Like [`descend`], but starts chains only from the edges that `is_suspect`.
pub(crate) fn descend_where(
    candidates: &Candidates,
    solution: &mut Solution,
    effort: Effort,
    stop: &mut dyn Stop,
    is_suspect: impl Fn(Edge) -> bool,
) -> Result<(), Stopped> {
    let mut search = LinKernighan::new(candidates, solution, effort);
    search.untried.extend(edges(search.solution.tour.order()));
    while let Some(edge) = search.untried.pop_front() {
        if is_suspect(edge) {
            stop.check()?;
            search.improve(edge);
            search.journal.clear();
        }
    }
    Ok(())
}

/// Kicks `solution` `rate` times for each node. The monitor sees it now and then.
pub(crate) fn iterate(
    candidates: &Candidates,
    solution: &mut Solution,
    rate: f32,
    rng: &mut Rng,
    monitor: &mut dyn Monitor,
) -> Result<(), Stopped> {
    let nodes = candidates.graph.len();
    let mut search = LinKernighan::new(candidates, solution, Effort::DEEP);
    for kicks in 0..(rate * nodes as f32).ceil() as usize {
        // Showing a tour may copy it, which takes as long as many kicks.
        if kicks % (1 + nodes / 100) == 0 || monitor.is_goal(search.solution.cost) {
            monitor.show(search.solution);
        }
        search.kick(rng, monitor)?;
    }
    Ok(())
}

struct LinKernighan<'a> {
    candidates: &'a Candidates<'a>,
    effort: Effort,
    solution: &'a mut Solution,
    links: Vec<Links>,
    /// The edges that entered the tour and have not yet been tried as (t1, t2).
    untried: VecDeque<Edge>,
    /// What has changed since the kick, and a hash of that which is 0 for nothing.
    journal: Exchange,
    drift: u64,
    chain: Chain,
    exchange: Exchange,
    splice: Splice,
}

impl<'a> LinKernighan<'a> {
    fn new(candidates: &'a Candidates<'a>, solution: &'a mut Solution, effort: Effort) -> Self {
        Self {
            candidates,
            effort,
            links: Links::of(candidates.graph, &solution.tour, |a, b| {
                candidates.price(a, b)
            }),
            solution,
            untried: VecDeque::new(),
            journal: Exchange::default(),
            drift: 0,
            chain: Chain::default(),
            exchange: Exchange::default(),
            splice: Splice::default(),
        }
    }

    /// Kicks the tour and descends. Keeps the result unless it is longer.
    fn kick(&mut self, rng: &mut Rng, monitor: &mut dyn Monitor) -> Result<(), Stopped> {
        monitor.count_kick()?;
        self.journal.clear();
        let before = self.solution.cost;
        self.drift = 0;
        let node = self.weak_spot(rng);
        if !kick::double_bridge(
            self.candidates,
            &self.solution.tour,
            node,
            rng,
            &mut self.exchange,
        ) {
            return Ok(());
        }
        self.make_exchange();
        let mut result = Ok(());
        while let Some(edge) = self
            .untried
            .pop_front()
            .filter(|_| self.drift != 0 && result.is_ok())
        {
            // An edge that has only come back was tried before the kick.
            if !self.journal.leaving.contains(&edge) {
                self.improve(edge);
                result = monitor.check();
            }
        }
        if self.solution.cost > before {
            std::mem::swap(&mut self.exchange, &mut self.journal);
            self.exchange.cancel();
            self.exchange.reverse();
            self.make_exchange();
        }
        self.untried.clear();
        result
    }

    /// Of between 1 and 300 of the tour's edges, the first node of the one with the largest α.
    fn weak_spot(&self, rng: &mut Rng) -> Node {
        let draws = 300f32.powf(rng.f32()) as usize;
        let alpha = |node: Node| {
            let next = self.solution.tour.next(node);
            let worth = self.links[node as usize].worth_of(next);
            worth.map_or(-1.0, |_| self.candidates.alpha(node, next))
        };
        let draws = (0..draws)
            .map(|_| rng.u32(self.candidates.graph.nodes()))
            .map(|node| (alpha(node), node));
        draws
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0, |(_, node)| node)
    }

    fn improve(&mut self, (a, b): Edge) {
        for (t1, t2) in [(a, b), (b, a)] {
            if self.chain.search(
                self.candidates,
                &self.solution.tour,
                &mut self.links,
                self.effort,
                t1,
                t2,
            ) {
                self.exchange.clear();
                self.exchange.push_cycle(&self.chain.nodes);
                return self.make_exchange();
            }
        }
    }

    fn make_exchange(&mut self) {
        let mut gain = 0;
        for &(a, b) in &self.exchange.leaving {
            self.links[a as usize].replace(b, NO_NODE, 0);
            gain += self.links[b as usize].replace(a, NO_NODE, 0);
            self.drift ^= hash((a, b));
        }
        for &(a, b) in &self.exchange.entering {
            let price = self.candidates.price(a, b);
            self.links[a as usize].replace(NO_NODE, b, price);
            self.links[b as usize].replace(NO_NODE, a, price);
            gain -= price;
            self.drift ^= hash((a, b));
        }
        self.solution.apply(&self.exchange, gain, &mut self.splice);
        self.untried.extend(&self.exchange.entering);
        self.journal.append(&self.exchange);
    }
}

fn hash(edge: Edge) -> u64 {
    let (a, b) = sorted(edge);
    fastrand::Rng::with_seed(u64::from(a) << 32 | u64::from(b)).u64(..)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::construct::randomised_greedy;
    use crate::testing::{Steps, assert_sound, endless, scattered, with_candidates};

    #[test]
    fn a_descent_shortens_a_greedy_tour_and_kicks_shorten_it_further() {
        with_candidates(&scattered(500, 1), |candidates, rng| {
            let order = randomised_greedy(candidates, 0.0, rng, &mut endless()).unwrap();
            let mut solution = Solution::new(candidates.graph, order);
            let greedy = solution.cost;
            descend(candidates, &mut solution, Effort::DEEP, &mut endless()).unwrap();
            let descended = solution.cost;
            assert!(descended < greedy / 100 * 97);

            let mut steps = Steps(400);
            assert!(iterate(candidates, &mut solution, 1.0, rng, &mut steps).is_err());
            assert!(steps.0 == 0 && solution.cost < descended);
            assert_sound(candidates.graph, &solution);
        });
    }
}
