//! What a job asks for, whether a tour or routes, for code that treats both alike.

use std::sync::Arc;

use crate::fleet::Fleet;
use crate::routing::{RouteError, Routes, Routing, RoutingError, Schedule, Score};
use crate::{Objective, Problem, TourError, Variant, VariantError};

/// A problem under a job's options. Its answers are lists of positions: a tour's order, or
/// [flat routes](Routes::flatten). Cheap to clone.
#[derive(Clone, Debug)]
pub enum Task {
    /// One tour of every city.
    Tour(Objective),
    /// Routes for a fleet.
    Routes(Routing),
}

/// Why a list is not an answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AnswerError {
    /// It is not a valid tour.
    #[error(transparent)]
    Tour(#[from] TourError),
    /// It is not valid routes.
    #[error(transparent)]
    Routes(#[from] RouteError),
    /// It is of the other kind.
    #[error("these are {0}")]
    Kind(&'static str),
}

impl Task {
    /// Routes if the fleet or the problem asks for them, and otherwise a tour.
    pub fn new(
        problem: Arc<Problem>,
        variant: &Variant,
        fleet: &Fleet,
    ) -> Result<Self, RoutingError> {
        if let Some(routing) = Routing::new(problem.clone(), variant, fleet)? {
            return Ok(Self::Routes(routing));
        }
        let tour = Objective::new(problem.clone(), variant).map_err(|error| {
            let unknown =
                |field, cause| RoutingError::new(field, format!("{cause}{}", problem.hint(&cause)));
            match error {
                VariantError::Start(cause) => unknown("start", cause),
                VariantError::End(cause) => unknown("end", cause),
                error => RoutingError::new("open", error.to_string()),
            }
        });
        tour.map(Self::Tour)
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        match self {
            Self::Tour(objective) => objective.problem(),
            Self::Routes(routing) => routing.problem(),
        }
    }

    /// Checks an answer, and works it out stop by stop.
    pub fn schedule(&self, answer: &[u32]) -> Result<Schedule, AnswerError> {
        self.check_kind(answer)?;
        Ok(match self {
            Self::Tour(objective) => objective.schedule(answer)?,
            Self::Routes(routing) => routing.check(&Routes::from_flat(answer))?,
        })
    }

    /// Checks an answer, and says how good it is.
    pub fn score(&self, answer: &[u32]) -> Result<Score, AnswerError> {
        self.check_kind(answer)?;
        match self {
            Self::Tour(objective) => Ok(Score::of_tour(objective.measure(answer)?)),
            Self::Routes(_) => Ok(self.schedule(answer)?.score),
        }
    }

    /// An answer from elsewhere, made to fit if it can be: a tour is rotated or turned round, or
    /// becomes the first vehicle's route, and vehicles that are all alike are used from the first.
    pub fn adopt(&self, answer: Vec<u32>) -> Result<Vec<u32>, AnswerError> {
        let routing = match self {
            Self::Tour(objective) => {
                self.check_kind(&answer)?;
                return Ok(objective.adopt(answer)?);
            }
            Self::Routes(routing) => routing,
        };
        let mut routes = match Routes::is_flat(&answer) {
            true => Routes::from_flat(&answer),
            false => routing.route_of(&answer),
        };
        if routing.is_uniform() {
            routes.0.retain(|route| !route.is_empty());
        }
        routing.check(&routes)?;
        Ok(routes.flatten())
    }

    fn check_kind(&self, answer: &[u32]) -> Result<(), AnswerError> {
        match (self, Routes::is_flat(answer)) {
            (Self::Tour(_), true) => Err(AnswerError::Kind("routes, where a tour is wanted")),
            (Self::Routes(_), false) => Err(AnswerError::Kind(
                "the cities of a tour, where routes are wanted",
            )),
            _ => Ok(()),
        }
    }

    /// What the user should hear before trusting an answer.
    pub fn warnings(&self) -> Vec<String> {
        let objective = match self {
            Self::Tour(objective) => objective,
            Self::Routes(routing) => return routing.warnings(),
        };
        let mut warnings = objective.warnings();
        let headings = objective.problem().need_headings();
        if !headings.is_empty() {
            let headings = Vec::from_iter(headings.iter().map(|it| format!("{it:?}")));
            warnings.push(format!(
                "a tour does not use the columns {}; pass --vehicles N for routes that keep to them",
                headings.join(", ")
            ));
        }
        warnings
    }
}
