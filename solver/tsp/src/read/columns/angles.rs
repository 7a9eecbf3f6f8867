//! The columns and the notation of a latitude or a longitude.

use crate::read::cells::{HEADED_COLUMNS, Row};
use crate::read::error::{ReadError, quoted};
use crate::read::remarks::Remarks;
use crate::read::settings::Coordinates;
use crate::read::value::angle::{self, Angle, Packing, Side};
use crate::read::value::headings::{Axis, Heading, Vocabulary};
use crate::read::value::number;

/// How one angle is spread over a row.
#[derive(Clone, Debug)]
pub struct AngleColumns {
    is_latitude: bool,
    /// The column of the whole angle, or of its degrees.
    pub column: usize,
    /// The columns of its minutes and its seconds, if it has those.
    pub parts: Vec<usize>,
    /// The column of N and S, or of E and W.
    pub hemisphere: Option<usize>,
    pub packing: Option<Packing>,
    o_is_east: bool,
    /// Whether the heading counts it southwards or westwards.
    is_negative: bool,
}

impl AngleColumns {
    /// The latitude and the longitude whose first columns these are.
    pub fn pair(
        columns: [usize; 2],
        headings: &[Heading],
        data: &[Row],
        given: Option<Coordinates>,
        remarks: &mut Remarks,
    ) -> [Self; 2] {
        let untitled = Heading::default();
        let heading = |column: usize| headings.get(column).unwrap_or(&untitled);
        let parts = headed_parts(columns, headings, data).unwrap_or_else(|| {
            let count = following_parts(columns, headings, data, remarks);
            columns.map(|column| (column + 1..).take(count).collect())
        });
        let letters = [0, 1].map(|axis| hemisphere(columns[axis], &parts[axis], axis == 0, data));
        if columns
            .iter()
            .all(|&column| heading(column).is_minutes() || heading(column).is_seconds())
        {
            remarks.warn("columns that are headed as minutes or seconds are read as degrees; name those of the degrees with --columns");
        }
        let has_seconds = match given {
            Some(Coordinates::Dms) => Some(true),
            Some(Coordinates::Dm) => Some(false),
            Some(_) => None,
            None => columns
                .iter()
                .find_map(|&column| heading(column).packs_seconds())
                .or_else(|| sided_digits(data, columns[0], letters[0])),
        };
        let packing = has_seconds
            .filter(|_| parts[0].is_empty())
            .map(|has_seconds| {
                let is_large = |&column: &usize| {
                    2 * values(data, column)
                        .filter(|value| value.abs() > 360.0)
                        .count()
                        > data.len()
                };
                Packing {
                    has_seconds,
                    mark_after_degrees: !columns.iter().any(is_large),
                }
            });
        [0, 1].map(|axis| {
            let column = columns[axis];
            // One column of letters alone could be anything, unless its heading says.
            let hemisphere = letters[axis]
                .filter(|&own| letters[1 - axis].is_some() || heading(own).is_hemisphere());
            let is_opposite = |own: usize| data.iter().any(|row| matches!(Side::of(row.cell(own)), Some(Side::South | Side::West)));
            if let Some(own) = letters[axis].filter(|&own| hemisphere.is_none() && is_opposite(own)) {
                let letter = quoted(data[0].cell(own));
                remarks.warn(format!("the column with {letter} is not used; if it holds hemispheres, head it NS or EW"));
            }
            let side = |row: &Row| {
                hemisphere.map_or_else(
                    || Angle::parse(row.cell(column))?.side,
                    |letters| Side::of(row.cell(letters)),
                )
            };
            let has = |wanted| data.iter().any(|row| side(row) == Some(wanted));
            let o_is_east =
                has(Side::West) || !has(Side::East) && heading(column).writes_o_for_east();
            if axis == 1 && has(Side::O) {
                remarks.note(if o_is_east {
                    "O for east"
                } else {
                    "O for west"
                });
            }
            Self {
                is_latitude: axis == 0,
                column,
                parts: parts[axis].clone(),
                hemisphere,
                packing,
                o_is_east,
                is_negative: heading(column).is_negative(),
            }
        })
    }

    pub fn name(&self) -> &'static str {
        if self.is_latitude { "lat" } else { "lon" }
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        [self.column]
            .into_iter()
            .chain(self.parts.iter().copied())
            .chain(self.hemisphere)
    }

    /// The angle in a row, in degrees north or east.
    pub fn read(&self, row: &Row) -> Result<f64, ReadError> {
        let cell = row.cell(self.column);
        let fault = |reason: &str| row.error(format!("{} {reason}", quoted(cell)));
        let mut angle = match Angle::parse(cell) {
            Some(angle) => angle,
            None if cell.is_empty() => return Err(row.error(format!("{} is missing", self.name()))),
            None => return Err(fault("is not a finite number or an angle")),
        };
        if !self.parts.is_empty() {
            angle.value = self
                .with_parts(angle.value, row)
                .ok_or_else(|| fault("is not followed by minutes and seconds below 60"))?;
        } else if let Some(packing) = self.packing.filter(|_| angle.is_bare) {
            let wrong = || {
                fault(&format!(
                    "is not {}; for decimal degrees, pass --coordinates degrees",
                    packing.name()
                ))
            };
            angle.value = packing.unpack(angle.value).ok_or_else(wrong)?;
        }
        if let Some(letters) = self.hemisphere {
            angle.side = Some(
                Side::of(row.cell(letters)).ok_or_else(|| fault("has no hemisphere beside it"))?,
            );
        } else if self.is_negative && angle.side.is_none() {
            angle.value = -angle.value.abs();
        }
        let signed = angle.signed(self.is_latitude, self.o_is_east);
        signed.ok_or_else(|| {
            fault(&format!(
                "has a hemisphere that does not fit its sign, or is not that of a {}",
                self.name()
            ))
        })
    }

    fn with_parts(&self, degrees: f64, row: &Row) -> Option<f64> {
        let mut parts = [degrees, 0.0, 0.0];
        for (part, &column) in parts[1..].iter_mut().zip(&self.parts) {
            *part = sixtieths(row.cell(column))?;
        }
        // Just south of the equator, the sign stands on a zero or on the minutes.
        let is_negative = parts.iter().any(|part| part.is_sign_negative());
        let value = angle::from_parts(&parts.map(f64::abs))?;
        Some(if is_negative { -value } else { value })
    }
}

