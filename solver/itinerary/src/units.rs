//! Distances and times in the units that suit them.

use meguri_tsp::{LengthUnit, TimeUnit, Window};

use crate::cell::Cell;

/// An itinerary shorter than this is given in metres.
const SHORT_KILOMETRES: f64 = 5.0;

/// How an itinerary's distances and times are shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    symbol: Option<&'static str>,
    /// How many of the problem's units of distance make one that is shown.
    divisor: f64,
    decimals: usize,
    is_clock: bool,
    /// The symbol and the divisor of the unit that a long itinerary is shown in.
    pub(crate) large: Option<(&'static str, f64)>,
}

impl Units {
    /// The units for these `legs`, which are counted in the `given` ones.
    pub(crate) fn new(legs: impl Iterator<Item = f64> + Clone, given: meguri_tsp::Units) -> Self {
        let total: f64 = legs.clone().sum();
        let large = match given.length {
            LengthUnit::Metres => Some(("km", 1000.0)),
            LengthUnit::Kilometres => Some(("km", 1.0)),
            LengthUnit::Miles => Some(("mi", 1.0)),
            LengthUnit::Seconds => Some(("min", 60.0)),
            _ => None,
        };
        let (symbol, divisor, decimals) = match large {
            Some(("km", by)) if total / by < SHORT_KILOMETRES => (Some("m"), by / 1000.0, 0),
            Some((symbol, divisor)) => (Some(symbol), divisor, 1),
            None => (None, 1.0, decimals(legs, total)),
        };
        Self {
            symbol,
            divisor,
            decimals,
            is_clock: given.time == TimeUnit::Clock,
            large,
        }
    }

    /// A whole length with its unit, as an itinerary would show it, if that unit is known.
    pub fn length_of(length: f64, unit: LengthUnit) -> Option<String> {
        let given = meguri_tsp::Units {
            length: unit,
            time: TimeUnit::None,
        };
        let units = Self::new([length].into_iter(), given);
        units.symbol.map(|_| units.length(length))
    }

    /// The unit of distance that is shown, if the problem has one.
    pub fn symbol(self) -> Option<&'static str> {
        self.symbol
    }

    /// Whether times are seconds from midnight, and not a benchmark's bare numbers.
    pub fn is_clock(self) -> bool {
        self.is_clock
    }

    /// One of the problem's distances, in the unit that is shown.
    pub fn distance(self, distance: f64) -> Cell<'static> {
        Cell::Fixed(distance / self.divisor, self.decimals)
    }

    /// The same with its unit, as in `12.4 km`.
    pub fn length(self, distance: f64) -> String {
        match self.symbol {
            Some(symbol) => format!("{} {symbol}", self.distance(distance)),
            None => self.distance(distance).to_string(),
        }
    }

    /// A moment, to the minute if it is on the clock.
    pub fn time(self, time: f64) -> Cell<'static> {
        match self.is_clock {
            true => Cell::Clock(minutes(time)),
            false => Cell::rounded(hundredths(time)),
        }
    }

    /// From one moment to another. It is the difference of the two as they are shown, so that a
    /// row adds up.
    pub(crate) fn between(self, from: f64, to: f64) -> f64 {
        match self.is_clock {
            true => minutes(to).saturating_sub(minutes(from)) as f64,
            false => hundredths(to) - hundredths(from),
        }
    }

    /// What [`Self::between`] gave, or a sum of such.
    pub(crate) fn duration(self, between: f64) -> Cell<'static> {
        match self.is_clock {
            true => Cell::Duration(between as i64),
            false => Cell::rounded(between),
        }
    }

    /// Windows as in `09:00–12:00, from 14:00`.
    pub fn windows(self, windows: &[Window]) -> String {
        let window = |&Window { opens, closes }: &Window| match (opens > 0.0, closes.is_finite()) {
            (true, true) => Some(format!("{}–{}", self.time(opens), self.time(closes))),
            (true, false) => Some(format!("from {}", self.time(opens))),
            (false, true) => Some(format!("by {}", self.time(closes))),
            (false, false) => None,
        };
        Vec::from_iter(windows.iter().filter_map(window)).join(", ")
    }
}

fn minutes(seconds: f64) -> i64 {
    (seconds / 60.0).round() as i64
}

fn hundredths(time: f64) -> f64 {
    (time * 100.0).round() / 100.0
}

/// As many as give a typical leg three digits, or fewer if those show every leg exactly.
fn decimals(legs: impl Iterator<Item = f64> + Clone, total: f64) -> usize {
    let typical = total.abs() / legs.clone().count().max(1) as f64;
    let most = (2.0 - typical.log10().floor()).clamp(1.0, 12.0) as usize;
    let is_exact = |decimals: &usize| {
        let mut scaled = legs.clone().map(|leg| leg * 10_f64.powi(*decimals as i32));
        scaled.all(|leg| (leg - leg.round()).abs() <= 1e-9 * leg.abs())
    };
    (0..most).find(is_exact).unwrap_or(most)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn units(legs: &[f64], length: LengthUnit) -> Units {
        let time = TimeUnit::Clock;
        Units::new(legs.iter().copied(), meguri_tsp::Units { length, time })
    }

    #[test]
    fn a_length_has_the_unit_and_the_decimals_that_suit_it() {
        use LengthUnit::{Kilometres, Metres, Miles, Seconds, Unknown};
        let total =
            |legs: &[f64], unit| units(legs, unit).length(legs.iter().fold(0.0, |a, b| a + b));
        assert_eq!(total(&[1.0, 2.0], Miles), "3.0 mi");
        assert_eq!(total(&[60.0, 30.0], Seconds), "1.5 min");
        assert_eq!(total(&[400.2, 900.0], Metres), "1300 m");
        assert_eq!(total(&[4000.0, 8440.0], Metres), "12.4 km");
        assert_eq!(total(&[1.0, 2.0], Kilometres), "3000 m");
        assert_eq!(total(&[100.0, 200.0], Kilometres), "300.0 km");
        assert_eq!(total(&[3.0, 4.0], Unknown), "7");
        assert_eq!(total(&[3.1, 4.2], Unknown), "7.3");
        assert_eq!(total(&[0.001_234_5, 0.001], Unknown), "0.00223");
        assert_eq!(total(&[], Unknown), "0");
    }

    #[test]
    fn times_are_on_the_clock_and_mark_the_next_day() {
        let units = units(&[], LengthUnit::Unknown);
        let hours = |hours: f64| hours * 3600.0;
        let windows = [
            [0.0, hours(9.5)],
            [hours(22.0), hours(25.0)],
            [hours(26.0), f64::INFINITY],
        ];
        assert_eq!(
            units.windows(&windows.map(|[opens, closes]| Window { opens, closes })),
            "by 09:30, 22:00–01:00 +1d, from 02:00 +1d"
        );
        // 08:00:29 and 08:00:31 are shown a minute apart.
        assert_eq!(units.between(hours(8.0) + 29.0, hours(8.0) + 31.0), 1.0);
    }
}
