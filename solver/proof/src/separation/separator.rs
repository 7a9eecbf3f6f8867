//! One round of separation: the cheap methods first, and the best of what they find.

use std::cell::RefCell;

use meguri_parallel::{Stop, Stopped};
use rustc_hash::FxHashSet;

use super::combs::{LEAST_VIOLATION, MOST_SLACK, Part, find_combs};
use super::graph::{Graph, Support};
use super::request::{Helpers, Request, is_solution};
use super::selection::{most_cuts, select};
use super::stars::StarMaker;
use super::subtours::violated_sets;
use super::tighten::Tightener;
use crate::cuts::{Cut, Form, Pool};
use crate::shared::Shared;

/// A cut gives way to a star with longer teeth that keeps this share of its violation.
const KEPT_VIOLATION: f64 = 0.9;
/// With fewer places, a round is over about as soon as a sleeping rank has woken.
const FEWEST_SHARED_PLACES: usize = 300;
/// More ranks than this gain little, since each repeats the search for dominoes.
const MOST_HELPERS: usize = 7;

/// Which methods a round uses. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Subtour cuts and the pool.
    Subtours,
    /// Blossoms of the shrunk graph, and tightened cuts of the linear program.
    Combs,
    /// Domino-parity cuts and stars.
    Dominoes,
}

/// Cuts that `support` violates, the most promising first. `rows` are those that it was solved with.
pub(crate) fn separate<'a>(
    support: &mut Support,
    rows: impl Iterator<Item = &'a Shared<Cut>>,
    pool: &RefCell<Pool>,
    effort: Effort,
    random: &mut fastrand::Rng,
    helpers: &mut dyn Helpers,
) -> Result<Vec<Shared<Cut>>, Stopped> {
    let size = support.graph.len();
    let components = support.graph.components(|_| true);
    let sets = match components.len() {
        1 => violated_sets(&support.graph),
        count => (0..count)
            .map(|index| components.list(index).to_vec())
            .collect(),
    };
    let subtours = sets
        .into_iter()
        .filter_map(|set| Cut::subtour(set, size as u32));
    let mut found: Vec<_> =
        (subtours.map(|cut| (support.violation(&cut), Shared::new(cut)))).collect();
    let most = found.len() + most_cuts(size);
    for cut in pool.borrow().cuts() {
        let violation = support.violation(cut);
        if violation > LEAST_VIOLATION {
            found.push((violation, cut.clone()));
        }
    }
    if effort == Effort::Subtours || support.is_integral() {
        return Ok(select(found, support, most));
    }
    let (is_thorough, solution) = (effort == Effort::Dominoes, &support.graph.edges);
    let is_shared = is_thorough
        && size >= FEWEST_SHARED_PLACES
        && helpers.idle_ranks() > 0
        && is_solution(solution, size as u32);
    let count = 1 + usize::from(is_shared) * helpers.idle_ranks().min(MOST_HELPERS);
    let rows: Vec<_> = rows.filter(|cut| !cut.is_subtour()).collect();
    let rows_of = |index| rows.iter().copied().skip(index).step_by(count);
    let request = |index| Request {
        solution: solution.clone(),
        rows: rows_of(index).cloned().collect(),
        part: Part { index, count },
        seed: random.get_seed(),
    };
    helpers.ask((1..count).map(request).collect());
    let own = (is_thorough, Part { index: 0, count });
    found.extend(find_combs(
        &support.graph,
        rows_of(0),
        own,
        random,
        helpers,
    )?);
    let answers = helpers.answers()?.into_iter();
    let answers = answers.map(|cut| (support.violation(&cut), cut));
    found.extend(answers.filter(|answer| answer.0 > LEAST_VIOLATION));
    let mut chosen = select(found, support, most);
    let is_due = |cut: &&mut Shared<Cut>| match cut.form() {
        Form::Parity { dominoes } => is_thorough && dominoes > 0,
        Form::Star { .. } => true,
    };
    lengthen_teeth(&support.graph, chosen.iter_mut().filter(is_due), helpers)?;
    let mut seen = FxHashSet::default();
    chosen.retain(|cut| seen.insert(cut.clone()));
    Ok(chosen)
}

/// Shrinking hides paths of whole edges. A tooth that runs along one is no more violated for that,
/// but the next solution cannot evade it by changing a single edge.
fn lengthen_teeth<'a>(
    graph: &Graph,
    cuts: impl Iterator<Item = &'a mut Shared<Cut>>,
    stop: &mut dyn Stop,
) -> Result<(), Stopped> {
    let (mut tightener, mut maker) = (Tightener::new(graph), StarMaker::new(graph));
    let mut labels = Vec::new();
    for cut in cuts {
        stop.check()?;
        labels.clear();
        (cut.ends().iter()).for_each(|&(end, label)| labels.resize(end as usize, label));
        let left_side = graph.left_side(cut.form(), &labels);
        let least = KEPT_VIOLATION * cut.violation(left_side);
        if let Some(form) = maker.make(cut.form(), &mut labels)
            && tightener.tighten(form, &mut labels, -MOST_SLACK) > least
            && let Some(star) = Cut::new(form, (1..).zip(labels.iter().copied()))
        {
            *cut = Shared::new(star);
        }
    }
    Ok(())
}
