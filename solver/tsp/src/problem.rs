//! A problem: cities, the cost of travel between them, and the edges that a tour must use.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::details::Details;
use crate::ids::{IdIndex, Ids};
use crate::limits::{MAX_MAGNITUDE, MAX_NAME_BYTES, MAX_POINTS};
use crate::own_columns::OwnColumn;
use crate::units::LengthUnit;
use crate::{IdError, Matrix, Norm, ProblemError, Rounding};

/// Where the cost of an edge comes from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Weights {
    /// It is computed from coordinates.
    Points {
        /// The distance between two points.
        norm: Norm,
        /// The rounding that the input asks for.
        rounding: Rounding,
        /// One point a city; `z` is 0 in the plane.
        points: Vec<[f64; 3]>,
    },
    /// It is looked up.
    Matrix(Matrix),
}

/// A travelling-salesperson problem. It is checked when it is built, and has at least one city.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<u8>", into = "Vec<u8>")]
pub struct Problem {
    name: String,
    weights: Weights,
    ids: Ids,
    fixed_edges: Vec<(u32, u32)>,
    display: Vec<[f64; 2]>,
    details: Box<Details>,
}

impl Problem {
    /// A problem whose costs are the distances between points.
    pub fn from_points(
        norm: Norm,
        rounding: Rounding,
        points: Vec<[f64; 3]>,
    ) -> Result<Self, ProblemError> {
        ProblemError::check_size(points.len(), MAX_POINTS)?;
        check_coordinates(&points)?;
        if norm == Norm::GreatCircle
            && let Some(index) = points.iter().position(|point| point[0].abs() > 90.0)
        {
            let (point, value) = (index + 1, points[index][0]);
            return Err(ProblemError::Latitude { point, value });
        }
        Ok(Self::new(Weights::Points {
            norm,
            rounding,
            points,
        }))
    }

    /// A problem whose costs are listed row by row, with `f64::INFINITY` for a missing edge.
    /// The diagonal is ignored.
    pub fn from_matrix(cities: usize, row_major: Vec<f64>) -> Result<Self, ProblemError> {
        Ok(Self::new(Weights::Matrix(Matrix::new(cities, row_major)?)))
    }

    fn new(weights: Weights) -> Self {
        Self {
            name: String::new(),
            weights,
            ids: Ids::default(),
            fixed_edges: Vec::new(),
            display: Vec::new(),
            details: Box::default(),
        }
    }

    /// Names the problem. A long name is cut short.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self.name
            .truncate(self.name.floor_char_boundary(MAX_NAME_BYTES));
        self
    }

    /// Gives each city an id. With an empty list, cities are numbered from 1.
    pub fn with_ids(mut self, ids: Vec<String>) -> Result<Self, ProblemError> {
        self.check_one_a_city("ids", ids.len())?;
        self.ids = Ids::new(ids);
        Ok(self)
    }

    /// Gives each city a position that is used only for drawing.
    pub fn with_display(mut self, positions: Vec<[f64; 2]>) -> Result<Self, ProblemError> {
        self.check_one_a_city("display positions", positions.len())?;
        check_coordinates(&positions)?;
        self.display = positions;
        Ok(self)
    }

    /// Keeps columns of the input, such as addresses, for whoever prints an answer.
    pub fn with_own_columns(mut self, columns: Vec<OwnColumn>) -> Result<Self, ProblemError> {
        let cities = self.cities();
        if let Some(column) = columns.iter().find(|column| column.len() != cities) {
            return Err(ProblemError::Count {
                what: "cells in a column",
                given: column.len(),
                cities,
            });
        }
        self.details.own_columns = columns;
        Ok(self)
    }

    pub(crate) fn with_details(mut self, details: Details) -> Result<Self, ProblemError> {
        if !details.fit(self.cities()) || details.display_on_globe && self.display.is_empty() {
            return Err(ProblemError::Encoding("has details of other cities"));
        }
        *self.details = details;
        Ok(self)
    }

    /// Takes its distances from a matrix of as many cities.
    pub(crate) fn set_matrix(&mut self, matrix: Matrix) {
        self.weights = Weights::Matrix(matrix);
    }

    fn check_one_a_city(&self, what: &'static str, given: usize) -> Result<(), ProblemError> {
        let cities = self.cities();
        if given == 0 || given == cities {
            Ok(())
        } else {
            Err(ProblemError::Count {
                what,
                given,
                cities,
            })
        }
    }

    /// The name, which is empty if the input gave none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of cities.
    pub fn cities(&self) -> usize {
        match &self.weights {
            Weights::Points { points, .. } => points.len(),
            Weights::Matrix(matrix) => matrix.cities(),
        }
    }

    /// What the user calls a city.
    pub fn id(&self, city: u32) -> Cow<'_, str> {
        self.ids.get(city)
    }

    /// The city with an id. Takes time linear in the number of cities.
    pub fn find(&self, id: &str) -> Result<u32, IdError> {
        self.ids.find(id, self.cities() as u32)
    }

    /// Where the costs come from.
    #[inline]
    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    /// Whether every edge costs the same in both directions.
    pub fn is_symmetric(&self) -> bool {
        match &self.weights {
            Weights::Points { .. } => true,
            Weights::Matrix(matrix) => matrix.is_symmetric(),
        }
    }

    /// The edges that every tour must use, sorted, each once.
    pub fn fixed_edges(&self) -> &[(u32, u32)] {
        &self.fixed_edges
    }

    /// The columns of the input besides its ids and coordinates.
    pub fn own_columns(&self) -> &[OwnColumn] {
        &self.details.own_columns
    }

    /// The headings of the own columns that say what stops need: hours, demands and the like.
    pub fn need_headings(&self) -> &[String] {
        &self.details.needs.headings
    }

    /// What distances are counted in, as far as the input says.
    pub fn length_unit(&self) -> LengthUnit {
        match self.weights {
            Weights::Points {
                norm: Norm::Geo, ..
            } => LengthUnit::Kilometres,
            Weights::Points { norm, .. } if norm.is_on_globe() => LengthUnit::Metres,
            _ => self.details.length_unit,
        }
    }

    /// Roughly the memory that its own columns, its stops' needs and its travel times take.
    pub fn size_of_details(&self) -> usize {
        self.details.size()
    }

    pub(crate) fn details(&self) -> &Details {
        &self.details
    }

    /// The caller sees to it that they still fit the cities.
    pub(crate) fn details_mut(&mut self) -> &mut Details {
        &mut self.details
    }

    /// Sets the fixed edges, which the caller has checked.
    pub(crate) fn set_fixed_edges(&mut self, edges: Vec<(u32, u32)>) {
        self.fixed_edges = edges;
    }

    pub(crate) fn id_index(&self) -> IdIndex<'_> {
        self.ids.index(self.cities() as u32)
    }

    pub(crate) fn given_ids(&self) -> &[String] {
        self.ids.given()
    }

    pub(crate) fn display(&self) -> &[[f64; 2]] {
        &self.display
    }
}

fn check_coordinates<const AXES: usize>(points: &[[f64; AXES]]) -> Result<(), ProblemError> {
    let values = points.as_flattened();
    let unusable = |value: &f64| value.is_nan() || value.abs() > MAX_MAGNITUDE;
    match values.iter().position(unusable) {
        Some(index) => Err(ProblemError::Coordinate {
            point: index / AXES + 1,
            value: values[index],
        }),
        None => Ok(()),
    }
}
