//! Keeps the policy's heads in step with the lanes in the database.

use std::time::{Duration, Instant};

use meguri_store::{Arrivals, Dispatch, Head, Lane, StoreError};

use crate::policy::Policy;

/// How many lanes one pass reads, so that heartbeats and reports go on while a long queue is read.
const PAGE: u32 = 1000;
/// After this long all heads are read anew, which drops those of cancelled jobs that were set aside.
const FRESH_FOR: Duration = Duration::from_secs(600);

/// How far the lanes have been read. Without one, nothing has.
pub(crate) struct Cursor {
    /// The first lane that has yet to be read at all.
    unread: Option<Lane>,
    /// The last arrival that has been read.
    arrival: i64,
    began: Instant,
}

impl Cursor {
    /// Whether to go on from here, or else to begin again.
    fn is_useful(&self, arrivals: Arrivals, policy: &Policy) -> bool {
        let has_missed = !(arrivals.oldest - 1..=arrivals.latest).contains(&self.arrival);
        // With no heads to keep, to begin again is the cheaper query.
        let is_stale = policy.lanes() == 0 || self.began.elapsed() > FRESH_FOR;
        !has_missed && (self.unread.is_some() || !is_stale)
    }
}

/// Reads a page of what `policy` does not know yet, and says whether it now knows every lane.
pub(crate) async fn catch_up(
    cursor: &mut Option<Cursor>,
    policy: &mut Policy,
    dispatch: &mut Dispatch<'_>,
    arrivals: Arrivals,
) -> Result<bool, StoreError> {
    cursor.take_if(|cursor| !cursor.is_useful(arrivals, policy));
    let cursor = cursor.get_or_insert_with(|| {
        policy.forget_heads();
        Cursor {
            unread: Some(Lane::FIRST),
            arrival: arrivals.latest,
            began: Instant::now(),
        }
    });
    if let Some(first) = cursor.unread {
        let heads;
        (heads, cursor.unread) = dispatch.heads_from(first, PAGE).await?;
        learn(policy, &heads);
    }
    if cursor.unread.is_none() && cursor.arrival < arrivals.latest {
        let until = arrivals.latest.min(cursor.arrival + i64::from(PAGE));
        let heads = dispatch.heads_of_arrivals(cursor.arrival, until).await?;
        learn(policy, &heads);
        cursor.arrival = until;
    }
    Ok(cursor.unread.is_none() && cursor.arrival == arrivals.latest)
}

/// Reads the heads of `lanes` again, and says whether any has changed.
pub(crate) async fn refresh(
    lanes: &[Lane],
    policy: &mut Policy,
    dispatch: &mut Dispatch<'_>,
) -> Result<bool, StoreError> {
    if lanes.is_empty() {
        return Ok(false);
    }
    let (heads, mut changed) = (dispatch.heads_of(lanes).await?, false);
    for &lane in lanes {
        changed |= policy.set_head(lane, heads.iter().find(|head| head.lane == lane));
    }
    Ok(changed)
}

pub(crate) fn learn(policy: &mut Policy, heads: &[Head]) {
    for head in heads {
        policy.set_head(head.lane, Some(head));
    }
}
