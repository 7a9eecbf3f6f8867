//! One stop's distances, in the form that is quickest to ask many times.

use super::legs::Legs;

pub(crate) trait Row: Copy {
    /// The distance from the stop to `place`.
    fn to(&self, place: u32) -> f64;
    /// The distance from `place` to the stop.
    fn from(&self, place: u32) -> f64;
    /// The same, given the distance the other way.
    fn back(&self, place: u32, to: f64) -> f64;
}

/// The stop's row and its column of a table.
impl Row for [&[f64]; 2] {
    #[inline(always)]
    fn to(&self, place: u32) -> f64 {
        self[0][place as usize]
    }

    #[inline(always)]
    fn from(&self, place: u32) -> f64 {
        self[1][place as usize]
    }

    #[inline(always)]
    fn back(&self, place: u32, _: f64) -> f64 {
        Row::from(self, place)
    }
}

/// Where there is no table.
impl Row for (&Legs, u32) {
    #[inline(always)]
    fn to(&self, place: u32) -> f64 {
        self.0.compute(self.1, place)
    }

    #[inline(always)]
    fn from(&self, place: u32) -> f64 {
        self.0.compute(place, self.1)
    }

    #[inline(always)]
    fn back(&self, place: u32, to: f64) -> f64 {
        if self.0.is_symmetric {
            to
        } else {
            Row::from(self, place)
        }
    }
}
