//! GeoJSON points (RFC 7946).
//!
//! Features are parsed one at a time out of the text, so that a large collection is never held
//! as a tree.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::properties;
use super::source::{Members, Source, scalar};
use crate::limits::MAX_POINTS;
use crate::read::error::{ReadError, quoted};
use crate::read::remarks::Remarks;
use crate::read::settings::ReadSettings;
use crate::read::space;
use crate::read::value::headings::{Heading, Vocabulary};
use crate::{Problem, Rounding};

/// A collection holds features, which hold collections of geometries, which hold geometries.
const MAX_DEPTH: usize = 4;

const TYPES: [&str; 9] = [
    "featurecollection",
    "feature",
    "geometrycollection",
    "point",
    "multipoint",
    "linestring",
    "multilinestring",
    "polygon",
    "multipolygon",
];

pub fn recognises(object: &Members) -> bool {
    let has_parts = ["features", "geometries", "geometry", "coordinates"]
        .iter()
        .any(|name| object.get(name).is_some());
    let kind = object.get("type").and_then(scalar);
    kind.is_some_and(|kind| has_parts && TYPES.contains(&kind.to_ascii_lowercase().as_str()))
}

/// The points of GeoJSON objects, in order.
pub struct Collector<'a> {
    source: Source<'a>,
    id_property: Option<&'a str>,
    /// How well each property seen so far suits an id, since features repeat their names.
    ranks: HashMap<String, Option<usize>>,
    crs: Option<String>,
    /// As `[x, y, 0]`.
    points: Vec<[f64; 3]>,
    pub ids: Vec<String>,
    /// Those of each point's feature.
    properties: Vec<Option<&'a RawValue>>,
    not_points: usize,
    without_position: usize,
}

/// Any GeoJSON object, with its bulky members still unparsed.
#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON object")]
struct Object<'a> {
    #[serde(rename = "type", borrow)]
    kind: Option<&'a RawValue>,
    #[serde(borrow, alias = "geometries")]
    features: Option<&'a RawValue>,
    geometry: Option<Box<Object<'a>>>,
    coordinates: Option<&'a RawValue>,
    properties: Option<&'a RawValue>,
    id: Option<&'a RawValue>,
}

impl<'a> Collector<'a> {
    pub fn new(source: Source<'a>, id_property: Option<&'a str>) -> Self {
        Self {
            source,
            id_property,
            ranks: HashMap::new(),
            crs: None,
            points: Vec::new(),
            ids: Vec::new(),
            properties: Vec::new(),
            not_points: 0,
            without_position: 0,
        }
    }

    /// Collects the points of an object that no other holds.
    pub fn add(&mut self, members: &Members<'a>) -> Result<(), ReadError> {
        let member = |name| members.get(name).filter(|value| value.get() != "null");
        let Some(kind) = member("type") else {
            return Err(ReadError::new(
                "the file is not GeoJSON, whose objects have a type",
            ));
        };
        if let Some(crs) = member("crs") {
            self.crs = self.crs_name(crs)?;
        }
        let object = Object {
            kind: Some(kind),
            features: member("features").or(member("geometries")),
            geometry: member("geometry")
                .map(|json| self.source.parse(json.get()))
                .transpose()?,
            coordinates: member("coordinates"),
            properties: member("properties"),
            id: member("id"),
        };
        self.object(&object, None, 0)
    }

    /// The name in a `crs` member, which GeoJSON had before RFC 7946 and which GDAL still writes.
    fn crs_name(&self, crs: &'a RawValue) -> Result<Option<String>, ReadError> {
        if !crs.get().starts_with('{') {
            return Ok(scalar(crs));
        }
        let Some(properties) = self.source.members(crs.get())?.get("properties") else {
            return Ok(None);
        };
        let properties = self.source.members(properties.get())?;
        Ok(["name", "code", "href"]
            .iter()
            .find_map(|name| scalar(properties.get(name)?)))
    }

    pub fn into_problem(
        mut self,
        settings: &ReadSettings,
        remarks: &mut Remarks,
    ) -> Result<Problem, ReadError> {
        if self.points.is_empty() {
            return Err(ReadError::new("the GeoJSON has no Point or MultiPoint"));
        }
        remarks.note("GeoJSON");
        for (count, what) in [
            (self.not_points, "features that are not points"),
            (self.without_position, "points with empty coordinates"),
        ] {
            if count > 0 {
                remarks.warn(format!("{what} are left out ({count} found)"));
            }
        }
        let norm = space::place(
            &mut self.points,
            "GeoJSON",
            self.crs.as_deref(),
            settings.coordinates,
            remarks,
        )?;
        self.properties.resize(self.points.len(), None);
        let problem =
            Problem::from_points(norm, Rounding::None, self.points)?.with_ids(self.ids)?;
        let ranked = self
            .ranks
            .iter()
            .filter_map(|(name, rank)| Some(((*rank)?, name.as_str())));
        let id = self.id_property.or(ranked.min().map(|(_, name)| name));
        let names = self.ranks.keys().map(String::as_str);
        let names = names.filter(|&name| Some(name) != id).collect();
        properties::keep(
            problem,
            self.source,
            names,
            &self.properties,
            settings,
            remarks,
        )
    }

