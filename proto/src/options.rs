//! A job's options to and from the wire.

use meguri_interface::{Algorithm, Proof, TabuOptions, Tree};
use meguri_model::{Settings, Setup, Transport};
use meguri_request::{GivenDistance, GivenOptions};
use meguri_tsp::{Distance, Goal};
use prost::Message;

use crate::time::{duration, read_duration};
use crate::{BadField, Field, v1};

impl v1::Options {
    /// These options, with every field that `other` sets taken from `other`.
    #[must_use]
    pub fn overlaid(&self, other: &Self) -> Self {
        let mut merged = self.clone();
        // Merging would mix the seconds of one duration with the nanoseconds of the other.
        merged.time_limit.take_if(|_| other.time_limit.is_some());
        merged.stall_time.take_if(|_| other.stall_time.is_some());
        (merged.merge(other.encode_to_vec().as_slice())).expect("a message decodes as it encodes");
        merged
    }
}

/// Whether the options suit a problem is for [`Setup::settle`] to say.
impl TryFrom<v1::Options> for Setup {
    type Error = BadField;

    fn try_from(wire: v1::Options) -> Result<Self, BadField> {
        Ok(Self::try_from(given(wire)?)?)
    }
}

impl TryFrom<v1::Options> for Settings {
    type Error = BadField;

    fn try_from(wire: v1::Options) -> Result<Self, BadField> {
        Setup::try_from(wire).map(Into::into)
    }
}

impl From<&Settings> for v1::Options {
    fn from(settings: &Settings) -> Self {
        (&Setup::from(settings.clone())).into()
    }
}

pub(crate) fn read_algorithm(wire: i32) -> Result<Option<Algorithm>, BadField> {
    Ok(match wire.try_into().field("algorithm")? {
        v1::Algorithm::Unspecified => None,
        v1::Algorithm::Auto => Some(Algorithm::Auto),
        v1::Algorithm::Tabu => Some(Algorithm::Tabu),
        v1::Algorithm::Lk => Some(Algorithm::Lk),
        v1::Algorithm::Eax => Some(Algorithm::Eax),
    })
}

fn given(wire: v1::Options) -> Result<GivenOptions, BadField> {
    Ok(GivenOptions {
        algorithm: read_algorithm(wire.algorithm)?.unwrap_or_default(),
        ranks: wire.ranks,
        groups: wire.groups,
        transport: match wire.transport.try_into().field("transport")? {
            v1::Transport::Unspecified => None,
            v1::Transport::Threads => Some(Transport::Threads),
            v1::Transport::Mpi => Some(Transport::Mpi),
        },
        seed: wire.seed,
        time_limit: read_duration(wire.time_limit, "time_limit")?,
        target_length: wire.target_length,
        target_gap: wire.target_gap,
        stall_time: read_duration(wire.stall_time, "stall_time")?,
        max_steps: wire.max_steps,
        share_tours: wire.share_tours,
        share_tabu_entries: wire.share_tabu_entries,
        tabu: wire.tabu.unwrap_or_default().into(),
        distance: match wire.distance.try_into().field("distance")? {
            v1::Distance::Unspecified | v1::Distance::AsGiven => GivenDistance::AsGiven,
            v1::Distance::Exact => GivenDistance::Exact,
            v1::Distance::Dimacs => GivenDistance::Dimacs,
        },
        open: wire.open(),
        prove: wire.prove,
        certificate: wire.certificate(),
        start: wire.start,
        end: wire.end,
        vehicles: wire.vehicles,
        capacity: wire.capacity,
        shift: wire.shift,
        speed: wire.speed,
        objective: match wire.objective.try_into().field("objective")? {
            v1::Objective::Unspecified => None,
            v1::Objective::Total => Some(Goal::Total),
            v1::Objective::Longest => Some(Goal::Longest),
        },
    })
}

impl From<&Setup> for v1::Options {
    fn from(settings: &Setup) -> Self {
        let (search, variant) = (&settings.search, &settings.variant);
        let algorithm = match search.algorithm {
            Algorithm::Auto => v1::Algorithm::Auto,
            Algorithm::Tabu => v1::Algorithm::Tabu,
            Algorithm::Lk => v1::Algorithm::Lk,
            Algorithm::Eax => v1::Algorithm::Eax,
        };
        let fleet = &settings.fleet;
        let objective = match fleet.goal {
            None => v1::Objective::Unspecified,
            Some(Goal::Total) => v1::Objective::Total,
            Some(Goal::Longest) => v1::Objective::Longest,
        };
        let distance = match variant.distance {
            _ if fleet.dimacs => v1::Distance::Dimacs,
            Distance::AsGiven => v1::Distance::AsGiven,
            Distance::Exact => v1::Distance::Exact,
        };
        let transport = settings.transport.map(v1::Transport::from);
        Self {
            algorithm: algorithm.into(),
            ranks: Some(settings.ranks),
            groups: search.groups,
            transport: transport.unwrap_or_default().into(),
            seed: Some(search.seed),
            time_limit: search.stop.time_limit.map(duration),
            target_length: search.stop.target_length,
            target_gap: search.stop.target_gap,
            stall_time: search.stop.stall_time.map(duration),
            max_steps: search.stop.max_steps,
            share_tours: Some(search.cooperation.tours),
            share_tabu_entries: Some(search.cooperation.tabu_entries),
            tabu: (search.tabu != TabuOptions::default()).then(|| search.tabu.into()),
            distance: distance.into(),
            open: Some(variant.open),
            start: variant.start.clone(),
            end: variant.end.clone(),
            vehicles: fleet.vehicles,
            capacity: fleet.capacity,
            shift: fleet.shift.clone().map(Into::into),
            speed: fleet.speed.clone().map(Into::into),
            objective: objective.into(),
            prove: settings.proof.prove(),
            certificate: (settings.proof == Proof::Certified).then_some(true),
        }
    }
}

impl From<Transport> for v1::Transport {
    fn from(transport: Transport) -> Self {
        match transport {
            Transport::Threads => Self::Threads,
            Transport::Mpi => Self::Mpi,
        }
    }
}

/// Converts both ways between two structs that have exactly these fields.
macro_rules! same_fields {
    ($a:ty, $b:ty: $($field:ident),*) => {
        same_fields!($a => $b: $($field),*);
        same_fields!($b => $a: $($field),*);
    };
    ($from:ty => $to:ty: $($field:ident),*) => {
        impl From<$from> for $to {
            fn from(other: $from) -> Self {
                Self { $($field: other.$field),* }
            }
        }
    };
}

same_fields!(TabuOptions, v1::TabuOptions: candidates, tenure, worsening_ratio, small_stall,
    medium_stall, warm_up, share_batch, shared_tenure, aspiration);
same_fields!(Tree, v1::Tree: open_nodes, nodes);

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn an_overlay_replaces_what_it_sets_and_keeps_the_rest() {
        let options = |millis, ranks, tenure, candidates| v1::Options {
            time_limit: Some(duration(Duration::from_millis(millis))),
            ranks,
            tabu: Some(v1::TabuOptions {
                tenure,
                candidates,
                ..Default::default()
            }),
            ..Default::default()
        };
        let base = options(30_000, Some(4), Some(9), Some(5));
        let merged = base.overlaid(&options(500, None, None, Some(7)));
        assert_eq!(merged, options(500, Some(4), Some(9), Some(7)));
    }
}
