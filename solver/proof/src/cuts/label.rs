//! A cut gives each place a label, and an edge's coefficient follows from the labels of its ends.

use serde::{Deserialize, Serialize};

/// The bit of [`Label::a`] that stands for the handle of a domino-parity cut.
pub(crate) const HANDLE: u64 = 1;

/// Where a place lies in a cut.
///
/// In a domino-parity cut, bit `i`, from 1, says that it is in that half of domino `i`. In a star,
/// `a` is its level and `b` its [`Tooth`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Label {
    pub a: u64,
    pub b: u64,
}

/// A tooth of a star. The default stands for none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tooth {
    /// From 1.
    pub number: u8,
    pub weight: u8,
}

impl Label {
    /// The label of a subtour cut.
    pub fn of_side(is_inside: bool) -> Self {
        Self {
            a: is_inside.into(),
            b: 0,
        }
    }

    #[inline]
    pub fn of_star(level: u8, tooth: Tooth) -> Self {
        Self {
            a: level.into(),
            b: u16::from_le_bytes([tooth.weight, tooth.number]).into(),
        }
    }

    /// In how many handles of a star the place is.
    #[inline]
    pub fn level(self) -> u8 {
        self.a as u8
    }

    #[inline]
    pub fn tooth(self) -> Tooth {
        let [weight, number] = (self.b as u16).to_le_bytes();
        Tooth { number, weight }
    }
}

/// The kind of a cut, which says how its labels are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Form {
    Parity { dominoes: u8 },
    Star { handles: u8 },
}

impl Form {
    pub const SUBTOUR: Self = Self::Parity { dominoes: 0 };

    /// The coefficient of an edge between places with these labels.
    #[inline]
    pub fn coefficient(self, one: Label, other: Label) -> u32 {
        match self {
            Self::Parity { .. } => {
                let differences = (one.a ^ other.a) | (one.b ^ other.b);
                let joined = (one.a & other.b) | (one.b & other.a) | (differences & HANDLE);
                (differences >> 1).count_ones() + (joined.count_ones() & 1)
            }
            Self::Star { .. } => {
                let teeth = u32::from(one.tooth().weight) + u32::from(other.tooth().weight);
                u32::from(one.level().abs_diff(other.level())) + teeth * u32::from(one.b != other.b)
            }
        }
    }

    /// The most that a solution with no subtours can violate the cut by.
    pub fn scale(self) -> f64 {
        match self {
            Self::Parity { .. } => 1.0,
            Self::Star { handles } => handles.into(),
        }
    }
}
