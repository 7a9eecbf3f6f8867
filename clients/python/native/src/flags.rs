//! How a problem is to be read, from a dict in the shape of `meguri.v1.ReadOptions`.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use meguri_tsp::{ColumnRoles, ReadSettings};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::Fault;

/// All that goes with a problem's source.
pub struct Flags {
    pub settings: ReadSettings,
    pub default_name: String,
    pub fixed_edges: Vec<[String; 2]>,
}

impl Flags {
    pub fn new(dict: &Bound<'_, PyAny>, fixed_edges: Vec<[String; 2]>) -> PyResult<Self> {
        let get = |key: &str| dict.call_method1("get", (key,));
        let text = |key: &str| get(key)?.extract::<Option<String>>();
        let file = |key: &str| -> PyResult<_> {
            let content: Option<PyBackedBytes> = get(key)?.extract()?;
            Ok(content.map(|bytes| bytes[..].into()))
        };
        let mut settings = ReadSettings::default();
        settings.format = parsed(dict, "format")?;
        settings.decimal = parsed(dict, "decimal")?;
        settings.coordinates = parsed(dict, "coordinates")?;
        settings.edges = parsed(dict, "edges")?;
        settings.missing = parsed(dict, "missing")?;
        settings.encoding = text("encoding")?;
        settings.sheet = text("sheet")?;
        settings.tool = text("tool")?;
        settings.drill_format = text("drill_format")?;
        settings.matrix_labels = get("matrix_labels")?.extract()?;
        settings.totals = get("totals")?.extract()?;
        settings.columns = roles(get("columns")?.extract::<Option<_>>()?.unwrap_or_default());
        settings.matrix = file("matrix")?;
        settings.durations = file("durations")?;
        settings.fleet = file("fleet")?;
        Ok(Self {
            settings,
            default_name: text("default_name")?.unwrap_or_default(),
            fixed_edges,
        })
    }

    pub fn has_files(&self) -> bool {
        let settings = &self.settings;
        settings.matrix.is_some() || settings.durations.is_some() || settings.fleet.is_some()
    }
}

/// Parses a value as the command parses the flag of that name.
fn parsed<T: FromStr<Err: Display>>(dict: &Bound<'_, PyAny>, key: &str) -> PyResult<Option<T>> {
    let text: Option<String> = dict.call_method1("get", (key,))?.extract()?;
    let refuse = |reason| Fault::invalid(format_args!("problem.read_options.{key}"), reason);
    Ok((text.map(|text| text.parse().map_err(refuse))).transpose()?)
}

/// Not by `FromStr`, since a heading may hold a comma.
fn roles(mut given: BTreeMap<String, String>) -> ColumnRoles {
    let mut roles = ColumnRoles::default();
    macro_rules! take {
        ($($role:ident)*) => { $(roles.$role = given.remove(stringify!($role));)* };
    }
    take!(id x y z lat lon latlon lonlat xy from to cost);
    take!(opens closes hours service demand priority);
    roles
}
