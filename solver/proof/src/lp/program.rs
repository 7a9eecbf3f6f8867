//! What branch-and-cut asks of a solver of linear programs.

use meguri_parallel::{Stop, Stopped};
use serde::{Deserialize, Serialize};

/// The least and the greatest value. Both are finite, so every basis can be made dual feasible.
pub type Bounds = [f64; 2];

/// A column to add.
#[derive(Clone, Debug, Serialize)]
pub struct Column {
    /// What each unit of it costs.
    pub cost: f64,
    /// The bounds of its value.
    pub bounds: Bounds,
    /// Its coefficients, by row.
    pub entries: Vec<(u32, f32)>,
}

/// A row to add.
#[derive(Clone, Debug, Serialize)]
pub struct Row {
    /// The bounds of its sum.
    pub bounds: Bounds,
    /// Its coefficients, by column.
    pub entries: Vec<(u32, f32)>,
}

/// The value of a column, or the sum of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Variable {
    /// The column of this index.
    Column(usize),
    /// The row of this index.
    Row(usize),
}

/// When to give up solving.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Limits {
    /// After this many pivots.
    pub pivots: u64,
    /// Once the optimum is known to be above this.
    pub cutoff: f64,
}

/// How solving ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Status {
    /// The values are optimal.
    Optimal,
    /// No values satisfy the bounds, as [`Lp::ray`] shows.
    Infeasible,
    /// The objective has passed the cutoff.
    Cutoff,
    /// The pivots are used up.
    Unfinished,
}

/// Where a variable stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Standing {
    /// At its lower bound.
    Lower,
    /// At its upper bound.
    Upper,
    /// In the basis, with this steepest-edge weight.
    Basic(f32),
}

/// The standing of each column, and then of each row.
pub type Basis = Vec<Standing>;

/// A linear program to minimise, which keeps its basis while it is changed.
pub trait Lp {
    /// Removes every row and column.
    fn clear(&mut self);
    /// Appends columns.
    fn add_columns(&mut self, columns: Vec<Column>);
    /// Appends rows.
    fn add_rows(&mut self, rows: Vec<Row>);
    /// Keeps the columns and the rows that are marked, in their order.
    fn retain(&mut self, columns: &[bool], rows: &[bool]);
    /// Changes the bounds of one variable.
    fn set_bounds(&mut self, variable: Variable, bounds: Bounds);
    /// Solves from the present basis. However it ends, the duals give a lower bound.
    fn solve(&mut self, limits: Limits, stop: &mut dyn Stop) -> Result<Status, Stopped>;
    /// The objective that solving would reach if `variable` had these bounds: infinite if there
    /// is no solution. Nothing is changed.
    fn probe(&mut self, variable: Variable, bounds: Bounds, limits: Limits) -> f64;
    /// The objective of the present basis.
    fn objective(&self) -> f64;
    /// The value of a variable.
    fn value(&self, variable: Variable) -> f64;
    /// The reduced cost of a column, or the dual of a row.
    fn dual(&self, variable: Variable) -> f64;
    /// Where a variable stands.
    fn standing(&self, variable: Variable) -> Standing;
    /// After [`Status::Infeasible`], a direction for the rows' duals that raises the bound for ever.
    fn ray(&self) -> &[f64];
    /// Starts from `basis`. One that is singular or of the wrong size is repaired.
    fn set_basis(&mut self, basis: &[Standing]);
    /// The pivots made so far.
    fn pivots(&self) -> u64;
}
