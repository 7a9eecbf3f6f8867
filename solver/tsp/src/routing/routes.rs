//! A solution, and how two of them compare.

use serde::{Deserialize, Serialize};

/// The stops of each vehicle in turn, in the order of their visits and without the depots.
///
/// Route `k` is vehicle `k`'s. It may be empty, and empty ones at the end may be left out.
/// A stop that is in no route is unserved.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Routes(pub Vec<Vec<u32>>);

impl Routes {
    /// Follows each route of a flat list.
    const END: u32 = u32::MAX;

    /// The routes as one list, which is never empty. In this form they travel and are stored
    /// wherever a tour's order is.
    pub fn flatten(&self) -> Vec<u32> {
        let last = self.0.iter().rposition(|route| !route.is_empty());
        let Some(last) = last else {
            return vec![Self::END];
        };
        let ended = self.0[..=last].iter();
        let ended = ended.flat_map(|route| route.iter().copied().chain([Self::END]));
        ended.collect()
    }

    /// Whether a list came from [`Routes::flatten`]. No tour does.
    pub fn is_flat(list: &[u32]) -> bool {
        list.last() == Some(&Self::END)
    }

    /// Undoes [`Routes::flatten`].
    pub fn from_flat(list: &[u32]) -> Self {
        let list = list.strip_suffix(&[Self::END]).unwrap_or(list);
        let routes = list.split(|&city| city == Self::END);
        Self(routes.map(<[u32]>::to_vec).collect())
    }
}

/// How good a solution is. Scores compare field by field, and the lesser is the better.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Score {
    /// The sum of the [prizes](crate::Routing::prize) of the unserved stops.
    pub forgone: u64,
    /// What the goal minimises: the total distance, or that of the longest route.
    pub value: f64,
    /// The total distance.
    pub length: f64,
}

impl Score {
    /// The score of a tour with this length.
    pub fn of_tour(length: f64) -> Self {
        Self {
            forgone: 0,
            value: length,
            length,
        }
    }
}
