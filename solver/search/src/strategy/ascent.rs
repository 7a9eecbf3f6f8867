//! The first ascent, which gives the first candidate set.

use meguri_parallel::{Stop, Stopped};

use crate::bound::Relaxation;
use crate::graph::Graph;

/// How many of its nearest a node's candidates are chosen from. In space, the sectors add more.
pub(super) const NEAREST_IN_SPACE: usize = 6;
const NEAREST_IN_A_MATRIX: usize = 12;
/// More steps give better candidates, and put off the first good tour.
const USUAL_STEPS: usize = 50;
/// Up to this many nodes a search is after the very optimum, so twice the steps pay.
const SMALL: usize = 2000;
/// Of the search's time for each node, so much must be there before any step, and so much for each.
/// The ascent then takes under a tenth of the time.
const SET_UP_MICROS: f64 = 5.0;
const MICROS_A_STEP: f64 = 2.5;

pub(super) fn nearest(graph: &Graph) -> usize {
    if graph.is_spatial() {
        NEAREST_IN_SPACE
    } else {
        NEAREST_IN_A_MATRIX
    }
}

/// How many steps the first ascent takes, if the whole search of `graph` has so many `seconds`.
pub(super) fn first_steps(graph: &Graph, seconds: f64) -> usize {
    let most = if graph.len() <= SMALL {
        2 * USUAL_STEPS
    } else {
        USUAL_STEPS
    };
    let micros_a_node = seconds * 1e6 / graph.len() as f64;
    (((micros_a_node - SET_UP_MICROS) / MICROS_A_STEP) as usize).min(most)
}

pub(super) fn first_ascent(
    graph: &Graph,
    relaxation: &mut Relaxation,
    steps: usize,
    stop: &mut dyn Stop,
) -> Result<(), Stopped> {
    if !graph.is_spatial() {
        // Without sectors, the nearest edges of a matrix may leave out whole directions.
        for _ in 0..3 {
            if graph.is_doubled() {
                relaxation.assign(stop)?;
            } else {
                relaxation.climb(15, stop)?;
            }
            relaxation.widen(nearest(graph), stop)?;
        }
    }
    relaxation.climb(steps, stop)?;
    if steps >= USUAL_STEPS {
        relaxation.widen(nearest(graph), stop)?;
    }
    Ok(())
}
