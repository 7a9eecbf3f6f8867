//! The largest inputs that are accepted.

/// The most cities in a problem given as points.
pub const MAX_POINTS: usize = 2_000_000;

/// The most cities in a problem given as a matrix.
pub const MAX_MATRIX_CITIES: usize = 10_000;

/// The largest magnitude of a coordinate or a cost. Up to here an `f64` holds every whole
/// distance exactly.
pub const MAX_MAGNITUDE: f64 = 1e15;

/// The largest file, before and after decompression.
pub const MAX_FILE_BYTES: usize = 2 << 30;

/// The longest name that a problem keeps.
pub const MAX_NAME_BYTES: usize = 200;

/// The most columns in a table, which is also the most that a spreadsheet has.
pub const MAX_COLUMNS: usize = 16_384;

/// The deepest nesting of elements in an XML file, and of lists and objects in a JSON record.
pub const MAX_NESTING: usize = 64;

/// The most that a compressed file may unpack to: a hundred times its size, though any file may
/// reach 32 MiB. Coordinates and costs shrink far less than that.
pub fn max_unpacked_bytes(packed_bytes: usize) -> usize {
    packed_bytes
        .saturating_mul(100)
        .clamp(32 << 20, MAX_FILE_BYTES)
}

/// The most costs in a matrix whose file leaves most of them out, as an edge list may. They take
/// no more memory than a compressed file of that size may unpack to, so any file may have 2,048
/// cities.
pub fn max_matrix_costs(file_bytes: usize) -> usize {
    max_unpacked_bytes(file_bytes) / size_of::<f64>()
}

/// The most vehicles in a fleet.
pub const MAX_VEHICLES: usize = MAX_POINTS;

/// The highest priority of a stop. Up to here the prizes of all stops add up within a `u64`.
pub const MAX_PRIORITY: u32 = 1_000_000;
