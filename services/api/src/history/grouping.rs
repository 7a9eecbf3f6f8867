//! Sorts jobs into groups by their options and labels, each problem and kind of tour apart.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap, HashSet};

use meguri_model::{ProblemId, Setup, TourKind};
use meguri_proto::BadField;
use meguri_store::Outcome;

use super::fields::{self, Field, OPTIONS, Value};
use super::sample::Sample;

/// No reader could use more, and the answer must fit into one message.
pub(super) const MOST_GROUPS: usize = 10_000;
const MOST_KEYS: usize = 64;

/// Something that jobs can be told apart by.
pub(super) enum Key {
    Option(&'static Field<Setup>),
    Label(String),
    Owner,
    Batch,
}

impl Key {
    fn named(name: &str, path: &str) -> Result<Self, BadField> {
        match (name, name.strip_prefix("label.")) {
            (_, Some(label)) => Ok(Self::Label(label.into())),
            ("owner", _) => Ok(Self::Owner),
            ("batch" | "batch_id", _) => Ok(Self::Batch),
            _ => fields::option(name).map(Self::Option).ok_or_else(|| {
                let options: Vec<_> = OPTIONS.iter().map(|it| Self::Option(it).name()).collect();
                let known = format!("label.KEY, owner, batch, {}", options.join(", "));
                BadField::new(path, format!("{name:?} is none of {known}"))
            }),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Option((name, _)) => fields::without_unit(name).into(),
            Self::Label(key) => format!("label.{key}"),
            Self::Owner => "owner".into(),
            Self::Batch => "batch".into(),
        }
    }

    fn of(&self, job: &Outcome) -> Value {
        match self {
            Self::Option((_, read)) => read(&job.settings),
            Self::Label(key) => job.labels.get(key).map(String::as_str).into(),
            Self::Owner => job.owner.as_str().into(),
            Self::Batch => job.batch.map(|batch| batch.0).into(),
        }
    }
}

/// Jobs that have the same value for every key.
pub(super) struct Group {
    pub values: Vec<Value>,
    pub sample: Sample,
}

/// The groups of one problem and one kind of tour.
pub(super) struct Table<'a> {
    pub problem: ProblemId,
    pub kind: TourKind,
    /// Routes that serve fewer stops are shorter, so they are kept apart too.
    pub unserved: u32,
    /// Those of the baseline come first.
    pub keys: Vec<&'a Key>,
    pub groups: Vec<Group>,
}

/// The keys that a request asks for.
pub(super) struct Keys {
    keys: Vec<Key>,
    /// How many of the keys were asked for. Each of the rest is kept only if it splits a group.
    asked: usize,
}

impl Keys {
    pub fn new(baseline: &BTreeMap<String, String>, group_by: &[String]) -> Result<Self, BadField> {
        if baseline.len() + group_by.len() > MOST_KEYS {
            return Err(BadField::new(
                "group_by",
                format!("has more than {MOST_KEYS} keys"),
            ));
        }
        let mut keys: Vec<Key> = Vec::new();
        let mut add = |key: Key| {
            let is_new = keys.iter().all(|known| known.name() != key.name());
            keys.extend(is_new.then_some(key));
            (is_new, keys.len())
        };
        let mut asked = 0;
        for name in baseline.keys() {
            let is_new;
            (is_new, asked) = add(Key::named(name, "baseline")?);
            if !is_new {
                return Err(BadField::new("baseline", format!("names {name} twice")));
            }
        }
        for name in group_by.iter().filter(|name| *name != "problem") {
            (_, asked) = add(Key::named(name, "group_by")?);
        }
        if group_by.is_empty() {
            let options = OPTIONS.iter().filter(|(name, _)| *name != "seed");
            options.for_each(|option| _ = add(Key::Option(option)));
        }
        Ok(Self { keys, asked })
    }
}

/// Gathers jobs.
pub(super) struct Grouping<'a> {
    keys: &'a Keys,
    tables: HashMap<(ProblemId, TourKind, u32), HashMap<Vec<Value>, Sample>>,
    groups: usize,
}

impl<'a> Grouping<'a> {
    pub fn new(keys: &'a Keys) -> Self {
        Self {
            keys,
            tables: HashMap::new(),
            groups: 0,
        }
    }

    pub fn is_overfull(&self) -> bool {
        self.groups > MOST_GROUPS
    }

    pub fn add(&mut self, job: Outcome) {
        let values: Vec<_> = self.keys.keys.iter().map(|key| key.of(&job)).collect();
        let table = self
            .tables
            .entry((job.problem, (&job.settings).into(), job.unserved));
        let sample = table.or_default().entry(values).or_insert_with(|| {
            self.groups += 1;
            Sample::default()
        });
        sample.add(job.length, job.found_after);
    }

    pub fn tables(self) -> impl Iterator<Item = Table<'a>> {
        (self.tables.into_iter()).map(|((problem, kind, unserved), groups)| {
            let groups = groups
                .into_iter()
                .map(|(values, sample)| Group { values, sample });
            let mut groups: Vec<_> = groups.collect();
            let kept = telling_keys(&groups, self.keys);
            for group in &mut groups {
                group.values = kept.iter().map(|&key| group.values[key].clone()).collect();
            }
            groups.sort_by(|a, b| a.values.partial_cmp(&b.values).unwrap_or(Ordering::Equal));
            Table {
                problem,
                kind,
                unserved,
                keys: kept.iter().map(|&key| &self.keys.keys[key]).collect(),
                groups,
            }
        })
    }
}

/// The positions of the keys that were asked for, and of those that tell more groups apart than
/// the keys before them do. So the defaults that come with an algorithm get no columns.
fn telling_keys(groups: &[Group], keys: &Keys) -> Vec<usize> {
    let distinct = |count: usize| {
        let beginnings = groups.iter().map(|group| &group.values[..count]);
        beginnings.collect::<HashSet<_>>().len()
    };
    let mut so_far = distinct(keys.asked);
    let mut splits = |key: usize| {
        so_far < groups.len() && std::mem::replace(&mut so_far, distinct(key + 1)) < so_far
    };
    (0..keys.keys.len())
        .filter(|&key| key < keys.asked || splits(key))
        .collect()
}
