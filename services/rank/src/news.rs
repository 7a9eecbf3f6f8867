//! What rank 0 has found since its last report. Only the latest of each kind is kept.

use std::collections::BTreeMap;

use meguri_interface::{Proven, TracePoint, Tree};
use meguri_model::{Checkpoint, RankTrace, RunReport};

#[derive(Default)]
pub(crate) struct News {
    /// The best tour, whether or not it has been reported.
    pub best: Option<Checkpoint>,
    pub is_best_new: bool,
    pub tree: Option<Tree>,
    /// The finished proof, which waits for the last report.
    pub proven: Option<Proven>,
    /// The state of the search, until it is taken.
    pub state: Option<Vec<u8>>,
    pub is_state_new: bool,
    pub warning: Option<String>,
    traces: BTreeMap<u32, RankTrace>,
    are_traces_new: bool,
}

impl News {
    pub fn trace(&mut self, rank: u32, point: TracePoint) {
        let points = Vec::new();
        let trace = self.traces.entry(rank);
        trace.or_insert(RankTrace { rank, points }).push(point);
        self.are_traces_new = true;
    }

    /// A proof's progress travels with the tour, which is short wherever there is a proof.
    pub fn progress(&mut self, lower_bound: Option<f64>, tree: Tree) {
        self.tree = Some(tree);
        if let Some(best) = &mut self.best {
            self.is_best_new |= (best.lower_bound, best.tree) != (lower_bound, self.tree);
            (best.lower_bound, best.tree) = (lower_bound, self.tree);
        }
    }

    /// Whether there is something that should be reported at once.
    pub fn is_urgent(&self) -> bool {
        self.is_state_new || self.warning.is_some()
    }

    pub fn is_empty(&self) -> bool {
        !(self.is_urgent() || self.is_best_new || self.are_traces_new)
    }

    /// All that is new but the state, which is too large for a report.
    pub fn take(&mut self) -> RunReport {
        let mut report = RunReport {
            warning: self.warning.take(),
            ..RunReport::default()
        };
        self.is_state_new = false;
        if std::mem::take(&mut self.is_best_new) {
            report.checkpoint.clone_from(&self.best);
        }
        if std::mem::take(&mut self.are_traces_new) {
            let mut traces: Vec<_> = self.traces.values().collect();
            traces.sort_by(|a, b| a.length().total_cmp(&b.length()));
            traces.truncate(RankTrace::MOST_RANKS);
            report.traces = traces.into_iter().cloned().collect();
        }
        report
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn of_a_thousand_ranks_the_best_are_reported_and_only_when_they_change() {
        let mut news = News::default();
        for (second, rank) in (1..200).flat_map(|it| (0..1000).map(move |rank| (it, rank))) {
            let (elapsed, length) = (
                Duration::from_secs(second.into()),
                -f64::from(second + rank),
            );
            news.trace(rank, TracePoint { elapsed, length });
        }
        let traces = news.take().traces;
        assert!(traces.iter().map(|it| it.rank).eq((968..1000).rev()));
        assert!((traces.iter()).all(|it| it.points.len() <= RankTrace::MOST_POINTS));
        assert_eq!(traces[0].length(), -1198.0);
        assert!(news.is_empty() && news.take() == RunReport::default());
    }
}
