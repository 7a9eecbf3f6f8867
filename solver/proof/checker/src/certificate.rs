//! What a proof consists of: cuts, and a tree whose leaves each hold a bound.
//!
//! `x(S)` stands for the number of a tour's edges that have one end in the set `S`. It is even.

use serde::{Deserialize, Serialize};

use crate::instance::Node;

/// The most dominoes in a [`Cut::DominoParity`].
pub const MOST_DOMINOES: usize = 63;

/// The largest [`Duals::shift`].
pub const MOST_SHIFT: u8 = 40;

/// A proof that no tour of an [`Instance`](crate::Instance) costs less than some goal.
///
/// It names no goal. The checker takes that from the tour that it is given.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    /// The instance's exponent.
    pub exponent: i32,
    /// Every node once, in any order. Sets are short when this is a good tour.
    pub order: Vec<Node>,
    /// The inequalities that the duals refer to.
    pub cuts: Vec<Cut>,
    /// The tree, each step before its first subtree and that before its second.
    pub tree: Vec<Step>,
}

/// Nodes, as intervals `start..end` of places in [`Certificate::order`]. The intervals ascend, and
/// are neither empty nor overlapping.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Set(pub Vec<(u32, u32)>);

/// An inequality.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Cut {
    /// `x(S) ≥ 2`, where `S` holds some nodes but not all.
    Subtour(Set),
    /// Letchford's domino-parity inequality, with right-hand side `3p + 1` for an odd number `p` of
    /// dominoes. A comb is one whose dominoes are its teeth, each split by the handle.
    ///
    /// An edge that leaves `t` dominoes, joins the halves of `s` and leaves the handle `h` times
    /// has the coefficient `t + s + (s + h) mod 2`.
    DominoParity {
        /// Any set.
        handle: Set,
        /// The halves of each domino. Neither is empty, they do not meet, and they leave a node out.
        dominoes: Vec<(Set, Set)>,
    },
    /// Fleischmann's star inequality: a comb with many handles, one inside the other.
    ///
    /// An edge's coefficient is the difference of its ends' levels, plus the weight of each tooth
    /// that it leaves. For an odd number `t` of teeth, at least 3, the right-hand side is
    /// `(t + 1) × handles`, plus twice the sum of the weights.
    Star {
        /// How many handles there are. Each tooth has a node in all of them, and a node in none.
        handles: u8,
        /// For each tooth, no less than the largest step from one of its levels to the next.
        weights: Vec<u8>,
        /// They ascend from place 0.
        runs: Vec<StarRun>,
    },
    /// `-x(S) ≥ -2`. It holds only in the first subtree of a [`Step::Set`] of the same set.
    AtMostTwo(Set),
    /// `x(S) ≥ 4`. It holds only in the second subtree of a [`Step::Set`] of the same set.
    AtLeastFour(Set),
}

/// Places that are in the same sets of a [`Cut::Star`]. They reach up to the next run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StarRun {
    /// The first of them.
    pub start: u32,
    /// In how many handles they are.
    pub level: u8,
    /// The index of their tooth, if they are in one.
    pub tooth: Option<u8>,
}

/// A node of the tree. It stands for the tours below the goal that the steps above it allow.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// Two subtrees follow: the tours without this edge, and those with it.
    Edge(Node, Node),
    /// Two subtrees follow: the tours with `x(S) ≤ 2`, and those with `x(S) ≥ 4`.
    Set(Set),
    /// One subtree follows. In it, each free edge is left out if using it would take the bound of
    /// these duals to the goal, and is fixed if leaving it out would.
    Eliminate(Duals),
    /// A leaf: the bound of these duals, rounded up, reaches the goal.
    Bound(Duals),
    /// A leaf: with every cost taken as zero, the bound of these duals is above zero.
    Infeasible(Duals),
}

/// Multipliers for the degree equations and the cuts, in units of `2^-shift`.
///
/// An edge's reduced cost is its cost, less the duals of its two nodes, less each cut's dual times
/// the edge's coefficient in that cut. The bound is the sum of
///
/// - twice the duals of the nodes,
/// - each cut's dual times its right-hand side,
/// - the reduced costs of the fixed edges,
/// - the reduced costs below zero of all edges that are neither fixed, missing nor left out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Duals {
    /// How many of each dual's bits lie after the point. Fewer make a smaller file.
    pub shift: u8,
    /// One for each node.
    pub nodes: Vec<i64>,
    /// An index into [`Certificate::cuts`] and its dual, for each cut whose dual is not zero.
    pub cuts: Vec<(u32, u64)>,
}
