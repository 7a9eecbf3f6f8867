//! Times of day, and spans of them, as people type them in English and Japanese.

use crate::date::Date;
use crate::units::DAY;

/// Longer text is not a time, nor a list of them.
const LONGEST: usize = 400;

/// The last hour that a clock may show. Timetables write 26:00 for two in the night.
pub(crate) const LAST_HOUR: f64 = 48.0;

const HOUR: f64 = 3600.0;

/// One typed time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Typed {
    /// Seconds from midnight, and the date if one came with them.
    Clock { seconds: f64, day: Option<Date> },
    /// A number and nothing else, with its digits. Its neighbours tell what it counts.
    Bare(f64, String),
}

/// From when to when. Either end may be left open.
pub(crate) type Span = [Option<Typed>; 2];

impl Typed {
    fn at(seconds: f64) -> Self {
        Self::Clock { seconds, day: None }
    }

    /// The date and time that Excel stores as a number such as `46113.375`, from 1982 to 2091.
    pub fn as_excel_date(&self) -> Option<Self> {
        let Self::Bare(value @ 30_000.0..70_000.0, _) = *self else {
            return None;
        };
        (value.fract() > 0.0).then(|| Self::Clock {
            seconds: (value.fract() * DAY / 60.0).round() * 60.0,
            day: Some(Date::of_excel(value as i64)),
        })
    }

    /// Seconds from midnight. A bare number is an hour, `930`, `9.30`, `9.5` or Excel's `0.396`.
    pub fn on_clock(&self) -> Option<f64> {
        let (value, digits) = match self {
            Self::Clock { seconds, .. } => return Some(*seconds),
            Self::Bare(value, digits) => (*value, digits),
        };
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let (hours, minutes) = match fraction {
            _ if value.fract() == 0.0 && whole.len() > 2 => {
                ((value / 100.0).trunc(), value % 100.0)
            }
            _ if value.fract() == 0.0 => (value, 0.0),
            "30" | "15" | "45" if value < 1.0 => (0.0, fraction.parse().ok()?),
            _ if value < 1.0 || value < 2.0 && fraction.len() > 2 => {
                // A fraction that was cut short still means a whole minute.
                return Some((value * DAY / 60.0).round() * 60.0);
            }
            // A spreadsheet drops the zero of 9.30.
            "5" | "3" => (value.trunc(), 30.0),
            "75" => (value.trunc(), 45.0),
            "25" => return None,
            _ if fraction.len() == 2 => (value.trunc(), fraction.parse().ok()?),
            _ => return None,
        };
        (hours <= LAST_HOUR && minutes < 60.0).then_some(hours * HOUR + minutes * 60.0)
    }
}

/// The text in lower case, with ASCII for full-width characters and one kind of dash.
pub(crate) fn plain(text: &str) -> String {
    let narrow = |c: char| match c {
        '~' | '～' | '〜' | '−' | '–' | '—' | '‐' | 'ー' | '→' => '-',
        '！'..='｝' => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    let text: String = text.chars().map(narrow).collect();
    text.trim().trim_start_matches('\'').to_lowercase()
}

/// Whether a cell says that there is no limit.
pub(crate) fn is_any_time(text: &str) -> bool {
    let words =
        "any|anytime|any time|all day|always|24h|24/7|終日|指定なし|なし|随時|いつでも|24時間";
    let text = plain(text);
    words.split('|').any(|word| word == text)
}

/// One time, or several in a list.
pub(crate) fn moments(text: &str) -> Option<Vec<Typed>> {
    list(text, moment)
}

/// One span such as `9:00-12:00`, or several in a list.
pub(crate) fn spans(text: &str) -> Option<Vec<Span>> {
    list(text, span)
}

fn list<T>(text: &str, item: fn(&str) -> Option<T>) -> Option<Vec<T>> {
    if text.len() > LONGEST {
        return None;
    }
    let text = plain(text);
    if let Some(only) = item(&text) {
        return Some(vec![only]);
    }
    let marked = text.replace(" and ", ";").replace(" or ", ";");
    let pieces = marked.split([';', ',', '/', '|', '&', '、', '・']);
    let by_marks: Option<Vec<_>> = pieces.map(|piece| item(piece.trim())).collect();
    // The lines of one cell reach here joined by spaces.
    let tight = text.replace(" -", "-").replace("- ", "-");
    by_marks.or_else(|| tight.split_whitespace().map(item).collect())
}

fn span(text: &str) -> Option<Span> {
    let text = text.trim_start_matches(['[', '(']).trim_end_matches(']');
    let noon = || Some(Typed::at(DAY / 2.0));
    match text {
        "am" | "morning" | "午前" | "午前中" => return Some([None, noon()]),
        "pm" | "afternoon" | "午後" => return Some([noon(), None]),
        _ => {}
    }
    let unopened = without(text, &["from "], &[]).unwrap_or(text);
    for mark in ["-", " to ", " until ", "から", " bis "] {
        for (at, _) in unopened.match_indices(mark) {
            let (opens, closes) = (unopened[..at].trim(), unopened[at + mark.len()..].trim());
            let closes = closes.trim_end_matches("まで");
            let end = |text: &str| match text {
                "" => Some(None),
                text => moment(text).map(Some),
            };
            match (end(opens), end(closes)) {
                (Some(None), Some(None)) | (None, _) | (_, None) => {}
                (Some(Some(first)), Some(Some(last))) => {
                    let first = afternoon(opens, closes, &last).unwrap_or(first);
                    return Some([Some(first), Some(last)]);
                }
                (Some(first), Some(last)) => return Some([first, last]),
            }
        }
    }
    if let Some(closes) = without(text, &["before", "until", "by"], &["までに", "まで"]) {
        return Some([None, Some(moment(closes)?)]);
    }
    let opens = without(text, &["after", "from"], &["以降"])?;
    Some([Some(moment(opens)?), None])
}

/// The opening of `1-5pm`, which is in the afternoon too.
fn afternoon(opens: &str, closes: &str, last: &Typed) -> Option<Typed> {
    let first = moment(&format!("{opens}pm")).filter(|_| closes.ends_with("pm"))?;
    (first.on_clock() < last.on_clock()).then_some(first)
}

/// The text without the first of these openings or endings that it has.
fn without<'a>(text: &'a str, openings: &[&str], endings: &[&str]) -> Option<&'a str> {
    let opened = openings.iter().find_map(|word| text.strip_prefix(word));
    let ended = || endings.iter().find_map(|word| text.strip_suffix(word));
    opened.or_else(ended).map(str::trim)
}

