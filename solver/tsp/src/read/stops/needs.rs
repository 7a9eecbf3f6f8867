//! Finds the columns that say what each stop needs, and reads them.

use super::amounts::{self, Duration};
use super::roles::Role;
use super::sheet::{Column, Sheet};
use super::windows::WindowColumns;
use crate::Problem;
use crate::clock;
use crate::details::Needs;
use crate::read::error::{ReadError, listed, quoted};
use crate::read::remarks::Remarks;
use crate::read::settings::{Decimal, ReadSettings};
use crate::stop::Stop;
use crate::units::TimeUnit;

/// Keeps a sheet's columns with its problem, and what they ask of vehicles.
pub fn keep(
    mut problem: Problem,
    mut sheet: Sheet,
    settings: &ReadSettings,
    remarks: &mut Remarks,
) -> Result<Problem, ReadError> {
    sheet.settle_decimal(settings.decimal);
    if sheet.left_out > 0 {
        remarks.note(format!("{} more columns are not kept", sheet.left_out));
    }
    let mut needs = Needs::default();
    let mut found = Vec::new();
    for role in Role::ALL {
        let columns = find(&sheet, role, settings, &mut needs.doubts)?;
        for column in &columns {
            let (name, heading) = (role.flag(&settings.columns).0, column.cells.heading());
            if !column.cells.is_blank() {
                remarks.note(format!(
                    "for routes, {name} from column {}, {}",
                    column.number,
                    quoted(heading)
                ));
                needs.headings.push(heading.into());
            }
        }
        found.push(columns);
    }
    if !needs.headings.is_empty() {
        let is_on_clock = problem.is_on_globe();
        if let Err(fault) = read(&sheet, &found, is_on_clock, &mut needs) {
            (needs.stops, needs.fault) = (Vec::new(), Some(fault));
        }
        problem.details_mut().needs = needs;
    }
    sheet.trim();
    let columns = sheet.columns.into_iter().map(|column| column.cells);
    Ok(problem.with_own_columns(columns.collect())?)
}

/// The columns of a role: the one that is named, or else those whose headings say so.
fn find<'a>(
    sheet: &'a Sheet,
    role: Role,
    settings: &ReadSettings,
    doubts: &mut Vec<String>,
) -> Result<Vec<&'a Column>, ReadError> {
    let is_named = |column: &Column, name: &str| {
        column.cells.heading().eq_ignore_ascii_case(name) || name.parse() == Ok(column.number)
    };
    let (flag, wanted) = role.flag(&settings.columns);
    match wanted {
        Some("") => return Ok(Vec::new()),
        Some(name) => {
            let column = sheet.columns.iter().find(|column| is_named(column, name));
            return column.map(|column| vec![column]).ok_or_else(|| {
                let others = listed(sheet.columns.iter().map(|it| it.cells.heading()));
                ReadError::new(format!(
                    "--columns {flag}: there is no column {} beside the ids and coordinates; there are {others}",
                    quoted(name)
                ))
            });
        }
        None => {}
    }
    let is_free = |column: &&Column| {
        let mut names = Role::ALL
            .iter()
            .filter_map(|it| it.flag(&settings.columns).1);
        !names.any(|name| is_named(column, name))
    };
    let headed = |is_usual| {
        let columns = sheet.columns.iter().filter(is_free);
        columns.filter(move |column| column.key.role() == Some((role, is_usual)))
    };
    let mut columns: Vec<_> = headed(true).collect();
    if columns.is_empty() {
        columns.extend(headed(false).filter(|column| mostly_reads_as(role, column)));
    }
    if !matches!(role, Role::Opens | Role::Closes | Role::Hours) {
        columns.retain(|column| !column.cells.is_blank());
        if let [first, second, ..] = columns[..] {
            let [first, second] = [first, second].map(|it| quoted(it.cells.heading()));
            doubts.push(format!("the {flag} is {first}, and {second} is not used; --columns {flag}=NAME picks another"));
        }
        columns.truncate(1);
    }
    Ok(columns)
}

fn mostly_reads_as(role: Role, column: &Column) -> bool {
    let reads = |cell: &&str| match role {
        Role::Opens | Role::Closes => clock::moments(cell).is_some(),
        Role::Hours => clock::spans(cell).is_some() || clock::is_any_time(cell),
        Role::Service => amounts::duration(cell, None, Some(Decimal::Point)).is_ok(),
        Role::Demand => amounts::load(cell, Some(Decimal::Point)).is_ok(),
        Role::Priority => amounts::priority(cell).is_ok(),
    };
    let sample = || column.all_filled().take(100);
    2 * sample().filter(reads).count() >= sample().count()
}

/// `found` has the columns of each role in turn.
fn read(
    sheet: &Sheet,
    found: &[Vec<&Column>],
    is_on_globe: bool,
    needs: &mut Needs,
) -> Result<(), String> {
    let of = |role| &found[role as usize];
    needs.stops = vec![Stop::default(); sheet.rows()];
    let mut services = Vec::new();
    if let Some(column) = of(Role::Service).first() {
        services = each_cell(sheet, column, |cell| {
            amounts::duration(cell, column.key.seconds, sheet.decimal)
        })?;
    }
    let has_unit = services
        .iter()
        .any(|(_, it)| matches!(it, Duration::Seconds(_)));
    let windows = WindowColumns {
        opens: of(Role::Opens).clone(),
        closes: of(Role::Closes).clone(),
        hours: of(Role::Hours).clone(),
    };
    let is_on_clock = is_on_globe || has_unit;
    windows.read(sheet, is_on_clock, needs)?;
    if needs.time == TimeUnit::None && !services.is_empty() {
        needs.time = if is_on_clock {
            TimeUnit::Clock
        } else {
            TimeUnit::Plain
        };
    }
    for (row, service) in services {
        needs.stops[row].service = match service {
            Duration::Bare(minutes) if needs.time == TimeUnit::Clock => minutes * 60.0,
            Duration::Bare(time) | Duration::Seconds(time) => time,
        };
    }
    if let Some(column) = of(Role::Demand).first() {
        let mut first_unit = String::new();
        let demands = each_cell(sheet, column, |cell| {
            let (demand, unit) = amounts::load(cell, sheet.decimal)?;
            if first_unit.is_empty() {
                first_unit = unit;
            } else if !unit.is_empty() && unit != first_unit {
                return Err(format!(
                    "is not in {first_unit}, as the demands before it are"
                ));
            }
            Ok(demand)
        })?;
        (demands.into_iter()).for_each(|(row, demand)| needs.stops[row].demand = demand);
    }
    if let Some(column) = of(Role::Priority).first() {
        let priorities = each_cell(sheet, column, amounts::priority)?;
        let last = priorities.iter().map(|&(_, it)| it).max().unwrap_or(0);
        for (row, priority) in priorities {
            needs.stops[row].priority = match column.key.is_rank() {
                true => last + 1 - priority.max(1),
                false => priority,
            };
        }
    }
    Ok(())
}

/// The value of each filled cell, with its row.
fn each_cell<T>(
    sheet: &Sheet,
    column: &Column,
    mut read: impl FnMut(&str) -> Result<T, String>,
) -> Result<Vec<(usize, T)>, String> {
    let cells = (0..sheet.rows()).filter_map(|row| Some((row, column.filled(row)?)));
    let values = cells.map(|(row, cell)| match read(cell) {
        Ok(value) => Ok((row, value)),
        Err(reason) => Err(sheet.fault(column, row, &reason)),
    });
    values.collect()
}
