//! A published hierarchy of purposes or types to a `[taxonomy]` table: W3C DPV, or fideslang.

mod hierarchy;
mod table;
mod yaml;

use std::path::Path;

use probity_model::{Diagnostic, PolicyFile};

use hierarchy::Fault;

use crate::write::{self, syntax::comment};

/// Translates `source` to text that can be appended to a policy. `file` names the table.
pub fn import(file: &str, source: &str) -> Result<String, Diagnostic> {
    let source = source.trim_start_matches('\u{feff}');
    let fail = |(line, cause): Fault| {
        let start = source.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        Diagnostic::new(file, source, start..source.len(), cause)
    };
    let mut terms = table::read(source).unwrap_or_else(|| yaml::read(source)).map_err(fail)?.parents;
    terms.retain(|_, parents| !parents.is_empty());
    let name = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    let table = write::taxonomy(&name, terms.iter().map(|(term, parents)| (term.as_str(), parents)));
    let table = table.ok_or_else(|| {
        fail((1, "no term here has a parent".to_owned()))
            .help("give a CSV file of DPV, with `term` and `hasbroader`, or fideslang as CSV, YAML or JSON")
    })?;
    if let Err(cause) = PolicyFile::parse(file, &format!("version = 1\n[policy.any]\n{table}")) {
        let cause = cause.to_string();
        return Err(fail((1, "these terms are no hierarchy".to_owned())).help(cause.lines().next().unwrap_or_default()));
    }
    Ok(format!("\n{}{table}", comment(&format!("Imported from {file}: each term, and its parents."))))
}
