//! Text in columns.

use unicode_width::UnicodeWidthStr;

use super::escape;

/// Lays `rows` out with each column as wide as its widest cell.
pub fn layout(rows: impl IntoIterator<Item: IntoIterator<Item = String>>) -> String {
    aligned(rows, |_| false)
}

/// As [`layout`], with some columns aligned to the right.
pub fn aligned(
    rows: impl IntoIterator<Item: IntoIterator<Item = String>>,
    is_right: impl Fn(usize) -> bool,
) -> String {
    // Before the widths are taken.
    let tame = |cell: String| escape::line(&cell).into_owned();
    let rows = rows
        .into_iter()
        .map(|row| row.into_iter().map(tame).collect());
    let rows: Vec<Vec<_>> = rows.collect();
    let width = |column| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell: &String| cell.width()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let pad = |(column, cell): (usize, &String)| {
            let room = " ".repeat(widths[column] - cell.width());
            match is_right(column) {
                true => room + cell + "  ",
                false => format!("{cell}{room}  "),
            }
        };
        let line: String = row.iter().enumerate().map(pad).collect();
        line.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// As [`layout`], under a heading.
pub fn headed<const COLUMNS: usize>(
    heading: [&str; COLUMNS],
    rows: impl IntoIterator<Item = [String; COLUMNS]>,
) -> String {
    layout(std::iter::once(heading.map(String::from)).chain(rows))
}

/// Names with their values, one a line. An empty value is left out.
pub fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let facts = facts.into_iter().filter(|(_, value)| !value.is_empty());
    layout(facts.map(|(name, value)| [name.into(), value]))
}
