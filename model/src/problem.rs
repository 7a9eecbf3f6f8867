//! What services keep of a problem: a summary for lists, and the decoded problem while it is in use.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use meguri_tsp::{Problem, Weights};

use crate::ProblemId;

/// A stored problem without its data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProblemSummary {
    /// The hash of its content.
    pub id: ProblemId,
    /// Its name, which may be empty.
    pub name: String,
    /// How many cities it has.
    pub cities: u32,
}

impl ProblemSummary {
    /// Describes `problem`, whose id this is.
    pub fn new(id: ProblemId, problem: &Problem) -> Self {
        Self {
            id,
            // Postgres stores any character but this one.
            name: problem.name().replace('\0', "\u{fffd}"),
            cities: problem.cities() as u32,
        }
    }
}

/// The problems last used, decoded. Clones share them, so services in one process hold one copy.
///
/// The latest problem is always kept, and older ones while all together stay within a budget.
#[derive(Clone, Debug, Default)]
pub struct ProblemCache(Arc<Mutex<Entries>>);

/// Each with its size in bytes. The most recently used comes first.
type Entries = VecDeque<(ProblemId, Arc<Problem>, usize)>;

const BUDGET_BYTES: usize = 256 << 20;
const MOST_PROBLEMS: usize = 256;

impl ProblemCache {
    /// The problem with this id, if it is here.
    pub fn get(&self, id: &ProblemId) -> Option<Arc<Problem>> {
        let mut entries = self.entries();
        let position = entries.iter().position(|(known, ..)| known == id)?;
        let entry = entries.remove(position)?;
        let problem = entry.1.clone();
        entries.push_front(entry);
        Some(problem)
    }

    /// Adds a problem, and forgets those that no longer fit.
    pub fn insert(&self, id: ProblemId, problem: Arc<Problem>) {
        let size = size(&problem);
        let mut entries = self.entries();
        entries.retain(|(known, ..)| *known != id);
        entries.push_front((id, problem, size));
        let mut bytes = 0;
        let fitting = entries.iter().take_while(|(.., size)| {
            bytes += size;
            bytes <= BUDGET_BYTES
        });
        let keep = fitting.count().clamp(1, MOST_PROBLEMS);
        entries.truncate(keep);
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn size(problem: &Problem) -> usize {
    let weights = match problem.weights() {
        Weights::Points { points, .. } => size_of_val(points.as_slice()),
        Weights::Matrix(_) => problem.cities().pow(2) * size_of::<f64>(),
    };
    // Ids that only count the cities are not kept, and so cannot be lent.
    let ids = (0..problem.cities() as u32).map_while(|city| match problem.id(city) {
        Cow::Borrowed(id) => Some(size_of::<String>() + id.len()),
        Cow::Owned(_) => None,
    });
    weights + ids.sum::<usize>() + size_of_val(problem.fixed_edges()) + problem.size_of_details()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forgets_the_problem_unused_for_longest() {
        let problem = Arc::new(Problem::from_matrix(1, vec![0.0]).unwrap());
        let id = |n: usize| format!("{n:064x}").parse().unwrap();
        let cache = ProblemCache::default();
        (0..MOST_PROBLEMS).for_each(|n| cache.insert(id(n), problem.clone()));
        assert!(cache.get(&id(0)).is_some());
        cache.insert(id(MOST_PROBLEMS), problem);
        assert!(cache.get(&id(0)).is_some());
        assert!(cache.get(&id(1)).is_none());
    }
}
