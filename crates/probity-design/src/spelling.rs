//! How a name is written, and what a misspelt one may have meant.

use probity_model::text::nearest;

/// Whether a name may have this character.
pub(crate) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '-')
}

/// `did you mean …?`, or `otherwise`. A design has too many names to list them all.
pub(crate) fn hint<'a>(word: &str, known: impl IntoIterator<Item = &'a str>, otherwise: &str) -> String {
    nearest(word, known).map_or(otherwise.to_owned(), |near| format!("did you mean `{near}`?"))
}
