//! What a heading says about its column.

use super::number::narrow;
use super::quantity::Unit;
use super::vocabulary::{self as words, each, is_in};

/// A heading is judged by this many characters.
const LONGEST_HEADING: usize = 100;

/// A coordinate that a column can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
    Z,
    Lat,
    Lon,
}

/// Which words a heading is matched against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vocabulary {
    Usual,
    Wider,
}

impl Axis {
    /// The axis's name in `--columns`.
    pub fn name(self) -> &'static str {
        self.names(Vocabulary::Usual).next().unwrap_or_default()
    }

    fn names(self, vocabulary: Vocabulary) -> impl Iterator<Item = &'static str> {
        let (usual, wider) = match self {
            Self::X => (words::X, words::WIDER_X),
            Self::Y => (words::Y, words::WIDER_Y),
            Self::Z => (words::Z, ""),
            Self::Lat => (words::LAT, words::WIDER_LAT),
            Self::Lon => (words::LON, words::WIDER_LON),
        };
        each(usual).chain(each(if vocabulary == Vocabulary::Wider {
            wider
        } else {
            ""
        }))
    }
}

/// A heading, cut into words in lower case. `stopLat` is two words.
#[derive(Clone, Debug, Default)]
pub struct Heading {
    /// The words before any bracket, which usually holds a unit.
    words: Vec<String>,
    joined: String,
    /// The words from the first bracket on.
    aside: Vec<String>,
    /// All of it but its spaces.
    text: String,
}

