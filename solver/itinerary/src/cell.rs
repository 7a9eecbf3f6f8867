//! A value in a table. Each format shows it in its own way; displayed, it is as people read it.

use std::borrow::Cow;
use std::fmt;

pub(crate) const MINUTES_A_DAY: i64 = 24 * 60;

/// A value in a table.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    /// Nothing.
    Empty,
    /// Text, which may be a user's.
    Text(Cow<'a, str>),
    /// A number, shown without needless decimals.
    Number(f64),
    /// A number, and how many decimals it is shown with.
    Fixed(f64, usize),
    /// A time of day, in minutes from the first day's midnight.
    Clock(i64),
    /// A length of time, in minutes.
    Duration(i64),
}

impl Cell<'_> {
    /// A sum or a difference, without the noise that it has gathered.
    pub(crate) fn rounded(value: f64) -> Self {
        let rounded = format!("{value:.9e}").parse().unwrap_or(value);
        Self::Number(if value.abs() < 1e9 {
            rounded
        } else {
            value.round()
        })
    }

    /// As it is displayed, but the next day's 01:30 is 25:30, which sorts and which a spreadsheet
    /// takes for that time.
    pub(crate) fn for_programs(&self) -> String {
        match self {
            Self::Clock(minutes) => format!("{:02}:{:02}", minutes / 60, minutes % 60),
            other => other.to_string(),
        }
    }
}

impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Empty => Ok(()),
            Self::Text(ref text) => f.write_str(text),
            Self::Number(value) => write!(f, "{value}"),
            Self::Fixed(value, decimals) => write!(f, "{value:.decimals$}"),
            Self::Clock(minutes) => {
                let of_day = minutes.rem_euclid(MINUTES_A_DAY);
                write!(f, "{:02}:{:02}", of_day / 60, of_day % 60)?;
                match minutes.div_euclid(MINUTES_A_DAY) {
                    0 => Ok(()),
                    days => write!(f, " {days:+}d"),
                }
            }
            Self::Duration(minutes @ ..60) => write!(f, "{minutes} min"),
            Self::Duration(minutes) => write!(f, "{} h {:02} min", minutes / 60, minutes % 60),
        }
    }
}
