//! Why a certificate proves nothing.

use meguri_tsp::TourError;

use crate::instance::InstanceError;

/// Why a certificate is rejected. Cuts and steps are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum Flaw {
    #[error("it is not a certificate that this version of Meguri can read")]
    Format,
    #[error("it has been changed or cut short since it was written")]
    Damaged,
    #[error(
        "it is of another problem, or of another kind of tour; \
         give the same --open, --start, --end, --distance and --fixed-edge as to solve"
    )]
    OtherProblem,
    #[error(transparent)]
    Instance(#[from] InstanceError),
    #[error(transparent)]
    Tour(#[from] TourError),
    #[error("its order does not hold each node once")]
    Order,
    #[error("cut {0} is not valid: {1}")]
    Cut(usize, &'static str),
    #[error("step {0} is not valid: {1}")]
    Step(usize, &'static str),
    #[error("the bound at step {0} does not rule out a shorter tour")]
    Weak(usize),
    #[error("the bound at step {0} does not rule out every tour; name the tour that it proves")]
    NeedsTour(usize),
    #[error("a branch is missing from its tree")]
    MissingBranch,
}
