//! What an import gives, with a warning for all that it could not carry over.

use std::collections::BTreeSet;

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
pub(super) struct Notes {
    warnings: IndexMap<(&'static str, String), Line>,
    /// The positions of those that name a rule which the policy lacks.
    omitted_rules: BTreeSet<usize>,
}

impl Notes {
    fn add(&mut self, name: &'static str, spot: SourceLine<'_>, message: &str) -> usize {
        let line = || Line { file: spot.source.file.clone(), number: spot.line as u32 };
        let entry = self.warnings.entry((name, printable(&shortened(message, 400)).into_owned()));
        let position = entry.index();
        entry.or_insert_with(line);
        position
    }

    pub fn left_out(&mut self, spot: SourceLine<'_>, message: impl AsRef<str>) {
        self.add("left-out", spot, message.as_ref());
    }

    /// Something that the other tool enforces and the new policy does not.
    pub fn rule_left_out(&mut self, spot: SourceLine<'_>, message: impl AsRef<str>) {
        let position = self.add("left-out", spot, message.as_ref());
        self.omitted_rules.insert(position);
    }

    pub fn changed(&mut self, spot: SourceLine<'_>, message: impl AsRef<str>) {
        self.add("changed", spot, message.as_ref());
    }

    pub fn assumed(&mut self, spot: SourceLine<'_>, message: impl AsRef<str>) {
        self.add("assumed", spot, message.as_ref());
    }

    /// The warnings also end the first file, where they outlast the terminal. The policy names the rules that it lacks.
    pub fn finish(self, mut design: Option<String>, mut policy: Option<String>) -> Import {
        let warnings: Vec<_> =
            self.warnings.into_iter().map(|((name, message), line)| Warning { name, line, message }).collect();
        if let Some(text) = &mut policy {
            for &position in &self.omitted_rules {
                text.push_str(&left_out_table(&warnings[position]));
            }
        }
        let is_repeated = design.is_some();
        if let Some(text) = design.as_mut().or(policy.as_mut()) {
            let others = warnings.iter().enumerate().filter(|(at, _)| is_repeated || !self.omitted_rules.contains(at));
            comment(text, "To check after the import:", others.map(|(_, warning)| warning).collect());
        }
        Import { design, policy, warnings }
    }
}

fn left_out_table(Warning { name: _, line, message }: &Warning) -> String {
    // JSON's escapes are TOML's too.
    let rule = serde_json::Value::from(message.as_str());
    format!("\n# From {}.\n[[left_out]]\nrule = {rule}\n", printable(&line.to_string()))
}

fn comment(text: &mut String, heading: &str, warnings: Vec<&Warning>) {
    if !warnings.is_empty() {
        text.push_str(&format!("\n# {heading}\n"));
    }
    for Warning { name, line, message } in warnings {
        text.push_str(&format!("# {name}, {}: {message}\n", printable(&line.to_string())));
    }
}
