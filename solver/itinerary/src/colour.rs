//! The colour of each route, which is the same in every picture, sheet and page.

use std::fmt;

/// These are told apart most easily, and white text can be read on each.
const FIRST: [u32; 10] = [
    0x2563eb, 0xe2560b, 0x0d9488, 0xb82bd0, 0xa67c00, 0xdb2777, 0x4d8f12, 0x6d3fe0, 0x0b87b8,
    0x9a4a2a,
];

/// Of text, of text that matters less, and of what is not served.
pub(crate) const INK: Colour = Colour(0x181f33);
pub(crate) const QUIET: Colour = Colour(0x555c70);
pub(crate) const ALARM: Colour = Colour(0xc9392b);

/// A colour, which is displayed as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(u32);

impl Colour {
    /// The colour of the route at this place in the list.
    pub(crate) fn of_route(place: usize) -> Self {
        if let Some(&rgb) = FIRST.get(place) {
            return Self(rgb);
        }
        // Steps of the golden angle keep the hues of neighbours in the list far apart.
        let hue = (place as f64 * 137.508).to_radians();
        let middle = [105.0, 125.0, 88.0][place % 3];
        let channel = |third: f64| {
            let angle = hue - third * std::f64::consts::TAU / 3.0;
            (middle + 85.0 * angle.cos()) as u32
        };
        // Green looks the lightest, and must still be read on white.
        Self(channel(0.0) << 16 | (channel(1.0) * 4 / 5) << 8 | channel(2.0))
    }

    /// A shade in which small text is read easily.
    pub(crate) fn darker(self) -> Self {
        Self(self.0 - (self.0 >> 2 & 0x3f3f3f))
    }
}

impl From<Colour> for rust_xlsxwriter::Color {
    fn from(colour: Colour) -> Self {
        Self::RGB(colour.0)
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}
