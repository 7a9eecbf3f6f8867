//! The ranks of a group, which do each round together.
//!
//! The leader decides what the next round is. Every note names its round, so the first note of a
//! later one tells a rank to join in as soon as it can. Nobody waits for anybody.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::schedule::Work;
use crate::exchange::Exchange;
use crate::graph::Node;
use crate::run::{Run, Shared};

/// Of the tours that other ranks have sent, only this many of the latest are kept.
const MOST_GIFTS: usize = 4;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Round {
    pub number: u32,
    pub work: Work,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Note {
    /// From the leader: this round has begun.
    Begin,
    /// The sender's next member of the population.
    Member(Vec<Node>),
    /// What changed in the sender's members, each given by its number.
    Changes(Vec<(u32, Exchange)>),
    /// The sender's member of this number has left, and its last member takes the number.
    Retired(u32),
    /// What the sender improved in a region of the group's tour.
    Patch(Exchange),
}

#[derive(Default)]
pub(crate) struct Team {
    /// This rank's place in the group; the leader's is 0.
    place: usize,
    mates: Vec<u32>,
    fellow_leaders: Vec<u32>,
    round: Option<Round>,
    /// The note that told of a later round.
    ahead: Option<(u32, Round, Note)>,
    gifts: VecDeque<Vec<Node>>,
}

impl Team {
    /// This rank's group, or the rank alone if tours are not shared. The default is a team of one
    /// that hears nothing, for work within a round.
    pub fn of(run: &Run) -> Self {
        let (rank, groups) = (run.rank(), run.plan.groups);
        if !run.plan.options().cooperation.tours {
            return Self::default();
        }
        Self {
            place: (rank - groups.members(rank).start) as usize,
            mates: groups.mates(rank),
            fellow_leaders: groups.fellow_leaders(rank),
            ..Self::default()
        }
    }

    pub fn size(&self) -> usize {
        self.mates.len() + 1
    }

    pub fn place(&self) -> usize {
        self.place
    }

    pub fn leads(&self) -> bool {
        self.place == 0
    }

    /// Whether the leader has begun another round.
    pub fn has_moved_on(&self) -> bool {
        self.ahead.is_some()
    }

    /// Enters the next round: `work` for a leader, and for the others the leader's latest.
    /// Until that is known, they take `work` too, as the round that they are in.
    pub fn begin(&mut self, work: Work, run: &mut Run) -> Round {
        let number = self
            .round
            .map_or(0, |round| round.number + u32::from(self.leads()));
        let round = match &self.ahead {
            Some((_, next, _)) => run.waiting().fold(*next, |latest, shared| match shared {
                Shared::Note(round, _) if round.number > latest.number => *round,
                _ => latest,
            }),
            None if self.leads() => Round { number, work },
            None => self.round.unwrap_or(Round { number, work }),
        };
        self.round = Some(round);
        if self.leads() {
            self.tell(run, || Note::Begin);
        }
        round
    }

    /// Sends the mates a note on this round.
    pub fn tell(&self, run: &mut Run, note: impl FnOnce() -> Note) {
        if let Some(round) = self.round.filter(|_| !self.mates.is_empty()) {
            run.share(self.mates.iter().copied(), Shared::Note(round, note()));
        }
    }

    /// Sends a whole tour to the mates and, from a leader, to the other leaders.
    pub fn give(&self, run: &mut Run, order: &[Node]) {
        if self.size() + self.fellow_leaders.len() > 1 {
            let ranks = self.mates.iter().chain(&self.fellow_leaders).copied();
            run.share(ranks, Shared::Tour(order.to_vec()));
        }
    }

    /// The next note on this round. A patch is good in any round.
    pub fn hear(&mut self, run: &mut Run) -> Option<(u32, Note)> {
        let now = self.round?.number;
        loop {
            let held = self
                .ahead
                .take()
                .map(|(from, round, note)| (from, Shared::Note(round, note)));
            match held.or_else(|| run.receive())? {
                (from, Shared::Note(round, note)) if round.number > now && !self.leads() => {
                    self.ahead = Some((from, round, note));
                    return None;
                }
                (from, Shared::Note(round, note))
                    if round.number == now || matches!(note, Note::Patch(_)) =>
                {
                    return Some((from, note));
                }
                (_, Shared::Tour(order)) => {
                    self.gifts.push_front(order);
                    self.gifts.truncate(MOST_GIFTS);
                }
                _ => {}
            }
        }
    }

    /// A tour that another rank has sent.
    pub fn take_gift(&mut self) -> Option<Vec<Node>> {
        self.gifts.pop_back()
    }
}
