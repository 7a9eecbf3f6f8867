//! Cuts a TSPLIB file into its entries, so that they can be read in any order.

use std::collections::HashMap;

use crate::read::error::{ReadError, quoted};

/// The keywords that are followed by one value. Those ending in `_SECTION` are followed by data.
const FIELDS: [&str; 16] = [
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
    "SERVICE_TIME",
    "DISTANCE",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_DATA_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "EOF",
];

/// Lines longer than this before their colon are not keywords.
const LONGEST_KEYWORD: usize = 40;

/// The most keywords in a file; TSPLIB itself defines fewer than twenty.
const MAX_KEYWORDS: usize = 100;

/// What follows a keyword: a value, or the data of a section.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub line: usize,
    pub text: &'a str,
}

impl<'a> Entry<'a> {
    /// The value's first word in capitals. Some files add a remark after it.
    pub fn word(self) -> String {
        let word = self.text.split_whitespace().next().unwrap_or_default();
        word.to_ascii_uppercase()
    }

    /// The lines that are not blank, with their numbers.
    pub fn lines(self) -> impl Iterator<Item = (usize, &'a str)> {
        (self.line..)
            .zip(self.text.lines())
            .filter(|(_, line)| !line.trim_ascii().is_empty())
    }

    /// The words, each with the number of its line.
    pub fn words(self) -> impl Iterator<Item = (usize, &'a str)> {
        self.lines().flat_map(|(number, line)| {
            line.split_ascii_whitespace()
                .map(move |word| (number, word))
        })
    }

    pub fn error(self, reason: impl Into<String>) -> ReadError {
        ReadError::at(self.line, reason)
    }
}

/// A file's entries by keyword.
pub(super) struct Document<'a> {
    entries: HashMap<String, Entry<'a>>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Result<Self, ReadError> {
        let mut document = Self {
            entries: HashMap::new(),
        };
        // The section being passed over: its keyword, its line and where its data begins.
        let mut open: Option<(String, usize, usize)> = None;
        let mut end = 0;
        // A file need not end with EOF, so one is supplied.
        for (number, line) in (1..).zip(text.split_inclusive('\n').chain(["EOF"])) {
            let start = end;
            end += line.len();
            let Some((keyword, rest)) = split_keyword(line) else {
                if open.is_none() && line.trim_start().starts_with(|c: char| c.is_ascii_digit()) {
                    let reason = "stands outside any section, such as NODE_COORD_SECTION";
                    return Err(ReadError::at(
                        number,
                        format!("{} {reason}", quoted(line.trim())),
                    ));
                }
                continue;
            };
            if let Some((section, line, data)) = open.take() {
                document.insert(
                    section,
                    Entry {
                        line,
                        text: &text[data..start],
                    },
                )?;
            }
            match keyword.as_str() {
                "EOF" => break,
                "COMMENT" => {}
                _ if keyword.ends_with("_SECTION") => {
                    open = Some((keyword, number, end - rest.len()))
                }
                _ => document.insert(
                    keyword,
                    Entry {
                        line: number,
                        text: rest.trim(),
                    },
                )?,
            }
        }
        Ok(document)
    }

    pub fn get(&self, keyword: &str) -> Option<Entry<'a>> {
        self.entries.get(keyword).copied()
    }

    pub fn require(&self, keyword: &str) -> Result<Entry<'a>, ReadError> {
        self.get(keyword)
            .ok_or_else(|| ReadError::new(format!("the TSPLIB file has no {keyword}")))
    }

    /// The sections that are not among the `known` ones, in the file's order.
    pub fn other_sections(&self, known: &[&str]) -> Vec<(usize, &str)> {
        let mut others: Vec<_> = (self.entries.iter())
            .map(|(keyword, entry)| (entry.line, keyword.as_str()))
            .filter(|(_, keyword)| keyword.ends_with("_SECTION") && !known.contains(keyword))
            .collect();
        others.sort_unstable();
        others
    }

    fn insert(&mut self, keyword: String, entry: Entry<'a>) -> Result<(), ReadError> {
        if let Some(first) = self.get(&keyword).filter(|first| first.text != entry.text) {
            return Err(entry.error(format!(
                "{keyword} was already given on line {}",
                first.line
            )));
        }
        if self.entries.len() == MAX_KEYWORDS {
            return Err(entry.error(format!("the file has more than {MAX_KEYWORDS} keywords")));
        }
        self.entries.insert(keyword, entry);
        Ok(())
    }
}

/// Splits a line that opens with a keyword into that keyword, in its standard spelling, and the rest.
pub(super) fn split_keyword(line: &str) -> Option<(String, &str)> {
    let line = line.trim_ascii_start();
    if !line.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return None;
    }
    let known = |head: &str| {
        if head.trim_end().len() > LONGEST_KEYWORD {
            return None;
        }
        let words: Vec<_> = head.split_whitespace().collect();
        let keyword = words.join("_").to_ascii_uppercase();
        (FIELDS.contains(&keyword.as_str()) || keyword.ends_with("_SECTION")).then_some(keyword)
    };
    // The colon is optional, and spaces may stand for underscores.
    let at_space = line.find(char::is_whitespace).map(|at| line.split_at(at));
    [line.split_once([':', '=']), at_space, Some((line, ""))]
        .into_iter()
        .flatten()
        .find_map(|(head, rest)| Some((known(head)?, rest)))
}
