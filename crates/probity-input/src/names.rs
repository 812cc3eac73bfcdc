//! The spellings of a key, a column or a kind of event that mean the same.

use probity_model::text::{nearest, shortened};
use probity_model::{CustomEvents, Field, Kind};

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

pub(crate) fn kind_named(name: &str, events: &CustomEvents) -> Result<Kind, String> {
    let in_any_case = || {
        let name = folded(name);
        Kind::from_name(&name).or_else(|| events.kinds().find(|kind| kind.is_custom() && folded(kind.name()) == name))
    };
    events.kind_named(name).or_else(in_any_case).ok_or_else(|| {
        let hint = match nearest(name, events.kind_names()) {
            Some(kind) => format!("did you mean `{kind}`?"),
            None => format!("the events are {}", events.kind_names().collect::<Vec<_>>().join(", ")),
        };
        format!("unknown event \"{}\"; {hint}", shortened(name, 60))
    })
}
