//! What an import gives, with a warning for all that it could not carry over.

use probity_model::text::{printable, shortened};

use super::source_line::SourceLine;
use crate::ids::IndexMap;
use crate::site::Line;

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

/// The warnings so far, each once.
#[derive(Default)]
pub(super) struct Notes(IndexMap<(&'static str, String), Line>);

impl Notes {
    fn add(&mut self, name: &'static str, spot: SourceLine<'_>, message: &str) {
        let line = || Line { file: spot.source.file.clone(), number: spot.line as u32 };
        self.0.entry((name, printable(&shortened(message, 400)).into_owned())).or_insert_with(line);
    }

    pub fn left_out(&mut self, spot: SourceLine<'_>, message: impl AsRef<str>) {
        self.add("left-out", spot, message.as_ref());
    }

    pub fn changed(&mut self, spot: SourceLine<'_>, message: impl AsRef<str>) {
        self.add("changed", spot, message.as_ref());
    }

    pub fn assumed(&mut self, spot: SourceLine<'_>, message: impl AsRef<str>) {
        self.add("assumed", spot, message.as_ref());
    }

    /// The warnings also end the first file, where they outlast the terminal.
    pub fn finish(self, mut design: Option<String>, mut policy: Option<String>) -> Import {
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
