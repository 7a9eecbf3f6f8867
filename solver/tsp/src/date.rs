//! The dates that may come with times of day. Only the days between them matter.

/// The number of 30 December 1899, from which Excel counts days.
const EXCEL_EPOCH: i64 = 693_900;

/// The number of a day if its month is written first, and if its day is. `4/1/2026` may be either.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Date([Option<i64>; 2]);

impl Date {
    pub fn of_excel(days: i64) -> Self {
        Self([Some(EXCEL_EPOCH + days); 2])
    }

    /// The date that opens a text, and the rest. `2026-04-01` may stand alone. `4/1/26` and
    /// `1.4.2026` need a time after them, since they could also be lists of hours.
    pub fn opening(text: &str) -> Option<(Self, &str)> {
        let (date, time) = text.split_once([' ', 't']).unwrap_or((text, ""));
        // One mark throughout, since `9.30-12` is a window.
        let parts = date.split(date.matches(['-', '/', '.']).next()?);
        let parts = parts.map(|part| part.parse::<u16>().ok().map(i64::from));
        let days = match parts.collect::<Option<Vec<_>>>()?[..] {
            [year @ (1899..), month, day] => [number(year, month, day); 2],
            [first, second, year @ (..100 | 1899..)] if time.contains(':') => {
                let year = if year < 100 { 2000 + year } else { year };
                [number(year, first, second), number(year, second, first)]
            }
            _ => return None,
        };
        (days != [None; 2]).then_some((Self(days), time.trim()))
    }
}

/// Counts the days from the earliest date of a table.
#[derive(Clone, Copy, Default)]
pub(crate) struct Calendar {
    /// Which of a date's two numbers holds.
    order: usize,
    first: i64,
}

impl Calendar {
    /// A plan is for one shift, so the order of day and month is the one that keeps the dates closest.
    pub fn of(dates: &[Date]) -> Self {
        let in_order = |order: usize| {
            let days = dates.iter().map(|date| date.0[order]);
            // `None` is the least, so one date that cannot be read this way rules the order out.
            let (first, last) = (days.clone().min()??, days.max()??);
            Some((last - first, Self { order, first }))
        };
        let closest = (0..2).filter_map(in_order).min_by_key(|&(span, _)| span);
        closest.map(|(_, calendar)| calendar).unwrap_or_default()
    }

    /// `None` if the date is written in another order than the others.
    pub fn day(self, date: Date) -> Option<i64> {
        Some(date.0[self.order]? - self.first)
    }
}

fn number(year: i64, month: i64, day: i64) -> Option<i64> {
    let is_real = (1..=12).contains(&month) && (1..=31).contains(&day);
    // Counted from March, a year has its leap day last.
    let (year, month) = (year - i64::from(month < 3), (month + 9) % 12);
    is_real.then(|| 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day)
}
