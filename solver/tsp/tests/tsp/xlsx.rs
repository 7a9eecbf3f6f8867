//! Writes the smallest workbooks that Excel's format allows.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// The XML of a sheet with these comma-separated cells. An apostrophe keeps a number as text, and
/// an @ formats one as a time.
pub fn sheet(table: &str) -> String {
    let mut xml = String::new();
    for (row, line) in (1..).zip(table.lines()) {
        xml += &format!(r#"<row r="{row}">"#);
        for (column, cell) in ('A'..)
            .zip(line.split(','))
            .filter(|(_, cell)| !cell.is_empty())
        {
            xml += &match cell.parse::<f64>() {
                Ok(number) => format!(r#"<c r="{column}{row}"><v>{number}</v></c>"#),
                Err(_) if cell.starts_with('@') => {
                    format!(r#"<c r="{column}{row}" s="1"><v>{}</v></c>"#, &cell[1..])
                }
                Err(_) => format!(
                    r#"<c r="{column}{row}" t="inlineStr"><is><t>{}</t></is></c>"#,
                    cell.trim_start_matches('\'')
                ),
            };
        }
        xml += "</row>";
    }
    xml
}

/// A workbook of these sheets, which are named S1, S2…
pub fn workbook(sheets: &[String]) -> Vec<u8> {
    named_workbook(&[], sheets)
}

/// The same, with `titles` for its first sheets.
pub fn named_workbook(titles: &[&str], sheets: &[String]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: String| {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{TYPES}/{kind}" Target="{target}"/>"#)
    };
    let (mut names, mut links) = (String::new(), String::new());
    for (n, rows) in (1..).zip(sheets) {
        let title = titles.get(n - 1).map_or(format!("S{n}"), |&it| it.into());
        names += &format!(r#"<sheet name="{title}" sheetId="{n}" r:id="r{n}"/>"#);
        links += &link(
            &format!("r{n}"),
            "worksheet",
            &format!("worksheets/{n}.xml"),
        );
        add(
            &format!("xl/worksheets/{n}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    let formats = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="20"/></cellXfs>"#;
    add(
        "xl/styles.xml",
        format!("<styleSheet>{formats}</styleSheet>"),
    );
    let root = link("r0", "officeDocument", "xl/workbook.xml");
    add(
        "_rels/.rels",
        format!("<Relationships>{root}</Relationships>"),
    );
    add(
        "xl/_rels/workbook.xml.rels",
        format!("<Relationships>{links}</Relationships>"),
    );
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{TYPES}"><sheets>{names}</sheets></workbook>"#),
    );
    zip.finish().unwrap().into_inner()
}
