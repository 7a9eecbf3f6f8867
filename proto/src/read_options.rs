//! How a file is to be read, from the wire.

use meguri_tsp::{ColumnRoles, Content, Coordinates, Decimal, Edges, ReadOptions, ReadSettings};

use crate::{BadField, Field, v1};

impl v1::ReadOptions {
    /// Whether it has files that go with a problem, and make another of it.
    pub fn has_files(&self) -> bool {
        self.matrix.is_some() || self.durations.is_some() || self.fleet.is_some()
    }
}

impl TryFrom<v1::ReadOptions> for ReadSettings {
    type Error = BadField;

    fn try_from(wire: v1::ReadOptions) -> Result<Self, BadField> {
        let mut settings = Self::default();
        settings.format = match wire.format.try_into().field("format")? {
            v1::Format::Unspecified | v1::Format::Rerun => None,
            v1::Format::Tsplib => Some(Content::Tsplib),
            v1::Format::Points => Some(Content::Points),
            v1::Format::Matrix => Some(Content::Matrix),
            v1::Format::Edges => Some(Content::Edges),
            v1::Format::Geojson => Some(Content::GeoJson),
        };
        settings.decimal = match wire.decimal.try_into().field("decimal")? {
            v1::Decimal::Unspecified => None,
            v1::Decimal::Point => Some(Decimal::Point),
            v1::Decimal::Comma => Some(Decimal::Comma),
        };
        settings.coordinates = match wire.coordinates.try_into().field("coordinates")? {
            v1::Coordinates::Unspecified => None,
            v1::Coordinates::Plane => Some(Coordinates::Plane),
            v1::Coordinates::Degrees => Some(Coordinates::Degrees),
            v1::Coordinates::Dms => Some(Coordinates::Dms),
            v1::Coordinates::Dm => Some(Coordinates::Dm),
        };
        settings.edges = match wire.edges.try_into().field("edges")? {
            v1::Edges::Unspecified => None,
            v1::Edges::Directed => Some(Edges::Directed),
            v1::Edges::Undirected => Some(Edges::Undirected),
        };
        let missing = wire.missing.map(|text| text.parse().field("missing"));
        settings.missing = missing.transpose()?;
        settings.columns = roles(wire.columns.unwrap_or_default());
        settings.encoding = wire.encoding;
        settings.sheet = wire.sheet;
        settings.matrix_labels = wire.matrix_labels;
        settings.totals = wire.totals;
        settings.tool = wire.tool;
        settings.drill_format = wire.drill_format;
        let files = [wire.matrix, wire.durations, wire.fleet];
        [settings.matrix, settings.durations, settings.fleet] =
            files.map(|it| Some(it?[..].into()));
        Ok(settings)
    }
}

impl TryFrom<v1::ReadOptions> for ReadOptions {
    type Error = BadField;

    fn try_from(wire: v1::ReadOptions) -> Result<Self, BadField> {
        Self::try_from(ReadSettings::try_from(wire)?).field("read_options")
    }
}

fn roles(wire: v1::Columns) -> ColumnRoles {
    let mut roles = ColumnRoles::default();
    (roles.id, roles.x, roles.y, roles.z) = (wire.id, wire.x, wire.y, wire.z);
    (roles.lat, roles.lon) = (wire.lat, wire.lon);
    (roles.latlon, roles.lonlat, roles.xy) = (wire.latlon, wire.lonlat, wire.xy);
    (roles.from, roles.to, roles.cost) = (wire.from, wire.to, wire.cost);
    (roles.opens, roles.closes, roles.hours) = (wire.opens, wire.closes, wire.hours);
    (roles.service, roles.demand, roles.priority) = (wire.service, wire.demand, wire.priority);
    roles
}
