//! Walks a certificate's tree, and computes each bound in integers.
//!
//! No sum overflows 128 bits. There are under 2^28 edges. A scaled cost is under 2^101 divided by
//! the nodes, and the at most 2^20 cuts take under 2^(64 + 10 + 20) off it.

use crate::certificate::{Certificate, Cut, Duals, MOST_SHIFT, Set, Step};
use crate::edges::{Edge, Edges, Mark};
use crate::flaw::Flaw;
use crate::instance::{Instance, Node};
use crate::row::{Row, check_set};
use crate::scale::Cost;
use crate::sweep::Sweep;

const MOST_CUTS_A_BOUND: usize = 1 << 20;

/// What a valid certificate holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    /// How many cuts it has.
    pub cuts: usize,
    /// How many leaves its tree has.
    pub leaves: usize,
}

impl Certificate {
    /// Checks that this proves that no tour of `instance` costs less than `goal`.
    pub fn verify(&self, instance: &Instance, goal: Cost) -> Result<Summary, Flaw> {
        let mut walk = Walk::new(self, instance, goal)?;
        // The branches whose second subtree is yet to come.
        let mut pending: Vec<(Branch, Mark, usize, bool)> = Vec::new();
        let mut leaves = 0;
        for (index, step) in self.tree.iter().enumerate() {
            let flaw = |reason| Flaw::Step(index, reason);
            match step {
                Step::Edge(..) | Step::Set(_) => {
                    let branch = walk.branch(step).map_err(flaw)?;
                    pending.push((branch, walk.edges.mark(), walk.sets.len(), walk.is_empty));
                    walk.enter(branch, false);
                }
                Step::Eliminate(duals) => walk.eliminate(duals).map_err(flaw)?,
                Step::Bound(duals) | Step::Infeasible(duals) => {
                    let has_costs = matches!(step, Step::Bound(_));
                    if !walk.closes(duals, has_costs).map_err(flaw)? {
                        return Err(Flaw::Weak(index));
                    }
                    leaves += 1;
                    let Some((branch, mark, sets, is_empty)) = pending.pop() else {
                        if index + 1 < self.tree.len() {
                            return Err(Flaw::Step(index + 1, "the tree has ended before it"));
                        }
                        let cuts = self.cuts.len();
                        return Ok(Summary { cuts, leaves });
                    };
                    walk.edges.return_to(mark);
                    walk.sets.truncate(sets);
                    walk.is_empty = is_empty;
                    walk.enter(branch, true);
                }
            }
        }
        Err(Flaw::MissingBranch)
    }
}

#[derive(Clone, Copy)]
enum Branch<'a> {
    Edge(Edge),
    Set(&'a Set),
}

/// A node of the tree, and what is the same at all of them.
struct Walk<'a> {
    certificate: &'a Certificate,
    instance: &'a Instance,
    goal: Cost,
    /// The place of each node in the certificate's order.
    places: Vec<u32>,
    rows: Vec<Row>,
    edges: Edges,
    /// The sets that were branched on, and whether this is the second subtree.
    sets: Vec<(&'a Set, bool)>,
    /// Whether it is known already that no tour here is below the goal.
    is_empty: bool,
}

/// Duals that may be used at the present node.
struct Usable<'a> {
    duals: &'a Duals,
    cuts: Vec<(&'a Row, i128)>,
    /// What a cost is multiplied by.
    unit: i128,
}

impl<'a> Walk<'a> {
    fn new(certificate: &'a Certificate, instance: &'a Instance, goal: Cost) -> Result<Self, Flaw> {
        let nodes = instance.nodes();
        let mut places = vec![None; nodes as usize];
        for (place, &node) in (0..nodes).zip(&certificate.order) {
            *places.get_mut(node as usize).ok_or(Flaw::Order)? = Some(place);
        }
        let places: Option<Vec<u32>> = places.into_iter().collect();
        let places = places.filter(|places| places.len() == certificate.order.len());
        let row = |(index, cut)| Row::new(cut, nodes).map_err(|reason| Flaw::Cut(index, reason));
        let rows = certificate.cuts.iter().enumerate().map(row);
        let mut walk = Self {
            certificate,
            instance,
            goal,
            places: places.ok_or(Flaw::Order)?,
            rows: rows.collect::<Result<_, _>>()?,
            edges: Edges::all_free(nodes),
            sets: Vec::new(),
            is_empty: false,
        };
        for &(a, b) in instance.fixed_edges() {
            walk.enter(Branch::Edge(walk.edge(a, b)), true);
        }
        Ok(walk)
    }

    fn edge(&self, a: Node, b: Node) -> Edge {
        let (a, b) = (self.places[a as usize], self.places[b as usize]);
        (a.min(b), a.max(b))
    }

    fn branch(&self, step: &'a Step) -> Result<Branch<'a>, &'static str> {
        let nodes = self.instance.nodes();
        match *step {
            Step::Set(ref set) => check_set(set, nodes).map(|()| Branch::Set(set)),
            Step::Edge(a, b) if a != b && a.max(b) < nodes => Ok(Branch::Edge(self.edge(a, b))),
            _ => Err("its edge is not one of the problem"),
        }
    }

