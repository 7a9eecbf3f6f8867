//! The dual simplex against the library `microlp`, on programs that keep changing.

use fastrand::Rng;
use meguri_parallel::{Stop, Stopped};
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::model::DualSimplex;
use super::program::{Bounds, Column, Limits, Lp, Row, Standing, Status, Variable};

const NO_LIMITS: Limits = Limits {
    pivots: 100_000,
    cutoff: f64::INFINITY,
};

struct Never;

impl Stop for Never {
    fn check(&mut self) -> Result<(), Stopped> {
        Ok(())
    }
}

/// A dense copy of the program, in which each column is near a point that the rows are made for.
#[derive(Clone, Default)]
struct Dense {
    columns: Vec<(f64, Bounds)>,
    rows: Vec<(Bounds, Vec<f32>)>,
}

fn coefficients(count: usize, random: &mut Rng) -> Vec<f32> {
    let coefficient = |_| {
        if random.usize(..count.max(5)) < 5 {
            random.i8(-1..=2).into()
        } else {
            0.0
        }
    };
    (0..count).map(coefficient).collect()
}

fn sparse(dense: &[f32]) -> Vec<(u32, f32)> {
    (0..)
        .zip(dense.iter().copied())
        .filter(|entry| entry.1 != 0.0)
        .collect()
}

impl Dense {
    fn optimum(&self) -> f64 {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let add = |&(cost, [lower, upper]): &(f64, Bounds)| problem.add_var(cost, (lower, upper));
        let variables: Vec<_> = self.columns.iter().map(add).collect();
        for ([lower, upper], row) in &self.rows {
            let terms = sparse(row)
                .into_iter()
                .map(|(column, value)| (variables[column as usize], value.into()));
            let terms: Vec<_> = terms.collect();
            problem.add_constraint(&terms[..], ComparisonOp::Ge, *lower);
            problem.add_constraint(&terms[..], ComparisonOp::Le, *upper);
        }
        match problem.solve() {
            Ok(solution) => solution.objective(),
            Err(microlp::Error::Infeasible) => f64::INFINITY,
            Err(error) => panic!("{error}"),
        }
    }

    /// The bound that these duals of the rows give, with the costs taken `times`.
    fn bound(&self, duals: &[f64], times: f64) -> f64 {
        let least = |price: f64, [lower, upper]: Bounds| (price * lower).min(price * upper);
        let columns = self
            .columns
            .iter()
            .enumerate()
            .map(|(column, &(cost, bounds))| {
                let paid = self
                    .rows
                    .iter()
                    .zip(duals)
                    .map(|(row, dual)| dual * f64::from(row.1[column]));
                least(times * cost - paid.sum::<f64>(), bounds)
            });
        (self
            .rows
            .iter()
            .zip(duals)
            .map(|(row, &dual)| least(dual, row.0))
            .chain(columns))
        .sum()
    }

    fn add_columns(&mut self, count: usize, lp: &mut DualSimplex, random: &mut Rng) {
        let columns = (0..count).map(|_| {
            let (cost, bounds) = (random.i8(-3..9).into(), [0.0, 1.0]);
            let column = coefficients(self.rows.len(), random);
            self.columns.push((cost, bounds));
            (self.rows.iter_mut().zip(&column)).for_each(|(row, &value)| row.1.push(value));
            Column {
                cost,
                bounds,
                entries: sparse(&column),
            }
        });
        lp.add_columns(columns.collect());
    }

    /// Halves in every column satisfy the new rows.
    fn add_rows(&mut self, count: usize, lp: &mut DualSimplex, random: &mut Rng) {
        let rows = (0..count).map(|_| {
            let row = coefficients(self.columns.len(), random);
            let sum = f64::from(row.iter().sum::<f32>()) / 2.0;
            let (bounds, entries) = (
                [sum, sum + [0.0, 1.0, 100.0][random.usize(..3)]],
                sparse(&row),
            );
            self.rows.push((bounds, row));
            Row { bounds, entries }
        });
        lp.add_rows(rows.collect());
    }

    /// Removes a row and a column, whether they are basic or not.
    fn remove(&mut self, lp: &mut DualSimplex, random: &mut Rng) {
        let (column, row) = (
            random.usize(..self.columns.len()),
            random.usize(..self.rows.len()),
        );
        let marks = |count: usize, gone| (0..count).map(|index| index != gone).collect::<Vec<_>>();
        lp.retain(
            &marks(self.columns.len(), column),
            &marks(self.rows.len(), row),
        );
        self.columns.remove(column);
        self.rows.remove(row);
        self.rows
            .iter_mut()
            .for_each(|row| _ = row.1.remove(column));
    }
}

fn assert_near(found: f64, expected: f64) {
    assert!(
        found == expected || (found - expected).abs() < 1e-5,
        "{found} is not {expected}"
    );
}

#[test]
fn every_solution_and_probe_agrees_with_a_library() {
    let (mut solved, mut infeasible) = (0, 0);
    for seed in 0..150 {
        let (random, lp, mut dense) = (
            &mut Rng::with_seed(seed),
            &mut DualSimplex::default(),
            Dense::default(),
        );
        let size = if seed % 25 == 0 {
            70
        } else {
            random.usize(8..20)
        };
        dense.add_columns(2 * size, lp, random);
        dense.add_rows(size, lp, random);
        for _ in 0..7 {
            let (status, expected) = (lp.solve(NO_LIMITS, &mut Never).unwrap(), dense.optimum());
            if status == Status::Infeasible {
                assert_eq!(expected, f64::INFINITY);
                assert!(dense.bound(lp.ray(), 0.0) > 1e-8);
                infeasible += 1;
                break;
            }
            solved += 1;
            let duals: Vec<f64> = (0..dense.rows.len())
                .map(|row| lp.dual(Variable::Row(row)))
                .collect();
            assert_near(lp.objective(), expected);
            assert_near(dense.bound(&duals, 1.0), expected);

            let (column, bounds) = (
                random.usize(..dense.columns.len()),
                [random.u8(..2).into(); 2],
            );
            let mut branch = dense.clone();
            branch.columns[column].1 = bounds;
            assert_near(
                lp.probe(Variable::Column(column), bounds, NO_LIMITS),
                branch.optimum(),
            );
            assert_near(lp.objective(), expected);
            match random.u8(..5) {
                0 => dense.add_columns(3, lp, random),
                1 => dense.add_rows(3, lp, random),
                2 => dense.remove(lp, random),
                3 => {
                    let standing = |_| {
                        [Standing::Lower, Standing::Upper, Standing::Basic(0.0)][random.usize(..3)]
                    };
                    lp.set_basis(
                        &(0..dense.columns.len() + dense.rows.len())
                            .map(standing)
                            .collect::<Vec<_>>(),
                    );
                }
                _ => {
                    lp.set_bounds(Variable::Column(column), bounds);
                    dense = branch;
                }
            }
        }
    }
    assert!(
        solved > 500 && infeasible > 10,
        "{solved} solved, {infeasible} infeasible"
    );
}
