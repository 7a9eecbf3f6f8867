//! One population, spread over one or more workers.
//!
//! A worker owns the members that it made, and only it replaces them by their children. Of the members
//! of the workers that it hears from, it keeps the edges, which is all that parent B and the entropy
//! need. Each change is sent as the few edges that it swaps, and nobody waits for it: a copy that
//! lags is still a good parent.

use fastrand::Rng;
use meguri_parallel::Stopped;
use rustc_hash::FxHashMap;

use super::mating::{Mating, Strategy};
use super::peers::{Matings, Peers, Stage, Tally, Update};
use super::selection::{ByLength, ByMerit};
use crate::candidates::Candidates;
use crate::graph::{Edge, Graph, sorted};
use crate::tour::{Adjacency, Solution};

/// Changes are sent after this many matings. More saves messages; fewer keeps the copies fresh.
const BATCH: u16 = 3;
/// The most matings that a tour outside the population has in a generation, as a share of the members.
const OUTSIDER_MATINGS: f64 = 0.1;

pub(super) struct Population<'a> {
    graph: &'a Graph,
    own: Vec<Solution>,
    /// The other workers' members; `None` for one that has left.
    copies: Vec<Option<Adjacency>>,
    /// For each other worker, where its members are in `copies`.
    owners: FxHashMap<u32, Vec<usize>>,
    selection: ByMerit,
    mating: Mating<'a>,
    pub stage: Stage,
    /// This worker's matings that the others have yet to hear of.
    unsent: Matings,
    /// The others' matings and successes in this stage or a later one, since the last generation.
    heard: [usize; 2],
    /// How many of the copies the outsider has taken from.
    shown: usize,
}

