//! Passes what the ranks of a search report on to its caller.

use meguri_parallel::{Checkpoints, Found, Listener, TracePoint, Usage};

use crate::outcome::{Improvement, Observer};

/// Turns the one number by which ranks order their answers into what a caller is told.
/// For a tour the two are the same.
pub trait Lengths {
    /// The length of an answer, and its lower bound.
    fn of_answer(&self, found: &Found<Vec<u32>>, lower_bound: Option<f64>) -> (f64, Option<f64>) {
        (found.length, lower_bound)
    }

    /// The length in a point of a trace.
    fn of_trace(&self, length: f64) -> f64 {
        length
    }
}

impl Lengths for meguri_tsp::Objective {}

/// An observer as the listener of a search.
pub struct Observed<'a> {
    /// Who is told.
    pub observer: &'a mut dyn Observer,
    /// In what terms.
    pub lengths: &'a dyn Lengths,
}

impl Listener<Vec<u32>> for Observed<'_> {
    fn improved(&mut self, found: &Found<Vec<u32>>, lower_bound: Option<f64>) {
        let (length, lower_bound) = self.lengths.of_answer(found, lower_bound);
        self.observer.improved(&Improvement {
            elapsed: found.elapsed,
            length,
            rank: found.rank,
            order: &found.answer,
            lower_bound,
        });
    }

    fn cancelled(&self) -> bool {
        self.observer.cancelled()
    }

    fn usage(&self) -> Usage {
        self.observer.usage()
    }

    fn traced(&mut self, rank: u32, point: TracePoint) {
        let length = self.lengths.of_trace(point.length);
        self.observer.traced(rank, TracePoint { length, ..point });
    }

    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        self.observer.checkpoints()
    }
}
