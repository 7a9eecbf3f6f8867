//! Finds the warm starts of a batch's jobs on one problem.

use std::sync::Arc;

use meguri_proto::v1;
use meguri_store::Store;
use meguri_tsp::{Fleet, Variant};
use prost::Message;
use tonic::Status;

use crate::intake::Taken;
use crate::sweep::{Entry, Outline};
use crate::warm_start;

/// What decides a job's first answer, beside its problem.
struct Question {
    wire: Arc<v1::WarmStart>,
    variant: Variant,
    fleet: Fleet,
}

/// Remembers the last answer, since the jobs of a sweep mostly share one.
pub(crate) struct Starts<'a> {
    store: &'a Store,
    outline: &'a Outline,
    problem: &'a Taken,
    last: Option<(Question, Option<Arc<[u32]>>)>,
}

/// What one entry's warm start takes, in bytes.
#[derive(Default)]
pub(crate) struct Cost {
    /// To read its file, and to store a copy with each repeat.
    pub copied: usize,
    /// In memory, until the batch is stored.
    pub held: usize,
}

impl<'a> Starts<'a> {
    pub fn new(store: &'a Store, outline: &'a Outline, problem: &'a Taken) -> Self {
        Self {
            store,
            outline,
            problem,
            last: None,
        }
    }

    /// Gives `entry` the answer that it is to start from, if it asks for one.
    pub async fn give(&mut self, entry: &mut Entry) -> Result<Cost, Status> {
        let (Some(wire), mut cost) = (entry.warm_start.take(), Cost::default()) else {
            return Ok(Cost::default());
        };
        let settings = &entry.job.settings;
        let known = self.last.as_ref().filter(|(last, _)| {
            Arc::ptr_eq(&last.wire, &wire)
                && (&last.variant, &last.fleet) == (&settings.variant, &settings.fleet)
        });
        let bytes = |answer: &Option<Arc<[u32]>>| answer.as_deref().map_or(0, size_of_val);
        entry.first_answer = match known {
            Some((_, answer)) => answer.clone(),
            None => {
                let blame = |bad| self.outline.blame(entry.place, self.problem, bad);
                let asked = v1::WarmStart::clone(&wire);
                let answer = warm_start::answer(self.store, asked, self.problem, settings, blame);
                let answer = answer.await?.map(Arc::from);
                (cost.copied, cost.held) = (wire.encoded_len(), bytes(&answer));
                let question = Question {
                    wire,
                    variant: settings.variant.clone(),
                    fleet: settings.fleet.clone(),
                };
                self.last = Some((question, answer.clone()));
                answer
            }
        };
        cost.copied += bytes(&entry.first_answer) * self.outline.repeats_of(entry.place);
        Ok(cost)
    }
}