    /// Collects the points of an object; `id` is that of the feature around it.
    fn object(
        &mut self,
        object: &Object<'a>,
        id: Option<&str>,
        depth: usize,
    ) -> Result<(), ReadError> {
        let Some(json) = object.kind.map(RawValue::get) else {
            if let Some(part) = object.coordinates.or(object.features).or(object.properties) {
                return Err(self.error(part.get(), "a GeoJSON object needs a type"));
            }
            self.without_position += 1;
            return Ok(());
        };
        let kind = json.trim_matches('"');
        if depth > MAX_DEPTH {
            return Err(self.error(json, "collections are nested too deeply"));
        }
        let required = |member: Option<&'a RawValue>, name| {
            let missing = || self.error(json, format!("a {kind} needs {name}"));
            member.map(RawValue::get).ok_or_else(missing)
        };
        match kind.to_ascii_lowercase().as_str() {
            "featurecollection" | "geometrycollection" => {
                let members = required(object.features, "a list of members")?;
                self.source
                    .each(members, |member| self.object(&member, id, depth + 1))
            }
            "point" => self.point(object.coordinates.map_or("[]", RawValue::get), id),
            // Several points cannot share one id, so these go by their numbers.
            "multipoint" => {
                let positions = required(object.coordinates, "coordinates")?;
                self.source.each(positions, |position: &RawValue| {
                    self.point(position.get(), None)
                })
            }
            "feature" if let Some(geometry) = &object.geometry => {
                let (id, before) = (self.feature_id(object)?, self.points.len());
                self.properties.resize(before, None);
                self.object(geometry, id.as_deref(), depth + 1)?;
                self.properties.resize(self.points.len(), object.properties);
                match self.id_property {
                    Some(name) if id.is_none() && self.points.len() > before => Err(self.error(
                        json,
                        format!("the feature has no property {}", quoted(name)),
                    )),
                    _ => Ok(()),
                }
            }
            "feature" | "linestring" | "multilinestring" | "polygon" | "multipolygon" => {
                self.not_points += 1;
                Ok(())
            }
            _ => Err(self.error(json, format!("{} is not a GeoJSON type", quoted(kind)))),
        }
    }

    fn point(&mut self, position: &'a str, id: Option<&str>) -> Result<(), ReadError> {
        if self.points.len() == MAX_POINTS {
            return Err(self.error(
                position,
                format!("there are more points than the limit of {MAX_POINTS}"),
            ));
        }
        let [x, y] = match self.source.parse::<Vec<f64>>(position).as_deref() {
            Ok(&[x, y, ..]) => [x, y],
            _ => match self.loose_position(position)? {
                Some(position) => position,
                None => {
                    self.without_position += 1;
                    return Ok(());
                }
            },
        };
        self.points.push([x, y, 0.0]);
        self.ids
            .push(id.map_or_else(|| self.points.len().to_string(), str::to_owned));
        Ok(())
    }

    /// A position whose numbers are in quotes, or `None` if it is empty.
    fn loose_position(&self, position: &'a str) -> Result<Option<[f64; 2]>, ReadError> {
        let mut axes = Vec::new();
        self.source.each(position, |axis: &RawValue| {
            axes.extend(scalar(axis).filter(|_| axes.len() < 2));
            Ok(())
        })?;
        match axes
            .iter()
            .map(|axis| axis.parse().ok())
            .collect::<Vec<_>>()[..]
        {
            [] => Ok(None),
            [Some(x), Some(y)] => Ok(Some([x, y])),
            _ => Err(self.error(position, "a position needs a longitude and a latitude")),
        }
    }

    fn feature_id(&mut self, feature: &Object<'a>) -> Result<Option<String>, ReadError> {
        // Some encoders write no properties as [].
        let properties = feature
            .properties
            .map(RawValue::get)
            .filter(|json| json.starts_with('{'));
        let properties: BTreeMap<String, &RawValue> =
            self.source.parse(properties.unwrap_or("{}"))?;
        if let Some(name) = self.id_property {
            let id = properties.get(name).and_then(|value| scalar(value));
            self.ranks
                .extend(properties.into_keys().map(|name| (name, None)));
            return Ok(id);
        }
        let candidates = properties.into_iter().filter_map(|(name, value)| {
            let rank = self
                .ranks
                .entry(name)
                .or_insert_with_key(|name| Heading::new(name).id_rank(Vocabulary::Usual));
            Some(((*rank)?, scalar(value)?))
        });
        Ok(candidates
            .min()
            .map(|(_, id)| id)
            .or_else(|| scalar(feature.id?)))
    }

    fn error(&self, json: &str, reason: impl Into<String>) -> ReadError {
        self.source.error(json, reason)
    }
}
