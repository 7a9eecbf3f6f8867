//! What the history is asked: which jobs, in what order, and which lengths may be compared.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use meguri_interface::Algorithm;
use meguri_tsp::{Distance, Goal, Variant};

use crate::{BatchId, JobState, Labels, Setup};

/// Selects the jobs that pass every part that is set.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    /// It is in any of these states.
    pub states: Vec<JobState>,
    /// It is in this batch.
    pub batch: Option<BatchId>,
    /// It has this owner.
    pub owner: Option<String>,
    /// It has all of these labels.
    pub labels: Labels,
    /// Its problem has this id or this name.
    pub problem: Option<String>,
    /// It asks for this method.
    pub algorithm: Option<Algorithm>,
    /// Its answer is proven, or is not.
    pub proven: Option<bool>,
    /// A job was submitted, or a run was started, at this time or later.
    pub since: Option<Timestamp>,
    /// And before this time.
    pub until: Option<Timestamp>,
}

/// The order of a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sort {
    /// The highest id first.
    #[default]
    Newest,
    /// The lowest id first.
    Oldest,
    /// By length, and then by id. Whatever has no tour is left out.
    Shortest,
}

/// The last item of a page, after which the next page starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place<Id> {
    /// Its id.
    pub id: Id,
    /// Its length, if the list is sorted by that.
    pub length: Option<f64>,
}

impl<Id> Place<Id> {
    /// The place of an item in a list that is in the order `sort`.
    pub fn new(id: Id, length: Option<f64>, sort: Sort) -> Self {
        let length = length.filter(|_| sort == Sort::Shortest);
        Self { id, length }
    }

    /// The place of an item in a list that is in the order of ids.
    pub fn of(id: Id) -> Self {
        Self { id, length: None }
    }
}

impl<Id: fmt::Display> fmt::Display for Place<Id> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.id)?;
        self.length
            .map_or(Ok(()), |length| write!(f, "_{length:e}"))
    }
}

impl<Id: FromStr> FromStr for Place<Id> {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let Some((id, length)) = text.split_once('_') else {
            return text.parse().map(Self::of).map_err(drop);
        };
        let length = length.parse().ok().filter(|it: &f64| it.is_finite());
        Ok(Self {
            id: id.parse().map_err(drop)?,
            length: Some(length.ok_or(())?),
        })
    }
}

/// A variant without what makes no difference to a length. Two lengths of one problem can be
/// compared exactly if their kinds are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TourKind {
    /// For a path, the ids of its start and its end, where they are fixed.
    pub path: Option<[Option<String>; 2]>,
    /// Whether distances keep their fractions.
    pub exact: bool,
    /// For routes, their goal, and in words all the options that limit them.
    pub routes: Option<(Goal, String)>,
}

impl From<&Setup> for TourKind {
    fn from(setup: &Setup) -> Self {
        let Setup { variant, fleet, .. } = setup;
        let Some(goal) = fleet.goal else {
            return variant.into();
        };
        let parts = [
            fleet.vehicles.map(|it| format!("vehicles {it}")),
            variant.start.as_ref().map(|it| format!("from {it}")),
            variant.end.as_ref().map(|it| format!("to {it}")),
            variant.open.then(|| "open".into()),
            fleet.capacity.map(|it| format!("capacity {it}")),
            fleet.shift.as_ref().map(|it| format!("shift {it}")),
            fleet.speed.as_ref().map(|it| format!("speed {it}")),
            fleet.dimacs.then(|| "DIMACS distances".into()),
        ];
        let words = parts.into_iter().flatten().map(|part| format!(", {part}"));
        Self {
            path: None,
            exact: variant.distance == Distance::Exact,
            routes: Some((goal, words.collect())),
        }
    }
}

impl From<&Variant> for TourKind {
    fn from(variant: &Variant) -> Self {
        let is_path = variant.open || (variant.end.is_some() && variant.end != variant.start);
        Self {
            path: is_path.then(|| [variant.start.clone(), variant.end.clone()]),
            exact: variant.distance == Distance::Exact,
            routes: None,
        }
    }
}

impl fmt::Display for TourKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            None => match &self.routes {
                None => write!(f, "closed tour"),
                Some((Goal::Total, limits)) => write!(f, "routes{limits}"),
                Some((Goal::Longest, limits)) => write!(f, "longest route{limits}"),
            },
            Some([None, None]) => write!(f, "open path"),
            Some([Some(start), None]) => write!(f, "path from {start}"),
            Some([None, Some(end)]) => write!(f, "path to {end}"),
            Some([Some(start), Some(end)]) => write!(f, "path from {start} to {end}"),
        }?;
        f.write_str(if self.exact { ", exact distances" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RunId;

    #[test]
    fn a_place_is_read_back_exactly() {
        for length in [None, Some(0.1 + 0.2), Some(-1e300)] {
            let id: RunId = "42.10".parse().unwrap();
            let place = Place { id, length };
            assert_eq!(place.to_string().parse(), Ok(place));
        }
        assert_eq!("42.1_NaN".parse::<Place<RunId>>(), Err(()));
    }

    #[test]
    fn only_a_paths_ends_change_its_kind() {
        let kind = |start: &str, end: Option<&str>| {
            let variant = Variant {
                start: Some(start.into()),
                end: end.map(Into::into),
                ..Variant::default()
            };
            TourKind::from(&variant)
        };
        assert_eq!(kind("a", None), TourKind::default());
        assert_eq!(kind("a", Some("a")), TourKind::default());
        assert_eq!(kind("a", Some("b")).to_string(), "path from a to b");
    }
}
