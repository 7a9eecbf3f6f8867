//! One table in every container and with every separator, which must all be the same problem.

use meguri_tsp::{Problem, Reading};

use crate::support::*;
use crate::{ods, xls, xlsx};

/// The files for a table whose cells are separated by commas, or by bars if it has any.
pub fn spellings(table: &str) -> Vec<(&'static str, Vec<u8>)> {
    let separator = if table.contains('|') { '|' } else { ',' };
    let rows: Vec<Vec<_>> = table
        .lines()
        .map(|line| line.split(separator).collect())
        .collect();
    let text = |separator: &str, spell: &dyn Fn(&str) -> String| {
        let line = |row: &Vec<&str>| {
            Vec::from_iter(row.iter().map(|cell| spell(cell))).join(separator) + "\r\n"
        };
        String::from_iter(rows.iter().map(line))
    };
    let quoted = |cell: &str| format!("\"{}\"", cell.replace('"', "\"\""));
    let german = |cell: &str| match cell.parse::<f64>() {
        Ok(_) => cell.replace('.', ","),
        Err(_) => quoted(cell),
    };
    let tabs = text("\t", &str::to_owned);
    let mut files = vec![
        ("commas", text(",", &quoted).into()),
        ("semicolons and decimal commas", text(";", &german).into()),
        (
            "UTF-16",
            tabs.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        ("gzip", gzip(tabs.as_bytes())),
        ("zip", ods::archive(&[("table.txt", &text("|", &quoted))])),
        ("ods", ods::workbook(&ods::table("S", &rows))),
        ("xls", xls::workbook(&rows)),
    ];
    if separator == ',' {
        files.push(("xlsx", xlsx::workbook(&[xlsx::sheet(table)])));
    }
    if rows[1..].iter().flatten().all(|cell| !cell.is_empty()) {
        files.push(("aligned", text("  ", &|cell| format!("{cell:12}")).into()));
    }
    files
}

/// Asserts that a table is this problem however it is saved, and returns one of its readings.
#[track_caller]
pub fn assert_always_is(table: &str, expected: &Problem) -> Reading {
    let mut readings = Vec::new();
    for (spelling, file) in spellings(table) {
        let reading = reading(file);
        assert_eq!(bare(&reading.problem), *expected, "{spelling}:\n{table}");
        readings.push(reading);
    }
    readings.swap_remove(0)
}

/// As [`assert_always_is`] for points, whose coordinates may differ by rounding.
#[track_caller]
pub fn assert_always_near(table: &str, expected: &Problem) {
    for (spelling, file) in spellings(table) {
        let found = problem(file);
        assert_eq!(ids(&found), ids(expected), "{spelling}:\n{table}");
        let mut pairs = points(&found)
            .as_flattened()
            .iter()
            .zip(points(expected).as_flattened());
        assert!(
            pairs.all(|(a, b)| (a - b).abs() < 1e-9),
            "{spelling}: {found:?}\n{table}"
        );
        let ratio = length_in_file_order(&found) / length_in_file_order(expected);
        assert!((ratio - 1.0).abs() < 1e-6, "{spelling}:\n{table}");
    }
}
