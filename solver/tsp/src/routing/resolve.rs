//! From a problem and a job's options to a [`Routing`].

use std::sync::Arc;

use super::hours::Timing;
use super::model::{Routing, RoutingError, Vehicle};
use super::unused_times::doubt_unused_times;
use crate::details::{ListedVehicle, OwnFleet};
use crate::fleet::Fleet;
use crate::limits::MAX_VEHICLES;
use crate::stop::{Stop, Window};
use crate::units::DAY;
use crate::{Distance, Objective, Problem, Variant};

impl Routing {
    /// The routing problem that the options ask for, or `None` if they and the problem ask for a tour.
    ///
    /// The variant's ends are those of the vehicles. Without a start, they leave the problem's
    /// depot, or else its first city.
    pub fn new(
        problem: Arc<Problem>,
        variant: &Variant,
        fleet: &Fleet,
    ) -> Result<Option<Self>, RoutingError> {
        let details = problem.details();
        if fleet.vehicles.is_none() && details.fleet == OwnFleet::None {
            return refuse_without_vehicles(fleet).map(|()| None);
        }
        if let Some(fault) = &details.needs.fault {
            return Err(RoutingError::new("problem", fault));
        }
        let mut doubts = details.needs.doubts.clone();
        let mut stops = details.needs.stops.clone();
        stops.resize(problem.cities(), Stop::default());
        let listed = list_vehicles(&problem, variant, fleet, &mut doubts)?;
        let shifts = Vec::from_iter(listed.iter().filter_map(|it| it.shift.as_ref()));
        let speed = fleet.speed.as_ref();
        let timing = Timing::new(&problem, &mut stops, &shifts, speed, &mut doubts)?;
        let mut vehicles = Vec::new();
        for vehicle in listed {
            let start = vehicle.start.unwrap_or_default();
            let shift = timing.shift(vehicle.shift.as_ref())?;
            vehicles.push(Vehicle {
                name: vehicle.name,
                start,
                end: (!vehicle.is_open).then_some(vehicle.end.unwrap_or(start)),
                capacity: vehicle.capacity.unwrap_or(f64::INFINITY),
                shift,
            });
        }
        for vehicle in &mut vehicles {
            keep_depot_hours(&problem, &stops, &timing, vehicle)?;
        }
        let shifts = || vehicles.iter().map(|vehicle| vehicle.shift);
        let day = Window {
            opens: shifts().map(|it| it.opens).fold(f64::INFINITY, f64::min),
            closes: shifts().map(|it| it.closes).fold(0.0, f64::max),
        };
        let is_at_night = shifts().any(|it| it.closes.is_finite() && it.closes > DAY);
        if let Some(fault) = details.needs.fault_by_day.as_ref().filter(|_| !is_at_night) {
            return Err(RoutingError::new("problem", fault));
        }
        (stops.iter_mut()).for_each(|stop| timing.place(&mut stop.windows, day));
        doubts.extend(doubt_loads(&stops, &vehicles));
        doubts.extend(doubt_unused_times(&problem));

        let distance = if fleet.dimacs {
            Distance::Exact
        } else {
            variant.distance
        };
        let plain = Variant {
            distance,
            ..Variant::default()
        };
        let metric = Objective::new(problem, &plain)
            .map_err(|error| RoutingError::new("problem", error.to_string()))?;
        let routing = Self::from_parts(metric, stops, vehicles)?;
        if routing.stops().is_empty() {
            return Err(RoutingError::new("problem", "it has depots, but no stops"));
        }
        Ok(Some(Self {
            goal: fleet.goal.unwrap_or_default(),
            units: timing.units,
            dimacs: fleet.dimacs,
            pace: timing.pace,
            doubts: doubts.into(),
            ..routing
        }))
    }
}

fn refuse_without_vehicles(fleet: &Fleet) -> Result<(), RoutingError> {
    let given = [
        ("capacity", fleet.capacity.is_some(), "it"),
        ("shift", fleet.shift.is_some(), "it"),
        ("speed", fleet.speed.is_some(), "it"),
        ("objective", fleet.goal.is_some(), "it"),
        ("distance", fleet.dimacs, "dimacs"),
    ];
    match given.into_iter().find(|&(_, is_given, _)| is_given) {
        Some((field, _, what)) => Err(RoutingError::new(
            field,
            format!("{what} applies to routes; say how many vehicles there are with --vehicles"),
        )),
        None => Ok(()),
    }
}

