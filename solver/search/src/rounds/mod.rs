//! The searches `auto`, `lk` and `eax`: a first tour, a guide, and then round after round of work
//! on the best tour. They differ only in the rounds that the [`schedule`] gives them.

mod guidance;
mod outline;
mod patch;
mod region;
mod schedule;
mod team;

use std::convert::Infallible;

use crate::eax::{self, Veterans};
use crate::graph::Graph;
use crate::guide::Guide;
use crate::lk::{self, Effort};
use crate::run::{Run, Stopped};
use crate::solution::Solution;
use crate::splice::Splice;
use guidance::Guidance;
use region::Region;
pub(crate) use schedule::Method;
use schedule::Schedule;
pub(crate) use team::{Note, Round, Team};

pub(crate) fn search(graph: &Graph, run: &mut Run) -> Result<Infallible, Stopped> {
    let started = run.elapsed();
    let mut guidance = Guidance::prepare(graph, run)?;
    let mut guide = guidance.guide(run)?;
    let first = match run.plan.options().initial_tour {
        Some(_) => run.best().to_vec(),
        None => guide.greedy_tour(0.0, run)?,
    };
    let mut best = Solution::new(graph, first);
    let mut team = Team::of(run);
    let pace = (run.elapsed() - started) / 2;
    let mut schedule = Schedule::new(run.plan.options(), graph, team.size(), pace);
    let (mut last, mut veterans) = (None, Veterans::default());
    loop {
        let round = team.begin(schedule.next(run.time_left()), run);
        match last.replace(round.number) {
            // Repeating a round while the leader is busy counts as a step, so that steps run out.
            Some(last) if last == round.number => run.step()?,
            Some(0) => guidance.prove(run)?,
            _ => run.check()?,
        }
        guidance.refine(round.work.effort(team.size()), &mut guide, run)?;
        if round.number > 0 {
            run.watch_for_stall(true);
        }
        let started = run.elapsed();
        let result = play(&guide, round, &mut veterans, &mut best, &mut team, run);
        offer(&best, run);
        result?;
        schedule.done(round.work, run.elapsed() - started);
    }
}

fn offer(solution: &Solution, run: &mut Run) {
    run.offer(solution.tour.order(), solution.cost);
}

/// Does this rank's share of `round`.
fn play(
    guide: &Guide,
    round: Round,
    veterans: &mut Veterans,
    best: &mut Solution,
    team: &mut Team,
    run: &mut Run,
) -> Result<(), Stopped> {
    let (graph, method) = (guide.graph, round.work.method);
    let before = best.cost;
    if round.work.regions <= 1 {
        improve(guide, method, veterans, best, team, run, offer)?;
    } else {
        let seed = run.plan.options().seed
            ^ u64::from(round.number) << 32
            ^ u64::from(run.plan.groups.group_of(run.rank()));
        let regions = region::partition(graph, round.work.regions as usize, seed);
        let share = |place: usize| regions.len() * place / team.size();
        for nodes in &regions[share(team.place())..share(team.place() + 1)] {
            let region = Region::new(graph, &best.tour, nodes);
            let (patch, result) = region.improve(|part| {
                let (none, alone) = (&mut Veterans::default(), &mut Team::default());
                improve(
                    &region.guide(guide),
                    method,
                    none,
                    part,
                    alone,
                    run,
                    |_, _| {},
                )
            });
            best.apply(&patch, patch.gain(graph), &mut Splice::default());
            result?;
            team.tell(run, || Note::Patch(patch));
            catch_up(guide, best, team, run)?;
            if team.has_moved_on() {
                break;
            }
        }
    }
    if best.cost < before {
        offer(best, run);
        if method != Method::Descent {
            outline::improve(guide, best, run)?;
        }
        team.give(run, best.tour.order());
    }
    catch_up(guide, best, team, run)
}

/// Takes in the other ranks' patches and tours.
fn catch_up(
    guide: &Guide,
    best: &mut Solution,
    team: &mut Team,
    run: &mut Run,
) -> Result<(), Stopped> {
    while let Some((_, note)) = team.hear(run) {
        if let Note::Patch(patch) = note {
            patch::absorb(guide, best, patch);
            run.check()?;
        }
    }
    while let Some(order) = team.take_gift() {
        eax::recombine(guide, best, Solution::new(guide.graph, order), run)?;
    }
    offer(best, run);
    Ok(())
}

/// Improves `solution` by `method`. `show` sees good tours on the way.
fn improve(
    guide: &Guide,
    method: Method,
    veterans: &mut Veterans,
    solution: &mut Solution,
    team: &mut Team,
    run: &mut Run,
    show: fn(&Solution, &mut Run),
) -> Result<(), Stopped> {
    match method {
        Method::Descent => lk::descend(guide, solution, Effort::DEEP, run),
        Method::Kicks(rate) => lk::iterate(guide, solution, rate, run, show),
        Method::Trial(rate) => {
            let mut trial = Solution::new(guide.graph, guide.greedy_tour(1.0, run)?);
            lk::descend(guide, &mut trial, Effort::DEEP, run)?;
            lk::iterate(guide, &mut trial, rate, run, show)?;
            eax::recombine(guide, solution, trial, run)?;
            lk::descend(guide, solution, Effort::WIDE, run)
        }
        Method::Population(intake) => {
            eax::evolve(guide, intake, veterans, solution, team, run, show)
        }
    }
}
