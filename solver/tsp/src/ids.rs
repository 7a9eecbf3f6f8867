//! What the user calls each city.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;
use std::hash::Hash;

/// An id that does not pick out exactly one city.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum IdError {
    /// No city has the id.
    #[error("no city has the id {id:?}; the ids run from {first:?} to {last:?}")]
    Unknown {
        /// What was asked for.
        id: String,
        /// The first city's id.
        first: String,
        /// The last city's id.
        last: String,
    },
    /// Several cities have the id.
    #[error("more than one city has the id {0:?}; give them different ids")]
    Shared(String),
}

/// Cities' ids. Ids that are just 1, 2, 3… are not kept, so each list of ids has one form.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ids(Vec<String>);

impl Ids {
    pub fn new(ids: Vec<String>) -> Self {
        let counts_up = (1_u32..).zip(&ids).all(|(row, id)| *id == row.to_string());
        if counts_up {
            Self::default()
        } else {
            Self(ids)
        }
    }

    /// The ids as given: empty when cities are numbered from 1.
    pub fn given(&self) -> &[String] {
        &self.0
    }

    pub fn get(&self, city: u32) -> Cow<'_, str> {
        match self.0.get(city as usize) {
            Some(id) => id.into(),
            None => (u64::from(city) + 1).to_string().into(),
        }
    }

    /// The city with this id, or else with one that differs only in its spaces.
    pub fn find(&self, id: &str, cities: u32) -> Result<u32, IdError> {
        let only = |is_match: &dyn Fn(&str) -> bool| {
            let mut matches = (0..cities).filter(|&city| is_match(&self.get(city)));
            (matches.next()).map(|city| matches.next().is_none().then_some(city))
        };
        let found = only(&|own| own == id.trim())
            .or_else(|| only(&|own| own.split_whitespace().eq(id.split_whitespace())));
        self.judge(found, id, cities)
    }

    pub fn index(&self, cities: u32) -> IdIndex<'_> {
        IdIndex {
            ids: self,
            cities,
            by_id: by_key(cities, |city| self.get(city)),
            by_words: OnceCell::new(),
        }
    }

    /// What was `found` is `Some(None)` if several cities have the id.
    fn judge(&self, found: Option<Option<u32>>, id: &str, cities: u32) -> Result<u32, IdError> {
        let city = found.ok_or_else(|| self.unknown(id, cities))?;
        city.ok_or_else(|| IdError::Shared(id.into()))
    }

    fn unknown(&self, id: &str, cities: u32) -> IdError {
        IdError::Unknown {
            id: id.into(),
            first: self.get(0).into(),
            last: self.get(cities - 1).into(),
        }
    }
}

/// Finds many ids as [`Ids::find`] does, each in constant time.
pub(crate) struct IdIndex<'a> {
    ids: &'a Ids,
    cities: u32,
    by_id: HashMap<Cow<'a, str>, Option<u32>>,
    /// Made when an id is first missed.
    by_words: OnceCell<HashMap<String, Option<u32>>>,
}

impl IdIndex<'_> {
    pub fn contains(&self, id: &str) -> bool {
        self.by_id.contains_key(id)
    }

    /// The id in a cell. The CSV writer puts an apostrophe before what would pass for a formula.
    pub fn unguarded<'c>(&self, cell: &'c str) -> &'c str {
        let id = cell.strip_prefix('\'');
        id.filter(|id| self.contains(id)).unwrap_or(cell)
    }

    pub fn find(&self, id: &str) -> Result<u32, IdError> {
        let found = self.by_id.get(id.trim()).or_else(|| {
            let all = || by_key(self.cities, |city| words(&self.ids.get(city)));
            self.by_words.get_or_init(all).get(&words(id))
        });
        self.ids.judge(found.copied(), id, self.cities)
    }
}

/// The city with each key, or `None` where several share it.
fn by_key<K: Eq + Hash>(cities: u32, key: impl Fn(u32) -> K) -> HashMap<K, Option<u32>> {
    let mut map = HashMap::with_capacity(cities as usize);
    for city in 0..cities {
        let entry = map.entry(key(city));
        entry
            .and_modify(|shared| *shared = None)
            .or_insert(Some(city));
    }
    map
}

/// An id with single, plain spaces. Pasted and Japanese text has others that look the same.
fn words(id: &str) -> String {
    Vec::from_iter(id.split_whitespace()).join(" ")
}
