//! One population, spread over the ranks of a group.
//!
//! A rank owns the members that it made, and only it replaces them by their children. Of the others
//! it keeps the edges, which is all that parent B and the entropy need. Each change is sent as the
//! few edges that it swaps, and nobody waits for it: a copy that lags is still a good parent.

use rustc_hash::FxHashMap;

use super::entropy::EdgeCounts;
use super::mating::{Mating, Strategy};
use crate::exchange::{Adjacency, Exchange};
use crate::graph::{Edge, sorted};
use crate::guide::Guide;
use crate::rounds::{Note, Team};
use crate::run::{Run, Stopped};
use crate::solution::Solution;

/// Changes are sent this many at a time, and at the end of a generation.
const BATCH: usize = 16;
/// The most teachers that a pupil has in a generation, as a share of this rank's members.
const TEACHERS: f64 = 0.3;

pub(super) struct Population<'a> {
    guide: &'a Guide<'a>,
    own: Vec<Solution>,
    /// The other ranks' members; `None` for one that has retired.
    copies: Vec<Option<Adjacency>>,
    /// For each other rank, where its members are in `copies`.
    owners: FxHashMap<u32, Vec<usize>>,
    counts: EdgeCounts,
    mating: Mating,
}

impl<'a> Population<'a> {
    pub fn new(guide: &'a Guide<'a>) -> Self {
        Self {
            guide,
            own: Vec::new(),
            copies: Vec::new(),
            owners: FxHashMap::default(),
            counts: EdgeCounts::new(guide.graph.len()),
            mating: Mating::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.own.len() + self.owners.values().map(Vec::len).sum::<usize>()
    }

    /// This rank's members, in the order that they came.
    pub fn own(&self) -> &[Solution] {
        &self.own
    }

    /// The shortest of this rank's members.
    pub fn best(&self) -> Option<&Solution> {
        self.own.iter().min_by_key(|member| member.cost)
    }

    /// How many members have `edge`.
    pub fn count(&self, edge: Edge) -> usize {
        self.counts.count(sorted(edge))
    }

    pub fn add(&mut self, member: Solution, team: &Team, run: &mut Run) {
        team.tell(run, || Note::Member(member.tour.order().to_vec()));
        self.counts.add_tour(member.tour.order());
        self.own.push(member);
    }

    /// Takes this rank's longest member out. Its last member gets the number.
    pub fn retire_longest(&mut self, team: &Team, run: &mut Run) {
        if let Some(longest) = (0..self.own.len()).max_by_key(|&member| self.own[member].cost) {
            team.tell(run, || Note::Retired(longest as u32));
            self.counts
                .remove_tour(&self.own.swap_remove(longest).links);
        }
    }

    /// Takes in the other ranks' new members and changes.
    pub fn catch_up(&mut self, team: &mut Team, run: &mut Run) {
        while let Some((from, note)) = team.hear(run) {
            let places = self.owners.entry(from).or_default();
            match note {
                Note::Member(order) => {
                    places.push(self.copies.len());
                    self.counts.add_tour(&order);
                    self.copies.push(Some(Adjacency::of_tour(&order)));
                }
                Note::Changes(changes) => {
                    for (member, exchange) in changes {
                        let copy = places
                            .get(member as usize)
                            .and_then(|&place| self.copies[place].as_mut());
                        if !copy.is_some_and(|copy| copy.try_apply(self.guide.graph, &exchange)) {
                            return run.refuse(from);
                        }
                        self.counts.apply(&exchange);
                    }
                }
                Note::Retired(member) if (member as usize) < places.len() => {
                    if let Some(copy) = self.copies[places.swap_remove(member as usize)].take() {
                        self.counts.remove_tour(&copy);
                    }
                }
                Note::Retired(_) => return run.refuse(from),
                Note::Begin | Note::Patch(_) => {}
            }
        }
    }

    /// Mates each of this rank's members once, and says how many were replaced.
    pub fn generation(
        &mut self,
        strategy: Strategy,
        team: &mut Team,
        run: &mut Run,
    ) -> Result<usize, Stopped> {
        let owned = self.own.len();
        let others = (owned..)
            .zip(&self.copies)
            .filter(|(_, copy)| copy.is_some());
        let mut circle: Vec<usize> = (0..owned).chain(others.map(|(index, _)| index)).collect();
        run.rng.shuffle(&mut circle);
        let (mut changes, mut successes): (Vec<(u32, Exchange)>, _) = (Vec::new(), 0);
        for (&a, &b) in circle.iter().zip(circle.iter().cycle().skip(1)) {
            self.catch_up(team, run);
            let (parent, other) = match self.own.get_disjoint_mut([a, b]) {
                Ok([parent, other]) => (parent, &other.links),
                Err(_) if a < owned && b >= owned => match &self.copies[b - owned] {
                    Some(copy) => (&mut self.own[a], copy),
                    None => continue,
                },
                Err(_) => continue,
            };
            let was = parent.cost;
            if let Some(child) =
                self.mating
                    .improve(self.guide, Some(&self.counts), parent, other, strategy, run)?
            {
                self.counts.apply(child);
                successes += usize::from(parent.cost < was);
                if team.size() > 1 {
                    changes.push((a as u32, child.clone()));
                }
            }
            if changes.len() == BATCH {
                team.tell(run, || Note::Changes(std::mem::take(&mut changes)));
            }
        }
        if !changes.is_empty() {
            team.tell(run, || Note::Changes(changes));
        }
        Ok(successes)
    }

    /// Lets `pupil`, which is no member, take from one member after another while that shortens it.
    pub fn teach(
        &mut self,
        pupil: &mut Solution,
        strategy: Strategy,
        run: &mut Run,
    ) -> Result<(), Stopped> {
        for _ in 0..=(TEACHERS * self.own.len() as f64) as usize {
            let teacher = &self.own[run.rng.usize(..self.own.len())].links;
            if self
                .mating
                .improve(self.guide, None, pupil, teacher, strategy, run)?
                .is_none()
            {
                break;
            }
        }
        Ok(())
    }

    /// Gives `pupil` every single AB-cycle of `tour` that shortens it.
    pub fn skim(
        &mut self,
        pupil: &mut Solution,
        tour: &Solution,
        run: &mut Run,
    ) -> Result<(), Stopped> {
        self.mating.skim(self.guide, pupil, &tour.links, run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::edges;
    use crate::rounds::Method;
    use crate::testing::{scattered, with_guide, with_runs};

    #[test]
    fn two_ranks_count_the_same_edges_after_matings_and_retirements() {
        let objective = scattered(200, 1);
        with_guide(&objective, |guide, _| {
            with_runs::<2>(&objective, |_, runs| {
                let mut ranks = runs.map(|run| {
                    let mut team = Team::of(run);
                    team.begin(Method::Descent.on_whole_tour(), run);
                    (Population::new(guide), team, run)
                });
                for _ in 0..4 {
                    for (population, team, run) in &mut ranks {
                        for _ in 0..3 {
                            let order = guide.greedy_tour(1.0, run).unwrap();
                            population.add(Solution::new(guide.graph, order), team, run);
                        }
                        population.retire_longest(team, run);
                        assert!(population.generation(Strategy::Single, team, run).unwrap() > 0);
                    }
                }
                let members = ranks.iter().flat_map(|(population, ..)| population.own());
                let all: Vec<Edge> = members
                    .flat_map(|member| edges(member.tour.order()).map(sorted))
                    .collect();
                for (population, team, run) in &mut ranks {
                    run.read_messages();
                    population.catch_up(team, run);
                    assert_eq!(population.len(), 16);
                    for &edge in &all {
                        assert_eq!(
                            population.count(edge),
                            all.iter().filter(|&&other| other == edge).count()
                        );
                    }
                }
            });
        });
    }
}