/// Minutes or seconds, with or without their mark. An empty cell has none.
fn sixtieths(cell: &str) -> Option<f64> {
    let digits = cell.trim_end_matches(['\'', '"', '′', '″', '’', '”', '分', '秒', '분', '초']);
    if digits.is_empty() {
        Some(0.0)
    } else {
        number::fraction(digits)
    }
}

fn values(data: &[Row], column: usize) -> impl Iterator<Item = f64> {
    data.iter()
        .filter_map(move |row| Some(Angle::parse(row.cell(column))?.value))
}

/// Whether a latitude such as `4807.04N` or `480702N` has seconds. Its hemisphere and its size
/// show that it is packed.
fn sided_digits(data: &[Row], column: usize, letters: Option<usize>) -> Option<bool> {
    let digits = |row: &Row| {
        let cell = row.cell(column);
        let angle = Angle::parse(cell).filter(|angle| angle.is_bare)?;
        let whole = cell
            .split(['.', ','])
            .next()?
            .bytes()
            .filter(u8::is_ascii_digit);
        (angle.side.is_some() || letters.is_some()).then(|| whole.count())
    };
    let first = digits(&data[0]).filter(|count| matches!(count, 4 | 6))?;
    data.iter()
        .filter_map(digits)
        .all(|count| count == first)
        .then_some(first == 6)
}

/// The columns that are headed as the minutes and the seconds of both angles, wherever they are.
fn headed_parts(
    columns: [usize; 2],
    headings: &[Heading],
    data: &[Row],
) -> Option<[Vec<usize>; 2]> {
    let [lat, lon] = [Axis::Lat, Axis::Lon].map(|axis| {
        let find = |is_part: fn(&Heading) -> bool| {
            let mut headings = headings.iter().take(HEADED_COLUMNS);
            headings
                .position(|heading| is_part(heading) && heading.mentions(axis, Vocabulary::Wider))
                .filter(|column| !columns.contains(column))
        };
        Vec::from_iter(
            [Heading::is_minutes, Heading::is_seconds]
                .into_iter()
                .map_while(find),
        )
    });
    let are_whole = columns
        .iter()
        .flat_map(|&column| values(data, column))
        .all(|value| value.fract() == 0.0);
    (are_whole && !lat.is_empty() && lat.len() == lon.len()).then_some([lat, lon])
}

/// How many columns of minutes and seconds follow both of these columns of whole degrees.
fn following_parts(
    columns: [usize; 2],
    headings: &[Heading],
    data: &[Row],
    remarks: &mut Remarks,
) -> usize {
    let is_whole = |column| values(data, column).all(|value| value.fract() == 0.0);
    let holds_part = |column: usize| {
        let numbers: Vec<_> = data
            .iter()
            .map(|row| row.cell(column))
            .filter(|cell| !cell.is_empty())
            .filter_map(sixtieths)
            .collect();
        let below_sixty = numbers.iter().filter(|part| part.abs() < 60.0).count();
        !columns.contains(&column) && 2 * below_sixty > data.len()
    };
    let follows = |offset: &usize| {
        columns
            .iter()
            .all(|column| is_whole(column + offset - 1) && holds_part(column + offset))
    };
    let parts = (1..=2).take_while(follows).count();
    let is_untitled_or = |offset: usize, test: fn(&Heading) -> bool| {
        columns.iter().all(|column| {
            headings
                .get(column + offset)
                .is_none_or(|heading| heading.is_empty() || test(heading))
        })
    };
    if parts > 0 && !is_untitled_or(1, Heading::is_minutes)
        || parts > 1 && !is_untitled_or(2, Heading::is_seconds)
    {
        remarks.warn("the degrees are whole, so the numbers after them are read as minutes and seconds; if they are not, move those columns");
    }
    parts
}

/// The column that holds only an angle's hemispheres, the nearest first.
fn hemisphere(column: usize, parts: &[usize], is_latitude: bool, data: &[Row]) -> Option<usize> {
    let beside = [
        Some(parts.last().unwrap_or(&column) + 1),
        column.checked_sub(1),
    ];
    let anywhere = 0..data[0].width().min(HEADED_COLUMNS);
    (beside.into_iter().flatten().chain(anywhere))
        .find(|&other| holds_sides(data, other, is_latitude))
}

/// Whether a column names the hemispheres of this axis.
pub fn holds_sides(data: &[Row], column: usize, is_latitude: bool) -> bool {
    let sides: Vec<_> = data
        .iter()
        .filter_map(|row| Side::of(row.cell(column)))
        .collect();
    4 * sides.len() > 3 * data.len() && sides.iter().all(|side| side.is_latitude() == is_latitude)
}
