//! A drafted file, and the lines in it that wait for the user.

use probity_model::text::toml_string;

/// A TOML list of texts.
pub(super) fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("[{}]", Vec::from_iter(items.into_iter().map(|item| toml_string(item.as_ref()))).join(", "))
}

/// Something that only the user can settle.
#[derive(Clone, Debug)]
pub struct Question {
    /// Counted from 1.
    pub line: usize,
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub struct Page {
    pub text: String,
    pub questions: Vec<Question>,
}

impl Page {
    /// Adds one line or several.
    pub(super) fn add(&mut self, lines: impl AsRef<str>) {
        self.text.push_str(lines.as_ref());
        self.text.push('\n');
    }

    pub(super) fn next_line(&self) -> usize {
        self.text.matches('\n').count() + 1
    }

    /// Asks about the line that is added next.
    pub(super) fn ask(&mut self, text: impl Into<String>) {
        self.questions.push(Question { line: self.next_line(), text: text.into() });
    }
}
