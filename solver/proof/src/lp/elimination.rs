//! Sparse Gaussian elimination: singletons first, then Markowitz's rule on what is left.

use crate::sparse::Packed;

/// A pivot is at least this share of the largest entry of its column. More is stabler and denser.
const THRESHOLD: f64 = 0.1;
/// An entry this small has cancelled.
const CANCELLED: f64 = 1e-11;
/// How many of the shortest columns are searched for a pivot.
const SEARCHED: usize = 3;

type Entries = Packed<(u32, f64)>;

/// The steps of an elimination. There are fewer than rows if the matrix is singular.
#[derive(Default)]
pub(super) struct Steps {
    /// Row, column and value.
    pub pivots: Vec<(u32, u32, f64)>,
    /// For each step, the multipliers by row.
    pub lower: Entries,
    /// For each step, the rest of the pivot's row by column.
    pub upper: Entries,
}

/// Working space, kept for its allocations.
#[derive(Default)]
pub(super) struct Elimination {
    row_done: Vec<bool>,
    column_done: Vec<bool>,
    /// The entries that are left in each column, and the columns that are left in each row.
    columns: Vec<Vec<(u32, f64)>>,
    rows: Vec<Vec<u32>>,
    /// Columns by their length. One whose length has changed since is skipped.
    by_length: Vec<Vec<u32>>,
    single_rows: Vec<u32>,
    /// One more than where each row stands in the column that is being changed.
    places: Vec<u32>,
}

impl Elimination {
    pub fn run(&mut self, columns: &Entries, rows: usize) -> Steps {
        let mut steps = Steps::default();
        self.row_done = vec![false; rows];
        self.column_done = vec![false; columns.len()];
        self.take_singletons(columns, &columns.transposed(rows), &mut steps);
        self.load_nucleus(columns, rows);
        while let Some((row, column)) = self.single_row().or_else(|| self.markowitz()) {
            self.pivot(row, column, &mut steps);
        }
        steps
    }

    fn take_singletons(&mut self, columns: &Entries, rows: &Entries, steps: &mut Steps) {
        let (row_done, column_done) = (&mut self.row_done, &mut self.column_done);
        peel(
            columns,
            rows,
            column_done,
            row_done,
            |column, row, value, rest| {
                steps.pivots.push((row, column, value));
                steps.upper.push_list(rest.iter().copied());
                steps.lower.close();
            },
        );
        peel(
            rows,
            columns,
            row_done,
            column_done,
            |row, column, value, rest| {
                steps.pivots.push((row, column, value));
                (steps.lower).push_list(rest.iter().map(|&(other, entry)| (other, entry / value)));
                steps.upper.close();
            },
        );
    }

    fn load_nucleus(&mut self, columns: &Entries, rows: usize) {
        (self.columns).resize_with(columns.len().max(self.columns.len()), Vec::new);
        self.rows.resize_with(rows.max(self.rows.len()), Vec::new);
        self.rows.iter_mut().for_each(Vec::clear);
        self.by_length.iter_mut().for_each(Vec::clear);
        self.single_rows.clear();
        self.places.resize(rows, 0);
        for column in 0..columns.len() {
            if self.column_done[column] {
                continue;
            }
            self.columns[column].clear();
            for &(row, value) in columns.list(column) {
                if !self.row_done[row as usize] {
                    self.columns[column].push((row, value));
                    self.rows[row as usize].push(column as u32);
                }
            }
            self.file(column as u32);
        }
    }

    fn file(&mut self, column: u32) {
        let length = self.columns[column as usize].len();
        if length >= self.by_length.len() {
            self.by_length.resize_with(length + 1, Vec::new);
        }
        self.by_length[length].push(column);
    }

    fn single_row(&mut self) -> Option<(u32, u32)> {
        while let Some(row) = self.single_rows.pop() {
            if let [column] = self.rows[row as usize][..]
                && (self.columns[column as usize].iter())
                    .any(|entry| entry.0 == row && entry.1.abs() > 1e-4)
            {
                return Some((row, column));
            }
        }
        None
    }

