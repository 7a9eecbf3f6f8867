//! Brings a problem's times, a shift and a speed to one unit, and places windows in the shift.

use super::model::RoutingError;
use crate::Problem;
use crate::clock::LAST_HOUR;
use crate::fleet::{Shift, Speed};
use crate::stop::{Stop, Window};
use crate::units::{DAY, LengthUnit, TimeUnit, Units};

/// How time passes in a problem under its options.
pub struct Timing {
    pub units: Units,
    /// As in [`Routing::pace`](super::Routing::pace).
    pub pace: Option<f64>,
}

impl Timing {
    /// Also converts `stops` to its unit.
    pub fn new(
        problem: &Problem,
        stops: &mut [Stop],
        shifts: &[&Shift],
        speed: Option<&Speed>,
        doubts: &mut Vec<String>,
    ) -> Result<Self, RoutingError> {
        let details = problem.details();
        let (given, length) = (details.needs.time, problem.length_unit());
        let has_windows = stops.iter().any(|stop| !stop.windows.is_empty());
        // Only the files of benchmarks name their depots, and their travel takes its distance.
        let is_benchmark = !details.depots.is_empty();
        let has_own_unit = given == TimeUnit::Plain && has_windows || is_benchmark;
        let has_times = details.durations.is_some() || length == LengthUnit::Seconds;
        let is_on_clock = given == TimeUnit::Clock
            || has_times
            || speed.is_some_and(|it| {
                it.seconds.is_some() || !has_own_unit && length.metres().is_some()
            })
            || (shifts.iter())
                .any(|it| it.bare.is_none() || !has_own_unit && it.on_clock.is_some());
        let timing = |time, length, pace| {
            let units = Units { length, time };
            Ok(Self { units, pace })
        };
        if !is_on_clock && (given == TimeUnit::Plain || speed.is_some() || !shifts.is_empty()) {
            if speed.is_none() && !has_own_unit && shifts.is_empty() {
                return Ok(Self::timeless(stops, length));
            }
            if speed.is_none() && !is_benchmark {
                doubts.push(
                    "the times have no unit, so a leg takes as long as its distance; \
                     --speed changes that"
                        .into(),
                );
            }
            let pace = speed.map_or(1.0, |speed| 1.0 / speed.distance);
            return timing(TimeUnit::Plain, length, Some(pace));
        }
        if given == TimeUnit::Plain {
            doubts.push(put_on_clock(stops));
        }
        match speed {
            _ if has_times => {
                if speed.is_some() {
                    doubts.push("--speed is not used, since the matrix gives travel times".into());
                }
                let pace = details.durations.is_none().then_some(1.0);
                timing(TimeUnit::Clock, length, pace)
            }
            Some(speed) => {
                let (length, pace) = pace(speed, length, doubts);
                timing(TimeUnit::Clock, length, Some(pace))
            }
            None if has_windows || !shifts.is_empty() => Err(RoutingError::new(
                "speed",
                "there are hours to keep, but no way to know travel times; pass --speed, such as \
                 --speed 30km/h, or a --matrix with durations",
            )),
            None => Ok(Self::timeless(stops, length)),
        }
    }

    /// Nothing limits time and nothing tells travel times, so none are shown.
    fn timeless(stops: &mut [Stop], length: LengthUnit) -> Self {
        stops.iter_mut().for_each(|stop| stop.service = 0.0);
        let time = TimeUnit::None;
        Self {
            units: Units { length, time },
            pace: Some(0.0),
        }
    }

    pub fn shift(&self, shift: Option<&Shift>) -> Result<Window, RoutingError> {
        let Some(shift) = shift else {
            return Ok(Window::ALWAYS);
        };
        let window = match self.units.time {
            TimeUnit::Clock => shift.on_clock,
            _ => shift.bare,
        };
        window.ok_or_else(|| {
            let advice = "does not count time as the stops do; write both as in 08:00-17:00";
            RoutingError::new("shift", format!("{shift} {advice}"))
        })
    }

    /// Turns times of day into moments of the `day`, which runs from the first shift to the last.
    pub fn place(&self, windows: &mut Vec<Window>, day: Window) {
        if self.units.time == TimeUnit::Clock {
            let end = if day.closes.is_finite() {
                day.closes
            } else {
                day.opens + DAY
            };
            // One limit alone is tonight's or tomorrow's, whichever is nearer to the shifts.
            let is_tomorrow = |time: f64| {
                day.closes.is_finite() && end > DAY && time + DAY - end < day.opens - time
            };
            for index in 0..windows.len() {
                let window = windows[index];
                match (window.opens.is_finite(), window.closes.is_finite()) {
                    (true, true) => {
                        if window.opens + DAY < end {
                            windows.push(window.later(DAY));
                        }
                        let spans_midnight = window.opens < DAY && window.closes > DAY;
                        if spans_midnight && day != Window::ALWAYS {
                            windows.push(window.later(-DAY));
                        }
                    }
                    (true, false) if is_tomorrow(window.opens) => windows[index].opens += DAY,
                    (false, true) if is_tomorrow(window.closes) => windows[index].closes += DAY,
                    _ => {}
                }
            }
        }
        (windows.iter_mut()).for_each(|window| window.opens = window.opens.max(0.0));
        if windows.iter().any(|window| window.closes >= day.opens) {
            windows.retain(|window| window.closes >= day.opens);
        }
        Window::merge(windows);
    }
}

/// Gives bare numbers the unit that suits them, and says which.
fn put_on_clock(stops: &mut [Stop]) -> String {
    let limits = stops.iter().flat_map(|stop| &stop.windows);
    let mut limits = limits
        .flat_map(|it| [it.opens, it.closes])
        .filter(|it| it.is_finite());
    let has_limits = limits.clone().next().is_some();
    let (unit, seconds) = match limits.all(|limit| limit <= LAST_HOUR) {
        true => ("hours", 3600.0),
        false => ("minutes", 60.0),
    };
    for stop in stops {
        stop.service *= 60.0;
        for window in &mut stop.windows {
            (window.opens, window.closes) = (window.opens * seconds, window.closes * seconds);
        }
    }
    match has_limits {
        true => format!(
            "the times have no unit; windows are read as {unit} from midnight, and service as minutes"
        ),
        false => "the service times have no unit, and are read as minutes".into(),
    }
}

/// The unit of the distances, and the seconds that one of it takes.
fn pace(speed: &Speed, length: LengthUnit, doubts: &mut Vec<String>) -> (LengthUnit, f64) {
    let pace = speed.seconds.unwrap_or(3600.0) / speed.distance;
    match (length.metres(), speed.length.metres()) {
        (Some(own), Some(metres)) => (length, pace * own / metres),
        (Some(own), None) if speed.seconds.is_none() => {
            doubts.push(format!("--speed {speed} is read as km/h"));
            (length, pace * own / 1000.0)
        }
        (None, Some(_)) => {
            let unit = speed.length.symbol();
            doubts.push(format!(
                "the distances have no unit, and are read as {unit}, as in --speed {speed}"
            ));
            (speed.length, pace)
        }
        (_, None) => (length, pace),
    }
}
