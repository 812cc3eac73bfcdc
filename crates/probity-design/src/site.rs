//! Where something stands in the files of a design.

use std::fmt;

use probity_model::{Diagnostic, TextFile};

/// A line of a design. Displays as `design.arch:7`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub file: String,
    pub number: u32,
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.number)
    }
}

/// With no byte-order mark, and `\n` to end each line.
pub(crate) fn tidied(mut sources: Vec<TextFile>) -> Vec<TextFile> {
    for TextFile { text, .. } in &mut sources {
        *text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    }
    sources
}

/// Some bytes of one line of a [`TextFile`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub file: u32,
    pub line: u32,
    pub start: u32,
    pub end: u32,
}

impl Site {
    pub fn text(self, sources: &[TextFile]) -> &str {
        &sources[self.file as usize].text[self.start as usize..self.end as usize]
    }

    pub fn cite(self, sources: &[TextFile]) -> Line {
        Line { file: sources[self.file as usize].file.clone(), number: self.line }
    }

    pub fn error(self, sources: &[TextFile], message: impl Into<String>) -> Diagnostic {
        let TextFile { file, text } = &sources[self.file as usize];
        Diagnostic::new(file, text, self.start as usize..self.end as usize, message)
    }
}
