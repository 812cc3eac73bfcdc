//! The PrimeLife Policy Language (PPL), which extends XACML, to a policy.
//!
//! `document` walks the containers and finds each set of terms with the types that it applies to.
//! `terms` and `obligations` translate one set. Each marks the elements that it understood, and
//! `reader` warns of all the others, so nothing can be dropped by oversight.

mod document;
mod downstream;
mod obligations;
mod purposes;
mod reader;
mod tables;
mod target;
mod terms;
mod xml;

use probity_model::{Calendar, PolicyFile};
use reader::Reader;
pub use reader::Warning;
use xml::Result;

use crate::write;
use crate::write::syntax::comment;

#[derive(Debug)]
pub struct Import {
    /// The policy, with the warnings as comments.
    pub toml: String,
    /// In order of line.
    pub warnings: Vec<Warning>,
}

/// Translates `source`. `file` is its name in errors.
pub fn import(file: &str, source: &str) -> Result<Import> {
    let source = source.trim_start_matches('\u{feff}');
    let text = xml::Text::new(file, source)?;
    let tree = text.parse()?;
    let (root, mut reader) = (tree.root_element(), Reader::new(&text));
    let contents = document::read(&mut reader, root)?;
    let tables = tables::from_grants(&mut reader, contents.grants);
    if tables.is_empty() {
        return Err(reader.error(root, "the document has no data handling policy, preferences or sticky policy"));
    }
    let ((warnings, omitted_rules), calendar) = (reader.finish(root), Calendar::default());
    let mut toml = comment(&format!("Imported from {file}. Names are as PPL has them; rename them to suit your logs."));
    toml += &comment("Unlike in PPL, a name also covers those that continue it with a dot.");
    for Warning { line, name, message } in &warnings {
        toml += &comment(&format!("warning[{name}]: line {line}: {message}"));
    }
    toml += &write::preamble(contents.controller.as_deref(), &calendar);
    for table in &tables {
        toml += &format!("\n# From line {}.\n{}", table.clause.line(), write::policy(table, &calendar));
    }
    for (line, element) in omitted_rules {
        toml += &format!("\n{}", write::left_out(&format!("<{element}> on line {line} of {file}")));
    }
    match PolicyFile::parse(file, &toml) {
        Ok(_) => Ok(Import { toml, warnings }),
        Err(cause) => {
            let message = "the document translates to a policy that probity cannot read";
            Err(text.error(root.range(), message).help(cause.to_string().lines().next().unwrap_or_default()))
        }
    }
}
