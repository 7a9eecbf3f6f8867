//! Reading a tour of a known problem, in any format that a tour is written in but a picture.

use super::cells::{Crop, Rows, SAMPLE_ROWS, Separator};
use super::container::{text, unpack};
use super::error::{ReadError, quoted};
use super::remarks::Remarks;
use super::{json, tsplib};
use crate::ids::IdIndex;
use crate::{IdError, Problem};

/// Reads a tour of a problem, as positions from 0: a TSPLIB tour, a CSV file with an `id` column,
/// GeoJSON points in order, or one id a line. [`Objective::measure`](crate::Objective::measure)
/// checks that it is whole.
pub fn read_tour(bytes: &[u8], problem: &Problem) -> Result<Vec<u32>, ReadError> {
    let text = answer_text(bytes)?;
    let mut order = if tsplib::recognises(&text) {
        tsplib::read_tour(&text, problem)?
    } else {
        let mut visits = Visits::new(problem);
        if json::recognises(&text) {
            let ids = json::ids(&text)?;
            ids.iter()
                .try_for_each(|id| visits.add(id))
                .map_err(ReadError::new)?;
        } else {
            read_table(&text, &mut visits)?;
        }
        visits.order
    };
    // Some programs close a tour by listing its first city again.
    if order.len() > problem.cities() && order.first() == order.last() {
        order.pop();
    }
    Ok(order)
}

/// The text of a file that holds a tour or routes.
pub(super) fn answer_text(bytes: &[u8]) -> Result<String, ReadError> {
    const UNREADABLE: &str = "a workbook, a GPX file or a map cannot be read back as an answer; \
        write it as .csv, .tour or .sol";
    let mut remarks = Remarks::default();
    let bytes = unpack::gunzip(bytes, &mut remarks)?;
    if unpack::Archive::recognises(&bytes) {
        return Err(ReadError::new(UNREADABLE));
    }
    let (text, _) = text::decode(&bytes, None, &mut remarks)?;
    if text.starts_with("<?xml") || text.starts_with("<svg ") {
        return Err(ReadError::new(UNREADABLE));
    }
    Ok(text.into_owned())
}

/// A tour that is being put together from the user's ids.
struct Visits<'a> {
    problem: &'a Problem,
    index: IdIndex<'a>,
    limit: usize,
    order: Vec<u32>,
}

impl<'a> Visits<'a> {
    fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            index: problem.id_index(),
            limit: problem.cities() + 1,
            order: Vec::new(),
        }
    }

    fn knows(&self, id: &str) -> bool {
        self.index.contains(id)
    }

    /// Visits the city with this id, or says why not.
    fn add(&mut self, id: &str) -> Result<(), String> {
        let reason = match self.index.find(id) {
            _ if self.order.len() == self.limit => "is one city more than the problem has",
            Ok(city) => {
                self.order.push(city);
                return Ok(());
            }
            Err(IdError::Shared(_)) => {
                "is the id of several cities; use a TSPLIB tour, which goes by position"
            }
            Err(unknown) => &format!("is not the id of a city{}", self.problem.hint(&unknown)),
        };
        Err(format!("{} {reason}", quoted(id)))
    }
}

/// Finds the ids in a table with an `id` column, or with one id a line.
fn read_table(text: &str, visits: &mut Visits) -> Result<(), ReadError> {
    for separator in [Separator::Tab, Separator::Semicolon, Separator::Comma] {
        let mut rows = Rows::new(text, separator, Crop::None);
        let column = rows
            .by_ref()
            .take(SAMPLE_ROWS)
            .map_while(Result::ok)
            .find_map(|row| {
                let column = row
                    .cells
                    .iter()
                    .position(|cell| cell.eq_ignore_ascii_case("id"));
                column.filter(|_| row.filled() > 1)
            });
        if let Some(column) = column {
            return rows.try_for_each(|row| {
                let row = row?;
                let id = visits.index.unguarded(row.cell(column));
                visits.add(id).map_err(|reason| row.error(reason))
            });
        }
    }
    let mut lines = (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, id)| !id.is_empty())
        .peekable();
    lines.next_if(|(_, id)| id.eq_ignore_ascii_case("id") && !visits.knows(id));
    lines.try_for_each(|(line, id)| visits.add(id).map_err(|reason| ReadError::at(line, reason)))
}
