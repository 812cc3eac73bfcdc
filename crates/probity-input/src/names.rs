//! The spellings of a key, a column or a kind of event that mean the same.

use probity_model::text::{nearest, shortened};
use probity_model::{Field, Kind};

/// A name without the differences that spreadsheets and people make to it.
pub(crate) fn folded(name: &str) -> String {
    trimmed(name).to_lowercase().replace('\u{a0}', " ")
}

pub(crate) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\0'))
}

/// The name of the field that a key in lower case means.
pub(crate) fn meaning(key: &str) -> Option<&'static str> {
    ["time", "event"].into_iter().find(|&name| name == key).or_else(|| Field::from_key(key).map(Field::name))
}

pub(crate) fn kind_named(name: &str) -> Result<Kind, String> {
    Kind::from_name(name).or_else(|| Kind::from_name(&folded(name))).ok_or_else(|| {
        let hint = match nearest(name, Kind::names()) {
            Some(kind) => format!("did you mean `{kind}`?"),
            None => format!("the events are {}", Kind::names().collect::<Vec<_>>().join(", ")),
        };
        format!("unknown event \"{}\"; {hint}", shortened(name, 60))
    })
}
