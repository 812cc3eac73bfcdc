//! What the author of a valid policy may not have meant.

use super::spec::Shape;
use crate::policy::minutes::doubtful_minutes;
use crate::toml_reader::Node;

/// Each warning with its file and line, in order of line.
pub fn of(file: &str, root: &Node<'_>, shape: Shape) -> Vec<String> {
    let mut warnings = Vec::new();
    find(root, shape, &mut warnings);
    warnings.sort();
    warnings.into_iter().map(|(line, warning)| format!("{file}:{line}: {warning}")).collect()
}

fn find(node: &Node<'_>, shape: Shape, warnings: &mut Vec<(usize, String)>) {
    if let Shape::Duration(Some(horizon)) | Shape::DurationOrTable(horizon, _) = shape
        && let Some(warning) = node.as_text().and_then(|text| doubtful_minutes(text, horizon))
    {
        warnings.push((node.clause().line(), warning));
    }
    let keys = shape.tables().concat();
    let tables = match shape {
        Shape::ListOfTables(_) => node.items().unwrap_or_default(),
        Shape::NamedTables(_) => node.entries().unwrap_or_default(),
        _ if node.is_table() && !keys.is_empty() => vec![node.clone()],
        _ => return,
    };
    for table in tables {
        for entry in table.entries().unwrap_or_default() {
            if let Some(key) = keys.iter().find(|key| key.name == entry.key()) {
                find(&entry, key.shape, warnings);
            }
        }
    }
}