impl Heading {
    pub fn new(heading: &str) -> Self {
        let heading: String = heading.chars().map(narrow).take(LONGEST_HEADING).collect();
        let heading = heading.trim_start_matches(['(', '[']);
        let (main, aside) = heading.split_at(heading.find(['(', '[']).unwrap_or(heading.len()));
        let words = split(main);
        Self {
            joined: words.concat(),
            words,
            aside: split(aside),
            text: heading.to_lowercase().split_whitespace().collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether it is one of the axis's names, as `Latitude (deg)` is.
    pub fn names(&self, axis: Axis, vocabulary: Vocabulary) -> bool {
        axis.names(vocabulary).any(|name| name == self.joined)
    }

    /// Whether it has one of the axis's names in it, as `stop_lat` and `店舗緯度` do.
    pub fn mentions(&self, axis: Axis, vocabulary: Vocabulary) -> bool {
        if vocabulary == Vocabulary::Wider {
            return self.place_of(axis).is_some();
        }
        let has =
            |word: &String, name: &str| word == name || !name.is_ascii() && word.contains(name);
        (self.words.iter()).any(|word| axis.names(vocabulary).any(|name| has(word, name)))
    }

    /// Where in the text an axis is mentioned, in any language and even in brackets.
    fn place_of(&self, axis: Axis) -> Option<usize> {
        let is_angle = matches!(axis, Axis::Lat | Axis::Lon);
        let has_affix = |name: &str| {
            let rests = self
                .all_words()
                .filter_map(|word| word.strip_prefix(name).or(word.strip_suffix(name)));
            is_angle
                && rests
                    .into_iter()
                    .any(|rest| is_in(words::ANGLE_AFFIXES, rest))
        };
        let mut names = axis.names(Vocabulary::Wider);
        self.text
            .find(names.find(|name| self.has(name) || has_affix(name))?)
    }

    fn all_words(&self) -> impl Iterator<Item = &str> {
        self.words.iter().chain(&self.aside).map(String::as_str)
    }

    /// Whether it has a word. Outside ASCII, where words are often run together, any part counts.
    fn has(&self, word: &str) -> bool {
        let is_short = || word.chars().count() < 4 && word.chars().all(char::is_lowercase);
        self.all_words().any(|own| own == word)
            || !word.is_ascii() && self.text.contains(word) && !is_short()
    }

    fn has_any(&self, list: &str) -> bool {
        each(list).any(|word| self.has(word))
    }

    /// Whether it heads a column with both coordinates in each cell.
    pub fn is_position(&self) -> bool {
        self.position_order().is_some() || self.has_any(words::POSITION)
    }

    /// The axis that comes first in such a column, if the heading tells.
    pub fn position_order(&self) -> Option<Axis> {
        let order = |first, second| {
            let places = [self.place_of(first)?, self.place_of(second)?];
            (places[0] != places[1]).then_some(if places[0] < places[1] { first } else { second })
        };
        let run_together = [
            (Axis::Lat, "latlon latlng latlong 위경도"),
            (Axis::Lon, "lonlat lnglat longlat 经纬度 經緯度"),
            (Axis::X, "xy"),
        ];
        (run_together
            .into_iter()
            .find(|(_, names)| self.has_any(names))
            .map(|(axis, _)| axis))
        .or_else(|| order(Axis::Lat, Axis::Lon))
        .or_else(|| order(Axis::X, Axis::Y).filter(|&first| first == Axis::X))
    }

    /// Whether angles under it are packed, and if so whether they have seconds.
    pub fn packs_seconds(&self) -> Option<bool> {
        let letters: String = self.text.chars().filter(|c| c.is_alphabetic()).collect();
        let spells = |list| each(list).any(|pattern| letters.contains(pattern));
        let [degrees, minutes, seconds] =
            [words::DEGREES, words::MINUTES, words::SECONDS].map(|list| self.has_any(list));
        if spells("dmmss gmmss")
            || self.has_any("dms gms hp 60進")
            || letters.ends_with("dms")
            || degrees && minutes && seconds
        {
            return Some(true);
        }
        // In 緯度分, the 度 belongs to the word for latitude.
        let is_own_word = |(at, _): (usize, &str)| {
            !self.text[..at].ends_with(['緯', '纬', '経', '经', '經', '위', '경'])
        };
        let has_both = each("度分 도분")
            .any(|marks| self.text.match_indices(marks).any(is_own_word))
            || self.has_any("deg degrees grad") && minutes;
        (spells("ddmm ggmm") || self.has_any("dm ddm dmm nmea") || has_both).then_some(false)
    }

    /// Whether it heads the minutes of an angle, as `lat_min` and `分` do.
    pub fn is_minutes(&self) -> bool {
        self.is_part(words::MINUTES)
    }

    pub fn is_seconds(&self) -> bool {
        self.is_part(words::SECONDS)
    }

    fn is_part(&self, list: &str) -> bool {
        let angle_names = || {
            Axis::Lat
                .names(Vocabulary::Usual)
                .chain(Axis::Lon.names(Vocabulary::Usual))
        };
        let follows_angle =
            |word| angle_names().any(|name| self.joined.strip_prefix(name) == Some(word));
        let closes = |word: &str| {
            !word.starts_with(char::is_alphabetic)
                && self.text.trim_end_matches([')', ']']).ends_with(word)
        };
        self.packs_seconds().is_none()
            && each(list).any(|word| self.has(word) || follows_angle(word) || closes(word))
    }

    /// Whether it heads a column of N and S, or of E and W.
    pub fn is_hemisphere(&self) -> bool {
        let mentions = |axis| self.mentions(axis, Vocabulary::Wider);
        is_in(words::HEMISPHERE, &self.joined)
            || self.has_any(words::HEMISPHERE)
            || self.has_any(words::DIRECTION) && (mentions(Axis::Lat) || mentions(Axis::Lon))
    }

    pub fn writes_o_for_east(&self) -> bool {
        each(words::EAST_IS_O).any(|word| self.text.contains(word))
    }

    /// Whether it says that angles are south or west.
    pub fn is_negative(&self) -> bool {
        self.has_any(words::NEGATIVE) && !self.has_any("北緯 北纬 東経 东经 東經")
    }

    pub fn is_middle(&self) -> bool {
        self.has_any(words::MIDDLE)
    }

    /// Whether it shows that its numbers are lengths, as `X (mm)`, `PosX` and `Easting` do.
    pub fn is_length(&self) -> bool {
        self.is_middle()
            || self.has_any("pos posx posy easting northing")
            || self.all_words().any(|word| Unit::named(word).is_some())
    }

    /// Whether it is a unit or a notation, as stands in a second row of headings.
    pub fn is_unit(&self) -> bool {
        let text = self.text.trim_end_matches([')', ']']);
        let is_part = [words::DEGREES, words::MINUTES, words::SECONDS]
            .iter()
            .any(|list| is_in(list, text));
        is_part || text == "-" || Unit::named(text).is_some() || self.packs_seconds().is_some()
    }

    /// How well it suits a column of ids: the lower the better, and `None` for not at all.
    pub fn id_rank(&self, vocabulary: Vocabulary) -> Option<usize> {
        let last = self.words.last()?;
        let compound = [
            last == "name" || last.ends_with('名'),
            last == "id" || last.ends_with("番号"),
        ];
        let wider = each(words::WIDER_IDS)
            .map(|name| vocabulary == Vocabulary::Wider && name == self.joined);
        (each(words::IDS).map(|name| name == self.joined))
            .chain(compound)
            .chain(wider)
            .position(|fits| fits)
    }

    pub fn is_matrix_total(&self) -> bool {
        is_in(words::TOTALS, &self.joined)
            || is_in(words::MATRIX_TOTALS, &self.joined)
            || self.text == "∑"
    }

    /// Whether it heads a fact about each city, and so is not a city's own name.
    pub fn is_attribute(&self) -> bool {
        let axes = [Axis::X, Axis::Y, Axis::Lat, Axis::Lon];
        is_in(words::ATTRIBUTES, &self.joined)
            || self.id_rank(Vocabulary::Wider).is_some()
            || axes.iter().any(|&axis| self.names(axis, Vocabulary::Wider))
    }

    /// Which end of an edge it heads, 0 or 1, as `from_id`, `Destination` and `city2` do.
    pub fn edge_end(&self) -> Option<usize> {
        let (first, last) = (self.words.first()?, self.words.last()?);
        let is_whole = self.words.len() == 1;
        let opens = |word: &str| {
            let is_telling = is_whole || word.chars().count() > 1;
            is_telling && (first == word || last == word)
                || word.len() > 5 && !word.is_ascii() && first.starts_with(word)
        };
        let numbered = |ends: [char; 2]| {
            let stem = self.joined.strip_suffix(ends);
            stem.is_some_and(|stem| {
                is_in(words::IDS, stem) || is_in("point vertex var loc station airport", stem)
            })
        };
        [(words::FROM, ['1', 'a']), (words::TO, ['2', 'b'])]
            .into_iter()
            .position(|(list, ends)| {
                numbered(ends) || !numbered(['1', 'a']) && each(list).any(opens)
            })
    }

    pub fn is_cost(&self) -> bool {
        self.has_any(words::COSTS)
    }

    pub fn is_one_way(&self) -> bool {
        is_in(words::ONE_WAY, &self.joined)
    }
}

/// Whether a row is one of totals. Its first word says so; a later one may be a rating or a remark.
pub fn is_totals<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    let label = cells.find(|cell| cell.contains(char::is_alphabetic));
    label.is_some_and(|label| is_in(words::TOTALS, &Heading::new(label).joined))
}

/// Whether a cell labels totals beside a matrix, whose shape tells them from a city of that name.
pub fn is_matrix_total(cell: &str) -> bool {
    Heading::new(cell).is_matrix_total()
}

fn split(text: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut after_lower_case = false;
    for c in text.chars() {
        if !c.is_alphanumeric() || (after_lower_case && c.is_uppercase()) {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| c.is_alphanumeric()) {
            word.extend(c.to_lowercase());
        }
        after_lower_case = c.is_lowercase();
    }
    words.retain(|word| !word.is_empty());
    words
}
