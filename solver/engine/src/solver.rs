//! A problem with checked options, ready for its ranks.

use meguri_interface::{Observer, OptionError, Options, Outcome, Plan, Proof, SearchError};
use meguri_parallel::{Clock, Transport};
use meguri_search::TourSearch;
use meguri_tsp::Objective;

/// One run of the solver. Ranks that are threads share one; processes each make their own.
pub struct Solver {
    search: TourSearch,
    ranks: u32,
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
        if proof.is_required() {
            let (field, reason) = ("prove", "this build has no branch-and-cut".into());
            return Err(OptionError { field, reason });
        }
        let plan = Plan::with_proof(&objective, options, proof, ranks)?;
        let search = TourSearch::new(objective, plan);
        Ok(Self { search, ranks })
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
        self.search.solve(clock, transport, observer)
    }
}
