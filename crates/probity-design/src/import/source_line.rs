//! Where in another tool's file something was read.

use probity_model::{Diagnostic, TextFile};

pub(super) type Result<T> = std::result::Result<T, Diagnostic>;

/// A line of a file that is being imported.
#[derive(Clone, Copy)]
pub(super) struct SourceLine<'a> {
    pub source: &'a TextFile,
    pub line: usize,
}

impl SourceLine<'_> {
    /// Underlines `word` where it next comes, or else the line.
    pub fn error(self, word: &str, message: impl Into<String>) -> Diagnostic {
        let TextFile { file, text } = self.source;
        let start: usize = text.split_inclusive('\n').take(self.line.saturating_sub(1)).map(str::len).sum();
        let found = text[start..].to_ascii_lowercase().find(&word.to_ascii_lowercase()).filter(|_| !word.is_empty());
        let span = found.map_or(start..text.len(), |at| start + at..start + at + word.len());
        Diagnostic::new(file, text, span, message)
    }
}
