//! What is the same on every rank, and how each starts a stage.

use std::borrow::Cow;
use std::sync::OnceLock;

use meguri_checker::{Instance, InstanceError, MOST_CITIES};
use meguri_interface::{MOST_PROOF_CITIES, OptionError, Options, Plan, Proof, SearchError};
use meguri_proof::{Conclusion, Settings, Start};
use meguri_search::TourSearch;
use meguri_tsp::Objective;

use super::host::Hosting;
use super::schedule::Schedule;

const _: () = assert!(MOST_PROOF_CITIES <= MOST_CITIES);

/// A run that may need a branch-and-cut. Ranks that are threads share one.
pub(crate) struct Stages {
    objective: Objective,
    pub(super) plan: Plan,
    pub(super) schedule: Schedule,
    pub(super) first: TourSearch,
    instance: OnceLock<Result<Instance, InstanceError>>,
}

impl Stages {
    /// `None` if the run is all search.
    pub fn new(
        objective: &Objective,
        plan: &Plan,
        proof: Proof,
    ) -> Result<Option<Self>, OptionError> {
        let mut options = plan.options().clone();
        let Some(schedule) = Schedule::new(&options, proof, objective.problem().cities()) else {
            return Ok(None);
        };
        let instance = OnceLock::new();
        if proof.is_required() {
            // No other search follows, so this one plans for the time that it has.
            options.stop.time_limit = schedule.first_pause().at;
            if let Err(error) = instance.get_or_init(|| Instance::new(objective)) {
                let (field, reason) = ("prove", error.to_string());
                return Err(OptionError { field, reason });
            }
        }
        let first = Plan::with_proof(objective, options, proof, plan.groups().ranks())?;
        Ok(Some(Self {
            objective: objective.clone(),
            plan: plan.clone(),
            schedule,
            first: TourSearch::new(objective.clone(), first),
            instance,
        }))
    }

    pub(super) fn search(&self, options: Options) -> Option<TourSearch> {
        let plan = Plan::new(&self.objective, options, self.plan.groups().ranks());
        Some(TourSearch::new(self.objective.clone(), plan.ok()?))
    }

    pub(super) fn instance(&self, exponent: Option<i32>) -> Option<Cow<'_, Instance>> {
        let new = || Instance::with_exponent(&self.objective, exponent);
        match exponent {
            None => self
                .instance
                .get_or_init(new)
                .as_ref()
                .ok()
                .map(Cow::Borrowed),
            Some(_) => new().ok().map(Cow::Owned),
        }
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            certify: self.schedule.proof == Proof::Certified,
            seed: self.plan.options().seed,
            ..Settings::default()
        }
    }

    pub(super) fn prove(
        &self,
        instance: &Instance,
        start: Start,
        host: &mut Hosting,
    ) -> Result<Option<Conclusion>, SearchError> {
        match (
            meguri_proof::prove(instance, start, &self.settings(), host),
            host.bad_sender,
        ) {
            (Ok(conclusion), None) => Ok(conclusion),
            (_, Some(from)) => Err(SearchError::BadMessage { from }),
            (Err(bad), _) => Err(SearchError::BadMessage { from: bad.from }),
        }
    }
}
