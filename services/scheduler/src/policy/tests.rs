//! The policy against a simulated clock: jobs use their whole time, and nothing else takes any.

use std::time::Duration;

use jiff::Timestamp;
use meguri_model::{BatchId, Job, JobId, Launcher, Offer, Queue, RunId};
use meguri_store::{Head, Lane, Occupant, Survey};

use super::{Choice, DEPTH, Floor, Policy};

/// A job's owner, ranks and seconds.
type Spec = (&'static str, u32, u64);

fn jobs(specs: impl IntoIterator<Item = Spec>) -> Vec<Job> {
    let job = |(id, (owner, ranks, seconds)): (i64, Spec)| {
        let mut job = Job::example();
        (job.id, job.owner, job.settings.ranks) = (JobId(id), owner.into(), ranks);
        job.settings.search.stop.time_limit = Some(Duration::from_secs(seconds));
        job
    };
    (0..).zip(specs).map(job).collect()
}

/// The second at which each job starts on one launcher, or -1 if it never does.
fn starts(slots: u32, waiting: Vec<Job>) -> Vec<i64> {
    starts_with_early_runs(slots, 0, waiting)
}

fn starts_with_early_runs(slots: u32, early_runs: u32, waiting: Vec<Job>) -> Vec<i64> {
    let (mut policy, mut starts) = (Policy::default(), vec![-1; waiting.len()]);
    let (mut now, mut occupants) = (Timestamp::UNIX_EPOCH, Vec::<Occupant>::new());
    for job in waiting {
        let lane = Lane(job.id.0);
        policy.set_head(lane, Some(&Head { job, lane }));
    }
    loop {
        let launcher = Launcher {
            offer: Offer::example(slots),
            slots_in_use: occupants.iter().map(|run| run.ranks).sum(),
            draining: false,
            lease_ends: now,
        };
        assert!(launcher.slots_in_use <= slots + early_runs);
        let survey = Survey {
            queue: Queue {
                now,
                paused: false,
                launchers: vec![launcher],
            },
            sessions: Default::default(),
            occupants: occupants.clone(),
            first_hold: None,
            arrivals: Default::default(),
        };
        let mut floor = Floor::new(&survey, |_| Some(early_runs));
        policy.begin(&floor);
        while floor.has_room()
            && let Choice::Start(job, placement) = policy.choose(&floor)
        {
            policy.started(&job, &placement, &mut floor);
            policy.set_head(job.lane, None);
            starts[job.id.0 as usize] = now.as_second();
            occupants.push(Occupant {
                run: RunId {
                    job: job.id,
                    number: 1,
                },
                launcher: placement.launcher,
                owner: job.owner.to_string(),
                ranks: job.needs.ranks,
                due: placement.due,
                cancel_requested: false,
                is_early: placement.is_early,
            });
        }
        let Some(next_end) = occupants.iter().filter_map(|run| run.due).min() else {
            return starts;
        };
        now = next_end;
        occupants.retain(|run| run.due != Some(now));
    }
}

#[test]
fn narrow_jobs_backfill_only_where_they_cannot_delay_a_wide_one() {
    let specs = [("a", 2, 10), ("a", 4, 5), ("a", 1, 11), ("a", 1, 10)];
    assert_eq!(starts(4, jobs(specs)), [0, 10, 15, 0]);
}

#[test]
fn slots_that_a_wide_job_will_not_need_may_be_taken_for_any_time() {
    let specs = [("a", 2, 10), ("a", 3, 5), ("a", 1, 99), ("a", 1, 99)];
    assert_eq!(starts(4, jobs(specs)), [0, 10, 0, 15]);
}

#[test]
fn nothing_backfills_beside_a_run_that_may_end_at_any_moment() {
    let mut jobs = jobs([("a", 1, 0), ("a", 2, 5), ("a", 1, 1)]);
    jobs[0].settings.search.stop.time_limit = None;
    assert_eq!(starts(2, jobs), [0, -1, -1]);
}

#[test]
fn a_wide_job_is_not_starved_by_streams_of_narrow_ones() {
    let streams = (0..90).map(|n| (["a", "b", "c"][n % 3], 1, 3 + n as u64 % 5));
    let starts = starts(4, jobs(streams.chain([("d", 4, 5)])));
    assert_eq!(starts[90], 5);
}

#[test]
fn a_job_too_wide_for_any_launcher_holds_up_nothing() {
    assert_eq!(starts(2, jobs([("a", 3, 5), ("a", 2, 5)])), [-1, 0]);
}

#[test]
fn owners_share_slots_whatever_their_priorities() {
    let mut jobs = jobs([("a", 1, 10); 6].into_iter().chain([("b", 1, 10); 2]));
    (jobs[..6].iter_mut()).for_each(|job| job.schedule.priority = 1000);
    assert_eq!(starts(2, jobs), [0, 10, 20, 20, 30, 30, 0, 10]);
}

#[test]
fn one_owners_jobs_go_by_priority_and_then_by_turns_of_their_batches() {
    let mut jobs = jobs([("a", 1, 1); 5]);
    (jobs[..3].iter_mut()).for_each(|job| job.batch = Some(BatchId(1)));
    jobs[4].schedule.priority = 1;
    assert_eq!(starts(1, jobs), [1, 3, 4, 2, 0]);
}

#[test]
fn a_gap_is_filled_from_however_far_back_in_the_queue() {
    let wide = (0..DEPTH as u64 * 3).map(|n| ("a", 2, 5 + n));
    let narrow = [("a", 1, 11), ("a", 1, 6), ("a", 1, 4)];
    let starts = starts(
        2,
        jobs([("a", 1, 10)].into_iter().chain(wide).chain(narrow)),
    );
    let [too_long, second, first] = starts[starts.len() - 3..] else {
        unreachable!()
    };
    assert_eq!((first, second, starts[1]), (0, 4, 10));
    assert!(too_long > 10);
}

#[test]
fn jobs_that_cannot_start_do_not_hide_those_behind_them() {
    let hindered = DEPTH * 3;
    let specs = (0..hindered).map(|n| ("a", [1, 3][n % 2], 5));
    let mut jobs = jobs(specs.chain([("a", 2, 3600), ("a", 2, 7)]));
    for job in jobs[..hindered].iter_mut().step_by(2) {
        job.schedule.window = "01:00-02:00 UTC".parse().ok();
    }
    let starts = starts(2, jobs);
    assert_eq!((starts[hindered], starts[0], starts[1]), (0, 3600, -1));
}

#[test]
fn many_owners_take_turns_from_the_oldest_job_on() {
    const OWNERS: usize = 5000;
    let mut jobs = jobs(vec![("", 1, 1); OWNERS * 2]);
    for (n, job) in jobs.iter_mut().enumerate() {
        job.owner = (OWNERS - n / 2).to_string();
    }
    let expected = (0..OWNERS * 2).map(|n| (n / 2 + n % 2 * OWNERS) as i64);
    assert!(starts(1, jobs).into_iter().eq(expected));
}

#[test]
fn jobs_start_early_in_their_order_up_to_one_that_is_wide_or_has_run() {
    let at_once = |jobs| {
        let starts = starts_with_early_runs(2, 3, jobs);
        Vec::from_iter((0..starts.len()).filter(|&job| starts[job] == 0))
    };
    let alike = jobs([("a", 1, 5); 7]);
    assert_eq!(at_once(alike.clone()), [0, 1, 2, 3, 4]);
    let mut changed = [(); 3].map(|()| alike.clone());
    changed[0][6].schedule.priority = 1;
    changed[1][3].settings.ranks = 2;
    changed[2][2].runs = 1;
    assert_eq!(
        changed.map(at_once),
        [vec![0, 1, 2, 3, 6], vec![0, 1, 2], vec![0, 1]]
    );
}

#[test]
fn no_early_run_takes_a_slot_that_another_owner_is_due() {
    let specs = [
        ("b", 1, 99),
        ("a", 1, 1),
        ("b", 1, 99),
        ("a", 1, 1),
        ("c", 1, 1),
    ];
    // Only c, who has no slot, is sure to be next.
    assert_eq!(
        starts_with_early_runs(2, 3, jobs(specs))[..],
        [0, 0, 1, 1, 0]
    );
}