impl<'a> Population<'a> {
    /// Empty so far, and to have so many `members`.
    pub fn new(candidates: &'a Candidates<'a>, members: u32, stage: Stage) -> Self {
        Self {
            graph: candidates.graph,
            own: Vec::new(),
            copies: Vec::new(),
            owners: FxHashMap::default(),
            selection: ByMerit::new(candidates.graph.len(), members),
            mating: Mating::new(candidates),
            stage,
            unsent: Matings::default(),
            heard: [0; 2],
            shown: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.own.len() + self.owners.values().map(Vec::len).sum::<usize>()
    }

    /// This worker's members, in the order that they came.
    pub fn own(&self) -> &[Solution] {
        &self.own
    }

    /// The shortest of this worker's members.
    pub fn best(&self) -> Option<&Solution> {
        self.own.iter().min_by_key(|member| member.cost)
    }

    /// How many members have `edge`.
    pub fn count(&self, edge: Edge) -> usize {
        self.selection.counts.count(sorted(edge))
    }

    pub fn add(&mut self, member: Solution, peers: &mut dyn Peers) {
        if peers.workers() > 1 {
            peers.send(Update::Added(member.tour.order().to_vec()));
        }
        self.selection.counts.add_tour(member.tour.order());
        self.own.push(member);
    }

    /// Takes this worker's longest member out. Its last member gets the number.
    pub fn remove_longest(&mut self, peers: &mut dyn Peers) {
        if let Some(longest) = (0..self.own.len()).max_by_key(|&member| self.own[member].cost) {
            self.send_matings(peers);
            peers.send(Update::Removed(longest as u32));
            self.selection
                .counts
                .remove_tour(&self.own.swap_remove(longest).links);
        }
    }

    /// Goes on to the next stage.
    pub fn enter(&mut self, stage: Stage, peers: &mut dyn Peers) {
        self.send_matings(peers);
        (self.stage, self.heard) = (stage, [0; 2]);
        self.selection.forget_threshold();
    }

    fn send_matings(&mut self, peers: &mut dyn Peers) {
        if self.unsent.tally.matings > 0 {
            self.unsent.stage = self.stage;
            peers.send(Update::Mated(std::mem::take(&mut self.unsent)));
        }
    }

    /// Takes in the other workers' new members and changes.
    pub fn catch_up(&mut self, peers: &mut dyn Peers) {
        while let Some((from, update)) = peers.receive() {
            let places = self.owners.entry(from).or_default();
            match update {
                Update::Added(order) => {
                    places.push(self.copies.len());
                    self.selection.counts.add_tour(&order);
                    self.copies.push(Some(Adjacency::of_tour(&order)));
                }
                Update::Mated(matings) => {
                    if matings.stage >= self.stage {
                        self.heard[0] += usize::from(matings.tally.matings);
                        self.heard[1] += usize::from(matings.tally.successes);
                    }
                    for (member, exchange) in matings.changes {
                        let copy = places
                            .get(member as usize)
                            .and_then(|&place| self.copies[place].as_mut());
                        if !copy.is_some_and(|copy| copy.try_apply(self.graph, &exchange)) {
                            return peers.refuse(from);
                        }
                        self.selection.counts.apply(&exchange);
                    }
                }
                Update::Removed(member) if (member as usize) < places.len() => {
                    if let Some(copy) = self.copies[places.swap_remove(member as usize)].take() {
                        self.selection.counts.remove_tour(&copy);
                    }
                }
                Update::Removed(_) => return peers.refuse(from),
            }
        }
    }

    /// Mates each of this worker's members once. Returns the matings that there have been since the
    /// last generation, the others' among them, and how many of them gave a shorter child.
    pub fn generation(
        &mut self,
        rng: &mut Rng,
        peers: &mut dyn Peers,
    ) -> Result<[usize; 2], Stopped> {
        // All mate at one place, whose data then stay in the processor's cache.
        let (owned, strategy) = (self.own.len(), self.strategy(rng));
        let others = (owned..)
            .zip(&self.copies)
            .filter(|(_, copy)| copy.is_some());
        let mut circle: Vec<usize> = (0..owned).chain(others.map(|(index, _)| index)).collect();
        rng.shuffle(&mut circle);
        let mut successes = 0;
        let pairs = circle.iter().zip(circle.iter().cycle().skip(1));
        for (&a, &b) in pairs.filter(|&(&a, _)| a < owned) {
            peers.check()?;
            self.catch_up(peers);
            let (parent, other) = match self.own.get_disjoint_mut([a, b]) {
                Ok([parent, other]) => (parent, &other.links),
                Err(_) => match b.checked_sub(owned).and_then(|b| self.copies[b].as_ref()) {
                    Some(copy) => (&mut self.own[a], copy),
                    None => continue,
                },
            };
            let (parents, selection) = ((parent, other), &mut self.selection);
            let is_shorter = (self.mating).improve(parents, strategy, selection, rng, peers)?;
            selection.end_mating();
            successes += usize::from(is_shorter);
            if peers.workers() > 1 {
                let Tally { matings, successes } = &mut self.unsent.tally;
                (*matings, *successes) = (*matings + 1, *successes + u16::from(is_shorter));
                (self.unsent.changes).extend(self.mating.change().map(|change| (a as u32, change)));
            }
            if self.unsent.tally.matings == BATCH {
                self.send_matings(peers);
            }
        }
        let [matings, heard_successes] = std::mem::take(&mut self.heard);
        Ok([owned + matings, successes + heard_successes])
    }

    fn strategy(&self, rng: &mut Rng) -> Strategy {
        match self.stage {
            Stage::New | Stage::Singles => Strategy::Single(rng.u32(self.graph.nodes())),
            Stage::Blocks => Strategy::Block,
        }
    }

    /// Gives `outsider`, which is no member, every AB-cycle that shortens it, from `newcomer` and
    /// from the others' members that have come since the last call.
    pub fn enrich(
        &mut self,
        outsider: &mut Solution,
        newcomer: Option<&Adjacency>,
        rng: &mut Rng,
        peers: &mut dyn Peers,
    ) -> Result<(), Stopped> {
        let shown = std::mem::replace(&mut self.shown, self.copies.len());
        for other in newcomer
            .into_iter()
            .chain(self.copies[shown..].iter().flatten())
        {
            let parents = (&mut *outsider, other);
            (self.mating).improve(parents, Strategy::EverySingle, &mut ByLength, rng, peers)?;
        }
        Ok(())
    }

    /// Lets `outsider` take from one member after another while that shortens it.
    pub fn improve_outsider(
        &mut self,
        outsider: &mut Solution,
        rng: &mut Rng,
        peers: &mut dyn Peers,
    ) -> Result<(), Stopped> {
        let owned = self.own.len();
        for _ in 0..=(OUTSIDER_MATINGS * owned as f64) as usize {
            let index = rng.usize(..owned + self.copies.len());
            let other = match index.checked_sub(owned) {
                Some(copy) => self.copies[copy].as_ref(),
                None => Some(&self.own[index].links),
            };
            let strategy = self.strategy(rng);
            if let Some(other) = other
                && !(self.mating).improve((outsider, other), strategy, &mut ByLength, rng, peers)?
            {
                break;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::construct::randomised_greedy;
    use crate::graph::edges;
    use crate::testing::{Pair, scattered, with_candidates};

    #[test]
    fn two_workers_count_the_same_edges_after_matings_and_removals() {
        with_candidates(&scattered(200, 1), |candidates, rng| {
            let mut workers =
                Pair::new().map(|peers| (Population::new(candidates, 16, Stage::New), peers));
            for _ in 0..4 {
                for (population, peers) in &mut workers {
                    for _ in 0..3 {
                        let order = randomised_greedy(candidates, 1.0, rng, peers).unwrap();
                        population.add(Solution::new(candidates.graph, order), peers);
                    }
                    population.remove_longest(peers);
                    assert!(population.generation(rng, peers).unwrap()[1] > 0);
                    population.send_matings(peers);
                }
            }
            let members = workers.iter().flat_map(|(population, _)| population.own());
            let all: Vec<Edge> = members
                .flat_map(|member| edges(member.tour.order()).map(sorted))
                .collect();
            for (population, peers) in &mut workers {
                population.catch_up(peers);
                assert_eq!(population.len(), 16);
                for &edge in &all {
                    let count = all.iter().filter(|&&other| other == edge).count();
                    assert_eq!(population.count(edge), count);
                }
            }
        });
    }
}
