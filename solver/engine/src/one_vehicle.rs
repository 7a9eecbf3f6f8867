//! Gives the tours of a search as the route of one vehicle that nothing limits.

use meguri_interface::{
    Checkpoints, Improvement, Observer, Outcome, Proven, TracePoint, Tree, Usage,
};
use meguri_tsp::Routing;

/// Stands between a search for tours and an observer that expects flat routes.
pub(crate) struct AsRoute<'a> {
    pub routing: &'a Routing,
    pub observer: &'a mut dyn Observer,
}

impl AsRoute<'_> {
    pub fn outcome(&self, outcome: Outcome) -> Outcome {
        let order = self.routing.route_of(&outcome.order).flatten();
        Outcome { order, ..outcome }
    }
}

impl Observer for AsRoute<'_> {
    fn improved(&mut self, improvement: &Improvement<'_>) {
        self.observer.improved(&Improvement {
            order: &self.routing.route_of(improvement.order).flatten(),
            ..*improvement
        });
    }

    fn cancelled(&self) -> bool {
        self.observer.cancelled()
    }

    fn usage(&self) -> Usage {
        self.observer.usage()
    }

    fn traced(&mut self, rank: u32, point: TracePoint) {
        self.observer.traced(rank, point);
    }

    fn progressed(&mut self, lower_bound: Option<f64>, tree: Tree) {
        self.observer.progressed(lower_bound, tree);
    }

    fn proved(&mut self, proven: Proven) {
        self.observer.proved(proven);
    }

    fn checkpoints(&mut self) -> Option<&mut dyn Checkpoints> {
        self.observer.checkpoints()
    }
}
