//! Set partitioning: the shortest choice of routes that serves each stop once.
//!
//! This is branch-and-bound on a linear program with a column for each route, a row for each stop
//! and a row for each kind of vehicle. It branches on whether two stops share a route (Ryan and
//! Foster, 1981), depth first, until its pivots are spent.

use std::collections::BTreeMap;

use meguri_parallel::{Stop, Stopped};
use meguri_proof::lp::{Column, DualSimplex, Limits, Lp, Row, Status, Variable};

use super::pool::Pool;
use crate::instance::Instance;
use crate::solution::{Route, Solution};

/// The pool keeps this many routes for each stop, those of the least reduced cost.
const KEPT_ROUTES: usize = 20;
/// The pivots of one search, for each stop.
const PIVOTS: u64 = 20;
/// A value this near to a whole number is taken for it.
const WHOLE: f64 = 1e-6;
/// The pair to branch on is the one whose share of routes in common is nearest to this.
const LIKELY: f64 = 0.6;
/// The bounds of a column. No solution reaches the upper, so no reduced cost is below zero.
const FREE: [f64; 2] = [0.0, 2.0];

/// A solution from the routes of `pool` that is shorter than `best`, if that serves every stop,
/// and the pivots that it took to look. This also thins the pool out.
pub(crate) fn recombine(
    instance: &Instance,
    pool: &mut Pool,
    best: &Solution,
    stop: &mut dyn Stop,
) -> (Option<Solution>, u64) {
    if !best.unserved.is_empty() {
        *pool = Pool::default();
        return (None, 0);
    }
    for route in &best.routes {
        let length = route.legs(instance).sum();
        pool.add(route.kind, length, || route.stops.iter().copied());
    }
    let (mut lp, length) = (program(instance, pool), best.score(instance).length);
    let pivots = PIVOTS * instance.stops() as u64;
    let cutoff = f64::INFINITY;
    if lp.solve(Limits { pivots, cutoff }, stop).ok() != Some(Status::Optimal) {
        *pool = Pool::default();
        return (None, lp.pivots());
    }

    let column = |index| lp.dual(Variable::Column(index));
    let reduced: Vec<f64> = (0..pool.routes.len()).map(column).collect();
    let (mut sorted, kept) = (reduced.clone(), KEPT_ROUTES * instance.stops());
    let dearest = match kept < sorted.len() {
        true => *sorted.select_nth_unstable_by(kept, f64::total_cmp).1,
        false => f64::INFINITY,
    };
    let below = |limit: f64| Vec::from_iter(reduced.iter().map(|&own| own < limit));
    let useful = below(dearest.min(length - lp.objective()));
    lp.retain(
        &useful,
        &vec![true; instance.stops() + instance.kinds.len()],
    );
    let routes = pool
        .routes
        .iter()
        .zip(useful)
        .filter(|(_, is_useful)| *is_useful);
    let routes: Vec<_> = routes.map(|((route, _), _)| route).collect();
    let mut tree = Tree {
        is_barred: vec![false; routes.len()],
        routes,
        lp,
        last_pivot: pivots,
        shortest: length,
        chosen: None,
    };
    // What it has found holds even if it is stopped.
    let _ = tree.search(stop);
    let solution = tree.chosen.map(|routes| Solution::of(instance, routes));
    let solution = solution.filter(|it| it.is_whole_of(instance));
    let pivots = tree.lp.pivots();
    pool.retain(&below(dearest));
    (solution, pivots)
}

fn program(instance: &Instance, pool: &Pool) -> DualSimplex {
    let once = std::iter::repeat_n([1.0; 2], instance.stops());
    let fleet = instance
        .fleet()
        .into_iter()
        .map(|count| [0.0, count.into()]);
    let row = |bounds| Row {
        bounds,
        entries: Vec::new(),
    };
    let column = |(route, length): &(Route, f64)| {
        let rows = (route.stops.iter().copied()).chain([instance.stops() as u32 + route.kind]);
        Column {
            cost: *length,
            bounds: FREE,
            entries: rows.map(|row| (row, 1.0)).collect(),
        }
    };
    let mut lp = DualSimplex::default();
    lp.add_rows(once.chain(fleet).map(row).collect());
    lp.add_columns(pool.routes.iter().map(column).collect());
    lp
}

struct Tree<'a> {
    lp: DualSimplex,
    /// By column: its route, and whether a branch has ruled that out.
    routes: Vec<&'a Route>,
    is_barred: Vec<bool>,
    last_pivot: u64,
    shortest: f64,
    chosen: Option<Vec<Route>>,
}

impl Tree<'_> {
    fn search(&mut self, stop: &mut dyn Stop) -> Result<(), Stopped> {
        let limits = Limits {
            pivots: self.last_pivot.saturating_sub(self.lp.pivots()),
            cutoff: self.shortest * (1.0 - 1e-9),
        };
        if self.lp.solve(limits, stop)? != Status::Optimal {
            return Ok(());
        }
        let values = (0..self.routes.len()).map(|it| self.lp.value(Variable::Column(it)));
        let used = (self.routes.iter().copied().zip(values)).filter(|used| used.1 > WHOLE);
        let used: Vec<_> = used.collect();
        if used.iter().all(|used| used.1 > 1.0 - WHOLE) {
            self.chosen = Some(used.iter().map(|used| used.0.clone()).collect());
            self.shortest = self.lp.objective();
            return Ok(());
        }
        let Some(pair) = undecided_pair(&used) else {
            return Ok(());
        };
        // First the pair is together, which bars the routes with one of it, and then apart.
        for held in [1, 2] {
            let is_new = |&it: &usize| !self.is_barred[it] && holds(self.routes[it], pair) == held;
            let barred: Vec<_> = (0..self.routes.len()).filter(is_new).collect();
            self.bar(&barred, true);
            self.search(stop)?;
            self.bar(&barred, false);
        }
        Ok(())
    }

    fn bar(&mut self, columns: &[usize], is_barred: bool) {
        for &column in columns {
            self.is_barred[column] = is_barred;
            let bounds = if is_barred { [0.0; 2] } else { FREE };
            self.lp.set_bounds(Variable::Column(column), bounds);
        }
    }
}

/// How many stops of `pair` are in `route`.
fn holds(route: &Route, pair: [u32; 2]) -> usize {
    route
        .stops
        .iter()
        .filter(|stop| pair.contains(stop))
        .count()
}

/// Two stops that share only some of the routes that are `used` with these values.
fn undecided_pair(used: &[(&Route, f64)]) -> Option<[u32; 2]> {
    let mut shares = BTreeMap::new();
    for (route, value) in used.iter().filter(|used| used.1 < 1.0 - WHOLE) {
        for (index, &a) in route.stops.iter().enumerate() {
            for &b in &route.stops[..index] {
                *shares.entry([a.min(b), a.max(b)]).or_insert(0.0) += value;
            }
        }
    }
    let undecided = shares.into_iter().filter(|pair| pair.1 < 1.0 - WHOLE);
    let doubt = |share: f64| (share - LIKELY).abs();
    let pair = undecided.min_by(|a, b| doubt(a.1).total_cmp(&doubt(b.1)));
    pair.map(|pair| pair.0)
}
