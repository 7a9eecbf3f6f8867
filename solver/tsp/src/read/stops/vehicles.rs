//! A table with one vehicle a row.

use std::collections::HashMap;

use super::amounts;
use super::roles::Key;
use super::sheet::{Column, Sheet};
use crate::Problem;
use crate::clock::{self, plain};
use crate::details::ListedVehicle;
use crate::fleet::Shift;
use crate::ids::IdIndex;
use crate::read::cells::{Row, Table};
use crate::read::error::{ReadError, listed};
use crate::read::remarks::Remarks;
use crate::read::settings::Decimal;
use crate::read::value::headings::is_totals;
use crate::read::value::vocabulary::is_in;

/// The most vehicles in a table. Each may differ from all others, which a search pays for.
const MOST_VEHICLES: usize = 100_000;

const SHEETS: &str = "fleet vehicles vehicle vans trucks lorries drivers 車両 車輌 車両一覧 車両マスタ 車両表 トラック";

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Name,
    Count,
    Capacity,
    Start,
    End,
    Shift,
    Leaves,
    Returns,
}

const HEADINGS: [(Field, &str); 8] = [
    (
        Field::Name,
        "vehicle name vehiclename vehicleid id van truck driver plate type 車両 車両名 車両番号 号車 車番 名前 名称 車種",
    ),
    (
        Field::Count,
        "count number vehicles available quantity qty 台数",
    ),
    (
        Field::Capacity,
        "capacity maxload payload load 積載量 最大積載量 容量 積載上限",
    ),
    (
        Field::Start,
        "start from depot startdepot startlocation startplace startat origin base home 出発地 出発地点 出発 拠点 出発拠点 起点 車庫 デポ",
    ),
    (
        Field::End,
        "end to enddepot endlocation endplace endat destination finish return 到着地 到着地点 帰着地 帰着 到着拠点 終点",
    ),
    (
        Field::Shift,
        "shift hours workinghours timewindow 勤務時間 稼働時間 勤務 シフト",
    ),
    (
        Field::Leaves,
        "shiftstart shiftfrom starttime starts opens earliest earlieststart departure 開始時刻 開始時間 開始 出発時刻 勤務開始 始業 始業時刻 稼働開始",
    ),
    (
        Field::Returns,
        "shiftend shiftto endtime ends closes latest latestend latestreturn until 終了時刻 終了時間 終了 帰着時刻 勤務終了 終業 終業時刻 稼働終了",
    ),
];

/// What an end says for a vehicle that stays at its last stop.
const ANYWHERE: &str = "any anywhere open none 任意 直帰 なし";

fn field(key: &Key) -> Option<Field> {
    let found = HEADINGS.iter().find(|(_, words)| key.is_in(words));
    found.map(|&(field, _)| field)
}

/// Whether a workbook's sheet is named as a list of vehicles.
pub fn is_fleet_name(name: &str) -> bool {
    Key::new(name).is_in(SHEETS)
}

/// Whether a table has a header that says something of vehicles.
pub fn is_fleet_table(table: &Table) -> bool {
    header_row(table).is_some()
}

fn header_row(table: &Table) -> Option<usize> {
    let is_limit = |cell: &str| {
        field(&Key::new(cell)).is_some_and(|field| !matches!(field, Field::Name | Field::Count))
    };
    // A title has one cell, and so has a header only if every row has.
    let is_narrow = table.sample.iter().all(|row| row.filled() == 1);
    let is_header = |row: &Row| (is_narrow || row.filled() > 1) && row.opening().any(is_limit);
    table.sample.iter().position(is_header)
}

pub fn read_fleet(
    table: &Table,
    problem: &Problem,
    decimal: Option<Decimal>,
    remarks: &mut Remarks,
) -> Result<Vec<ListedVehicle>, ReadError> {
    let at = header_row(table).ok_or_else(|| {
        ReadError::new("no row has headings such as vehicle, capacity, start, end and shift")
    })?;
    let mut sheet = Sheet::new(
        table,
        &table.sample[at..=at],
        &table.sample[at + 1..],
        |_| false,
    );
    for row in table.rows_from(at + 1).take(MOST_VEHICLES + 1) {
        let row = row?;
        if !is_totals(row.texts()) {
            sheet.add(&row);
        }
    }
    sheet.trim();
    sheet.settle_decimal(decimal);
    let (mut columns, mut unused) = (Vec::new(), Vec::new());
    for column in &sheet.columns {
        let is_time = |cell| clock::moments(cell).is_some() && problem.find(cell).is_err();
        let holds_times = column.all_filled().next().is_some_and(is_time);
        let field = match field(&column.key) {
            Some(Field::Start) if holds_times => Some(Field::Leaves),
            Some(Field::End) if holds_times => Some(Field::Returns),
            field => field,
        };
        match field.filter(|field| columns.iter().all(|(taken, _)| taken != field)) {
            Some(field) => columns.push((field, column)),
            None => unused.push(column.cells.heading()),
        }
    }
    if !unused.is_empty() {
        remarks.warn(format!(
            "the fleet's columns {} are not used",
            listed(unused)
        ));
    }
    let reader = Reader {
        sheet: &sheet,
        columns,
        problem,
        index: problem.id_index(),
    };
    let mut vehicles = Vec::new();
    let says_something = |&row: &usize| {
        reader
            .columns
            .iter()
            .any(|(_, it)| it.filled(row).is_some())
    };
    for row in (0..sheet.rows()).filter(says_something) {
        let (vehicle, count) = reader.vehicle(row).map_err(ReadError::new)?;
        if vehicles.len() + count > MOST_VEHICLES {
            return Err(ReadError::new(format!(
                "there are more vehicles than the limit of {MOST_VEHICLES}"
            )));
        }
        vehicles.extend(std::iter::repeat_n(vehicle, count));
    }
    if vehicles.is_empty() {
        return Err(ReadError::new("it lists no vehicles"));
    }
    number_namesakes(&mut vehicles);
    remarks.note(format!("a fleet of {}", vehicles.len()));
    Ok(vehicles)
}

