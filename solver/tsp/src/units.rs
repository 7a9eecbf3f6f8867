//! What distances and times are counted in.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Seconds in a day.
pub(crate) const DAY: f64 = 86_400.0;

/// What a distance is counted in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LengthUnit {
    /// The input does not say.
    #[default]
    Unknown,
    /// Metres, as between latitudes and longitudes.
    Metres,
    /// Kilometres.
    Kilometres,
    /// Statute miles.
    Miles,
    /// Seconds of travel, where a matrix gives times and no distances.
    Seconds,
}

impl LengthUnit {
    /// How many metres one of it is, if it is a known length.
    pub fn metres(self) -> Option<f64> {
        match self {
            Self::Metres => Some(1.0),
            Self::Kilometres => Some(1000.0),
            Self::Miles => Some(1609.344),
            Self::Unknown | Self::Seconds => None,
        }
    }

    /// Its symbol, which is empty if it is unknown.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Unknown => "",
            Self::Metres => "m",
            Self::Kilometres => "km",
            Self::Miles => "mi",
            Self::Seconds => "s",
        }
    }
}

/// What a time is counted in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeUnit {
    /// There are no times: all of them are zero.
    #[default]
    None,
    /// The input's own numbers, as in Solomon's files.
    Plain,
    /// Seconds. A moment counts from the midnight before the shift, so 01:00 that night is 90,000.
    Clock,
}

impl TimeUnit {
    /// A moment as a message gives it: `09:30`, `25:00` or `912.5`.
    pub fn moment(self, time: f64) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            let seconds = time.round() as u64;
            let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
            match self {
                Self::Clock if second == 0 => write!(f, "{hour:02}:{minute:02}"),
                Self::Clock => write!(f, "{hour:02}:{minute:02}:{second:02}"),
                Self::None | Self::Plain => write!(f, "{}", (time * 1e6).round() / 1e6),
            }
        })
    }
}

/// The units of a problem or a schedule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Units {
    /// Of distances.
    pub length: LengthUnit,
    /// Of moments and durations.
    pub time: TimeUnit,
}
