//! How values are written into columns and read back.

use std::collections::BTreeSet;
use std::fmt::{Debug, Display};
use std::time::Duration;

use jiff::Timestamp;
use meguri_interface::StopReason;
use meguri_model::{
    BatchId, JobId, JobState, ProblemId, Role, RunState, TourKind, Transport, Window, WindowError,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::any::AnyRow;
use sqlx::{Any, Decode, Row, Type};

use crate::error::{Result, StoreError};

/// The most characters that are kept of an error, and quoted of a value that cannot be read.
const LONGEST_ERROR: usize = 4000;
const LONGEST_DAMAGE: usize = 300;

/// A value that is kept in one column.
pub(crate) trait Stored: Sized {
    /// The column's type.
    type Raw: for<'r> Decode<'r, Any> + Type<Any>;

    fn restore(raw: Self::Raw) -> Result<Self, String>;
}

macro_rules! stored {
    ($($value:ty: $raw:ty = $restore:expr;)*) => {$(
        impl Stored for $value {
            type Raw = $raw;

            fn restore(raw: $raw) -> Result<Self, String> {
                let restore: fn($raw) -> Result<Self, String> = $restore;
                restore(raw)
            }
        }
    )*};
}

stored! {
    i64: i64 = Ok;
    f64: f64 = Ok;
    String: String = Ok;
    Vec<u8>: Vec<u8> = Ok;
    bool: i64 = |raw| Ok(raw != 0);
    i32: i64 = |raw| known(raw.try_into().ok(), raw);
    u32: i64 = |raw| known(raw.try_into().ok(), raw);
    u64: i64 = |raw| known(raw.try_into().ok(), raw);
    JobId: i64 = |raw| Ok(JobId(raw));
    BatchId: i64 = |raw| Ok(BatchId(raw));
    // `from_microsecond` would refuse the fractions of the last second that a timestamp can hold.
    Timestamp: i64 = |raw| {
        let (seconds, micros) = (raw / 1_000_000, (raw % 1_000_000) as i32);
        known(Timestamp::new(seconds, micros * 1000).ok(), raw)
    };
    Duration: i64 = |raw| known(raw.try_into().ok().map(Duration::from_micros), raw);
    ProblemId: String = |raw| known(raw.parse().ok(), raw);
    Window: String = |raw| raw.parse().map_err(|error: WindowError| error.to_string());
    JobState: String = |raw| known(JobState::named(&raw), raw);
    RunState: String = |raw| known(RunState::named(&raw), raw);
    Role: String = |raw| known(Role::named(&raw), raw);
    Transport: String = |raw| serde_json::from_value(raw.into()).map_err(|it| it.to_string());
    StopReason: String = |raw| serde_json::from_value(raw.into()).map_err(|it| it.to_string());
    Vec<u32>: Vec<u8> = |raw| match raw.as_chunks() {
        (cities, []) => Ok(cities.iter().copied().map(u32::from_le_bytes).collect()),
        _ => Err("it is cut short".into()),
    };
}

fn known<T>(value: Option<T>, raw: impl Debug) -> Result<T, String> {
    value.ok_or_else(|| format!("{raw:?} is not a value that it can have"))
}

impl<T: Stored> Stored for Option<T> {
    type Raw = Option<T::Raw>;

    fn restore(raw: Self::Raw) -> Result<Self, String> {
        raw.map(T::restore).transpose()
    }
}

/// Reads typed values from a row.
pub(crate) trait Columns {
    fn read<T: Stored>(&self, column: &str) -> Result<T>;

    /// Reads JSON. A null column is JSON's null.
    fn read_json<T: DeserializeOwned>(&self, column: &str) -> Result<T>;
}

impl Columns for AnyRow {
    fn read<T: Stored>(&self, column: &str) -> Result<T> {
        T::restore(raw(self, column)?).map_err(|why| damaged(column, why))
    }

    fn read_json<T: DeserializeOwned>(&self, column: &str) -> Result<T> {
        let text: Option<&str> = raw(self, column)?;
        serde_json::from_str(text.unwrap_or("null")).map_err(|error| damaged(column, error))
    }
}

fn raw<'r, T: Decode<'r, Any> + Type<Any>>(row: &'r AnyRow, column: &str) -> Result<T> {
    row.try_get(column).map_err(|error| match error {
        sqlx::Error::ColumnDecode { .. } => damaged(column, "it is missing or of another type"),
        _ => error.into(),
    })
}

/// Reads what it can of a row, with defaults for the rest, so that one row never stops a list.
pub(crate) struct Salvage<'a> {
    row: &'a AnyRow,
    /// The first thing that could not be read.
    pub damage: Option<String>,
}

impl<'a> Salvage<'a> {
    pub fn of(row: &'a AnyRow) -> Self {
        Self { row, damage: None }
    }

    /// The distinct values of the column `lane`.
    pub fn lanes(rows: &[AnyRow]) -> BTreeSet<i64> {
        let lanes = rows.iter().filter_map(|row| row.read::<i64>("lane").ok());
        lanes.collect()
    }

    pub fn read<T: Stored + Default>(&mut self, column: &str) -> T {
        self.keep(self.row.read(column)).unwrap_or_default()
    }

    pub fn read_json<T: DeserializeOwned + Default>(&mut self, column: &str) -> T {
        self.keep(self.row.read_json(column)).unwrap_or_default()
    }

    /// The value, if it could be read.
    pub fn keep<T>(&mut self, read: Result<T>) -> Option<T> {
        let note = |error| {
            self.damage.get_or_insert(match error {
                StoreError::Damaged(damage) => damage,
                other => other.to_string(),
            });
        };
        read.map_err(note).ok()
    }
}

pub(crate) fn damaged(what: &str, why: impl Display) -> StoreError {
    let why = text(&why.to_string());
    StoreError::Damaged(format!("{what}: {why:.LONGEST_DAMAGE$}"))
}

pub(crate) fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("stored types have string keys and cannot fail")
}

/// The name of a unit variant.
pub(crate) fn variant(value: &impl Serialize) -> String {
    json(value).trim_matches('"').into()
}

/// Capped far above any real duration, so that sums of them cannot overflow.
pub(crate) fn micros(duration: Duration) -> i64 {
    duration.as_micros().min(1 << 55) as i64
}

/// Capped likewise.
pub(crate) fn steps(steps: u64) -> i64 {
    steps.try_into().unwrap_or(i64::MAX)
}

pub(crate) fn tour_kind(kind: &TourKind) -> String {
    match &kind.routes {
        None => json(&(&kind.path, kind.exact)),
        Some(routes) => json(&(routes, kind.exact)),
    }
}

/// The first eight bytes of the text's BLAKE3 hash.
pub(crate) fn hash(text: &str) -> i64 {
    let bytes = blake3::hash(text.as_bytes());
    i64::from_le_bytes(std::array::from_fn(|index| bytes.as_bytes()[index]))
}

pub(crate) fn tour(order: &[u32]) -> Vec<u8> {
    order.iter().flat_map(|city| city.to_le_bytes()).collect()
}

/// Text from outside, without the one character that Postgres refuses.
pub(crate) fn text(text: &str) -> String {
    text.replace('\0', "\u{fffd}")
}

/// An error from a launcher, which every list of its job will carry.
pub(crate) fn error(error: &str) -> String {
    text(&format!("{error:.LONGEST_ERROR$}"))
}
