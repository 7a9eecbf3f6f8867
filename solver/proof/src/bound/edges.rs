//! The edges that a tour below the goal may use, and the bound over them.

use meguri_checker::Cost;
use meguri_parallel::{Stop, Stopped};
use rustc_hash::{FxHashMap, FxHashSet};

use super::multipliers::Multipliers;
use super::sweep::Sweep;
use crate::cuts::Incidence;
use crate::places::{Edge, Places};

/// Edges are eliminated once this many for each place are left. A longer list takes more time to
/// price than all pairs do.
const MOST_LISTED: usize = 40;

/// A lower bound, in the units of the multipliers that gave it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    scaled: i128,
    shift: u8,
    has_costs: bool,
}

impl Bound {
    /// How far it could rise and still not reach `goal`.
    fn room(self, goal: Cost) -> i128 {
        let highest = if self.has_costs {
            i128::from(goal) - 1
        } else {
            0
        };
        (highest << self.shift) - self.scaled
    }

    /// Whether it shows that no tour costs less than `goal`.
    pub fn reaches(self, goal: Cost) -> bool {
        self.room(goal) < 0
    }

    /// No tour costs less than this.
    pub fn ceiling(self) -> Cost {
        let ceiling = -(-self.scaled >> self.shift);
        match self.has_costs {
            true => ceiling.clamp(Cost::MIN.into(), Cost::MAX.into()) as Cost,
            false => Cost::MIN,
        }
    }

    pub fn estimate(self) -> f64 {
        self.scaled as f64 / f64::from(self.shift).exp2()
    }
}

struct List {
    edges: Vec<(Edge, Cost)>,
    incidence: Incidence,
}

impl List {
    fn new(size: u32, edges: Vec<(Edge, Cost)>) -> Self {
        Self {
            incidence: Incidence::new(size, edges.iter().map(|listed| listed.0)),
            edges,
        }
    }
}

pub(crate) struct Edges<'a> {
    places: &'a Places<'a>,
    /// The edges that every tour below the goal uses.
    fixed: FxHashSet<Edge>,
    /// The others that it may use, or `None` for all.
    free: Option<List>,
    /// What the branches down to the present node say of edges.
    decided: FxHashMap<Edge, bool>,
    sweep: Sweep,
}

impl<'a> Edges<'a> {
    pub fn new(places: &'a Places<'a>) -> Self {
        Self {
            places,
            fixed: places.fixed_edges().collect(),
            free: None,
            decided: FxHashMap::default(),
            sweep: Sweep::default(),
        }
    }

    /// Takes back every elimination and decision.
    pub fn reset(&mut self) {
        (self.fixed, self.free) = (self.places.fixed_edges().collect(), None);
        self.undecide();
    }

    /// Goes to the root.
    pub fn undecide(&mut self) {
        self.decided.clear();
    }

    /// Goes to the node of these decisions. False if they contradict what is known.
    pub fn decide(&mut self, decisions: impl IntoIterator<Item = (Edge, bool)>) -> bool {
        self.undecide();
        decisions
            .into_iter()
            .all(|(edge, is_used)| match self.is_used(edge) {
                Some(known) => known == is_used,
                None => self.decided.insert(edge, is_used).is_none(),
            })
    }

    /// Whether the tours of the present node use `edge`, unless it is free.
    pub fn is_used(&self, edge: Edge) -> Option<bool> {
        if self.fixed.contains(&edge) {
            return Some(true);
        }
        match &self.free {
            Some(list) if list.incidence.find(edge).is_none() => Some(false),
            _ => self.decided.get(&edge).copied(),
        }
    }

    /// The edges that all tours of the present node use.
    pub fn used(&self) -> impl Iterator<Item = Edge> {
        let decided = self.decided.iter().filter(|decision| *decision.1);
        (self.fixed.iter().chain(decided.map(|decision| decision.0))).copied()
    }

    /// Visits each free edge whose reduced cost is at most `limit`.
    fn for_each_up_to(
        &mut self,
        multipliers: &Multipliers,
        limit: i128,
        stop: &mut dyn Stop,
        mut visit: impl FnMut(Edge, Cost, i128),
    ) -> Result<(), Stopped> {
        let visit = |edge, cost, reduced| {
            if !self.fixed.contains(&edge) && !self.decided.contains_key(&edge) {
                visit(edge, cost, reduced);
            }
        };
        let Some(List { edges, incidence }) = &mut self.free else {
            return (self.sweep).for_each_up_to(self.places, multipliers, limit, stop, visit);
        };
        let (mut visit, reduced) = (visit, multipliers.reduced_costs(edges, incidence));
        for (&(edge, cost), reduced) in edges.iter().zip(reduced).filter(|pair| pair.1 <= limit) {
            visit(edge, cost, reduced);
        }
        Ok(())
    }

    /// The bound of the present node. `visit` gets each free edge that lowers it, with its cost and
    /// its reduced cost.
    pub fn bound(
        &mut self,
        multipliers: &Multipliers,
        stop: &mut dyn Stop,
        mut visit: impl FnMut(Edge, Cost, i128),
    ) -> Result<Bound, Stopped> {
        let used = self
            .used()
            .filter_map(|edge| Some((edge, self.places.cost(edge)?)));
        let mut used = List::new(self.places.len(), used.collect());
        let reduced = multipliers.reduced_costs(&used.edges, &mut used.incidence);
        let mut scaled = multipliers.constant() + reduced.iter().sum::<i128>();
        self.for_each_up_to(multipliers, -1, stop, |edge, cost, reduced| {
            scaled += reduced;
            visit(edge, cost, reduced);
        })?;
        Ok(Bound {
            scaled,
            shift: multipliers.shift,
            has_costs: multipliers.has_costs,
        })
    }

    /// At the root, where `multipliers` have given `bound`: drops each edge that would take it to
    /// `goal`, and fixes each whose absence would. False if too many would be left to do so.
    pub fn eliminate(
        &mut self,
        multipliers: &Multipliers,
        bound: Bound,
        goal: Cost,
        stop: &mut dyn Stop,
    ) -> Result<bool, Stopped> {
        debug_assert!(self.decided.is_empty() && multipliers.is_global() && !bound.reaches(goal));
        let (room, most) = (bound.room(goal), MOST_LISTED * self.places.len() as usize);
        let (mut free, mut fixed) = (Vec::new(), Vec::new());
        self.for_each_up_to(multipliers, room, stop, |edge, cost, reduced| {
            if -reduced > room {
                fixed.push(edge);
            } else if free.len() <= most {
                free.push((edge, cost));
            }
        })?;
        if free.len() > most {
            return Ok(false);
        }
        self.fixed.extend(fixed);
        self.free = Some(List::new(self.places.len(), free));
        Ok(true)
    }
}
