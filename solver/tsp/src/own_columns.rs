//! The columns of a table that are neither ids nor coordinates, kept as the user wrote them.

/// One column of the input, such as an address, with a cell for each city.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OwnColumn {
    heading: String,
    /// The cells, one after another.
    text: String,
    ends: Vec<usize>,
}

impl OwnColumn {
    /// A column with these cells, in the order of the cities.
    pub fn new<T: AsRef<str>>(heading: &str, cells: impl IntoIterator<Item = T>) -> Self {
        let mut column = Self {
            heading: heading.into(),
            ..Self::default()
        };
        (cells.into_iter()).for_each(|cell| column.push(cell.as_ref()));
        column
    }

    pub(crate) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    /// Its heading, or `column 4` if it had none.
    pub fn heading(&self) -> &str {
        &self.heading
    }

    /// A city's cell.
    pub fn cell(&self, city: u32) -> &str {
        let city = city as usize;
        let start = city.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[city]]
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.text.is_empty()
    }

    pub(crate) fn size(&self) -> usize {
        self.text.len() + size_of_val(self.ends.as_slice())
    }
}
