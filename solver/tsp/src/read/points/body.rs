//! Tells a table's points from the rows around them.

use crate::read::cells::{Row, Separator, Table};
use crate::read::columns::Layout;
use crate::read::error::{ReadError, quoted};
use crate::read::remarks::Remarks;
use crate::read::value::headings::is_totals;
use crate::read::value::kind::{is_coordinate, is_position};

/// Hands `add` every row but those that are not meant as points: headers and footers. Unless the user
/// says whether there are `totals`, the last row's first word does.
pub fn each_point_row(
    table: &Table,
    layout: &Layout,
    totals: Option<bool>,
    remarks: &mut Remarks,
    mut add: impl FnMut(Row) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    // Files that were joined together repeat their header.
    let is_header = |row: &Row| {
        layout
            .header
            .as_ref()
            .is_some_and(|header| header.row.cells == row.cells)
    };
    let mut body = table.rows_from(layout.first_row);
    let mut rows = body
        .by_ref()
        .filter(|row| !row.as_ref().is_ok_and(is_header));
    rows.next().transpose()?.map(&mut add).transpose()?;
    // A row is held back until a point follows it, since the last may be a total.
    let mut held: Option<Row> = None;
    // The first remark, which is a footer only if no point follows it.
    let mut footer: Option<Row> = None;
    for row in rows {
        let row = row?;
        if is_note(layout, &row) {
            footer.get_or_insert(row);
            continue;
        }
        held.replace(row).map(&mut add).transpose()?;
        let holds_totals =
            || totals != Some(false) && held.as_ref().is_some_and(|row| is_totals(row.texts()));
        if let Some(note) = footer.take_if(|_| !holds_totals()) {
            let text = quoted(note.cell(note.indent()));
            return Err(note.error(format!(
                "{text} stands among the points, but has no coordinates"
            )));
        }
    }
    let mut advice = "";
    match held {
        Some(row) if totals.unwrap_or_else(|| is_totals(row.texts())) => {
            if totals.is_none() {
                advice = "; if the row of totals is a point, pass --totals no";
            }
            footer = footer.filter(|note| note.line < row.line).or(Some(row))
        }
        Some(row) => add(row)?,
        None => {}
    }
    if let Some(line) = body.commented_out {
        remarks.warn(format!(
            "rows that open with # are left out, the first being line {line}"
        ));
    }
    if let Some(row) = footer {
        let text = quoted(row.cell(row.indent()));
        remarks.warn(format!(
            "from line {} on ({text}), the rows are not points and are left out{advice}",
            row.line
        ));
    }
    Ok(())
}

/// Whether a row is a remark: a coordinate is left empty, and none is a number.
fn is_note(layout: &Layout, row: &Row) -> bool {
    let mut cells = layout.axes.columns().iter().map(|&column| row.cell(column));
    cells.clone().any(str::is_empty) && !cells.any(|cell| is_coordinate(cell) || is_position(cell))
}

/// A row with surplus cells has probably been split in the wrong places.
pub fn check_width(table: &Table, model: &Row, row: &Row) -> Result<(), ReadError> {
    let (found, expected) = (row.width(), model.cells.len());
    if found <= expected || table.separator == Separator::Sheet {
        return Ok(());
    }
    Err(row.error(format!(
        "the row has {found} cells, but line {} has {expected}; a name or number with {} in it needs quotes",
        model.line,
        table.separator.name()
    )))
}
