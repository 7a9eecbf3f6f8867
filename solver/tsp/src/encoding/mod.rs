//! The canonical bytes of a problem: what is hashed, stored and sent to ranks.
//!
//! Integers are little-endian `u32`s, and a list or a string is preceded by its length.
//!
//! ```text
//! version (1 byte)  name  cities
//! 0, norm, rounding, numbers      points, three numbers each
//!   | 1, numbers                  a symmetric matrix: the triangle below its diagonal
//!   | 2, numbers                  a whole matrix
//! ids  fixed edges  display positions
//! details                         in version 2 only
//! ```
//!
//! A run of numbers opens with their width: 4 bytes if `f32` loses nothing, or else 8.

mod bytes;
mod details;

use self::bytes::{DAMAGED, Decoder, Encoder, code};
use crate::details::Details;
use crate::limits::MAX_MATRIX_CITIES;
use crate::matrix::Triangle;
use crate::{Norm, Problem, ProblemError, Rounding, Weights};

/// A problem without details keeps the first version, and so the id that it has always had.
const VERSION: u8 = 1;
const WITH_DETAILS: u8 = 2;

const POINTS: u8 = 0;
const TRIANGLE: u8 = 1;
const SQUARE: u8 = 2;

// A value's code is its index, so these lists only ever grow at the end.
const NORMS: [Norm; 7] = [
    Norm::Euclidean,
    Norm::Manhattan,
    Norm::Maximum,
    Norm::Att,
    Norm::Geo,
    Norm::Geom,
    Norm::GreatCircle,
];
const ROUNDINGS: [Rounding; 4] = [
    Rounding::None,
    Rounding::Nearest,
    Rounding::Up,
    Rounding::Truncated,
];

impl Problem {
    /// Encodes the problem. Equal problems give equal bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Encoder(self.to_plain_bytes());
        if *self.details() != Details::default() {
            out.0[0] = WITH_DETAILS;
            out.details(self.details());
        }
        out.0
    }

    /// Encodes what a tour needs, in the form that every release can decode. The input's own
    /// columns, and all that only routes need, are left out.
    pub fn to_plain_bytes(&self) -> Vec<u8> {
        let mut out = Encoder(vec![VERSION]);
        out.string(self.name());
        out.count(self.cities());
        match self.weights() {
            Weights::Points {
                norm,
                rounding,
                points,
            } => {
                out.0
                    .extend([POINTS, code(&NORMS, norm), code(&ROUNDINGS, rounding)]);
                out.numbers(points.iter().flatten());
            }
            Weights::Matrix(matrix) if matrix.is_symmetric() => {
                out.0.push(TRIANGLE);
                out.numbers(
                    matrix
                        .rows()
                        .enumerate()
                        .flat_map(|(row, costs)| &costs[..row]),
                );
            }
            Weights::Matrix(matrix) => {
                out.0.push(SQUARE);
                out.numbers(matrix.rows().flatten());
            }
        }
        out.count(self.given_ids().len());
        for id in self.given_ids() {
            out.string(id);
        }
        out.count(self.fixed_edges().len());
        for &(from, to) in self.fixed_edges() {
            out.integer(from);
            out.integer(to);
        }
        out.count(self.display().len());
        out.numbers(self.display().iter().flatten());
        out.0
    }

    /// Decodes what [`Problem::to_bytes`] wrote, and checks it as any other input is checked.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ProblemError> {
        let mut input = Decoder(bytes);
        let version = input.byte()?;
        if ![VERSION, WITH_DETAILS].contains(&version) {
            return Err(ProblemError::Encoding(
                "is in the format of another version of Meguri",
            ));
        }
        let name = input.string()?;
        let problem = input.weights()?.with_name(name);
        let ids = input.list(Decoder::string)?;
        let fixed_edges = input.list(|input| Ok((input.integer()?, input.integer()?)))?;
        let positions = input.count()?;
        let display = input.points(positions)?;
        let details = match version {
            VERSION => Details::default(),
            _ => input.details(problem.cities())?,
        };
        if !input.0.is_empty() {
            return Err(DAMAGED);
        }
        problem
            .with_ids(ids)?
            .with_fixed_edges(fixed_edges)?
            .with_display(display)?
            .with_details(details)
    }
}

impl From<Problem> for Vec<u8> {
    fn from(problem: Problem) -> Self {
        problem.to_bytes()
    }
}

impl TryFrom<Vec<u8>> for Problem {
    type Error = ProblemError;

    fn try_from(bytes: Vec<u8>) -> Result<Self, ProblemError> {
        Self::from_bytes(&bytes)
    }
}

impl Decoder<'_> {
    fn weights(&mut self) -> Result<Problem, ProblemError> {
        let (cities, kind) = (self.count()?, self.byte()?);
        if kind == POINTS {
            let (norm, rounding) = (self.coded(&NORMS)?, self.coded(&ROUNDINGS)?);
            return Problem::from_points(norm, rounding, self.points(cities)?);
        }
        ProblemError::check_size(cities, MAX_MATRIX_CITIES)?;
        let costs = match kind {
            SQUARE => self.numbers(cities * cities)?,
            TRIANGLE => {
                let triangle = self.numbers(cities * (cities - 1) / 2)?;
                Triangle::Lower.unfold(cities, triangle)
            }
            _ => return Err(DAMAGED),
        };
        Problem::from_matrix(cities, costs)
    }
}