    fn enter(&mut self, branch: Branch<'a>, is_second: bool) {
        match branch {
            Branch::Set(set) => self.sets.push((set, is_second)),
            Branch::Edge(edge @ (a, b)) if self.edges.is_free(edge) => {
                let order = &self.certificate.order;
                let cost = self.instance.cost(order[a as usize], order[b as usize]);
                self.is_empty |= is_second && cost.is_none();
                self.edges.decide(edge, is_second);
            }
            Branch::Edge(edge) => self.is_empty |= self.edges.fixed.contains(&edge) != is_second,
        }
    }

    fn usable<'d>(&'d self, duals: &'d Duals, has_costs: bool) -> Result<Usable<'d>, &'static str> {
        if duals.nodes.len() != self.places.len() {
            return Err("it does not have one dual for each node");
        }
        if duals.shift > MOST_SHIFT || duals.cuts.len() > MOST_CUTS_A_BOUND {
            return Err("its duals are too fine or too many");
        }
        let cut = |&(index, dual): &(u32, u64)| {
            let holds = match self.certificate.cuts.get(index as usize) {
                None => return Err("it uses a cut that the certificate lacks"),
                Some(Cut::AtMostTwo(set)) => self.sets.contains(&(set, false)),
                Some(Cut::AtLeastFour(set)) => self.sets.contains(&(set, true)),
                Some(Cut::Subtour(_) | Cut::DominoParity { .. } | Cut::Star { .. }) => true,
            };
            let row = (&self.rows[index as usize], i128::from(dual));
            (holds.then_some(row)).ok_or("it uses an inequality of another branch")
        };
        Ok(Usable {
            duals,
            cuts: duals.cuts.iter().map(cut).collect::<Result<_, _>>()?,
            unit: i128::from(has_costs) << duals.shift,
        })
    }

    /// Shows `visit` each free or fixed edge that the problem has, whether it is fixed, and its
    /// reduced cost.
    fn price(&self, usable: &Usable, mut visit: impl FnMut(Edge, bool, i128)) {
        let (nodes, order) = (self.instance.nodes(), &self.certificate.order);
        let dual = |node: Node| i128::from(usable.duals.nodes[node as usize]);
        let (mut sweep, mut ends) = (Sweep::new(&usable.cuts, nodes), Vec::new());
        let mut fixed = self.edges.fixed.clone();
        fixed.sort_unstable_by_key(|&edge| std::cmp::Reverse(edge));
        for a in 0..nodes {
            sweep.advance(a);
            self.edges.free_from(a, &mut ends);
            let free = ends.len();
            ends.extend(std::iter::from_fn(|| Some(fixed.pop_if(|it| it.0 == a)?.1)));
            for (index, &b) in ends.iter().enumerate() {
                let (from, to) = (order[a as usize], order[b as usize]);
                if let Some(cost) = self.instance.cost(from, to) {
                    let taken = dual(from) + dual(to) + sweep.sum(b);
                    visit(
                        (a, b),
                        index >= free,
                        i128::from(cost) * usable.unit - taken,
                    );
                }
            }
        }
    }

    /// By how much the bound may rise before it closes the node. Below zero, it has.
    fn room(&self, usable: &Usable) -> i128 {
        let degrees = usable.duals.nodes.iter().map(|&dual| 2 * i128::from(dual));
        let cuts = usable.cuts.iter().map(|(row, dual)| row.least * dual);
        let mut bound: i128 = degrees.chain(cuts).sum();
        self.price(usable, |_, is_fixed, reduced| {
            bound += if is_fixed { reduced } else { reduced.min(0) };
        });
        (i128::from(self.goal) - 1) * usable.unit - bound
    }

    fn closes(&self, duals: &Duals, has_costs: bool) -> Result<bool, &'static str> {
        Ok(self.is_empty || self.room(&self.usable(duals, has_costs)?) < 0)
    }

    fn eliminate(&mut self, duals: &Duals) -> Result<(), &'static str> {
        if self.is_empty {
            return Ok(());
        }
        let usable = self.usable(duals, true)?;
        let room = self.room(&usable);
        if room < 0 {
            self.is_empty = true;
            return Ok(());
        }
        // Most edges go, so the few that stay or are fixed are the ones to list. They come in order.
        let mut kept = Vec::new();
        self.price(&usable, |edge, is_fixed, reduced| {
            kept.extend((!is_fixed && reduced <= room).then_some((edge, -reduced > room)));
        });
        let (mut kept, mut ends) = (kept.into_iter().peekable(), Vec::new());
        for a in 0..self.instance.nodes() {
            self.edges.free_from(a, &mut ends);
            for &b in &ends {
                match kept.next_if(|&(edge, _)| edge == (a, b)) {
                    Some((_, false)) => {}
                    found => self.edges.decide((a, b), found.is_some()),
                }
            }
        }
        Ok(())
    }
}
