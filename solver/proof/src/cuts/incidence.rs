//! Finds the edges of a sparse graph that a cut touches.

use super::cut::Cut;
use crate::places::Edge;
use crate::sparse::Packed;

/// An edge as one of its ends sees it.
#[derive(Clone, Copy, Default)]
pub(crate) struct End {
    pub to: u32,
    /// Its index among the edges.
    pub edge: u32,
}

/// The edges at each place.
#[derive(Default)]
pub(crate) struct Incidence {
    ends: Packed<End>,
    /// While a cut is being read, one more than the run of each place outside the background.
    runs: Vec<u16>,
}

impl Incidence {
    pub fn new(size: u32, edges: impl Iterator<Item = Edge> + Clone) -> Self {
        let ends = (0..)
            .zip(edges)
            .flat_map(|(edge, (a, b))| [(a, b), (b, a)].map(|(from, to)| (from, End { to, edge })));
        Self {
            ends: Packed::grouped(size as usize, ends),
            runs: vec![0; size as usize],
        }
    }

    #[inline]
    pub fn at(&self, place: u32) -> &[End] {
        self.ends.list(place as usize)
    }

    pub fn find(&self, (a, b): Edge) -> Option<usize> {
        let end = self.at(a).iter().find(|end| end.to == b)?;
        Some(end.edge as usize)
    }

    /// Visits each edge whose coefficient in `cut` is not zero, once, with that coefficient.
    #[inline]
    pub fn for_each_in(&mut self, cut: &Cut, mut visit: impl FnMut(usize, u32)) {
        let (form, background) = (cut.form(), cut.background());
        let runs = (1..).zip(cut.runs()).filter(|(_, run)| run.2 != background);
        for (number, (start, end, _)) in runs.clone() {
            self.runs[start as usize..end as usize].fill(number);
        }
        for (number, (start, end, label)) in runs.clone() {
            let to_background = form.coefficient(label, background);
            for end in self.ends.lists(start as usize, end as usize) {
                let other = self.runs[end.to as usize];
                if other == 0 {
                    visit(end.edge as usize, to_background);
                } else if other < number {
                    let other = cut.ends()[other as usize - 1].1;
                    if other != label {
                        visit(end.edge as usize, form.coefficient(label, other));
                    }
                }
            }
        }
        for (_, (start, end, _)) in runs {
            self.runs[start as usize..end as usize].fill(0);
        }
    }
}
