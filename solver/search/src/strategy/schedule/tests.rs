use super::*;
use crate::testing::{scattered, with_graph};

/// The rounds of `seconds` on a tour of `nodes`, if a new member takes 0.1 s.
fn rounds(algorithm: Algorithm, nodes: usize, seconds: f64) -> Vec<Work> {
    let mut rounds = Vec::new();
    with_graph(&scattered(nodes, 1), |graph, _| {
        let options = Options {
            algorithm,
            ..Options::default()
        };
        let pace = Duration::from_millis(100);
        let mut schedule = Schedule::new(&options, graph, 1, pace);
        let mut left = Some(Duration::from_secs_f64(seconds));
        while let Some(time) = left {
            let work = schedule.next(left);
            assert!(work.suits(graph));
            let took = pace.mul_f64(work.effort());
            schedule.past.done(work, took.as_secs_f64());
            left = time.checked_sub(took);
            rounds.push(work);
        }
    });
    rounds
}

/// The new members, the archived ones and the regions of each round of populations.
fn populations(rounds: &[Work]) -> Vec<(u32, u32, u32)> {
    let population = |work: &Work| match work.method {
        Method::Population(size) => Some((size.new, size.archived, work.regions)),
        _ => None,
    };
    rounds.iter().filter_map(population).collect()
}

#[test]
fn each_population_takes_in_the_one_before_and_the_last_takes_the_time_that_is_left() {
    let populations = populations(&rounds(Algorithm::Auto, 19_000, 60.0));
    assert_eq!(
        populations[..4],
        [(14, 0, 1), (42, 14, 1), (126, 56, 1), (272, 182, 1)]
    );
    assert!(populations[4..].iter().all(|&(_, _, regions)| regions > 1));
}

#[test]
fn the_regions_of_a_large_tour_grow_until_one_is_all_of_it() {
    let populations = populations(&rounds(Algorithm::Auto, 60_000, 600.0));
    let regions: Vec<u32> = populations.iter().map(|&(_, _, regions)| regions).collect();
    assert_eq!(regions[..4], [6, 6, 2, 1]);
}

#[test]
fn a_population_never_outgrows_its_memory() {
    for nodes in [15_000, 40_000, 250_000] {
        let populations = populations(&rounds(Algorithm::Eax, nodes, 36_000.0));
        let cells = |&(new, archived, regions): &(u32, u32, u32)| {
            f64::from(new + archived) * nodes as f64 / f64::from(regions)
        };
        let most = populations.iter().map(cells).fold(0.0, f64::max);
        assert!((0.5 * MEMORY..=MEMORY).contains(&most), "{nodes}: {most}");
    }
}

#[test]
fn every_round_can_be_done_and_has_work_for_every_rank() {
    for nodes in [300, 9000, 30_000, 250_000] {
        with_graph(&scattered(nodes, 1), |graph, _| {
            for ranks in [2, 7, 31, 255, 999] {
                let pace = Duration::from_millis(100);
                let mut schedule = Schedule::new(&Options::default(), graph, ranks, pace);
                for _ in 0..20 {
                    let work = schedule.next(None);
                    assert!(work.suits(graph), "{nodes} nodes, {ranks} ranks: {work:?}");
                    if let Method::Population(size) = work.method {
                        assert!(size.members() * work.tasks() >= ranks as u32, "{work:?}");
                    }
                    schedule.past.done(work, 1.0);
                }
            }
        });
    }
}

#[test]
fn a_short_budget_goes_to_kicks_and_lk_has_no_population() {
    assert_eq!(populations(&rounds(Algorithm::Auto, 15_000, 0.6)), []);
    let lk = rounds(Algorithm::Lk, 15_000, 60.0);
    assert_eq!(populations(&lk), []);
    assert!(
        lk.iter()
            .any(|work| matches!(work.method, Method::Trial(_)))
    );
}

#[test]
fn many_ranks_go_from_regions_to_the_whole_tour_with_one_member_each() {
    with_graph(&scattered(80_000, 1), |graph, _| {
        let mut schedule = Schedule::new(&Options::default(), graph, 255, Duration::from_secs(1));
        let mut next = || {
            let work = schedule.next(None);
            schedule.past.done(work, 1.0);
            work
        };
        let populations = populations(&[(); 4].map(|()| next()));
        assert_eq!(populations[1..], [(255, 0, 1), (765, 255, 1)]);
    });
}

#[test]
fn a_larger_block_of_ranks_gets_a_larger_population() {
    let population = |new| Method::Population(Size { new, archived: 0 });
    let work = Work {
        method: population(18),
        regions: 7,
        at_once: 7,
    };
    let methods = [4, 5].map(|block| work.for_block(block, 31));
    assert_eq!(methods, [16, 20].map(population));
    assert_eq!(work.for_block(1, 2), population(18), "on fewer ranks");
}
