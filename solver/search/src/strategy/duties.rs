//! What the ranks of a group do from the start of a search to its end.

use std::convert::Infallible;
use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use meguri_interface::Plan;
use meguri_parallel::{Activity, Stop, Stopped};

use super::message::{Message, Order, Rank, Report};
use super::perform::Performer;
use super::preparation::Preparation;
use super::roster::Roster;
use super::slabs;
use super::start::{ascent_steps, take_lead};
use super::upkeep::Upkeep;
use super::work::Method;
use super::worker::Worker;
use crate::eax::Archive;
use crate::graph::Graph;
use crate::monitor::Monitor;

/// From this size on, a group keeps its leader busy with leading and with the ascent.
const LARGE_GROUP: usize = 16;
/// A leader sleeps as if it had waited no longer than this, so that it answers soon.
const BRIEF: Duration = Duration::from_millis(4);

/// Searches until the rank stops.
pub(crate) fn search(graph: &Graph, plan: &Plan, rank: &mut Rank) {
    let group = group_of(plan, rank.number());
    let mut performer = Performer {
        graph,
        archive: Archive::default(),
        rng: Rng::with_seed(rank.seed()),
        has_saved: false,
    };
    if rank.number() != group.start {
        let steps = ascent_steps(graph, plan, group.len());
        let mut worker = Worker::new(rank, group);
        let Err(Stopped) = follow(steps, &mut performer, &mut worker);
        send_last_state(&performer, &mut worker);
        return worker.report(Report::Left);
    }
    let works = group.len() < LARGE_GROUP || plan.options().stop.max_steps.is_some();
    let mut roster = Roster::new(group.clone(), works);
    let mut preparation = Preparation::new(graph, &plan.options().stop, group.len());
    let Ok(leader) = take_lead(plan, &mut roster, &mut preparation, &mut performer, rank) else {
        return rank.send(roster.others(), &Message::Order(Order::Dismiss));
    };
    let mut worker = Worker::new(rank, group);
    worker.leader = Some(leader);
    let mut other_leaders = plan.groups().other_leaders(worker.rank.number());
    other_leaders.retain(|_| plan.options().cooperation.tours);
    let _ = lead(
        Upkeep::new(preparation, other_leaders, works),
        &mut performer,
        &mut worker,
    );
    wind_up(&performer, &mut worker);
}

/// The group of `rank`, or the rank alone if tours are not shared.
pub(crate) fn group_of(plan: &Plan, rank: u32) -> Range<u32> {
    if plan.options().cooperation.tours {
        plan.groups().members(rank)
    } else {
        rank..rank + 1
    }
}

/// Does what the leader asks.
fn follow(
    steps: usize,
    performer: &mut Performer,
    worker: &mut Worker,
) -> Result<Infallible, Stopped> {
    loop {
        let since = worker.rank.elapsed();
        while worker
            .check()
            .map(|()| worker.slabs.is_empty() && worker.tasks.is_empty())?
        {
            idle(since, performer, worker);
        }
        if let Some(slab) = worker.slabs.pop_front() {
            worker.turn_to(Activity::Preparing);
            let slab = slabs::prepare(performer.graph, slab, steps, worker)?;
            worker.report(Report::Slab(slab));
        }
        do_next_task(performer, worker)?;
    }
}

fn idle(since: Duration, performer: &Performer, worker: &mut Worker) {
    if worker.owes_state() {
        worker.send_state(&performer.archive, None);
    }
    worker.turn_to(Activity::Waiting);
    worker.rank.wait(since);
}

/// Says whether there was one.
fn do_next_task(performer: &mut Performer, worker: &mut Worker) -> Result<bool, Stopped> {
    if let Some(packed) = worker.archive.take() {
        let tours = packed.tours(performer.graph);
        performer.archive = Archive::of(tours.ok_or_else(|| worker.refuse_order())?);
    }
    let Some((_, task)) = worker.tasks.pop_first() else {
        return Ok(false);
    };
    if worker.owes_state() && !task.method.is_shared() {
        worker.send_state(&performer.archive, None);
    }
    if worker.leader.is_none() {
        performer.rng = Rng::with_seed(task.seed ^ worker.rank.seed());
    }
    worker.rank.watch_for_stall(task.method != Method::Descent);
    performer.perform(&task, worker).map(|()| true)
}

/// Keeps the group at work until it has stopped, or all its ranks have taken their steps.
fn lead<'a>(
    mut upkeep: Upkeep<'a>,
    performer: &mut Performer,
    worker: &mut Worker<'a, '_>,
) -> Result<(), Stopped> {
    worker.hand_out_to_others();
    while worker
        .check()
        .map(|()| worker.lead().roster.active().next().is_some())?
    {
        upkeep.after_round(&mut performer.rng, worker)?;
        if worker.rank.is_out_of_steps() {
            worker.report(Report::OutOfSteps);
        }
        worker.hand_out(worker.rank.number());
        upkeep.ascend(worker)?;
        if !do_next_task(performer, worker)? {
            idle(
                worker.rank.elapsed().saturating_sub(BRIEF),
                performer,
                worker,
            );
        }
    }
    Ok(())
}

fn send_last_state(performer: &Performer, worker: &mut Worker) {
    if worker.rank.is_cancelled() && !performer.has_saved {
        worker.send_state(&performer.archive, None);
    }
}

/// Takes in what the ranks had gained when they stopped, and saves the state if the run may go on.
fn wind_up(performer: &Performer, worker: &mut Worker) {
    let others = worker.lead().roster.others();
    worker.rank.send(others, &Message::Order(Order::Dismiss));
    worker.is_dismissed = true;
    send_last_state(performer, worker);
    let since = worker.rank.elapsed();
    worker.read_mail();
    while !worker.lead().roster.have_all_left() && !worker.rank.has_failed() {
        worker.rank.wait(since);
        worker.read_mail();
    }
    if let Some(leader) = &mut worker.leader {
        worker.rank.show(&leader.best);
        if worker.rank.is_cancelled() && !worker.rank.has_failed() {
            leader.save(worker.rank);
        }
    }
}
