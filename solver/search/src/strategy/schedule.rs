//! Decides what each round does.
//!
//! Kicks give the most in the first moments, and a population the most in the end, the more
//! the larger it is. Nobody knows how long the user will wait or when a target will be met, so
//! populations grow from round to round, and the last takes all the time that is left.

use std::time::Duration;

use meguri_interface::{Algorithm, Options, StopRules};

use super::history::History;
use super::work::{ARCHIVED_EFFORT, LARGEST, Method, Work};
use crate::eax::Size;
use crate::graph::Graph;

/// A smaller population does no better than kicks.
const SMALLEST: f64 = 6.0;
/// The first population on the whole tour, and the second on regions. Both grow as the root of the ranks.
const FIRST: f64 = 14.0;
const SECOND: f64 = 7.0;
/// How populations grow from round to round. Small steps waste more time on rounds that a later one
/// outdoes, and overshoot less the size that would have met a target.
const GROWTH: f64 = 3.0;
const EARLY_GROWTH: f64 = 1.5;
/// Populations on regions have no archive, so a small step gains less.
const REGIONAL_GROWTH: f64 = 1.8;
/// A round is the last unless the time would pay for this share of the next.
const LEAST_NEXT: f64 = 0.7;
/// The share of the time left that is planned with.
pub(super) const TIMELY: f64 = 0.95;
/// The most members times nodes. Each takes 16 bytes, and 4 more in the archive.
const MEMORY: f64 = 20e6;
/// The fewest nodes of a region of a large tour. These still fit in the processor's cache.
const REGION: f64 = 10_000.0;
/// For each member, a region has this many nodes: a larger population can use a wider view.
const REGION_A_MEMBER: f64 = 500.0;
/// The largest population that fits in [`MEMORY`] if its region is half as large again as asked.
const LARGEST_REGIONAL: f64 = 160.0;

/// Ranks that share a region have at least this many members each.
const MEMBERS_A_RANK: f64 = 2.0;
/// From this size on, a population on the whole tour follows those on regions, however many ranks
/// it must keep busy.
const SHAREABLE: f64 = 64.0;
/// Ranks rather share a region than cut it to fewer nodes than this for each member. Sharing takes
/// a third more time, but among clusters a smaller region cannot see their best order.
const LEAST_A_MEMBER: f64 = 600.0;
/// The fewest nodes of a region that is cut only to give every rank work: for a shared population,
/// for the first descent, and for kicks. Below these, too much of a region is border.
const SMALL_REGION: f64 = 1000.0;
const SMALL_DESCENT: f64 = 2000.0;
const SMALL_KICKS: f64 = 400.0;
/// The first populations on regions grow as this power of the ranks, so that more ranks can share one.
const FIRST_REGIONAL_POWER: f64 = 0.1;
/// This many ranks make the first population soon enough to do without kicks before it.
const QUICK_RANKS: f64 = 4.0;

pub(super) struct Schedule {
    algorithm: Algorithm,
    nodes: f64,
    can_split: bool,
    /// Whether a rule other than the time limit may end the run, so that early results count.
    may_end_early: bool,
    /// How many ranks take tasks.
    pub ranks: f64,
    pub past: History,
}

impl Schedule {
    /// For `ranks` that take tasks. `pace` is a guess at the time that one spends on one new member.
    pub fn new(options: &Options, graph: &Graph, ranks: usize, pace: Duration) -> Self {
        let by_time_alone = StopRules {
            time_limit: options.stop.time_limit,
            ..StopRules::default()
        };
        Self {
            algorithm: options.algorithm,
            may_end_early: options.stop != by_time_alone,
            nodes: graph.len() as f64,
            can_split: graph.is_spatial(),
            ranks: ranks as f64,
            past: History::new(pace.as_secs_f64()),
        }
    }