/// Every vehicle, each with its start, and with the options in place of what it leaves out.
fn list_vehicles(
    problem: &Problem,
    variant: &Variant,
    fleet: &Fleet,
    doubts: &mut Vec<String>,
) -> Result<Vec<ListedVehicle>, RoutingError> {
    let details = problem.details();
    let refuse = |field, reason: String| Err(RoutingError::new(field, reason));
    let find = |field, id: &Option<String>| {
        let found = id.as_deref().map(|id| problem.find(id)).transpose();
        found.map_err(|error| RoutingError::new(field, format!("{error}{}", problem.hint(&error))))
    };
    let (start, end) = (find("start", &variant.start)?, find("end", &variant.end)?);
    let wanted = fleet.vehicles.map(|count| count as usize);
    if wanted.is_some_and(|count| !(1..=MAX_VEHICLES).contains(&count)) {
        return refuse("vehicles", format!("must be from 1 to {MAX_VEHICLES}"));
    }
    if fleet
        .capacity
        .is_some_and(|it| !it.is_finite() || it <= 0.0)
    {
        return refuse("capacity", "must be a number above zero".into());
    }
    // No more vehicles can be used than there are stops.
    let most = problem.cities().max(2) - 1;
    let alike =
        |count: Option<usize>| vec![ListedVehicle::default(); count.unwrap_or(most).min(most)];
    let (mut vehicles, capacity) = match &details.fleet {
        OwnFleet::None => (alike(wanted), None),
        OwnFleet::Alike { vehicles, capacity } => {
            (alike(wanted.or(vehicles.map(|it| it as usize))), *capacity)
        }
        OwnFleet::Listed(listed) => match listed.get(..wanted.unwrap_or(listed.len())) {
            Some(first) => (first.to_vec(), None),
            None => return refuse("vehicles", format!("the fleet lists only {}", listed.len())),
        },
    };
    let depot = start.or(details.depots.first().copied());
    // A first row that needs nothing, where others do, is plainly the depot.
    let has_work = |stop: &Stop| stop.demand > 0.0 || stop.service > 0.0;
    let is_plain = (details.needs.stops.split_first()).is_some_and(|(first, others)| {
        *first == Stop::default() || !has_work(first) && others.iter().all(has_work)
    });
    if depot.is_none() && !is_plain && vehicles.iter().any(|vehicle| vehicle.start.is_none()) {
        let first = problem.id(0);
        doubts.push(format!(
            "the first place, {first:?}, is taken as the depot; --start names another"
        ));
    }
    for vehicle in &mut vehicles {
        vehicle.start = vehicle.start.or(depot).or(Some(0));
        if vehicle.end.is_none() && !vehicle.is_open {
            (vehicle.end, vehicle.is_open) = (end, variant.open && end.is_none());
        }
        vehicle.capacity = vehicle.capacity.or(fleet.capacity).or(capacity);
        vehicle.shift = vehicle.shift.take().or_else(|| fleet.shift.clone());
    }
    Ok(vehicles)
}

/// Narrows a shift, so that the vehicle leaves once its start is open and ends before its end closes.
fn keep_depot_hours(
    problem: &Problem,
    stops: &[Stop],
    timing: &Timing,
    vehicle: &mut Vehicle,
) -> Result<(), RoutingError> {
    let shift = vehicle.shift;
    let hours = |depot: u32| {
        let mut windows = stops[depot as usize].windows.clone();
        if windows.is_empty() {
            return Ok(shift);
        }
        timing.place(&mut windows, shift);
        windows.retain(|it| it.opens <= shift.closes && it.closes >= shift.opens);
        let (Some(first), Some(last)) = (windows.first(), windows.last()) else {
            let reason = format!("the depot {:?} is closed for all of it", problem.id(depot));
            return Err(RoutingError::new("shift", reason));
        };
        Ok(Window {
            opens: first.opens.max(shift.opens),
            closes: last.closes.min(shift.closes),
        })
    };
    vehicle.shift = Window {
        opens: hours(vehicle.start)?.opens,
        closes: vehicle.end.map_or(Ok(shift), hours)?.closes,
    };
    Ok(())
}

fn doubt_loads(stops: &[Stop], vehicles: &[Vehicle]) -> Option<String> {
    let has_capacity = vehicles.iter().any(|vehicle| vehicle.capacity.is_finite());
    let has_demand = stops.iter().any(|stop| stop.demand > 0.0);
    let doubt = match (has_capacity, has_demand) {
        (true, false) => {
            "the capacity limits nothing, since no stop has a demand; name their column with --columns demand=NAME"
        }
        (false, true) => {
            "the demands limit nothing, since no vehicle has a capacity; give one with --capacity"
        }
        (true, true) => {
            let mut vehicles = (1..).zip(vehicles);
            let (number, it) = vehicles.find(|(_, it)| it.capacity.is_infinite())?;
            let name = match it.name.as_str() {
                "" => String::new(),
                name => format!(", {name:?},"),
            };
            return Some(format!(
                "vehicle {number}{name} has no capacity, and so can carry any load"
            ));
        }
        (false, false) => return None,
    };
    Some(doubt.into())
}
