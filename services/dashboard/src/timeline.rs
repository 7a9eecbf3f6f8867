//! The day as tracks: stretches of driving, waiting and service, against shifts and windows.

use meguri_itinerary::{Call, Cell, Itinerary, Role, Route};

/// The axis has at most this many steps, which is what a phone has room to label.
const MOST_STEPS: f64 = 6.0;
const CLOCK_STEPS: [f64; 9] = [5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0, 720.0];
/// A service that takes no time is still drawn this wide, in percent.
const THINNEST: f64 = 0.35;

/// The hours that all tracks of a page span.
pub(crate) struct Axis {
    first: f64,
    span: f64,
    /// Each label, with its place in percent.
    pub ticks: Vec<(String, String)>,
}

/// A part of a track, in percent of the axis.
pub(crate) struct Stretch {
    pub kind: &'static str,
    pub from: String,
    pub width: String,
}

impl Axis {
    /// The axis of an itinerary that has times.
    pub fn new(itinerary: &Itinerary) -> Option<Self> {
        let [leaves, ends] = itinerary.hours()?;
        let steps_of = |step: f64| ((ends / step).ceil() - (leaves / step).floor()).max(1.0);
        let is_clock = itinerary.units.is_clock();
        let of_clock = CLOCK_STEPS.into_iter().filter(|_| is_clock);
        let unit = if is_clock { 86_400.0 } else { 0.01 };
        let round = (0..24).flat_map(|power| [1.0, 2.0, 5.0].map(|it| it * 10_f64.powi(power)));
        let mut steps = (of_clock.map(|minutes| minutes * 60.0)).chain(round.map(|it| it * unit));
        let step = steps.find(|&step| steps_of(step) <= MOST_STEPS)?;
        let (first, steps) = ((leaves / step).floor() * step, steps_of(step));
        let tick = |tick: u32| {
            let label = match itinerary.units.time(first + f64::from(tick) * step) {
                // The lists say which day it is.
                Cell::Clock(minutes) if step < unit => Cell::Clock(minutes % (24 * 60)),
                time => time,
            };
            (label.to_string(), percent(f64::from(tick) / steps * 100.0))
        };
        Some(Self {
            first,
            span: steps * step,
            ticks: (0..=steps as u32).map(tick).collect(),
        })
    }

    /// A vehicle's whole day, within its shift.
    pub fn day(&self, route: &Route) -> Vec<Stretch> {
        let (shift, out) = (route.trip.vehicle.shift, route.first().departure);
        let open = self.stretch("open", shift.opens, shift.closes);
        let mut track = Vec::from_iter(open.filter(|_| shift.closes.is_finite()));
        track.extend(self.stretch("drive", out, route.last().arrival));
        let stops = route.calls().filter(|it| matches!(it.role, Role::Stop(_)));
        track.extend(stops.flat_map(|stop| self.stay(stop)));
        track
    }

    /// The way to a place from the one that was `left` then, and the stay there within its windows.
    pub fn call(&self, itinerary: &Itinerary, call: Call, left: f64) -> Vec<Stretch> {
        let windows = itinerary.windows(call.city).iter();
        let open = windows.filter_map(|it| self.stretch("open", it.opens, it.closes));
        let drive = self.stretch("drive", left, call.arrival);
        open.chain(drive).chain(self.stay(call)).collect()
    }

    fn stay(&self, call: Call) -> impl Iterator<Item = Stretch> {
        let start = call.arrival + call.wait;
        let end = call.departure.max(start + self.span * THINNEST / 100.0);
        let stay = [("wait", call.arrival, start), ("serve", start, end)];
        (stay.into_iter()).filter_map(|(kind, from, to)| self.stretch(kind, from, to))
    }

    /// As much of a stretch as lies on the axis.
    fn stretch(&self, kind: &'static str, from: f64, to: f64) -> Option<Stretch> {
        let place = |time: f64| (time - self.first) / self.span * 100.0;
        let last = if kind == "serve" {
            100.0 + THINNEST
        } else {
            100.0
        };
        let (from, to) = (place(from).max(0.0), place(to).min(last));
        (from < to).then(|| Stretch {
            kind,
            from: percent(from),
            width: percent(to - from),
        })
    }
}

fn percent(share: f64) -> String {
    format!("{share:.2}%")
}