/// Turns `van` and `van` into `van 1` and `van 2`, so that a table of routes can tell them apart.
fn number_namesakes(vehicles: &mut [ListedVehicle]) {
    // For each name, how many have it and the last number that was given.
    let mut names: HashMap<String, (usize, usize)> = HashMap::new();
    for vehicle in &*vehicles {
        names.entry(vehicle.name.to_lowercase()).or_default().0 += 1;
    }
    for vehicle in vehicles.iter_mut().filter(|it| !it.name.is_empty()) {
        let key = vehicle.name.to_lowercase();
        if let (count @ 2.., mut number) = names[&key] {
            number += 1;
            while names.contains_key(&format!("{key} {number}")) {
                number += 1;
            }
            vehicle.name = format!("{} {number}", vehicle.name);
            names.insert(key, (count, number));
        }
    }
}

struct Reader<'a> {
    sheet: &'a Sheet,
    columns: Vec<(Field, &'a Column)>,
    problem: &'a Problem,
    index: IdIndex<'a>,
}

impl Reader<'_> {
    /// A row's vehicle, and how many there are of it.
    fn vehicle(&self, row: usize) -> Result<(ListedVehicle, usize), String> {
        let decimal = self.sheet.decimal;
        let place = |cell: &str| {
            self.index.find(cell).map_err(|error| {
                let hint = self.problem.hint(&error);
                format!("is not the name of one row among the stops, as a depot must be{hint}")
            })
        };
        let end = self
            .column(Field::End)
            .map(|column| column.cells.cell(row as u32));
        let is_open =
            end.is_some_and(|cell| is_in(ANYWHERE, &plain(cell)) && !self.index.contains(cell));
        let count = self.cell(Field::Count, row, |cell| {
            match amounts::load(cell, decimal)? {
                (count, _) if count.fract() == 0.0 => {
                    Ok(count.min(MOST_VEHICLES as f64 + 1.0) as usize)
                }
                _ => Err("is not a whole number".into()),
            }
        })?;
        let name = self.cell(Field::Name, row, |cell| {
            Ok(cell.chars().take(100).collect())
        })?;
        let vehicle = ListedVehicle {
            name: name.unwrap_or_default(),
            start: self.cell(Field::Start, row, place)?,
            end: if is_open {
                None
            } else {
                self.cell(Field::End, row, place)?
            },
            is_open,
            capacity: self.cell(Field::Capacity, row, |cell| {
                Ok(amounts::load(cell, decimal)?.0)
            })?,
            shift: self.shift(row)?,
        };
        Ok((vehicle, count.unwrap_or(1)))
    }

    fn shift(&self, row: usize) -> Result<Option<Shift>, String> {
        let parse = |text: &str| text.parse().map_err(|why| format!("is not a shift: {why}"));
        if let Some(shift) = self.cell(Field::Shift, row, parse)? {
            return Ok(Some(shift));
        }
        let time = |cell: &str| match clock::moments(cell).as_deref() {
            Some([_]) => Ok(cell.to_owned()),
            _ => Err("is not a time, such as 8:00".to_owned()),
        };
        let leaves = self.cell(Field::Leaves, row, time)?;
        let until = |cell: &str| {
            parse(&format!(
                "{}-{}",
                leaves.as_deref().unwrap_or(""),
                time(cell)?
            ))
        };
        match self.cell(Field::Returns, row, until)? {
            Some(shift) => Ok(Some(shift)),
            None => self.cell(Field::Leaves, row, |cell| parse(&format!("{cell}-"))),
        }
    }

    fn column(&self, field: Field) -> Option<&Column> {
        let found = self.columns.iter().find(|(own, _)| *own == field);
        found.map(|&(_, column)| column)
    }

    fn cell<T>(
        &self,
        field: Field,
        row: usize,
        read: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        let Some(column) = self.column(field) else {
            return Ok(None);
        };
        let value = column.filled(row).map(read).transpose();
        value.map_err(|reason| self.sheet.fault(column, row, &reason))
    }
}
