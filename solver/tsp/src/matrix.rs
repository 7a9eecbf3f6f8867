//! A square table of travel costs.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::ProblemError;
use crate::limits::{MAX_MAGNITUDE, MAX_MATRIX_CITIES};

/// The cost from each city to each other. A missing edge costs infinity; the diagonal is zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Matrix {
    cities: usize,
    costs: Vec<f64>,
    symmetric: bool,
}

impl Matrix {
    pub(crate) fn new(cities: usize, mut costs: Vec<f64>) -> Result<Self, ProblemError> {
        ProblemError::check_size(cities, MAX_MATRIX_CITIES)?;
        if costs.len() != cities * cities {
            let costs = costs.len();
            return Err(ProblemError::NotSquare { cities, costs });
        }
        // Files put anything on the diagonal, and no tour uses it.
        for cost in costs.iter_mut().step_by(cities + 1) {
            *cost = 0.0;
        }
        let usable = |&cost: &f64| cost.abs() <= MAX_MAGNITUDE || cost == f64::INFINITY;
        if let Some(index) = costs.iter().position(|cost| !usable(cost)) {
            return Err(ProblemError::Cost {
                row: index / cities + 1,
                column: index % cities + 1,
                value: costs[index],
            });
        }
        let symmetric = (0..cities)
            .all(|from| (0..from).all(|to| costs[from * cities + to] == costs[to * cities + from]));
        Ok(Self {
            cities,
            costs,
            symmetric,
        })
    }

    /// The cost of going from one city to another.
    #[inline]
    pub fn get(&self, from: u32, to: u32) -> f64 {
        self.costs[from as usize * self.cities + to as usize]
    }

    /// The costs of going from one city to each, with 0 for itself.
    #[inline]
    pub fn row(&self, from: u32) -> &[f64] {
        &self.costs[from as usize * self.cities..][..self.cities]
    }

    pub(crate) fn cities(&self) -> usize {
        self.cities
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The first edge that costs less than nothing.
    pub(crate) fn first_negative(&self) -> Option<(u32, u32)> {
        let index = self.costs.iter().position(|&cost| cost < 0.0)?;
        Some(((index / self.cities) as u32, (index % self.cities) as u32))
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.costs.iter().all(|cost| cost.is_finite())
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> + Clone {
        self.costs.chunks_exact(self.cities)
    }
}

/// The half of a symmetric matrix that is written down, row by row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Triangle {
    Lower,
    LowerWithDiagonal,
    Upper,
    UpperWithDiagonal,
}

impl Triangle {
    /// The columns that a row holds.
    pub fn columns(self, row: usize, cities: usize) -> Range<usize> {
        match self {
            Self::Lower => 0..row,
            Self::LowerWithDiagonal => 0..row + 1,
            Self::Upper => row + 1..cities,
            Self::UpperWithDiagonal => row..cities,
        }
    }

    /// The whole matrix, row by row.
    pub fn unfold(self, cities: usize, half: Vec<f64>) -> Vec<f64> {
        let cells =
            (0..cities).flat_map(|row| self.columns(row, cities).map(move |column| (row, column)));
        let mut costs = vec![0.0; cities * cities];
        for ((row, column), cost) in cells.zip(half) {
            costs[row * cities + column] = cost;
            costs[column * cities + row] = cost;
        }
        costs
    }
}
