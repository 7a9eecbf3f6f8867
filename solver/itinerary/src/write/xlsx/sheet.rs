//! One sheet that is ready to print: a title, some lines, and a table that fits the page's width.

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, IgnoreError, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use super::names::cut;
use crate::cell::{Cell, MINUTES_A_DAY};
use crate::colour::{Colour, INK, QUIET};

const RULE: u32 = 0xbfc3cc;
const SHADE: u32 = 0xeef0f4;

/// The most UTF-16 units in a cell.
const LONGEST_TEXT: usize = 32_767;
/// In characters. Longer text wraps.
const WIDEST_COLUMN: usize = 36;
/// A table of more characters than this is printed across the page's longer side.
const WIDEST_PORTRAIT: usize = 95;
/// In points: a line of text, the space around a row's lines, and Excel's limit.
const LINE: f64 = 14.5;
const PADDING: f64 = 4.5;
const TALLEST_ROW: f64 = 409.0;

pub(super) struct Sheet<'a> {
    pub name: String,
    pub title: &'a str,
    pub colour: Colour,
    /// What is said under the title, each line with its colour.
    pub lines: Vec<(String, Colour)>,
    pub columns: Vec<Column>,
}

pub(super) struct Column {
    pub heading: String,
    pub look: Look,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    Plain,
    /// What a driver looks for first.
    Strong,
    /// What is there for reference.
    Quiet,
    /// A stop's number, among which are words.
    Centred,
}

pub(super) struct Row<'a> {
    pub cells: Vec<Cell<'a>>,
    /// A start, an end or a total.
    pub is_shaded: bool,
}

