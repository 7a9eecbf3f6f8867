//! How much room text takes. The viewer chooses the font, so widths are those of a wide one.

use unicode_width::UnicodeWidthChar;

/// The width of `text` at a font size.
pub(super) fn width(text: &str, size: f64) -> f64 {
    size * text.chars().map(ems).sum::<f64>()
}

/// `text`, cut short with an ellipsis if it is wider than `room`.
pub(super) fn fit(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.into();
    }
    let mut left = room / size - 1.0;
    let fits = |letter: &char| {
        left -= ems(*letter);
        left >= 0.0
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

fn ems(letter: char) -> f64 {
    match letter {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '·' | '|' => 0.33,
        'f' | 'r' | 't' | '-' | '(' | ')' | '/' | '!' => 0.43,
        'm' | 'M' | 'W' | '@' | '%' | '…' | '—' => 1.0,
        'w' | '&' | '#' | '+' | '=' | '<' | '>' | '~' | '^' => 0.85,
        'A'..='Z' => 0.76,
        _ if letter.is_ascii() || letter == '–' => 0.64,
        _ => match letter.width() {
            Some(0) => 0.0,
            Some(2) => 1.1,
            _ if letter.is_uppercase() => 0.95,
            _ => 0.75,
        },
    }
}
