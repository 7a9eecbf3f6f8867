//! A job's options as named values, for summaries to group by and for exports to list.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use meguri_model::Setup;
use meguri_tsp::{Distance, Goal};

/// One value of a job or a run.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(super) enum Value {
    None,
    Flag(bool),
    Integer(i128),
    Number(f64),
    Span(Duration),
    Time(Timestamp),
    Text(String),
}

/// No stored number is NaN.
impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::None => {}
            Self::Flag(flag) => flag.hash(state),
            Self::Integer(number) => number.hash(state),
            // The sum turns -0 into 0, which it equals.
            Self::Number(number) => (number + 0.0).to_bits().hash(state),
            Self::Span(span) => span.hash(state),
            Self::Time(time) => time.hash(state),
            Self::Text(text) => text.hash(state),
        }
    }
}

macro_rules! values {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

values!(bool => Flag, i32 => Integer, u32 => Integer, i64 => Integer, u64 => Integer, f64 => Number, Duration => Span,
    Timestamp => Time, &str => Text);

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::None, Into::into)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Flag(flag) => flag.fmt(f),
            Self::Integer(number) => number.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Span(span) => write!(f, "{}s", span.as_secs_f64()),
            Self::Time(time) => write!(f, "{time:.6}"),
            Self::Text(text) => text.fmt(f),
        }
    }
}

impl Value {
    /// Whether `text` spells this value, as `5m` and `300s` both spell five minutes.
    pub fn is(&self, text: &str) -> bool {
        let number = || match text.strip_suffix('%') {
            Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
            None => text.parse(),
        };
        match self {
            Self::Number(value) => number() == Ok(*value),
            Self::Span(span) => {
                let spelled = text.parse::<SignedDuration>();
                spelled.is_ok_and(|it| it.unsigned_abs() == *span)
                    || number() == Ok(span.as_secs_f64())
            }
            _ => self.to_string() == text,
        }
    }
}

/// An option's name, and how to read it.
pub(super) type Field<T> = (&'static str, fn(&T) -> Value);

/// Those that others follow from come first. Spans of time are marked by `_seconds`.
pub(super) const OPTIONS: &[Field<Setup>] = &[
    ("algorithm", |it| it.search.algorithm.name().into()),
    ("ranks", |it| it.ranks.into()),
    ("groups", |it| it.search.groups.into()),
    ("cooperation", cooperation),
    ("transport", |it| it.transport.map(|it| it.name()).into()),
    ("time_limit_seconds", |it| it.search.stop.time_limit.into()),
    ("target_length", |it| it.search.stop.target_length.into()),
    ("target_gap", |it| it.search.stop.target_gap.into()),
    ("stall_time_seconds", |it| it.search.stop.stall_time.into()),
    ("max_steps", |it| it.search.stop.max_steps.into()),
    ("tabu_candidates", |it| it.search.tabu.candidates.into()),
    ("tabu_tenure", |it| it.search.tabu.tenure.into()),
    ("tabu_worsening_ratio", |it| {
        it.search.tabu.worsening_ratio.into()
    }),
    ("tabu_small_stall", |it| it.search.tabu.small_stall.into()),
    ("tabu_medium_stall", |it| it.search.tabu.medium_stall.into()),
    ("tabu_warm_up", |it| it.search.tabu.warm_up.into()),
    ("tabu_share_batch", |it| it.search.tabu.share_batch.into()),
    ("tabu_shared_tenure", |it| {
        it.search.tabu.shared_tenure.into()
    }),
    ("tabu_aspiration", |it| it.search.tabu.aspiration.into()),
    ("share_tours", |it| it.search.cooperation.tours.into()),
    ("share_tabu_entries", |it| {
        it.search.cooperation.tabu_entries.into()
    }),
    ("distance", distance),
    ("open", |it| it.variant.open.into()),
    ("start", |it| it.variant.start.as_deref().into()),
    ("end", |it| it.variant.end.as_deref().into()),
    ("prove", |it| it.proof.prove().into()),
    ("vehicles", |it| it.fleet.vehicles.into()),
    ("capacity", |it| it.fleet.capacity.into()),
    ("shift", |it| text(it.fleet.shift.as_ref())),
    ("speed", |it| text(it.fleet.speed.as_ref())),
    ("objective", |it| it.fleet.goal.map(Goal::name).into()),
    ("seed", |it| it.search.seed.into()),
];

/// The names that the command line has for some of them.
const FLAGS: [(&str, &str); 5] = [
    ("time", "time_limit"),
    ("target", "target_length"),
    ("gap", "target_gap"),
    ("stall", "stall_time"),
    ("steps", "max_steps"),
];

/// The option that `name` means, by its field's name or its flag's.
pub(super) fn option(name: &str) -> Option<&'static Field<Setup>> {
    let name = name.replace(['-', '.'], "_");
    let flag = FLAGS.iter().find(|(flag, _)| *flag == name);
    let name = flag.map_or(name.as_str(), |(_, field)| field);
    (OPTIONS.iter()).find(|(known, _)| *known == name || without_unit(known) == name)
}

pub(super) fn without_unit(name: &str) -> &str {
    name.strip_suffix("_seconds").unwrap_or(name)
}

fn text(value: Option<impl ToString>) -> Value {
    value.map_or(Value::None, |it| Value::Text(it.to_string()))
}

fn cooperation(settings: &Setup) -> Value {
    let cooperation = settings.search.cooperation;
    Value::from(match (cooperation.tours, cooperation.tabu_entries) {
        (true, true) => "all",
        (true, false) => "tours",
        (false, true) => "tabu-entries",
        (false, false) => "none",
    })
}

fn distance(settings: &Setup) -> Value {
    Value::from(match settings.variant.distance {
        _ if settings.fleet.dimacs => "dimacs",
        Distance::AsGiven => "as-given",
        Distance::Exact => "exact",
    })
}