    fn markowitz(&mut self) -> Option<(u32, u32)> {
        let (mut best, mut least_fill, mut searched) = (None, usize::MAX, 0);
        for (length, filed) in self.by_length.iter_mut().enumerate().skip(1) {
            for place in (0..filed.len()).rev() {
                let column = filed[place];
                let entries = &self.columns[column as usize];
                if self.column_done[column as usize] || entries.len() != length {
                    filed.swap_remove(place);
                    continue;
                }
                let largest = (entries.iter()).fold(1e-7, |most, entry| entry.1.abs().max(most));
                for &(row, value) in entries {
                    let fill = (length - 1) * (self.rows[row as usize].len() - 1);
                    if fill < least_fill && value.abs() >= THRESHOLD * largest {
                        (best, least_fill) = (Some((row, column)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCHED || least_fill <= length) {
                    return best;
                }
            }
        }
        best
    }

    fn pivot(&mut self, row: u32, column: u32, steps: &mut Steps) {
        let mut multipliers = std::mem::take(&mut self.columns[column as usize]);
        let value = take_entry(&mut multipliers, row);
        self.column_done[column as usize] = true;
        for (other, entry) in &mut multipliers {
            *entry /= value;
            unlist(&mut self.rows[*other as usize], column);
        }
        let mut others = std::mem::take(&mut self.rows[row as usize]);
        for &other in others.iter().filter(|&&other| other != column) {
            let length = self.columns[other as usize].len();
            let entry = take_entry(&mut self.columns[other as usize], row);
            steps.upper.push((other, entry));
            self.subtract(other, entry, &multipliers);
            if self.columns[other as usize].len() != length {
                self.file(other);
            }
        }
        let changed = multipliers.iter().map(|entry| entry.0);
        (self.single_rows).extend(changed.filter(|&other| self.rows[other as usize].len() == 1));
        steps.upper.close();
        steps.lower.push_list(multipliers.drain(..));
        steps.pivots.push((row, column, value));
        others.clear();
        self.rows[row as usize] = others;
        self.columns[column as usize] = multipliers;
    }

    /// Takes `factor` times the `multipliers` from `column`.
    fn subtract(&mut self, column: u32, factor: f64, multipliers: &[(u32, f64)]) {
        if multipliers.is_empty() {
            return;
        }
        let entries = &mut self.columns[column as usize];
        for (place, entry) in (1..).zip(entries.iter()) {
            self.places[entry.0 as usize] = place;
        }
        for &(row, multiplier) in multipliers {
            match self.places[row as usize] {
                0 => {
                    entries.push((row, -factor * multiplier));
                    self.rows[row as usize].push(column);
                }
                place => entries[place as usize - 1].1 -= factor * multiplier,
            }
        }
        entries.retain(|&(row, value)| {
            self.places[row as usize] = 0;
            let is_kept = value.abs() > CANCELLED;
            if !is_kept {
                unlist(&mut self.rows[row as usize], column);
            }
            is_kept
        });
    }
}

/// Pivots on each of `lines` that has one entry left, until none has. `step` gets the line, the
/// line across it, the pivot, and what is left of the line across.
fn peel(
    lines: &Entries,
    across: &Entries,
    line_done: &mut [bool],
    across_done: &mut [bool],
    mut step: impl FnMut(u32, u32, f64, &[(u32, f64)]),
) {
    let left = |line| {
        let entries = if line_done[line] {
            &[]
        } else {
            lines.list(line)
        };
        (entries
            .iter()
            .filter(|entry| !across_done[entry.0 as usize]))
        .count() as u32
    };
    let mut counts: Vec<u32> = (0..lines.len()).map(left).collect();
    let mut queue: Vec<u32> = (0..lines.len() as u32).collect();
    queue.retain(|&line| counts[line as usize] == 1);
    let (mut next, mut rest) = (0, Vec::new());
    while let Some(&line) = queue.get(next) {
        next += 1;
        let mut entries = lines.list(line as usize).iter();
        let Some(&(crossing, value)) = entries.find(|entry| !across_done[entry.0 as usize]) else {
            continue;
        };
        (line_done[line as usize], across_done[crossing as usize]) = (true, true);
        rest.clear();
        for &(other, entry) in across.list(crossing as usize) {
            if !line_done[other as usize] {
                rest.push((other, entry));
                counts[other as usize] -= 1;
                if counts[other as usize] == 1 {
                    queue.push(other);
                }
            }
        }
        step(line, crossing, value, &rest);
    }
}

fn take_entry(entries: &mut Vec<(u32, f64)>, row: u32) -> f64 {
    let place = entries.iter().position(|entry| entry.0 == row);
    entries
        .swap_remove(place.expect("rows and columns list the same entries"))
        .1
}

fn unlist(columns: &mut Vec<u32>, column: u32) {
    let place = columns.iter().position(|&listed| listed == column);
    columns.swap_remove(place.expect("rows and columns list the same entries"));
}
