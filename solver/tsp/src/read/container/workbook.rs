//! Tells the kinds of workbook apart, and picks the sheet to read.

use std::panic::{self, AssertUnwindSafe};

use super::ods::Ods;
use super::sheet::{Sheet, Workbook};
use super::unpack::{Archive, Budget};
use super::xls::Xls;
use super::xlsx::Xlsx;
use crate::read::error::{ReadError, listed, quoted};
use crate::read::remarks::Remarks;

/// The most sheets that are searched for a table.
const MAX_SHEETS: usize = 100;

/// Which sheet is wanted.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pub name: Option<&'a str>,
    /// Without a name, it is the only sheet whose CSV passes this test.
    pub has_data: fn(&str) -> Result<bool, ReadError>,
    /// Another sheet lists vehicles if its name passes the first test, and its CSV the second.
    pub may_be_fleet: fn(&str) -> bool,
    pub is_fleet: fn(&str) -> bool,
}

/// What a file holds, once any archive around it is opened.
pub enum Unpacked {
    /// The CSV of a workbook's sheet, and that of its sheet of vehicles.
    Sheets { main: String, fleet: Option<String> },
    /// The one file in an archive.
    File(Vec<u8>),
    /// The file is neither a workbook nor an archive.
    Plain,
}

pub fn open(
    bytes: &[u8],
    choice: Choice,
    budget: Budget,
    remarks: &mut Remarks,
) -> Result<Unpacked, ReadError> {
    // The library indexes and adds with numbers from the file, and does not check them all.
    let opened = panic::catch_unwind(AssertUnwindSafe(|| {
        if Xls::recognises(bytes) {
            return choose("xls", Xls::open(bytes, budget)?, choice, budget, remarks);
        }
        if !Archive::recognises(bytes) {
            return Ok(Unpacked::Plain);
        }
        let mut archive = Archive::open(bytes, budget)?;
        let names = archive.names();
        let has = |part: &str| {
            names
                .iter()
                .any(|name| name.to_ascii_lowercase().ends_with(part))
        };
        if has("workbook.bin") {
            Err(ReadError::new(
                "this is an .xlsb workbook; save it as .xlsx or CSV",
            ))
        } else if has(".rels") {
            choose("xlsx", Xlsx::open(bytes)?, choice, budget, remarks)
        } else if has("content.xml") {
            let content = String::from_utf8(archive.content("content.xml")?);
            let content = content
                .map_err(|_| ReadError::new("the ods workbook is damaged, or has a password"))?;
            choose("ods", Ods::open(&content, budget)?, choice, budget, remarks)
        } else {
            archive.only_file(remarks).map(Unpacked::File)
        }
    }));
    opened.map_err(|_| ReadError::new("the workbook is malformed"))?
}

fn choose(
    format: &str,
    mut workbook: impl Workbook,
    choice: Choice,
    mut budget: Budget,
    remarks: &mut Remarks,
) -> Result<Unpacked, ReadError> {
    let mut sheets = workbook.sheets();
    let is_wanted = |name: &str| choice.name.is_some_and(|it| it.eq_ignore_ascii_case(name));
    let has_others = sheets.iter().filter(|(_, is_shown)| *is_shown).count() > 1;
    let named = sheets.iter().position(|(name, is_shown)| {
        has_others && *is_shown && !is_wanted(name) && (choice.may_be_fleet)(name)
    });
    let (mut fleet, mut read) = (None, None);
    if let Some(at) = named {
        let sheet = workbook.sheet(&sheets[at].0, &mut budget)?;
        let (name, _) = sheets.remove(at);
        match (choice.is_fleet)(&sheet.csv) {
            true => fleet = Some(sheet.csv),
            false => read = Some((name, sheet)),
        }
    }
    let (name, sheet) = match choice.name {
        Some(wanted) => {
            let names: Vec<_> = workbook
                .sheets()
                .into_iter()
                .map(|(name, _)| name)
                .collect();
            let Some(name) = names.iter().find(|name| name.eq_ignore_ascii_case(wanted)) else {
                return Err(ReadError::new(format!(
                    "--sheet {} is not among {}",
                    quoted(wanted),
                    listed(&names)
                )));
            };
            (name.clone(), workbook.sheet(name, &mut budget)?)
        }
        None => match only_sheet(&mut workbook, sheets, read, choice, &mut budget) {
            // The vehicles may be all that a workbook holds.
            Ok(None) if fleet.is_some() => (String::new(), Sheet::default()),
            found => found?.ok_or_else(|| {
                ReadError::new(
                    "no visible sheet opens with a table of numbers; pick one with --sheet",
                )
            })?,
        },
    };
    remarks.note(format!("{format} workbook, sheet {}", quoted(&name)));
    Ok(Unpacked::Sheets {
        main: sheet.csv,
        fleet,
    })
}

/// The one table among `sheets`, and another sheet that has been `read` already.
fn only_sheet(
    workbook: &mut impl Workbook,
    sheets: Vec<(String, bool)>,
    read: Option<(String, Sheet)>,
    choice: Choice,
    budget: &mut Budget,
) -> Result<Option<(String, Sheet)>, ReadError> {
    if sheets.len() > MAX_SHEETS {
        return Err(ReadError::new(format!(
            "the workbook has {} sheets; pick one with --sheet",
            sheets.len()
        )));
    }
    let mut chosen: Option<(String, Sheet)> = None;
    let mut others = Vec::new();
    let shown = sheets.into_iter().filter(|&(_, is_shown)| is_shown);
    let shown = shown.map(|(name, _)| workbook.sheet(&name, budget).map(|sheet| (name, sheet)));
    for found in shown.chain(read.map(Ok)) {
        let (name, sheet) = found?;
        if !(choice.has_data)(&sheet.csv)? {
            others.push((name, sheet));
        } else if let Some((first, _)) = &chosen {
            let (first, second) = (quoted(first), quoted(&name));
            return Err(ReadError::new(format!(
                "sheets {first} and {second} both hold numbers; pick one with --sheet"
            )));
        } else {
            chosen = Some((name, sheet));
        }
    }
    // A sheet with no plain numbers may still be the only one with anything in it.
    others.retain(|(_, sheet)| !sheet.csv.is_empty());
    Ok(chosen.or_else(|| others.pop().filter(|_| others.is_empty())))
}
