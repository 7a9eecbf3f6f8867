//! The state of a search as it is saved, so that a later run on any number of ranks can go on.
//!
//! The bytes are a version, a checksum of the rest, and a [`State`] in postcard's encoding. The best
//! tour is not among them: the caller keeps that.

use std::collections::BTreeMap;

use meguri_interface::Algorithm;
use meguri_parallel::LARGEST_STATE;
use serde::{Deserialize, Serialize};

use super::history::History;
use super::message::RankState;
use super::rounds::{Assignment, Round};
use super::task::{Progress, Scope};
use crate::candidates::{Candidates, PackedCandidates};
use crate::eax::Age;
use crate::graph::{Graph, Node};
use crate::region::Region;
use crate::tour::{PackedNodes, PackedTours};

/// Raise this with any change to [`State`] or to a type within it.
const VERSION: u8 = 1;
/// The most nodes whose candidates are saved. They take about 35 bytes each.
const MOST_NODES: usize = 300_000;

/// All but the tours.
#[derive(Serialize, Deserialize)]
pub(super) struct Head {
    /// Stands for the problem, the numbering of its nodes and the algorithm.
    pub fingerprint: u32,
    /// How many runs have added to this state.
    pub runs: u32,
    pub seed: u64,
    pub history: History,
    pub round: Option<Round>,
}

#[derive(Serialize, Deserialize)]
struct State {
    head: Head,
    candidates: Option<PackedCandidates>,
    /// The tasks that were under way, each with what its ranks had.
    tasks: Vec<(Assignment, Vec<Progress>)>,
    /// One for each rank.
    archives: Vec<PackedTours>,
}

/// A state that has been read and checked.
pub(super) struct Resumed<'a> {
    pub head: Head,
    pub candidates: Option<Candidates<'a>>,
    pub tasks: Vec<Unfinished>,
    /// The latest first.
    pub archive: Vec<Vec<Node>>,
}

/// A task that an earlier run did not finish.
pub(super) struct Unfinished {
    pub assignment: Assignment,
    age: Age,
    members: Vec<Vec<Node>>,
    incumbent: Option<PackedNodes>,
}

impl Unfinished {
    /// What the rank at `place` among `ranks` takes over.
    pub fn share(&self, place: usize, ranks: usize) -> Progress {
        Progress {
            age: self.age,
            members: deal(&self.members, place, ranks),
            incumbent: self.incumbent.clone(),
        }
    }

    fn read(graph: &Graph, assignment: Assignment, parts: Vec<Progress>) -> Option<Self> {
        let region = match &assignment.scope {
            Scope::Region(cut) => Some(cut.suits(graph).then(|| Region::new(graph, cut))?),
            Scope::Whole(order) => order.tour(graph).map(|_| None)?,
        };
        let own = region.as_ref().map_or(graph, Region::graph);
        let incumbent = parts.iter().find_map(|part| part.incumbent.clone());
        let is_sound =
            assignment.work.suits(graph) && incumbent.iter().all(|order| order.tour(own).is_some());
        is_sound.then_some(())?;
        Some(Self {
            age: parts.first().map_or(Age::default(), |part| part.age),
            members: gather(own, parts.iter().map(|part| &part.members))?,
            incumbent,
            assignment,
        })
    }
}

/// Every `ranks`th of `tours`, from the one at `place`.
pub(super) fn deal(tours: &[Vec<Node>], place: usize, ranks: usize) -> PackedTours {
    PackedTours::new(tours.iter().skip(place).step_by(ranks).map(Vec::as_slice))
}

/// The tours of all `hands`: each one's first, then each one's second, and so on.
fn gather<'a>(
    graph: &Graph,
    hands: impl Iterator<Item = &'a PackedTours>,
) -> Option<Vec<Vec<Node>>> {
    let mut numbered = Vec::new();
    for hand in hands {
        numbered.extend(hand.tours(graph)?.into_iter().enumerate());
    }
    numbered.sort_by_key(|&(place, _)| place);
    Some(numbered.into_iter().map(|(_, tour)| tour).collect())
}

pub(super) fn fingerprint(graph: &Graph, algorithm: Algorithm) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(algorithm.name().as_bytes());
    let cities: Vec<u8> = graph.cities().flat_map(u32::to_le_bytes).collect();
    hasher.update(&cities);
    hasher.update(&graph.cost(0, 1).to_le_bytes());
    hasher.finalize()
}

