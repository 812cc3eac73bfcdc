//! Writes the lines of a design or a policy. Every name in them has only a design's characters, so none needs escaping.

use foldhash::HashSet;

use super::source_line::{Result, SourceLine};

/// Half of what probity will read back, which leaves room for the warnings.
const MAX_BYTES: usize = 8 << 20;

#[derive(Default)]
pub(super) struct DesignText {
    text: String,
    said: HashSet<String>,
    /// A comment that is written only if a statement follows it.
    heading: Option<String>,
    /// Repeats count too, so that the limit also bounds time.
    bytes: usize,
}

impl DesignText {
    pub fn heading(&mut self, comment: &str) {
        self.heading = Some(format!("{}# {comment}\n", if self.text.is_empty() { "" } else { "\n" }));
    }

    /// Adds a statement, unless it is there already.
    pub fn say(&mut self, spot: SourceLine<'_>, statement: String) -> Result<()> {
        self.bytes += statement.len();
        if self.bytes > MAX_BYTES {
            return Err(spot.error("", "the design would be over the limit of 8 MiB; import fewer files at a time"));
        }
        if !self.said.contains(&statement) {
            self.text.extend([&self.heading.take().unwrap_or_default(), &statement, "\n"]);
            self.said.insert(statement);
        }
        Ok(())
    }

    /// `before`, the names, then `after`; nothing if there are no names.
    pub fn say_of<T: AsRef<str>>(
        &mut self,
        spot: SourceLine<'_>,
        before: &str,
        names: impl IntoIterator<Item = T>,
        after: &str,
    ) -> Result<()> {
        match commas(names) {
            names if names.is_empty() => Ok(()),
            names => self.say(spot, format!("{before} {names} {after}").trim_end().to_owned()),
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

pub(super) fn commas<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    names.into_iter().map(|name| name.as_ref().to_owned()).collect::<Vec<_>>().join(", ")
}

/// A TOML array.
pub(super) fn array<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    format!("[{}]", commas(names.into_iter().map(|name| format!("\"{}\"", name.as_ref()))))
}

/// The start of a policy's table for one type.
pub(super) fn table(data_type: &str) -> String {
    format!("\n[policy.\"{data_type}\"]\ntypes = [\"{data_type}\"]\n")
}

/// `key = { a, b }` as a line; nothing if there are no fields.
pub(super) fn inline<const N: usize>(key: &str, fields: [Option<String>; N]) -> String {
    match commas(fields.into_iter().flatten()) {
        fields if fields.is_empty() => String::new(),
        fields => format!("{key} = {{ {fields} }}\n"),
    }
}

/// `name`, or the first of `name-2`, `name-3` and so on that is not yet taken.
pub(super) fn unique(name: String, taken: &mut HashSet<String>) -> String {
    let mut candidate = name.clone();
    // Past the first few, a number that cannot have been used saves counting up again for each namesake.
    let mut numbers = (2..10).chain(taken.len()..);
    while !taken.insert(candidate.clone()) {
        candidate = format!("{name}-{}", numbers.next().unwrap_or_default());
    }
    candidate
}
