//! The times along each route, from which an insertion is checked in constant time.
//!
//! A vehicle that comes late is charged its lateness and goes on from the closing time (Nagata,
//! Bräysy and Dullaert, 2010). So every route has times, and it keeps its windows exactly when its
//! lateness is zero. With several windows at a stop, a lateness above zero is only an estimate.

use super::links::{Link, greater, lesser};
use crate::instance::{Instance, Kind};

/// A time, and the lateness that has gathered on the way to it.
type Reckoning = [f64; 2];

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Times {
    /// The earliest departure, reckoned from the route's start.
    forward: Reckoning,
    /// The latest arrival, reckoned from its end.
    backward: Reckoning,
    opens: f64,
    closes: f64,
    service: f64,
    /// Whether it is closed at some time between those two.
    has_breaks: bool,
}

impl Times {
    fn new(opens: f64, closes: f64, service: f64, has_breaks: bool) -> Self {
        Self {
            forward: [opens, 0.0],
            backward: [closes, 0.0],
            opens,
            closes,
            service,
            has_breaks,
        }
    }
}

/// It has no nodes if time rules nothing out.
pub(super) struct Timetable<'a> {
    instance: &'a Instance,
    nodes: Vec<Times>,
    /// What the current step has overwritten, in each direction.
    journals: [Vec<(u32, Reckoning)>; 2],
}

impl<'a> Timetable<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let stops = (0..).zip(&instance.hours).filter(|_| instance.is_timed);
        let nodes = stops.map(|(stop, hours)| {
            let has_breaks = instance.windows(stop).nth(1).is_some();
            Times::new(hours.opens, hours.closes, hours.service, has_breaks)
        });
        Self {
            instance,
            nodes: nodes.collect(),
            journals: Default::default(),
        }
    }

    pub fn drop_trips(&mut self) {
        self.nodes.truncate(self.instance.stops());
    }

    pub fn add_trip(&mut self, kind: &Kind) {
        if self.instance.is_timed {
            let depot = Times::new(kind.shift.opens, kind.shift.closes, 0.0, false);
            self.nodes.extend([depot; 2]);
        }
    }

    /// The lateness of the route up to `node`.
    #[inline]
    pub fn lateness(&self, node: u32) -> f64 {
        self.nodes[node as usize].forward[1]
    }

    /// The lateness of a route that goes as far as `tail`, takes `travel`, and goes on from `head`.
    #[inline]
    pub fn lateness_across(&self, tail: u32, travel: f64, head: u32) -> f64 {
        self.finish(self.nodes[tail as usize].forward, travel, head)
    }

    /// The same with `stop` between them, and a time for each of the two legs.
    #[inline(always)]
    pub fn lateness_through(&self, [tail, stop, head]: [u32; 3], travel: [f64; 2]) -> f64 {
        let left = self.serve(self.nodes[tail as usize].forward, travel[0], stop);
        self.finish(left, travel[1], head)
    }

    #[inline(always)]
    fn finish(&self, [time, before]: Reckoning, travel: f64, head: u32) -> f64 {
        let [latest, after] = self.nodes[head as usize].backward;
        before + after + greater(time + travel - latest, 0.0)
    }

    #[inline(always)]
    fn serve(&self, [time, lateness]: Reckoning, travel: f64, node: u32) -> Reckoning {
        let (times, arrival) = (&self.nodes[node as usize], time + travel);
        let opens = if times.has_breaks {
            self.next_opening(node, arrival)
        } else {
            times.opens
        };
        [
            lesser(greater(arrival, opens), times.closes) + times.service,
            lateness + greater(arrival - times.closes, 0.0),
        ]
    }

    /// When the first window opens that has not closed by `arrival`.
    #[cold]
    fn next_opening(&self, stop: u32, arrival: f64) -> f64 {
        let window = (self.instance.windows(stop)).find(|window| arrival <= window.closes);
        window.map_or(0.0, |window| window.opens)
    }

    /// When the last window closes that has opened by `start`.
    #[cold]
    fn last_closing(&self, stop: u32, start: f64) -> f64 {
        let window = (self.instance.windows(stop)).rfind(|window| window.opens <= start);
        window.map_or(f64::INFINITY, |window| window.closes)
    }

    /// Reckons the times after `node`: the next `changed` of them, and then as far as they differ.
    #[inline]
    pub fn reckon_forward(&mut self, links: &[Link], mut node: u32, mut changed: u32) {
        let (stops, mut reckoning) = (self.instance.stops(), self.nodes[node as usize].forward);
        loop {
            let link = &links[node as usize];
            node = link.next;
            reckoning = self.serve(reckoning, link.travel, node);
            let old = std::mem::replace(&mut self.nodes[node as usize].forward, reckoning);
            if old == reckoning && changed == 0 {
                return;
            }
            changed = changed.saturating_sub(1);
            self.journals[0].push((node, old));
            if node as usize >= stops {
                return;
            }
        }
    }

    /// The same for the times before `node`.
    #[inline]
    pub fn reckon_backward(&mut self, links: &[Link], mut node: u32, mut changed: u32) {
        let (stops, mut reckoning) = (self.instance.stops(), self.nodes[node as usize].backward);
        loop {
            node = links[node as usize].previous;
            if node as usize >= stops {
                return;
            }
            let times = &self.nodes[node as usize];
            let start = reckoning[0] - (links[node as usize].travel + times.service);
            let closes = if times.has_breaks {
                self.last_closing(node, start)
            } else {
                times.closes
            };
            reckoning = [
                lesser(greater(start, times.opens), closes),
                reckoning[1] + greater(times.opens - start, 0.0),
            ];
            let old = std::mem::replace(&mut self.nodes[node as usize].backward, reckoning);
            if old == reckoning && changed == 0 {
                return;
            }
            changed = changed.saturating_sub(1);
            self.journals[1].push((node, old));
        }
    }

    #[inline]
    pub fn commit(&mut self) {
        self.journals.iter_mut().for_each(Vec::clear);
    }

    #[inline]
    pub fn undo(&mut self) {
        for &(node, old) in self.journals[0].iter().rev() {
            self.nodes[node as usize].forward = old;
        }
        for &(node, old) in self.journals[1].iter().rev() {
            self.nodes[node as usize].backward = old;
        }
        self.commit();
    }
}
