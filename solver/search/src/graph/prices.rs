//! Turns distances into integer costs, so that gains add up without rounding errors.
//!
//! Whole distances are multiplied by a power of two and stay exact. Others are scaled so that the
//! longest is about 2^38. The reported length never comes from here: the objective measures it.

use meguri_tsp::{Matrix, Norm, Objective, Rounding, Weights};

use super::node::{Cost, NO_NODE};
use super::site::{Role, Site};
use super::survey::{lesser, survey};

/// The cost of the longest ordinary edge.
pub(crate) const LONGEST: f64 = (1u64 << 38) as f64;
/// The cost of an edge that the problem lacks. A search may pass through tours that use one.
pub(crate) const MISSING: Cost = 1 << 46;
/// The cost of joining two arrivals or two departures, which no tour may do.
pub(crate) const FORBIDDEN: Cost = 1 << 54;
/// The worth of a fixed edge: so low that no exchange gains by taking it out.
pub(crate) const FIXED: Cost = -4 * FORBIDDEN;
/// Whole distances are multiplied by up to this, which leaves room for fractional penalties.
const FINEST: f64 = 1024.0;

pub(super) struct Prices {
    pub objective: Objective,
    kind: Kind,
    /// A distance `d` costs `trunc(d * unit + offset) * multiple`.
    unit: f64,
    offset: f64,
    multiple: Cost,
    /// `unit` times the least distance for each unit of straight line.
    line_unit: f64,
    /// Whether costs are whole distances times the scale. None is more; an outlier's is less.
    pub exact: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Straight,
    Sphere {
        diameter: f64,
    },
    /// Points under another norm.
    Measured,
    Matrix,
}

impl Prices {
    pub fn new(objective: &Objective, sites: &[Site]) -> Self {
        let (kind, stretch, longest, whole) = match objective.problem().weights() {
            Weights::Matrix(matrix) => {
                let (longest, whole) = survey(matrix, LONGEST / 16.0);
                (Kind::Matrix, 0.0, longest, whole)
            }
            Weights::Points { norm, .. } => {
                let (kind, stretch) = match norm {
                    Norm::Euclidean => (Kind::Straight, 1.0),
                    Norm::Att => (Kind::Straight, 0.1f64.sqrt()),
                    Norm::Manhattan => (Kind::Measured, 1.0),
                    Norm::Maximum => (Kind::Measured, 0.577),
                    Norm::Geo | Norm::Geom | Norm::GreatCircle => (
                        Kind::Sphere {
                            diameter: 2.0 * line(sites[0].at, [0.0; 3]),
                        },
                        1.0,
                    ),
                };
                let placed = sites.iter().filter(|site| site.city != NO_NODE);
                let reach = placed
                    .map(|site| line(site.at, sites[0].at))
                    .fold(0.0, f64::max);
                let whole = objective.rounding() != Rounding::None;
                (
                    kind,
                    stretch,
                    4.0 * reach + f64::from(u8::from(whole)),
                    whole,
                )
            }
        };
        let room = LONGEST / longest.max(1e-280);
        let exact = whole && room >= 1.0;
        let (unit, multiple) = if exact {
            (1.0, 1 << room.min(FINEST).log2() as u32)
        } else {
            (room, 1)
        };
        let offset = match objective.rounding() {
            // Just short of 1, so that a whole distance is not rounded up.
            Rounding::Up if exact => 1.0 - (4.0 * f64::EPSILON * longest).max(1e-9),
            Rounding::Truncated if exact => 1.0,
            _ => 0.5,
        };
        Self {
            objective: objective.clone(),
            kind,
            unit,
            offset,
            multiple,
            line_unit: stretch * unit,
            exact,
        }
    }

    /// Costs for each unit of distance.
    pub fn scale(&self) -> f64 {
        self.unit * self.multiple as f64
    }

    pub fn is_straight(&self) -> bool {
        self.kind == Kind::Straight
    }

    pub fn is_spatial(&self) -> bool {
        self.kind != Kind::Matrix
    }

    #[inline(always)]
    pub fn straight(&self, from: [f64; 3], to: [f64; 3]) -> Cost {
        self.floor(line(from, to))
    }

    /// The least cost of an edge whose ends are `gap` apart in a straight line.
    #[inline(always)]
    pub fn floor(&self, gap: f64) -> Cost {
        (gap * self.line_unit + self.offset) as Cost * self.multiple
    }

    /// The matrix, if there is one, and what turns a distance of it into a number that its cost is not
    /// below. That is several times quicker than the cost, for passes over the whole matrix.
    pub fn matrix_floors(&self) -> Option<(&Matrix, impl Fn(f64) -> f64)> {
        let Weights::Matrix(matrix) = self.objective.problem().weights() else {
            return None;
        };
        let scale = self.scale();
        Some((matrix, move |distance| {
            lesser(distance * scale, LONGEST) - 1.0
        }))
    }

    #[inline(never)]
    pub fn general(&self, a: &Site, b: &Site) -> Cost {
        let (from, to) = match (a.role, b.role) {
            (Role::Whole, _) | (Role::Departure, Role::Arrival) => (a, b),
            (Role::Arrival, Role::Departure) => (b, a),
            _ => return FORBIDDEN,
        };
        if from.city == to.city || from.city == NO_NODE || to.city == NO_NODE {
            return 0;
        }
        match self.kind {
            Kind::Straight => self.straight(from.at, to.at),
            Kind::Sphere { diameter } => {
                self.floor(diameter * (line(from.at, to.at) / diameter).min(1.0).asin())
            }
            Kind::Measured | Kind::Matrix => {
                // A call for each look into a matrix would take as long as the look itself.
                let distance = match self.objective.problem().weights() {
                    Weights::Matrix(matrix) => matrix.get(from.city, to.city),
                    Weights::Points { .. } => self.objective.distance(from.city, to.city),
                };
                let cost = distance * self.scale();
                if cost <= LONGEST {
                    (cost + 0.5f64.copysign(cost)) as Cost
                } else {
                    outlier(cost)
                }
            }
        }
    }
}

/// Keeps the order of costs beyond [`LONGEST`] without letting their sums overflow.
#[cold]
fn outlier(cost: f64) -> Cost {
    if cost.is_finite() {
        (LONGEST * (1.0 + (cost / LONGEST).ln() / 16.0)) as Cost
    } else {
        MISSING
    }
}

#[inline(always)]
fn line(a: [f64; 3], b: [f64; 3]) -> f64 {
    let [x, y, z] = [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
    (x * x + y * y + z * z).sqrt()
}