    /// The next round, given the time `left`.
    pub fn next(&self, left: Option<Duration>) -> Work {
        let History { count, kicked, .. } = self.past;
        if count == 0 {
            // The first descent moves long edges far, so its regions are as large as an array bears.
            let regions = self.regions(100_000.0, SMALL_DESCENT);
            return self.apart(Method::Descent, regions, regions);
        }
        let rate = (kicked / 2.0).clamp(0.1, 1.0);
        let kicks = self.on_every_rank(Method::Kicks(rate), 0.8 * REGION);
        match self.algorithm {
            // Trials mend what kicks cannot reach, but only once the kicks have done what they can.
            Algorithm::Lk if kicked < 1.0 || count.is_multiple_of(4) => kicks,
            Algorithm::Lk => self.on_every_rank(Method::Trial(0.3), 2000.0),
            Algorithm::Auto if kicked == 0.0 && !self.can_skip_kicks(left) => kicks,
            _ => self.populations(left).unwrap_or(kicks),
        }
    }

    fn can_skip_kicks(&self, left: Option<Duration>) -> bool {
        self.ranks >= QUICK_RANKS && self.affordable(left) > 4.0 * self.ranks.max(FIRST)
    }

    /// The next round of populations, unless kicks would make more of the time `left`.
    fn populations(&self, left: Option<Duration>) -> Option<Work> {
        let History {
            last,
            last_regional,
            kicked,
            ..
        } = self.past;
        let (has_evolved, size) = (last.members() > 0, self.regional_size());
        let whole = self
            .population(left)
            .map(|size| Method::Population(size).on_whole_tour());
        let has_kicks_to_spare = self.algorithm == Algorithm::Auto && !has_evolved && kicked < 2.0;
        if self.can_split && self.nodes >= 2.0 * REGION && !has_evolved {
            if has_kicks_to_spare && last_regional == 0.0 && self.affordable(left) < SMALLEST / 2.0
            {
                return None;
            }
            // The regions grow with their populations, until one is the whole tour.
            let size = size.min(LARGEST_REGIONAL);
            // A wrong guess at the pace can be put right only while regions are still waiting.
            let can_fit = last_regional > 0.0 || self.nodes >= 3.0 * self.ranks * REGION;
            let size = self.fit(size, self.affordable(left.filter(|_| can_fit)));
            let nodes = (REGION_A_MEMBER * size).max(REGION);
            let is_shareable = size >= self.ranks.min(SHAREABLE);
            let whole = whole.filter(|_| 2.0 * nodes > self.nodes && is_shareable);
            return whole.or(Some(self.regional(size, nodes.min(self.nodes / 2.0))));
        }
        // What time is left goes to small regions, as each of those ends soon.
        let size = size.clamp(20.0, 300.0);
        whole.or((!has_kicks_to_spare).then(|| self.regional(size, 40.0 * size)))
    }

    /// How many times larger each population on the whole tour is than the last.
    fn growth(&self) -> f64 {
        if self.may_end_early {
            EARLY_GROWTH
        } else {
            GROWTH
        }
    }

    /// The size of the next populations on regions. The first are small, and give the borders of later
    /// regions a good tour. More ranks then skip more sizes, as they would get through them in no time.
    fn regional_size(&self) -> f64 {
        let History {
            last,
            last_regional,
            ..
        } = self.past;
        if last_regional == 0.0 && last.members() == 0 {
            return SMALLEST * self.ranks.powf(FIRST_REGIONAL_POWER);
        }
        (self.growth().max(REGIONAL_GROWTH) * last_regional)
            .max(SECOND * self.ranks.sqrt())
            .max(f64::from(last.members()) / 2.0)
    }

    /// The size of a round's populations on regions, if the time left pays for `affordable` members on
    /// each. That is `size`, unless too little would be left for another round: the last takes it all.
    pub fn fit(&self, size: f64, affordable: f64) -> f64 {
        if affordable < (1.0 + LEAST_NEXT * self.growth()) * size {
            affordable.clamp(SMALLEST.min(size), LARGEST_REGIONAL.max(size))
        } else {
            size
        }
    }

    /// How many new members on the whole tour the time `left` would pay for.
    fn affordable(&self, left: Option<Duration>) -> f64 {
        left.map_or(f64::INFINITY, |left| {
            TIMELY * left.as_secs_f64() * self.ranks / self.past.pace
        })
    }