/// Encodes a state. `running` has each task's head, and `waiting` the tasks of an earlier run that no
/// rank has taken up yet. Tours that do not fit are left out.
pub(super) fn write(
    head: Head,
    candidates: &Candidates,
    running: &BTreeMap<u32, (u32, Assignment)>,
    waiting: &[Unfinished],
    ranks: BTreeMap<u32, RankState>,
) -> Vec<u8> {
    let is_small = candidates.graph.len() <= MOST_NODES;
    let mut state = State {
        head,
        candidates: is_small.then(|| PackedCandidates::whole(candidates)),
        tasks: (running.values().map(|(_, task)| (task.clone(), Vec::new()))).collect(),
        archives: Vec::new(),
    };
    // The margin is for the lengths of the lists, and the header.
    let mut room = (LARGEST_STATE - (64 << 10)).checked_sub(size(&state));
    if room.is_none() {
        state.tasks.clear();
    }
    let mut fits = |bytes: usize| {
        let left = room.and_then(|room| room.checked_sub(bytes));
        left.inspect(|&left| room = Some(left)).is_some()
    };
    let mut archives = Vec::new();
    for (rank, RankState { archive, task }) in ranks {
        if let Some((id, progress)) = task
            && let Some((index, (_, (head, _)))) =
                running.iter().enumerate().find(|(_, (own, _))| **own == id)
            && fits(size(&progress))
        {
            let parts = &mut state.tasks[index].1;
            parts.insert(if rank == *head { 0 } else { parts.len() }, progress);
        }
        archives.push(archive);
    }
    let waiting = (waiting.iter()).map(|task| (task.assignment.clone(), vec![task.share(0, 1)]));
    state.tasks.extend(waiting.filter(|task| fits(size(task))));
    state.archives = (archives.into_iter().filter(|archive| fits(size(archive)))).collect();

    let mut bytes =
        postcard::to_extend(&state, vec![VERSION, 0, 0, 0, 0]).expect("memory takes any length");
    let checksum = crc32fast::hash(&bytes[5..]);
    bytes[1..5].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

fn size(value: &impl Serialize) -> usize {
    postcard::serialize_with_flavor(value, postcard::ser_flavors::Size::default())
        .unwrap_or(usize::MAX)
}

/// Decodes what [`write`] made for `graph`, whose [`fingerprint`] is `expected`, or says why not.
pub(super) fn read<'a>(
    bytes: &[u8],
    graph: &'a Graph,
    expected: u32,
) -> Result<Resumed<'a>, String> {
    let damaged = || String::from("it is damaged");
    let (&[version, a, b, c, d], body) = bytes.split_first_chunk().ok_or_else(damaged)?;
    if version != VERSION {
        return Err(format!(
            "it has version {version}, and this build reads version {VERSION}"
        ));
    }
    let is_whole = crc32fast::hash(body).to_le_bytes() == [a, b, c, d];
    let state = is_whole.then(|| postcard::from_bytes::<State>(body).ok());
    let state = state.flatten().ok_or_else(damaged)?;
    if state.head.fingerprint != expected {
        return Err(
            "it is of another problem or algorithm, or of a build that numbers cities otherwise"
                .into(),
        );
    }
    check(state, graph).ok_or_else(damaged)
}

fn check(state: State, graph: &Graph) -> Option<Resumed<'_>> {
    let suits = |round: &Round| {
        round.work.suits(graph)
            && round
                .pending
                .iter()
                .all(|&index| index < round.work.tasks())
    };
    (state.head.history.is_sound() && state.head.round.iter().all(suits)).then_some(())?;
    let tasks = state.tasks.into_iter();
    Some(Resumed {
        head: state.head,
        candidates: match state.candidates {
            Some(packed) => Some(packed.of_whole(graph)?),
            None => None,
        },
        tasks: (tasks.map(|(task, parts)| Unfinished::read(graph, task, parts)))
            .collect::<Option<_>>()?,
        archive: gather(graph, state.archives.iter())?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::construct::randomised_greedy;
    use crate::eax::Size;
    use crate::strategy::work::Method;
    use crate::testing::{endless, scattered, with_candidates};

    #[test]
    fn the_members_and_archives_of_two_ranks_are_dealt_out_to_three() {
        with_candidates(&scattered(300, 1), |candidates, rng| {
            let graph = candidates.graph;
            let tours: Vec<_> = (0..10)
                .map(|_| randomised_greedy(candidates, 1.0, rng, &mut endless()).unwrap())
                .collect();
            let (members, archive) = tours.split_at(6);
            let part = |rank: u32| {
                let progress = Progress {
                    age: Age {
                        generations: 7 + rank,
                        ..Age::default()
                    },
                    members: deal(members, rank as usize, 2),
                    incumbent: None,
                };
                let archive = deal(archive, rank as usize, 2);
                (
                    rank,
                    RankState {
                        archive,
                        task: Some((5, progress)),
                    },
                )
            };
            let task = Assignment {
                round: 2,
                work: Method::Population(Size {
                    new: 6,
                    archived: 4,
                })
                .on_whole_tour(),
                scope: Scope::Whole(PackedNodes::new(&tours[0])),
                cost: 0,
            };
            let head = || Head {
                fingerprint: 9,
                runs: 1,
                seed: 1,
                history: History::default(),
                round: None,
            };
            let bytes = write(
                head(),
                candidates,
                &[(5, (0, task))].into(),
                &[],
                [0, 1].map(part).into(),
            );

            let resumed = read(&bytes, graph, 9).unwrap();
            assert_eq!(resumed.archive, archive);
            // A run that is stopped before it takes the task up passes it on to the next.
            let bytes = write(head(), candidates, &[].into(), &resumed.tasks, [].into());
            let resumed = read(&bytes, graph, 9).unwrap();
            for place in 0..3 {
                let share = resumed.tasks[0].share(place, 3);
                let expected = [place, place + 3].map(|index| members[index].clone());
                assert_eq!(share.members.tours(graph).unwrap(), expected);
                assert_eq!(share.age.generations, 7, "the head's age counts");
            }
        });
    }
}
