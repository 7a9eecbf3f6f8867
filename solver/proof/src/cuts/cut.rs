//! An inequality, as runs of places that have one label.

use std::hash::{BuildHasher, Hash, Hasher};

use meguri_checker::{self as certificate, Set, StarRun};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::label::{Form, HANDLE, Label};
use super::{parity, star};

/// What a row asks of its cut. The last two are the sides of a branch on a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Sense {
    Valid,
    AtMostTwo,
    AtLeastFour,
}

/// An inequality that every tour satisfies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Cut {
    hash: u64,
    form: Form,
    right_side: u32,
    /// The end of each run of places with one label.
    runs: Vec<(u32, Label)>,
    /// A label that many places have. Edges among those need no looking at.
    background: Label,
}

impl Hash for Cut {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Cut {
    /// The cut with these runs, if it is valid. Ways to write one inequality mostly give one cut.
    pub fn new(mut form: Form, runs: impl IntoIterator<Item = (u32, Label)>) -> Option<Self> {
        let mut joined: Vec<(u32, Label)> = Vec::new();
        for (end, label) in runs {
            match joined.last_mut() {
                Some(last) if last.1 == label => last.0 = end,
                _ => joined.push((end, label)),
            }
        }
        if let Form::Star { handles } = form {
            form = star::normalise(handles, &mut joined)?;
        }
        if let Form::Parity { dominoes } = form {
            parity::normalise(dominoes, &mut joined)?;
        }
        joined.shrink_to_fit();
        let mut cut = Self {
            hash: FxBuildHasher.hash_one(&joined),
            form,
            right_side: true_right_side(form, &joined)?,
            runs: joined,
            background: Label::default(),
        };
        let places_with = |label| -> u32 {
            let runs = cut.runs().filter(|run| run.2 == label);
            runs.map(|(start, end, _)| end - start).sum()
        };
        let longest = cut.runs().max_by_key(|(start, end, _)| end - start)?.2;
        if places_with(longest) > places_with(cut.background) {
            cut.background = longest;
        }
        Some(cut)
    }

    /// The subtour cut of some of `size` places.
    pub fn subtour(mut set: Vec<u32>, size: u32) -> Option<Self> {
        set.sort_unstable();
        let (inside, outside) = (Label::of_side(true), Label::of_side(false));
        let (mut runs, mut end) = (Vec::new(), 0);
        for interval in set.chunk_by(|a, b| a + 1 == *b) {
            runs.extend((interval[0] > end).then_some((interval[0], outside)));
            end = interval[0] + interval.len() as u32;
            runs.push((end, inside));
        }
        runs.extend((size > end).then_some((size, outside)));
        Self::new(Form::SUBTOUR, runs)
    }

    /// Whether this is a true inequality on `size` places. Cuts from outside must pass this.
    pub fn is_valid(&self, size: u32) -> bool {
        true_right_side(self.form, &self.runs) == Some(self.right_side)
            && self.runs.last().is_some_and(|run| run.0 == size)
    }

    /// A hash, by which ranks name a cut that both have.
    pub fn key(&self) -> u64 {
        self.hash
    }

    #[inline]
    pub fn form(&self) -> Form {
        self.form
    }

    pub fn is_subtour(&self) -> bool {
        self.form == Form::SUBTOUR
    }

    pub fn right_side(&self) -> u32 {
        self.right_side
    }

    /// How far a `left_side` falls short, as a share of the most that it could.
    pub fn violation(&self, left_side: f64) -> f64 {
        (f64::from(self.right_side) - left_side) / self.form.scale()
    }

    pub fn background(&self) -> Label {
        self.background
    }

    /// The end and the label of each run.
    pub fn ends(&self) -> &[(u32, Label)] {
        &self.runs
    }

    /// The start, the end and the label of each run.
    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = (u32, u32, Label)> + Clone {
        (self.runs.iter()).scan(0, |start, &(end, label)| {
            Some((std::mem::replace(start, end), end, label))
        })
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.runs[..])
    }

    /// The subtour cut of the places whose labels are `chosen`.
    fn part(&self, chosen: impl Fn(Label) -> bool) -> Option<Self> {
        let side = |&(end, label): &(u32, Label)| (end, Label::of_side(chosen(label)));
        Self::new(Form::SUBTOUR, self.runs.iter().map(side))
    }

    /// The subtour cuts of its handle, its dominoes and their halves, or of a star's teeth.
    pub fn parts(&self) -> Vec<Self> {
        match self.form {
            Form::Parity { dominoes } => {
                let parts = (1..=dominoes).flat_map(|bit| {
                    [(1, 1), (1, 0), (0, 1)]
                        .map(|(a, b)| self.part(|it| (it.a >> bit & a) | (it.b >> bit & b) == 1))
                });
                let handle = self.part(|label| label.a & HANDLE != 0);
                parts.chain([handle]).flatten().collect()
            }
            Form::Star { .. } => {
                let tooth = |number| self.part(|label| label.tooth().number == number);
                (1..=u8::MAX).map_while(tooth).collect()
            }
        }
    }

    fn set(&self, chosen: impl Fn(Label) -> bool) -> Set {
        let mut intervals: Vec<(u32, u32)> = Vec::new();
        for (start, end, _) in self.runs().filter(|run| chosen(run.2)) {
            match intervals.last_mut() {
                Some(last) if last.1 == start => last.1 = end,
                _ => intervals.push((start, end)),
            }
        }
        Set(intervals)
    }

    pub fn handle(&self) -> Set {
        self.set(|label| label.a & HANDLE != 0)
    }

    /// This cut as a certificate writes it.
    pub fn certified(&self, sense: Sense) -> certificate::Cut {
        let half = |bit: usize, of: fn(Label) -> u64| self.set(|label| of(label) >> bit & 1 == 1);
        let domino = |bit| (half(bit, |label| label.a), half(bit, |label| label.b));
        match (sense, self.form) {
            (Sense::AtMostTwo, _) => certificate::Cut::AtMostTwo(self.handle()),
            (Sense::AtLeastFour, _) => certificate::Cut::AtLeastFour(self.handle()),
            (_, Form::SUBTOUR) => certificate::Cut::Subtour(self.handle()),
            (_, Form::Parity { dominoes }) => certificate::Cut::DominoParity {
                handle: self.handle(),
                dominoes: (1..=dominoes.into()).map(domino).collect(),
            },
            (_, Form::Star { handles }) => self.certified_star(handles),
        }
    }

    fn certified_star(&self, handles: u8) -> certificate::Cut {
        let mut weights = Vec::new();
        let run = |(start, _, label): (u32, u32, Label)| {
            let (level, tooth) = (label.level(), label.tooth().number.checked_sub(1));
            if let Some(index) = tooth.map(usize::from) {
                weights.resize(weights.len().max(index + 1), 0);
                weights[index] = label.tooth().weight;
            }
            StarRun {
                start,
                level,
                tooth,
            }
        };
        let runs = self.runs().map(run).collect();
        certificate::Cut::Star {
            handles,
            weights,
            runs,
        }
    }
}

/// The right side, if the runs ascend and make a true inequality.
fn true_right_side(form: Form, runs: &[(u32, Label)]) -> Option<u32> {
    let ends = [0].into_iter().chain(runs.iter().map(|run| run.0));
    let labels = runs.iter().map(|run| run.1);
    let right_side = match form {
        Form::Parity { dominoes } => parity::right_side(dominoes, labels),
        Form::Star { handles } => star::right_side(handles, labels),
    };
    right_side.filter(|_| ends.is_sorted_by(|a, b| a < b))
}
