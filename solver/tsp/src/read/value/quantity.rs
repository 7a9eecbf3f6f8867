//! Numbers with a unit, such as `12.5mm`, `3 km` and `€40`.

use super::number::{self, LONGEST_NUMBER, Number, narrow};

/// What a unit measures. Each currency is a thing of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Length,
    Time,
    Other,
}

/// A unit of length, time or money.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    /// Its spellings in lower case, the usual one first.
    names: &'static str,
    measure: Measure,
    /// In micrometres or seconds, so that it is exact.
    size: f64,
}

const UNITS: [Unit; 18] = {
    const fn unit(names: &'static str, measure: Measure, size: f64) -> Unit {
        Unit {
            names,
            measure,
            size,
        }
    }
    use Measure::{Length, Other, Time};
    [
        unit("µm μm um", Length, 1.0),
        unit("mil mils thou", Length, 25.4),
        unit("mm ㎜ мм 毫米", Length, 1e3),
        unit("cm ㎝ см 厘米", Length, 1e4),
        unit("in inch inches \"", Length, 25_400.0),
        unit("ft feet", Length, 304_800.0),
        unit("yd yards", Length, 914_400.0),
        unit("m metres meters meter м 米 メートル", Length, 1e6),
        unit("km kms ㎞ км 公里 千米 キロ", Length, 1e9),
        unit("mi mile miles", Length, 1_609_344e3),
        unit("s sec secs seconds 秒 초 сек", Time, 1.0),
        unit("min mins minute minutes minuten 分 分钟 분 мин", Time, 60.0),
        unit("h hr hrs hour hours std 時間 小时 시간 ч", Time, 3600.0),
        unit("px", Other, 1.0),
        unit("€ eur", Other, 1.0),
        unit("$ usd", Other, 1.0),
        unit("£ gbp", Other, 1.0),
        unit("¥ ￥ 円 元", Other, 1.0),
    ]
};

impl Unit {
    pub fn named(name: &str) -> Option<Self> {
        let name: String = name
            .chars()
            .map(narrow)
            .flat_map(char::to_lowercase)
            .collect();
        let name = name.trim_end_matches('.');
        (UNITS.into_iter()).find(|unit| unit.names.split(' ').any(|known| known == name))
    }

    /// The unit that closes a heading, as in `minutes` and `Distance (km)`.
    pub fn closing(heading: &str) -> Option<Self> {
        let mut words = heading.rsplit(|c: char| !c.is_alphabetic());
        Self::named(words.find(|word| !word.is_empty())?)
    }

    pub fn name(self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
    }

    /// A value of this unit in another, if both measure the same thing.
    pub fn convert(self, value: f64, to: Self) -> Option<f64> {
        if self == to {
            return Some(value);
        }
        (self.measure == to.measure && self.measure != Measure::Other)
            .then(|| value * self.size / to.size)
    }
}

/// The number and the unit of a cell that has both.
pub fn parse(cell: &str) -> Option<(Number, Unit)> {
    if cell.len() > LONGEST_NUMBER {
        return None;
    }
    let (digits, unit) = match cell.strip_prefix(['€', '$', '£', '¥', '￥']) {
        Some(digits) => (digits, &cell[..cell.len() - digits.len()]),
        None => cell.split_at(cell.trim_end_matches(|c: char| !c.is_numeric()).len()),
    };
    let number = Some(number::parse(digits.trim())).filter(|&number| number != Number::Invalid)?;
    Some((number, Unit::named(unit.trim())?))
}
