//! What a leader does for the whole tour between its tasks. It goes on leading meanwhile.

use fastrand::Rng;
use meguri_parallel::{Activity, Stopped};

use super::message::{Message, Report};
use super::preparation::Preparation;
use super::work::Method;
use super::worker::Worker;
use crate::graph::Cost;
use crate::long_edges;
use crate::tour::PackedNodes;

/// A leader that takes no tasks climbs without a pause, twice as many steps each time.
const SPARE_ASCENTS: [usize; 7] = [30, 60, 120, 240, 480, 960, 1920];

pub(super) struct Upkeep<'a> {
    preparation: Preparation<'a>,
    other_leaders: Vec<u32>,
    /// The cost of the tour after the last round.
    polished: Cost,
    has_bound: bool,
    spare_ascents: &'static [usize],
}

impl<'a> Upkeep<'a> {
    /// For a leader that `works` on tasks too, or for one that does not.
    pub fn new(preparation: Preparation<'a>, other_leaders: Vec<u32>, works: bool) -> Self {
        Self {
            preparation,
            other_leaders,
            polished: Cost::MAX,
            has_bound: false,
            spare_ascents: if works { &[] } else { &SPARE_ASCENTS },
        }
    }

    /// If a round has ended with a shorter tour, works on its long edges and sends it to the other leaders.
    pub fn after_round(&mut self, rng: &mut Rng, worker: &mut Worker) -> Result<(), Stopped> {
        let leader = worker.lead();
        let Some(method) = leader
            .ended
            .take()
            .filter(|_| leader.best.cost < self.polished)
        else {
            return Ok(());
        };
        let (candidates, mut tour) = (leader.candidates.clone(), leader.best.clone());
        // One rank has kicks to do first. Regions that many ranks cut are too small to wait for.
        let is_due = method != Method::Descent || !leader.roster.others().is_empty();
        worker.rank.watch_for_stall(true);
        if is_due {
            worker.turn_to(Activity::Searching);
            let cost = tour.cost;
            let result = long_edges::improve(&candidates, &mut tour, rng, worker);
            worker.succeed(cost, tour);
            if !worker.rank.is_out_of_steps() {
                result?;
            }
        }
        let best = &worker.lead().best;
        self.polished = best.cost;
        let message = Message::Report(Report::Tour(PackedNodes::new(best.tour.order())));
        worker
            .rank
            .send(self.other_leaders.iter().copied(), &message);
        Ok(())
    }

    /// Proves the first bound after the first descent, and climbs when the schedule says so or there is
    /// time to spare.
    pub fn ascend(&mut self, worker: &mut Worker<'a, '_>) -> Result<(), Stopped> {
        let leader = worker.lead();
        let is_first =
            leader.rounds.schedule.past.count > 0 && !std::mem::replace(&mut self.has_bound, true);
        let scheduled = leader.rounds.schedule.past.take_ascent();
        let is_spare = self.has_bound && !is_first;
        let spare = is_spare.then(|| self.spare_ascents.split_off_first().copied());
        let steps = spare.flatten().or(scheduled);
        let candidates = leader.candidates.clone();
        // Slabs leave out the node that joins the ends of a path.
        let lacks_ends = (candidates.graph.placeless())
            .any(|end| candidates.of(end).is_empty() && candidates.graph.has_room(end));
        let steps = steps.or((is_first && lacks_ends).then_some(0));
        if steps.is_none() && !(is_first && self.preparation.can_prove(worker.rank)) {
            return Ok(());
        }
        let tour = worker.lead().best.tour.order().to_vec();
        worker.turn_to(Activity::Preparing);
        worker.rank.watch_for_stall(false);
        self.preparation.take_over(&candidates, &tour, worker)?;
        drop(candidates);
        if is_first {
            self.preparation.prove(worker)?;
        }
        if let Some(steps) = steps
            && let Some(candidates) = self.preparation.refine(steps, worker)?
        {
            worker.lead().candidates = candidates.into();
        }
        worker.rank.watch_for_stall(true);
        Ok(())
    }
}
