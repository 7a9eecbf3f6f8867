//! The best solution since a part was loaded. Keeping it copies only the routes that have changed.

use meguri_tsp::Score;

use super::state::State;
use crate::solution::{NO_SCORE, Route};

pub(super) struct Best {
    pub score: Score,
    pub unserved: Vec<u32>,
    /// By trip: its stops, and whether the state's differ.
    trips: Vec<(Vec<u32>, bool)>,
    changed: Vec<u32>,
}

impl Best {
    /// None yet.
    pub fn new(state: &State) -> Self {
        Self {
            score: NO_SCORE,
            unserved: Vec::new(),
            trips: vec![(Vec::new(), true); state.trips.len()],
            changed: (0..state.trips.len() as u32).collect(),
        }
    }

    /// Notes the trips of a step that is about to be committed.
    #[inline]
    pub fn note_changes(&mut self, state: &State) {
        self.trips.resize(state.trips.len(), Default::default());
        for &(trip, _) in &state.touched {
            if !std::mem::replace(&mut self.trips[trip as usize].1, true) {
                self.changed.push(trip);
            }
        }
    }

    pub fn replace(&mut self, state: &State, unserved: &[u32], score: Score) {
        for trip in self.changed.drain(..) {
            let (stops, is_changed) = &mut self.trips[trip as usize];
            stops.clear();
            stops.extend(state.after(state.start(trip)));
            *is_changed = false;
        }
        unserved.clone_into(&mut self.unserved);
        self.score = score;
    }

    pub fn routes(&self, state: &State) -> Vec<Route> {
        let trips = self.trips.iter().zip(&state.trips);
        let used = trips.filter(|((stops, _), _)| !stops.is_empty());
        used.map(|((stops, _), trip)| Route {
            kind: trip.kind,
            stops: stops.clone(),
        })
        .collect()
    }
}
