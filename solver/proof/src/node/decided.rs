//! Closes a node whose edges are all decided, with no linear program. So the search ends, and ends
//! right, however badly floating point serves it.

use meguri_parallel::Stopped;

use super::watch::Watch;
use crate::bound::{Edges, Multipliers};
use crate::cuts::{Cut, Sense};
use crate::places::Places;
use crate::separation::Support;
use crate::shared::Shared;

/// No edge is free, or there are as many used edges as places.
pub(super) fn close_decided(
    places: &Places,
    edges: &mut Edges,
    watch: &mut dyn Watch,
) -> Result<Multipliers, Stopped> {
    let size = places.len();
    let used = Support::new(size, edges.used().map(|edge| (edge, 1.0)).collect());
    let degree = |place: &u32| used.graph.at(*place).len();
    let mut multipliers = Multipliers {
        shift: 0,
        has_costs: false,
        places: vec![0; size as usize],
        cuts: Vec::new(),
    };
    if let Some(place) = (0..size).find(|place| degree(place) > 2) {
        multipliers.places[place as usize] = -1;
    } else if let Some(place) = (0..size).find(|place| degree(place) < 2) {
        multipliers.places[place as usize] = 1;
    } else if let Some(tour) = used.tour() {
        watch.found(places.nodes(&tour));
        multipliers.has_costs = true;
        multipliers.places.fill(-places.instance.longest());
    } else {
        let subtour = Cut::subtour(used.graph.components(|_| true).list(0).to_vec(), size);
        (multipliers.cuts).extend(subtour.map(|cut| (Shared::new(cut), Sense::Valid, 1)));
        multipliers.places.fill(-1);
    }
    let bound = edges.bound(&multipliers, watch, |_, _, _| {})?;
    assert!(bound.reaches(watch.goal()), "a decided node is closed");
    Ok(multipliers)
}
