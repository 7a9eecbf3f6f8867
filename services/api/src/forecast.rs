//! When a batch can be expected to finish.
//!
//! Every job is taken to use its whole time limit, jobs of one width to run side by side in
//! rounds, and the work already in the queue to go first.

use std::collections::BTreeMap;
use std::time::Duration;

use jiff::Timestamp;
use meguri_model::{Queue, Schedule, Setup};
use meguri_proto::time::{duration, timestamp};
use meguri_proto::v1;
use meguri_store::Backlog;

/// A forecast looks no further ahead than this many openings of a window.
const HORIZON_DAYS: usize = 3650;

pub(crate) fn forecast(
    jobs: &[&Setup],
    schedule: &Schedule,
    queue: &Queue,
    backlog: &[Backlog],
) -> v1::Forecast {
    let slot_time = |job: &&Setup| Some(job.search.stop.time_limit? * job.ranks);
    let finish = finish(jobs, schedule, queue, backlog);
    v1::Forecast {
        jobs: jobs.len() as u32,
        slot_time: Some(duration(jobs.iter().filter_map(slot_time).sum())),
        finish_time: finish.ok().map(timestamp),
        unknown_reason: finish.err().unwrap_or_default().into(),
    }
}

fn finish(
    jobs: &[&Setup],
    schedule: &Schedule,
    queue: &Queue,
    backlog: &[Backlog],
) -> Result<Timestamp, &'static str> {
    const TOO_FAR: &str = "it would take more than ten years";
    let side_by_side = |ranks: u32| -> u32 {
        let open = (queue.launchers.iter()).filter(|it| !it.draining && !it.offer.private);
        let each = open.map(|launcher| launcher.offer.slots / ranks.max(1));
        each.fold(0, u32::saturating_add)
    };
    if queue.paused {
        return Err("the queue is paused");
    }
    if side_by_side(1) == 0 {
        return Err("no launcher is taking jobs");
    }
    let mut limits_by_width = BTreeMap::<_, Vec<_>>::new();
    for job in jobs {
        let limit = job.search.stop.time_limit;
        let limit = limit.ok_or("some jobs have no time limit")?;
        let limits = limits_by_width.entry(job.ranks).or_default();
        limits.push(limit);
    }
    let mut rounds = Vec::new();
    for (ranks, mut limits) in limits_by_width {
        let abreast = side_by_side(ranks) as usize;
        if abreast == 0 {
            return Err("no launcher is large enough for some jobs");
        }
        limits.sort_unstable_by(|a, b| b.cmp(a));
        rounds.extend(limits.into_iter().step_by(abreast));
    }

    let ahead = |work: &Backlog| work.time.checked_div(side_by_side(work.ranks));
    let ahead: Duration = backlog.iter().filter_map(ahead).sum();
    let start = queue.now.checked_add(ahead).map_err(|_| TOO_FAR)?;
    let start = start.max(schedule.not_before.unwrap_or(start));
    let Some(window) = &schedule.window else {
        return (start.checked_add(rounds.iter().sum::<Duration>())).map_err(|_| TOO_FAR);
    };

    let mut openings = window.openings(start).take(HORIZON_DAYS);
    let mut open = start..start;
    for round in rounds {
        let mut left = round;
        loop {
            let room = open.end.duration_since(open.start).unsigned_abs();
            if left <= room {
                open.start += left;
                break;
            }
            // Only what no opening can hold whole is split.
            if round >= window.length() {
                left -= room;
            }
            open = openings.next().ok_or(TOO_FAR)?;
            open.start = open.start.max(start);
        }
    }
    Ok(open.start)
}

#[cfg(test)]
mod tests {
    use meguri_model::{Job, Launcher, Offer};

    use super::*;

    /// When `count` jobs of two ranks finish on five slots, from noon on 1 June.
    fn finish_of(count: usize, hours: u64, window: Option<&str>, backlog: &[Backlog]) -> String {
        let mut job = Job::example();
        job.settings.ranks = 2;
        job.settings.search.stop.time_limit = Some(Duration::from_hours(hours));
        let now = "2026-06-01T12:00Z".parse().unwrap();
        let launcher = Launcher {
            offer: Offer::example(5),
            slots_in_use: 0,
            draining: false,
            lease_ends: now,
        };
        let queue = Queue {
            now,
            paused: false,
            launchers: vec![launcher],
        };
        let schedule = Schedule {
            window: window.map(|window| window.parse().unwrap()),
            ..Schedule::default()
        };
        let finish = finish(&vec![&job.settings; count], &schedule, &queue, backlog);
        finish.unwrap().strftime("%d %R").to_string()
    }

    #[test]
    fn jobs_run_in_rounds_after_the_backlog() {
        assert_eq!(finish_of(5, 1, None, &[]), "01 15:00");
        let time = Duration::from_hours(10);
        assert_eq!(
            finish_of(5, 1, None, &[Backlog { ranks: 1, time }]),
            "01 17:00"
        );
    }

    #[test]
    fn a_window_splits_only_the_jobs_that_are_longer_than_it() {
        let night = Some("20:00-07:00 UTC");
        assert_eq!(finish_of(6, 4, night, &[]), "03 00:00");
        assert_eq!(finish_of(1, 12, night, &[]), "02 21:00");
    }
}
