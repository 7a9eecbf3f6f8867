//! The best routes for a few stops, by dynamic programming over their subsets.

use crate::instance::{Instance, Kind};
use crate::solution::{Route, Solution};

/// The work grows as 3 to the power of this.
const MOST_STOPS: usize = 10;
/// The most vehicles that could be of use.
const MOST_VEHICLES: usize = 40;
/// With more labels than this, windows leave too many ways open, and the search takes over.
const MOST_LABELS: usize = 300_000;

/// A way to serve a set of stops that no other way to the same last stop beats in both respects.
#[derive(Clone, Copy)]
struct Label {
    length: f64,
    time: f64,
    /// The stops in order, four bits each, counted from 1.
    path: u64,
}

/// `None` if the problem is too large.
pub(crate) fn best(instance: &Instance) -> Option<Solution> {
    let stops = instance.stops();
    let counts = instance
        .fleet()
        .into_iter()
        .map(|it| stops.min(it as usize));
    let fleet = (0..)
        .zip(counts)
        .flat_map(|(kind, count)| vec![kind; count]);
    let fleet: Vec<usize> = fleet.take(MOST_VEHICLES + 1).collect();
    if stops > MOST_STOPS || fleet.len() > MOST_VEHICLES {
        return None;
    }
    let mut allowance = MOST_LABELS;
    let kinds = instance.kinds.iter();
    let shortest: Vec<_> = kinds
        .map(|kind| shortest_routes(instance, kind, &mut allowance))
        .collect::<Option<_>>()?;
    let prize = |set: usize| -> u64 { members(set).map(|stop| instance.prizes[stop]).sum() };
    let choose = |costs: &[f64]| {
        let served = (0..1 << stops).filter(|&set| costs[set].is_finite());
        served.min_by_key(|&set| (!prize(set), costs[set].to_bits()))
    };
    let share = |combine: &dyn Fn(f64, f64) -> f64| {
        let mut tables = vec![vec![(f64::INFINITY, 0); 1 << stops]];
        tables[0][0].0 = 0.0;
        for &kind in &fleet {
            tables.push(add_vehicle(
                &tables[tables.len() - 1],
                &shortest[kind],
                combine,
            ));
        }
        let costs: Vec<_> = tables[fleet.len()].iter().map(|it| it.0).collect();
        choose(&costs).map(|set| (set, costs[set], tables))
    };
    let longest = match instance.is_balanced {
        true => share(&f64::max)?.1,
        false => f64::INFINITY,
    };
    let (mut set, _, tables) =
        share(&|sum, own| sum + if own <= longest { own } else { f64::INFINITY })?;
    let mut routes = Vec::new();
    for (table, &kind) in tables[1..].iter().zip(&fleet).rev() {
        let own = table[set].1;
        let path = shortest[kind][own].path;
        let stops = (0..own.count_ones())
            .rev()
            .map(|at| (path >> (4 * at)) as u32 % 16 - 1);
        routes.extend((own != 0).then(|| Route {
            kind: kind as u32,
            stops: stops.collect(),
        }));
        set ^= own;
    }
    Some(Solution::of(instance, routes))
}

fn members(set: usize) -> impl Iterator<Item = usize> {
    (0..MOST_STOPS).filter(move |stop| set >> stop & 1 == 1)
}

/// For each set, its least cost with one more vehicle, and the stops that this one takes.
fn add_vehicle(
    before: &[(f64, usize)],
    routes: &[Label],
    combine: &dyn Fn(f64, f64) -> f64,
) -> Vec<(f64, usize)> {
    let cheapest = |set: usize| {
        let (mut best, mut own) = ((before[set].0, 0), set);
        while own != 0 {
            let cost = combine(before[set ^ own].0, routes[own].length);
            if cost < best.0 {
                best = (cost, own);
            }
            own = (own - 1) & set;
        }
        best
    };
    (0..before.len()).map(cheapest).collect()
}

/// For each set, the shortest route of one vehicle. Its length is infinite if there is none.
fn shortest_routes(instance: &Instance, kind: &Kind, allowance: &mut usize) -> Option<Vec<Label>> {
    let (stops, legs) = (instance.stops(), &instance.legs);
    let start = Label {
        length: 0.0,
        time: kind.shift.opens,
        path: 0,
    };
    let drive = |label: &Label, to: u32| {
        let from = (label.path as u32 % 16)
            .checked_sub(1)
            .unwrap_or(kind.start);
        let travel = if instance.is_timed {
            legs.travel(from, to)
        } else {
            0.0
        };
        (label.length + legs.distance(from, to), label.time + travel)
    };
    let mut shortest = vec![
        Label {
            length: f64::INFINITY,
            ..start
        };
        1 << stops
    ];
    let mut labels = vec![Vec::new(); 1 << stops];
    labels[0].push(start);
    for set in 0..1usize << stops {
        if members(set).map(|stop| instance.demands[stop]).sum::<f64>() > kind.capacity {
            continue;
        }
        let mut own = std::mem::take(&mut labels[set]);
        own.sort_by_key(|it: &Label| (it.path % 16, it.length.to_bits(), it.time.to_bits()));
        own.dedup_by(|next, kept| next.path % 16 == kept.path % 16 && next.time >= kept.time);
        *allowance = allowance.checked_sub(own.len())?;
        for label in own {
            let (length, time) = drive(&label, kind.end);
            if time <= kind.shift.closes && length < shortest[set].length {
                shortest[set] = Label { length, ..label };
            }
            for stop in members(!set).take_while(|&stop| stop < stops) {
                let (length, mut time) = drive(&label, stop as u32);
                if instance.is_timed {
                    if time > instance.hours[stop].closes {
                        continue;
                    }
                    let window = instance.windows(stop as u32).find(|it| time <= it.closes);
                    time =
                        window.map_or(time, |it| it.opens.max(time)) + instance.hours[stop].service;
                }
                let path = label.path << 4 | (stop as u64 + 1);
                labels[set | 1 << stop].push(Label { length, time, path });
            }
        }
    }
    Some(shortest)
}
