//! The files of other tools, as a design and a policy that a person can go on to edit.

mod dataprove;
mod fides;
mod script;
mod yaml;

use crate::assessment::Line;
pub use dataprove::dataprove;
pub use fides::fides;
use probity_model::text::{printable, shortened};
use probity_model::{Diagnostic, TextFile};

use crate::ids::IndexMap;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The text of each file that an import gives.
pub struct Import {
    pub design: Option<String>,
    pub policy: Option<String>,
    pub warnings: Vec<Warning>,
}

/// Something that was `left-out`, `changed` or `assumed`, at the first line that has it.
pub struct Warning {
    pub name: &'static str,
    pub line: Line,
    pub message: String,
}

/// A line of a file that is being imported.
#[derive(Clone, Copy)]
struct Spot<'a> {
    source: &'a TextFile,
    line: usize,
}

impl Spot<'_> {
    /// Underlines `word` where it next comes, or else the line.
    fn error(self, word: &str, message: impl Into<String>) -> Diagnostic {
        let TextFile { file, text } = self.source;
        let start: usize = text.split_inclusive('\n').take(self.line.saturating_sub(1)).map(str::len).sum();
        let found = text[start..].to_ascii_lowercase().find(&word.to_ascii_lowercase()).filter(|_| !word.is_empty());
        let span = found.map_or(start..text.len(), |at| start + at..start + at + word.len());
        Diagnostic::new(file, text, span, message)
    }
}

/// The warnings so far, each once.
#[derive(Default)]
struct Notes(IndexMap<(&'static str, String), Line>);

impl Notes {
    fn add(&mut self, name: &'static str, spot: Spot<'_>, message: &str) {
        let line = || Line { file: spot.source.file.clone(), number: spot.line as u32 };
        self.0.entry((name, printable(&shortened(message, 400)).into_owned())).or_insert_with(line);
    }

    fn left_out(&mut self, spot: Spot<'_>, message: impl AsRef<str>) {
        self.add("left-out", spot, message.as_ref());
    }

    fn changed(&mut self, spot: Spot<'_>, message: impl AsRef<str>) {
        self.add("changed", spot, message.as_ref());
    }

    fn assumed(&mut self, spot: Spot<'_>, message: impl AsRef<str>) {
        self.add("assumed", spot, message.as_ref());
    }

    /// The warnings also end the first file, where they outlast the terminal.
    fn finish(self, mut design: Option<String>, mut policy: Option<String>) -> Import {
        let warnings: Vec<_> =
            self.0.into_iter().map(|((name, message), line)| Warning { name, line, message }).collect();
        if let Some(text) = design.as_mut().or(policy.as_mut()).filter(|_| !warnings.is_empty()) {
            text.push_str("\n# To check after the import:\n");
            for Warning { name, line, message } in &warnings {
                text.push_str(&format!("# {name}, {}: {message}\n", printable(&line.to_string())));
            }
        }
        Import { design, policy, warnings }
    }
}
