//! A problem with checked options, ready for its ranks.

use meguri_interface::{Observer, OptionError, Options, Outcome, Plan, Proof, SearchError};
use meguri_parallel::{Clock, Transport};
use meguri_routing::RouteSearch;
use meguri_search::TourSearch;
use meguri_tsp::{Objective, Routing, Task};

use crate::one_vehicle::{AsRoute, as_tour};
use crate::proving::Stages;

/// One run of the solver. Ranks that are threads share one; processes each make their own.
pub struct Solver {
    method: Method,
    ranks: u32,
}

enum Method {
    Search(Box<TourSearch>),
    /// A search and a branch-and-cut, in turns.
    Stages(Box<Stages>),
    Routes(Box<RouteSearch>),
    /// The solver of the tour that the one vehicle drives.
    OneVehicle(Box<Solver>, Routing),
}

impl Solver {
    /// Checks `options` for solving `objective` on `ranks` ranks.
    pub fn new(objective: Objective, options: Options, ranks: u32) -> Result<Self, OptionError> {
        Self::with_proof(objective, options, Proof::default(), ranks)
    }

    /// The same for a search that is asked for a `proof`, or is asked to try none.
    pub fn with_proof(
        objective: Objective,
        options: Options,
        proof: Proof,
        ranks: u32,
    ) -> Result<Self, OptionError> {
        let plan = Plan::with_proof(&objective, options, proof, ranks)?;
        let method = match Stages::new(&objective, &plan, proof)? {
            Some(stages) => Method::Stages(stages.into()),
            None => Method::Search(TourSearch::new(objective, plan).into()),
        };
        Ok(Self { method, ranks })
    }

    /// The same for a tour or for routes. Routes stand in every order as one flat list.
    pub fn for_task(
        task: Task,
        options: Options,
        proof: Proof,
        ranks: u32,
    ) -> Result<Self, OptionError> {
        let routing = match &task {
            Task::Tour(tour) => return Self::with_proof(tour.clone(), options, proof, ranks),
            Task::Routes(routing) => routing.clone(),
        };
        let plan = Plan::for_task(&task, options, proof, ranks)?;
        let method = match as_tour(&routing, plan.options()) {
            Some((tour, options)) => {
                let solver = Self::with_proof(tour, options, proof, ranks)?;
                Method::OneVehicle(solver.into(), routing)
            }
            None => Method::Routes(RouteSearch::new(routing, plan).into()),
        };
        Ok(Self { method, ranks })
    }

    /// How many ranks must call [`Solver::solve`].
    pub fn ranks(&self) -> u32 {
        self.ranks
    }

    /// Does the work of the rank at this end of `transport`.
    ///
    /// Rank 0 returns the outcome once every rank has finished, and the others return `None`.
    pub fn solve(
        &self,
        clock: &dyn Clock,
        transport: &mut dyn Transport,
        observer: &mut dyn Observer,
    ) -> Result<Option<Outcome>, SearchError> {
        match &self.method {
            Method::Search(search) => search.solve(clock, transport, observer),
            Method::Stages(stages) => stages.solve(clock, transport, observer),
            Method::Routes(search) => search.solve(clock, transport, observer),
            Method::OneVehicle(solver, routing) => {
                let mut as_route = AsRoute { routing, observer };
                let outcome = solver.solve(clock, transport, &mut as_route)?;
                Ok(outcome.map(|outcome| as_route.outcome(outcome)))
            }
        }
    }
}