impl Sheet<'_> {
    /// The sheet with these rows, which are gone through twice: to measure and to write.
    pub fn with<'r>(
        self,
        rows: impl Iterator<Item = Row<'r>> + Clone,
    ) -> Result<Worksheet, XlsxError> {
        let mut sheet = Worksheet::new();
        sheet.set_name(&self.name)?.set_tab_color(self.colour);
        let title = Format::new().set_bold().set_font_size(18);
        let title = title.set_font_color(self.colour);
        sheet.write_string_with_format(0, 0, cut(self.title, LONGEST_TEXT), &title)?;
        sheet.set_row_height(0, 28)?;
        for (row, (line, colour)) in (1..).zip(&self.lines) {
            let format = Format::new().set_font_color(*colour);
            sheet.write_string_with_format(row, 0, cut(line, LONGEST_TEXT), &format)?;
        }

        let top = self.lines.len() as u32 + 2;
        let measures = self.measure(rows.clone());
        let mut lines = 1;
        for (place, (column, measure)) in (0..).zip(self.columns.iter().zip(&measures)) {
            sheet.set_column_width(place, measure.width as f64 + 2.5)?;
            let format = base(column.look, measure.is_text)
                .set_bold()
                .set_font_color(INK)
                .set_text_wrap()
                .set_border_bottom(FormatBorder::Medium)
                .set_border_bottom_color(self.colour);
            let heading = cut(&column.heading, LONGEST_TEXT);
            sheet.write_string_with_format(top, place, heading, &format)?;
            lines = lines.max(wrapped(heading, measure.width));
        }
        sheet.set_row_height(top, height(lines))?;

        let mut bottom = top;
        for row in rows {
            bottom += 1;
            self.write_row(&mut sheet, bottom, &row, &measures)?;
        }
        let right = self.columns.len().saturating_sub(1) as u16;
        // A postcode or a telephone number is text on purpose.
        sheet.ignore_error_range(top, 0, bottom, right, IgnoreError::NumberStoredAsText)?;

        if measures.iter().map(|it| it.width + 3).sum::<usize>() > WIDEST_PORTRAIT {
            sheet.set_landscape();
        }
        sheet
            .set_repeat_rows(top, top)?
            .set_freeze_panes(top + 1, 0)?;
        sheet
            .set_print_fit_to_pages(1, 0)
            .set_screen_gridlines(false);
        sheet.set_margins(0.4, 0.4, 0.45, 0.6, 0.2, 0.3);
        sheet.set_footer("&L&A&RPage &P of &N");
        Ok(sheet)
    }

    fn measure<'r>(&self, rows: impl Iterator<Item = Row<'r>>) -> Vec<Measure> {
        let start = |column: &Column| Measure {
            // A heading may wrap between its words.
            width: column.heading.split(' ').map(str::width).max().unwrap_or(0),
            is_text: false,
        };
        let mut measures: Vec<_> = self.columns.iter().map(start).collect();
        for row in rows {
            for (measure, cell) in measures.iter_mut().zip(&row.cells) {
                let width = cell.to_string().lines().map(str::width).max().unwrap_or(0);
                // Thousands are grouped.
                let commas = if matches!(cell, Cell::Fixed(..)) {
                    width / 4
                } else {
                    0
                };
                measure.width = measure.width.max(width + commas);
                measure.is_text |= matches!(cell, Cell::Text(_));
            }
        }
        for (measure, column) in measures.iter_mut().zip(&self.columns) {
            while wrapped(&column.heading, measure.width) > 2 && measure.width < WIDEST_COLUMN {
                measure.width += 1;
            }
            measure.width = measure.width.clamp(3, WIDEST_COLUMN);
        }
        measures
    }

    fn write_row(
        &self,
        sheet: &mut Worksheet,
        at: u32,
        row: &Row,
        measures: &[Measure],
    ) -> Result<(), XlsxError> {
        let mut lines = 1;
        let columns = self.columns.iter().zip(measures);
        for (place, (cell, (column, measure))) in (0..).zip(row.cells.iter().zip(columns)) {
            let mut format = base(column.look, measure.is_text)
                .set_border_bottom(FormatBorder::Thin)
                .set_border_bottom_color(RULE);
            if row.is_shaded {
                format = format.set_background_color(SHADE);
            }
            let days = |minutes: i64| minutes as f64 / MINUTES_A_DAY as f64;
            let (value, pattern) = match *cell {
                Cell::Empty => {
                    sheet.write_blank(at, place, &format)?;
                    continue;
                }
                Cell::Text(ref text) => {
                    lines = lines.max(wrapped(text, measure.width));
                    // Marked as text, it stays text when someone edits the cell, whatever it starts
                    // with. Some versions of Excel show a long cell of that format as ####.
                    format = match text.len() {
                        ..=255 => format.set_num_format("@"),
                        _ => format.set_quote_prefix(),
                    };
                    let (text, format) = (cut(text, LONGEST_TEXT), format.set_text_wrap());
                    sheet.write_string_with_format(at, place, text, &format)?;
                    continue;
                }
                Cell::Number(value) => (value, "General".into()),
                Cell::Fixed(value, 0) => (value, "#,##0".into()),
                Cell::Fixed(value, decimals) => (value, format!("#,##0.{}", "0".repeat(decimals))),
                Cell::Clock(minutes) => match minutes / MINUTES_A_DAY {
                    0 => (days(minutes), "hh:mm".into()),
                    later => (days(minutes), format!(r#"hh:mm" +{later}d""#)),
                },
                Cell::Duration(minutes @ ..60) => (days(minutes), r#"[m]" min""#.into()),
                Cell::Duration(minutes) => (days(minutes), r#"[h]" h "mm" min""#.into()),
            };
            sheet.write_number_with_format(at, place, value, &format.set_num_format(pattern))?;
        }
        sheet.set_row_height(at, height(lines))?;
        Ok(())
    }
}

struct Measure {
    width: usize,
    is_text: bool,
}

fn base(look: Look, is_text: bool) -> Format {
    let format = Format::new().set_align(FormatAlign::VerticalCenter);
    let format = match (look, is_text) {
        (Look::Centred, _) => format.set_align(FormatAlign::Center),
        (_, true) => format.set_align(FormatAlign::Left).set_indent(1),
        (_, false) => format.set_align(FormatAlign::Right),
    };
    match look {
        Look::Strong | Look::Centred => format.set_bold(),
        Look::Quiet => format.set_font_color(QUIET),
        Look::Plain => format,
    }
}

/// How many lines `text` takes when it is broken between words to this width.
fn wrapped(text: &str, width: usize) -> usize {
    let width = width.max(1);
    let mut lines = 0;
    for line in text.lines() {
        let mut used = 0;
        lines += 1;
        for word in line.split(' ').map(str::width) {
            if used > 0 && used + word > width {
                (lines, used) = (lines + 1, 0);
            }
            let breaks = word.saturating_sub(1) / width;
            lines += breaks;
            used += word - breaks * width + 1;
        }
    }
    lines.max(1)
}

fn height(lines: usize) -> f64 {
    (lines as f64 * LINE + PADDING).min(TALLEST_ROW)
}