    /// The next population on the whole tour, if one is worth its time and memory.
    fn population(&self, left: Option<Duration>) -> Option<Size> {
        let History {
            last,
            last_regional,
            ..
        } = self.past;
        let growth = self.growth();
        // Each rank holds its own members and those of a few others.
        let most = (MEMORY / self.nodes * (self.ranks / 4.0).max(1.0))
            .min(LARGEST)
            .floor();
        let archived = f64::from(last.members());
        if self.can_split && most < LARGEST && archived >= most {
            return None;
        }
        let first = (FIRST * self.ranks.sqrt()).max(self.ranks);
        let wanted = (growth * f64::from(last.new))
            .max(first)
            .max(growth * last_regional);
        // Each rank has as many, or those with one more would keep the others waiting.
        let wanted = if self.ranks > 1.0 {
            (wanted / self.ranks).round() * self.ranks
        } else {
            wanted
        };
        let affordable = self.affordable(left);
        let this = wanted + ARCHIVED_EFFORT * archived;
        let least_next = LEAST_NEXT * growth * wanted + ARCHIVED_EFFORT * (archived + wanted);
        let new = if archived == 0.0 && last_regional == 0.0 {
            // The pace is still a guess.
            wanted.min(0.85 * affordable)
        } else if affordable < this + least_next {
            affordable - ARCHIVED_EFFORT * archived
        } else {
            wanted
        };
        // In a full population, new members take the places of the oldest archived ones.
        let new = new
            .min((most - archived).clamp(most / 4.0, most / 2.0))
            .floor();
        let fewest = if archived == 0.0 { last_regional } else { 0.0 };
        (new >= fewest.max(SMALLEST).max(self.ranks.min(most / 4.0).floor())).then_some(Size {
            new: new as u32,
            archived: archived.min(most - new) as u32,
        })
    }

    /// Into how many regions of at least `size` nodes the tour is cut. They are made smaller, down to
    /// `least`, to give every rank as many.
    fn regions(&self, size: f64, least: f64) -> f64 {
        let count = (self.nodes / size).floor().max(1.0);
        let even = (count / self.ranks).ceil() * self.ranks;
        let most = (self.nodes / least).floor().max(1.0);
        if self.can_split { even.min(most) } else { 1.0 }
    }

    fn apart(&self, method: Method, regions: f64, at_once: f64) -> Work {
        Work {
            method,
            regions: regions as u32,
            at_once: at_once.min(self.ranks) as u32,
        }
    }

    /// A method that ranks cannot share: on regions if there are enough, or else on a copy each.
    fn on_every_rank(&self, method: Method, size: f64) -> Work {
        let regions = self.regions(size, SMALL_KICKS);
        let is_enough = regions >= self.ranks || self.algorithm == Algorithm::Auto && regions > 1.0;
        let regions = if is_enough { regions } else { 1.0 };
        self.apart(method, regions, self.ranks)
    }

    /// Populations of `size` on regions of about `nodes`. With fewer regions than ranks, the regions
    /// are made smaller, and where that would be too small for their populations, ranks share them.
    fn regional(&self, size: f64, nodes: f64) -> Work {
        let least = nodes.min(LEAST_A_MEMBER * size);
        let sharing = (self.ranks * least / self.nodes)
            .round()
            .min((size / MEMBERS_A_RANK).floor());
        let regions = if sharing <= 1.0 {
            self.regions(nodes, least / 2.0)
        } else if self.can_split {
            // A region with fewer ranks than the others would keep the next round waiting.
            (self.ranks / sharing)
                .floor()
                .min((self.nodes / SMALL_REGION).floor())
                .max(1.0)
        } else {
            1.0
        };
        let size = Size {
            new: size
                .max(MEMBERS_A_RANK * (self.ranks / regions).floor())
                .min(LARGEST) as u32,
            archived: 0,
        };
        self.apart(Method::Population(size), regions, regions)
    }
}

#[cfg(test)]
mod tests;