fn moment(text: &str) -> Option<Typed> {
    let is_digits = |text: &str| text.bytes().all(|c| c.is_ascii_digit() || c == b'.');
    let digits = text.replacen(',', ".", usize::from(text.starts_with("0,")));
    if is_digits(&digits) {
        let value = digits.parse().ok().filter(|&value: &f64| value <= 1e15)?;
        return Some(Typed::Bare(value, digits));
    }
    let (day, text) = match Date::opening(text) {
        Some((day, "")) => (Some(day), "0:00"),
        Some((day, time)) => (Some(day), time),
        None => (None, text),
    };
    let tomorrow = ["(+1)", "+1d", "+1", "(next day)", "next day"];
    let next_day = without(text, &["翌日", "翌朝", "翌"], &tomorrow);
    let seconds = time_of_day(next_day.unwrap_or(text))? + next_day.map_or(0.0, |_| DAY);
    Some(Typed::Clock { seconds, day })
}

fn time_of_day(text: &str) -> Option<f64> {
    match text {
        "noon" | "midday" | "正午" => return Some(DAY / 2.0),
        "midnight" => return Some(0.0),
        _ => {}
    }
    let am = without(text, &["午前", "am", "朝"], &["am", "a.m.", "a.m", "a"]);
    let pm = without(text, &["午後", "pm"], &["pm", "p.m.", "p.m", "p"]);
    let text = am.or(pm).unwrap_or(text).replace("時半", ":30");
    let text = without(&text, &[], &["uhr", "hrs", "h", "時", "分", "秒"]).unwrap_or(&text);
    // Programs add fractions of a second.
    let text = match text.rsplit_once('.') {
        Some((whole, _)) if whole.matches(':').count() == 2 => whole,
        _ => text,
    };
    let part = |(index, part): (usize, &str)| {
        let is_digits = part.bytes().all(|c| c.is_ascii_digit());
        let is_sized = part.len() == 2 || part.len() == 1 && (index == 0 || !text.is_ascii());
        part.parse::<f64>().ok().filter(|_| is_digits && is_sized)
    };
    let parts = text
        .split([':', '.', 'h', '時', '分'])
        .enumerate()
        .map(part);
    let (hour, minute, second) = match parts.collect::<Option<Vec<_>>>()?[..] {
        [hour] => (hour, 0.0, 0.0),
        [hour, minute] => (hour, minute, 0.0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    let hour = match (am, pm) {
        (Some(_), _) if hour <= 12.0 => hour % 12.0,
        (Some(_), _) => return None,
        (_, Some(_)) if hour < 12.0 => hour + 12.0,
        _ => hour,
    };
    (hour <= LAST_HOUR && minute < 60.0 && second < 60.0)
        .then_some(hour * HOUR + minute * 60.0 + second)
}

/// The seconds in a unit of time.
pub(crate) fn unit_seconds(name: &str) -> Option<f64> {
    match name.trim_end_matches('.') {
        "s" | "sec" | "secs" | "second" | "seconds" | "秒" => Some(1.0),
        "m" | "min" | "mins" | "minute" | "minutes" | "分" | "分間" => Some(60.0),
        "h" | "hr" | "hrs" | "hour" | "hours" | "時間" | "時" => Some(HOUR),
        _ => None,
    }
}

/// The seconds in a duration that names its units, as `15 min`, `1h30` and `1時間30分` do.
pub(crate) fn duration(text: &str) -> Option<f64> {
    let text = plain(text).replace("時間半", "h30").replace(' ', "");
    let is_number = |c: char| c.is_ascii_digit() || c == '.';
    let (mut rest, mut total, mut last) = (text.as_str(), 0.0, None);
    while !rest.is_empty() {
        let (digits, after) = rest.split_at(rest.find(|c| !is_number(c)).unwrap_or(rest.len()));
        let (name, after) = after.split_at(after.find(is_number).unwrap_or(after.len()));
        let unit = match name {
            "" => last.filter(|&unit| unit > 1.0)? / 60.0,
            name => unit_seconds(name)?,
        };
        total += digits.parse::<f64>().ok()? * unit;
        (rest, last) = (after, Some(unit));
    }
    last.map(|_| total)
}
