//! Comments above JSON, which people add although the format has none.

use std::borrow::Cow;

use super::document::recognises;

/// JSON with empty lines in place of the comments that open it. Any other text is left as it is.
pub fn uncommented(text: &str) -> Cow<'_, str> {
    let mut rest = text.trim_start();
    let whole = rest.len();
    while let Some(after) = after_comment(rest) {
        rest = after.trim_start();
    }
    if rest.len() == whole || !recognises(rest) {
        return text.into();
    }
    let lines = text[..text.len() - rest.len()].matches('\n').count();
    ("\n".repeat(lines) + rest).into()
}

fn after_comment(text: &str) -> Option<&str> {
    let mut marks = [("//", "\n"), ("#", "\n"), ("/*", "*/")].into_iter();
    marks.find_map(|(opening, end)| Some(text.strip_prefix(opening)?.split_once(end)?.1))
}
