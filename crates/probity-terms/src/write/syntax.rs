//! Pieces of TOML, in which text from outside can be nothing but text.

use probity_model::text::printable;
pub use probity_model::text::{toml_key as key, toml_string as string};

pub fn array(values: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(values).join(", "))
}

pub fn strings<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    array(names.into_iter().map(string))
}

/// A key, and its value unless it is left out.
pub type Entry = (&'static str, Option<String>);

fn assignments(entries: impl IntoIterator<Item = Entry>) -> impl Iterator<Item = String> {
    entries.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}", value?)))
}

/// `{ a = 1, b = 2 }`, unless every key is left out.
pub fn inline(entries: impl IntoIterator<Item = Entry>) -> Option<String> {
    let pairs = Vec::from_iter(assignments(entries));
    (!pairs.is_empty()).then(|| format!("{{ {} }}", pairs.join(", ")))
}

pub fn lines(entries: impl IntoIterator<Item = Entry>) -> String {
    assignments(entries).map(|line| line + "\n").collect()
}

pub fn comment(text: &str) -> String {
    let options = textwrap::Options::new(100)
        .initial_indent("# ")
        .subsequent_indent("#   ")
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    textwrap::fill(&printable(text), options) + "\n"
}
