//! Which parts of a picture are taken, so that nothing is printed over anything else.

use std::ops::Range;

pub(super) type Point = [f64; 2];

/// The side of a square of the grid, in pixels.
const GRAIN: f64 = 2.0;

/// The distances at which a label is tried from its place, in pixels.
const REACHES: [f64; 7] = [0.0, 9.0, 18.0, 30.0, 44.0, 62.0, 85.0];
/// A label within this many pixels of its mark needs no line.
const NEAR_ENOUGH: f64 = 5.0;
const DIRECTIONS: usize = 16;
/// A pixel of distance is as bad as this many squares of a route under the label.
const REACH_COST: f64 = 1.6;

/// An upright rectangle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Area {
    pub centre: Point,
    pub half: [f64; 2],
}

impl Area {
    pub fn square(centre: Point, half: f64) -> Self {
        Self {
            centre,
            half: [half; 2],
        }
    }

    /// Its point that is nearest to another.
    pub fn nearest(self, to: Point) -> Point {
        [0, 1].map(|axis| {
            let (centre, half) = (self.centre[axis], self.half[axis]);
            to[axis].clamp(centre - half, centre + half)
        })
    }

    pub fn overlaps(self, other: Self) -> bool {
        let gap = |axis: usize| (self.centre[axis] - other.centre[axis]).abs();
        (0..2).all(|axis| gap(axis) < self.half[axis] + other.half[axis])
    }
}

/// Where a label has found room.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub area: Area,
    /// Whether it is too far from its place to be understood without a line.
    pub is_far: bool,
    /// Whether a line runs under it.
    pub is_crossed: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Square {
    Free,
    /// A line runs through it, which a label had better not hide.
    Crossed,
    Taken,
}

pub(super) struct Space {
    size: [usize; 2],
    squares: Vec<Square>,
}

impl Space {
    pub fn new(pixels: [f64; 2]) -> Self {
        let size = pixels.map(|side| (side / GRAIN) as usize);
        Self {
            size,
            squares: vec![Square::Free; size[0] * size[1]],
        }
    }

    pub fn take(&mut self, area: Area) {
        for row in self.rows(area) {
            self.squares[row].fill(Square::Taken);
        }
    }

    pub fn cross(&mut self, from: Point, to: Point) {
        for square in self.along(from, to) {
            if self.squares[square] == Square::Free {
                self.squares[square] = Square::Crossed;
            }
        }
    }

    pub fn is_free(&self, area: Area) -> bool {
        self.crossings(area).is_some()
    }

    /// Takes the best room for a label of `half` size, about a mark of this `radius`, at one of the
    /// first so many `reaches`. There may be none.
    pub fn place(
        &mut self,
        at: Point,
        radius: f64,
        half: [f64; 2],
        reaches: usize,
    ) -> Option<Spot> {
        let mut best: Option<(f64, Spot)> = None;
        for &reach in REACHES.iter().take(reaches) {
            if best.is_some_and(|(cost, _)| cost <= reach * REACH_COST) {
                break;
            }
            for direction in 0..DIRECTIONS {
                let angle = direction as f64 / DIRECTIONS as f64 * std::f64::consts::TAU;
                let way = [angle.cos(), -angle.sin()];
                // Round a square, not a circle, since that is the room that a mark takes.
                let clear = (radius + GRAIN + 0.5) / way[0].abs().max(way[1].abs());
                let step = |length: f64| [0, 1].map(|axis| at[axis] + way[axis] * length);
                let near = step(clear + reach);
                let centre =
                    [0, 1].map(|axis| near[axis] + half[axis] * (way[axis] * 2.0).clamp(-1.0, 1.0));
                let area = Area { centre, half };
                let Some(crossings) = self.crossings(area) else {
                    continue;
                };
                let line = self.along(step(clear), near);
                let blocked = line.filter(|&it| self.squares[it] == Square::Taken).count();
                // Straight beside its mark, a label is least easily taken for another's.
                let slant = if direction % (DIRECTIONS / 2) == 0 {
                    0.0
                } else {
                    6.0
                };
                // Touching a line at all is worse than that, and a line through a label is worst.
                let cost = (crossings + 7 * crossings.min(1) + 12 * blocked) as f64
                    + reach * REACH_COST
                    + slant;
                if best.is_none_or(|(least, _)| cost < least) {
                    let spot = Spot {
                        area,
                        is_far: distance(at, area.nearest(at)) > radius + NEAR_ENOUGH,
                        is_crossed: crossings > 0,
                    };
                    best = Some((cost, spot));
                }
            }
        }
        let (_, spot) = best?;
        self.cross(at, spot.area.nearest(at));
        self.take(spot.area);
        Some(spot)
    }

    /// How many of its squares a line runs through, if it is within the picture and none is taken.
    fn crossings(&self, area: Area) -> Option<usize> {
        let is_within = |axis: usize| {
            let (centre, half) = (area.centre[axis], area.half[axis]);
            centre - half >= GRAIN && centre + half <= (self.size[axis] - 1) as f64 * GRAIN
        };
        if !(0..2).all(is_within) {
            return None;
        }
        let mut crossings = 0;
        for square in self.rows(area).flat_map(|row| &self.squares[row]) {
            match square {
                Square::Free => {}
                Square::Crossed => crossings += 1,
                Square::Taken => return None,
            }
        }
        Some(crossings)
    }

    /// The squares that an area touches, row by row.
    fn rows(&self, area: Area) -> impl Iterator<Item = Range<usize>> + use<> {
        let [across, down] = [0, 1].map(|axis| {
            let (centre, half) = (area.centre[axis], area.half[axis]);
            let square = |pixel: f64| (pixel as usize).min(self.size[axis]);
            square((centre - half) / GRAIN)..square(((centre + half) / GRAIN).ceil())
        });
        let width = self.size[0];
        down.map(move |row| row * width + across.start..row * width + across.end)
    }

    /// The squares that a line runs through.
    fn along(&self, from: Point, to: Point) -> impl Iterator<Item = usize> + use<> {
        let steps = (distance(from, to) / GRAIN).ceil() as usize;
        let size = self.size;
        (0..steps).map(move |step| {
            let point = between(from, to, (step + 1) as f64 / steps as f64);
            let [x, y] = [0, 1].map(|axis| ((point[axis] / GRAIN) as usize).min(size[axis] - 1));
            y * size[0] + x
        })
    }
}

pub(super) fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

pub(super) fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}
