//! Checks a batch one problem at a time, so that its memory does not grow with its problems.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use meguri_model::{ProblemId, Schedule};
use meguri_proto::BadField;
use meguri_proto::v1::{self, problem_source::Source};
use meguri_store::{Storable, Store};
use tonic::Status;

use crate::batch_starts::Starts;
use crate::blocking::blocking;
use crate::intake::{self, Taken};
use crate::sweep::{Entry, Jobs, Mention, Outline};

/// The most that a batch may have stored beyond what it sent: copies of problems, and the text
/// and the warm start of each job. It is all written in one transaction.
const MOST_COPIED_BYTES: usize = 1 << 30;
/// The most that the problems which it sent may come to once they are unpacked, the first apart,
/// together with its different warm starts. They wait in memory until they are stored.
const MOST_HELD_BYTES: usize = 256 << 20;

/// The mentions of one stored problem, by the fixed edges that they add to it.
type ByEdges = BTreeMap<Vec<(String, String)>, Vec<Mention>>;

struct Intake {
    outline: Arc<Outline>,
    entries: Vec<Entry>,
    /// The problems that may not be stored yet, each once.
    new: Vec<Storable>,
    known: HashSet<ProblemId>,
    copied_bytes: usize,
    held_bytes: usize,
}

/// The checked jobs of `request`, and the problems that must be stored with them.
pub(crate) async fn read(
    store: &Store,
    request: v1::SubmitBatchRequest,
    schedule: Schedule,
) -> Result<(Jobs, Vec<Storable>), Status> {
    let (outline, mentions) = Outline::read(request, schedule)?;
    let mut intake = Intake {
        outline: Arc::new(outline),
        entries: Vec::new(),
        new: Vec::new(),
        known: HashSet::new(),
        copied_bytes: 0,
        held_bytes: 0,
    };
    let mut of_stored = BTreeMap::<String, ByEdges>::new();
    for (source, mention) in mentions {
        let options = source.as_ref().and_then(|it| it.read_options.as_ref());
        let has_files = options.is_some_and(v1::ReadOptions::has_files);
        if !has_files
            && let Some(v1::ProblemSource {
                source: Some(Source::Id(id)),
                fixed_edges,
                ..
            }) = source
        {
            let edges = fixed_edges.into_iter().map(|edge| (edge.from, edge.to));
            let by_edges = of_stored.entry(id).or_default();
            by_edges.entry(edges.collect()).or_default().push(mention);
        } else {
            let (problem, storable) = intake::take(store, source, &mention.path()).await?;
            intake = intake.add(store, problem, storable, vec![mention]).await?;
        }
    }
    for (id, by_edges) in of_stored {
        intake = intake.add_stored(store, &id, by_edges).await?;
    }
    let jobs = Jobs::new(intake.outline, intake.entries);
    check_copies(intake.copied_bytes + jobs.text_bytes())?;
    Ok((jobs, intake.new))
}

fn check_copies(bytes: usize) -> Result<(), BadField> {
    if bytes > MOST_COPIED_BYTES {
        let reason = format!(
            "would store {} MiB, and a batch may store {}; each set of fixed edges makes a copy of \
             its problem, and each job has a copy of its labels and its warm start, so split the batch",
            bytes >> 20,
            MOST_COPIED_BYTES >> 20
        );
        return Err(BadField::new("jobs", reason));
    }
    Ok(())
}

impl Intake {
    async fn add_stored(mut self, store: &Store, id: &str, all: ByEdges) -> Result<Self, Status> {
        let first = all.values().flatten().next().map(Mention::path);
        let stored = intake::stored(store, id, &first.unwrap_or_default()).await?;
        let copies = all.keys().filter(|edges| !edges.is_empty()).count();
        if copies > 0 {
            let problem = stored.problem.clone();
            let bytes = blocking(move || Ok::<_, Status>(problem.to_bytes().len())).await?;
            self.copied_bytes += copies * bytes;
            check_copies(self.copied_bytes)?;
        }
        for (edges, mentions) in all {
            let (mut problem, mut storable) = (stored.clone(), None);
            if !edges.is_empty() {
                let edges = edges.into_iter().map(|(from, to)| v1::Edge { from, to });
                let (edges, path) = (edges.collect(), mentions[0].path());
                let derive = move || intake::derive(&problem, edges).map_err(|it| it.within(path));
                let derived = blocking(derive).await?;
                (problem, storable) = (Arc::new(derived.0), Some(derived.1));
            }
            self = self.add(store, problem, storable, mentions).await?;
        }
        Ok(self)
    }

    /// Checks the jobs of `mentions`, and lets go of their problem.
    async fn add(
        mut self,
        store: &Store,
        problem: Arc<Taken>,
        storable: Option<Storable>,
        mentions: Vec<Mention>,
    ) -> Result<Self, Status> {
        if let Some(mut storable) = storable.filter(|it| self.known.insert(it.id().clone())) {
            let bytes = storable.shrink();
            self.held_bytes += if self.new.is_empty() { 0 } else { bytes };
            if self.held_bytes > MOST_HELD_BYTES {
                let reason = format!(
                    "the problems of this batch unpack to more than {} MiB; upload them first, \
                     and name them by their ids",
                    MOST_HELD_BYTES >> 20
                );
                return Err(BadField::new(mentions[0].path(), reason).into());
            }
            self.new.push(storable);
        }
        let (first, taken) = (self.entries.len(), problem.clone());
        let check = move || {
            for mention in mentions {
                self.outline.check(&taken, mention, &mut self.entries)?;
            }
            Ok::<_, BadField>(self)
        };
        let mut checked = blocking(check).await?;
        checked.add_warm_starts(store, &problem, first).await?;
        Ok(checked)
    }

    /// Does so for the entries from `first` on, which are those of `problem`.
    async fn add_warm_starts(
        &mut self,
        store: &Store,
        problem: &Taken,
        first: usize,
    ) -> Result<(), Status> {
        let mut starts = Starts::new(store, &self.outline, problem);
        for entry in &mut self.entries[first..] {
            let cost = starts.give(entry).await?;
            self.copied_bytes += cost.copied;
            self.held_bytes += cost.held;
            check_copies(self.copied_bytes)?;
            if self.held_bytes > MOST_HELD_BYTES {
                let most = MOST_HELD_BYTES >> 20;
                let reason = format!("these come to more than {most} MiB; split the batch");
                return Err(BadField::new("warm_start", reason).into());
            }
        }
        Ok(())
    }
}
