//! Small pieces of wording that messages share.

use std::borrow::Cow;
use std::fmt::{Display, Write};

/// Whether a character could move the cursor, hide text or reorder it on a terminal.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// `text` with each unprintable character spelt out, as in `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if is_unprintable(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    Cow::Owned(safe)
}

/// The first `most` characters of `text`, with an ellipsis if there were more.
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed<T: Display>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    let mut items = items.into_iter().peekable();
    let mut text = items.next().map(|first| first.to_string()).unwrap_or_default();
    while let Some(item) = items.next() {
        let _ = if items.peek().is_some() { write!(text, ", {item}") } else { write!(text, " {conjunction} {item}") };
    }
    text
}

/// A TOML string, which is also safe in a comment and on a terminal.
pub fn toml_string(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if is_unprintable(c) => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

/// A TOML key, in quotes only if it needs them.
pub fn toml_key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    if is_bare { name.to_owned() } else { toml_string(name) }
}

/// `"a", "b" and "c"`.
pub fn quoted<T: Display>(names: impl IntoIterator<Item = T>) -> String {
    listed(names.into_iter().map(|name| format!("\"{name}\"")), "and")
}

/// `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 event`, `1,200 events`.
pub fn counted(number: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(number), if number == 1 { one } else { many })
}

/// The candidate that `word` is most likely a slip for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = shortened(word, 64).to_lowercase();
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let edits = strsim::damerau_levenshtein(&word, &candidate);
        let shares_stem =
            word.len().min(candidate.len()) >= 3 && (word.starts_with(&candidate) || candidate.starts_with(&word));
        (shares_stem || edits <= word.len().max(candidate.len()).div_ceil(3)).then_some(edits)
    };
    candidates.into_iter().filter_map(|c| Some((distance(c)?, c))).min_by_key(|&(edits, _)| edits).map(|(_, c)| c)
}

/// `did you mean …?`, or the list of candidates when none is close.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str> + Clone) -> String {
    match nearest(word, candidates.clone()) {
        Some(candidate) => format!("did you mean `{candidate}`?"),
        None => {
            format!("expected {}", listed(candidates.into_iter().map(|c| format!("`{c}`")), "or"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_direction_overrides_are_spelt_out() {
        assert_eq!(printable("a\u{1b}[2J\n\u{9b}\u{202e}é"), r"a\u{1b}[2J\n\u{9b}\u{202e}é");
    }

    #[test]
    fn lists_and_numbers_read_as_prose() {
        assert_eq!(quoted(["a", "b", "c"]), r#""a", "b" and "c""#);
        assert_eq!(counted(1_002_003, "event", "events"), "1,002,003 events");
    }

    #[test]
    fn only_a_close_word_is_suggested() {
        assert_eq!(suggestion("retension", ["keep", "retention"]), "did you mean `retention`?");
        assert_eq!(suggestion("colour", ["keep", "orders"]), "expected `keep` or `orders`");
    }
}
