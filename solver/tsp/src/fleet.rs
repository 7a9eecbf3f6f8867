//! The options that ask for routes in place of a tour.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::clock::{self, Typed};
use crate::stop::Window;
use crate::units::{DAY, LengthUnit};

/// A fleet of vehicles that are all alike, and what they are to minimise. The default says
/// nothing, and so asks for a tour unless the problem has a fleet of its own.
///
/// It may grow, so end a literal with `..Fleet::default()`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Fleet {
    /// The most vehicles that may be used.
    pub vehicles: Option<u32>,
    /// The most demand that each can serve.
    pub capacity: Option<f64>,
    /// When they may leave, and by when they have ended.
    pub shift: Option<Shift>,
    /// How fast they travel.
    pub speed: Option<Speed>,
    /// What is minimised. The default is the total.
    pub goal: Option<Goal>,
    /// Cuts each distance to one decimal, as the DIMACS challenge did.
    pub dimacs: bool,
}

impl Fleet {
    /// Whether it says nothing.
    pub fn is_unset(&self) -> bool {
        *self == Self::default()
    }
}

/// What routes minimise, once they serve as much as they can.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Goal {
    /// The sum of their distances.
    #[default]
    Total,
    /// The distance of the longest, and then the sum.
    Longest,
}

impl Goal {
    /// The name that users write.
    pub fn name(self) -> &'static str {
        match self {
            Self::Total => "total",
            Self::Longest => "longest",
        }
    }
}

impl FromStr for Goal {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut goals = [Self::Total, Self::Longest].into_iter();
        (goals.find(|goal| goal.name().eq_ignore_ascii_case(text)))
            .ok_or("expected total or longest")
    }
}

/// Working hours, such as `08:00-17:00` or `22:00-06:00`. It prints as it was typed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shift {
    text: String,
    /// In seconds from midnight, if it can be times of day.
    pub(crate) on_clock: Option<Window>,
    /// In the problem's own unit, if it is two bare numbers.
    pub(crate) bare: Option<Window>,
}

impl FromStr for Shift {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a start and an end, such as 08:00-17:00";
        let spans = clock::spans(text).ok_or(EXPECTED)?;
        let [[opens, closes]] = &spans[..] else {
            return Err(EXPECTED);
        };
        let window = |value: fn(&Typed) -> Option<f64>| {
            Some(Window {
                opens: opens.as_ref().map_or(Some(0.0), value)?,
                closes: closes.as_ref().map_or(Some(f64::INFINITY), value)?,
            })
        };
        let bare = window(|typed| match typed {
            Typed::Bare(value, _) => Some(*value),
            Typed::Clock { .. } => None,
        });
        let on_clock = window(Typed::on_clock);
        if on_clock
            .is_some_and(|it| 0.0 < it.closes && it.closes < it.opens && it.opens < DAY / 2.0)
            && bare.is_none_or(|it| it.closes < it.opens)
        {
            return Err(
                "it ends before it starts; write 17:00 for the afternoon, or 5:00+1 for the next day",
            );
        }
        let on_clock = on_clock.map(|Window { opens, closes }| Window {
            opens,
            closes: if closes < opens { closes + DAY } else { closes },
        });
        let has_time = |window: &Window| window.opens < window.closes;
        match (on_clock.filter(has_time), bare.filter(has_time)) {
            (None, None) if on_clock.or(bare).is_some() => Err("it must end after it starts"),
            (None, None) => Err(EXPECTED),
            (on_clock, bare) => Ok(Self {
                text: text.trim().into(),
                on_clock,
                bare,
            }),
        }
    }
}

/// A speed, such as `30km/h`, `20mph`, `8m/s` or `1/min`. It prints as it was typed.
///
/// Without a unit of length it counts the problem's own. A bare number is kilometres an hour where
/// distances have a unit, and otherwise the problem's distance in an hour or in its own unit of time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Speed {
    text: String,
    pub(crate) distance: f64,
    pub(crate) length: LengthUnit,
    /// The seconds in which the distance is covered, if it says.
    pub(crate) seconds: Option<f64>,
}

impl FromStr for Speed {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a speed above zero, such as 30km/h, 20mph or 1/min";
        let plain = clock::plain(text).replace(' ', "");
        let hourly = plain.strip_prefix("時速").map(|rest| format!("{rest}/h"));
        let plain = hourly.unwrap_or(plain);
        let digits = plain.find(|c: char| !c.is_ascii_digit() && c != '.');
        let (digits, unit) = plain.split_at(digits.unwrap_or(plain.len()));
        let (length, time) = match unit {
            "kmh" | "kph" | "kmph" => ("km", Some("h")),
            "mph" => ("mi", Some("h")),
            "" => ("", None),
            _ => (unit
                .split_once('/')
                .map(|(length, time)| (length, Some(time))))
            .ok_or(EXPECTED)?,
        };
        let distance = digits.parse().ok();
        Ok(Self {
            text: text.trim().into(),
            distance: (distance.filter(|value| (1e-9..=1e15).contains(value))).ok_or(EXPECTED)?,
            length: match length {
                "" => LengthUnit::Unknown,
                "m" => LengthUnit::Metres,
                "km" | "キロ" => LengthUnit::Kilometres,
                "mi" | "miles" => LengthUnit::Miles,
                _ => return Err(EXPECTED),
            },
            seconds: (time.map(|name| clock::unit_seconds(name).ok_or(EXPECTED))).transpose()?,
        })
    }
}

macro_rules! as_typed {
    ($($name:ident),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.text)
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.text
            }
        }

        impl TryFrom<String> for $name {
            type Error = &'static str;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse()
            }
        }
    )*};
}

as_typed!(Shift, Speed);
