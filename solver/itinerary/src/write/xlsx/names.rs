//! Names that Excel takes for sheets.

use std::collections::HashSet;

/// The longest name, in UTF-16 units.
const LONGEST: usize = 31;

/// Hands out names that differ in more than their case.
pub(super) struct SheetNames(HashSet<String>);

impl SheetNames {
    pub fn new() -> Self {
        // Excel keeps this one for itself.
        Self(HashSet::from(["history".into()]))
    }

    /// The free name that is nearest to `wanted`.
    pub fn take(&mut self, wanted: &str) -> String {
        let is_refused =
            |letter: char| letter.is_control() || "*?:[]\\/\u{fffe}\u{ffff}".contains(letter);
        let allowed = wanted.replace(is_refused, " ");
        let mut suffix = String::new();
        let mut number = 1;
        loop {
            let stem = cut(&allowed, LONGEST - suffix.len()).trim_matches([' ', '\'']);
            let name = format!("{}{suffix}", if stem.is_empty() { "Vehicle" } else { stem });
            if self.0.insert(name.to_lowercase()) {
                return name;
            }
            number += 1;
            suffix = format!(" ({number})");
        }
    }
}

/// As much of `text` as fits in so many UTF-16 units, which is how Excel counts.
pub(super) fn cut(text: &str, mut units: usize) -> &str {
    for (at, letter) in text.char_indices() {
        match units.checked_sub(letter.len_utf16()) {
            Some(left) => units = left,
            None => return &text[..at],
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_one_that_excel_takes() {
        let (mut names, long) = (SheetNames::new(), "🚚".repeat(20));
        let wanted = ["Van 1/2", "VAN 1:2", "'[]'", "History", &long, &long];
        let expected = [
            "Van 1 2",
            "VAN 1 2 (2)",
            "Vehicle",
            "History (2)",
            &"🚚".repeat(15),
            &format!("{} (2)", "🚚".repeat(13)),
        ];
        assert_eq!(wanted.map(|name| names.take(name)), expected);
    }
}
