//! One set of authorizations and obligations, to one table. What is not authorized is forbidden.

use probity_model::policy::{Allowed, Storage, Terms};
use probity_model::{Clause, Policy};
use roxmltree::Node;

use super::reader::{Reader, name};
use super::xml::Result;
use super::{downstream, obligations, purposes};

pub fn read(reader: &mut Reader<'_>, node: Node<'_, '_>) -> Result<Policy> {
    let mut table = blank(reader, node);
    let authorizations = reader.one(node, "AuthorizationsSet")?;
    let mut lists = Vec::new();
    if let Some(set) = authorizations {
        lists = reader.all(set, "AuthzUseForPurpose");
        if let Some(usage) = reader.one(set, "AuthzDownstreamUsage")? {
            downstream::read(reader, usage, &mut table)?;
        }
    }
    if lists.is_empty() {
        reader.warn(node, "no-purposes", "no purpose is stated, so every use is forbidden");
    }
    match purposes::read(reader, &lists)? {
        Some(none) if none.is_empty() => table.usage = forbidden(&table.clause),
        listed => table.usage.purposes = listed.map(|names| Allowed::new(names, table.clause.clone())),
    }
    let set = if name(node) == "ObligationsSet" { Some(node) } else { reader.one(node, "ObligationsSet")? };
    if let Some(set) = set {
        obligations::read(reader, set, &mut table.obligations)?;
    }
    let mismatches = reader.all(node, "Mismatches");
    for &record in &mismatches {
        reader.account_for(record);
    }
    if !mismatches.is_empty()
        || node.descendants().any(|part| matches!(part.attribute("matching"), Some("false" | "0")))
    {
        reader.warn(node, "not-agreed", "these terms record a mismatch, so the subject may not have agreed to them");
    }
    Ok(table)
}

/// The table for a rule that denies access.
pub fn forbidding(reader: &Reader<'_>, rule: Node<'_, '_>) -> Policy {
    let table = blank(reader, rule);
    Policy { name: "denied".to_owned(), forbidden: Some(table.clause.clone()), ..table }
}

fn forbidden(clause: &Clause) -> Terms {
    Terms { forbidden: Some(clause.clone()), ..Terms::default() }
}

fn blank(reader: &Reader<'_>, node: Node<'_, '_>) -> Policy {
    let clause = reader.clause(node);
    Policy {
        holders: None,
        name: label(node),
        types: None,
        from: None,
        forbidden: None,
        declare: None,
        collect: Terms::default(),
        usage: Terms::default(),
        forward: forbidden(&clause),
        store: Storage::default(),
        requests: Default::default(),
        delete: Default::default(),
        derive: Default::default(),
        obligations: Vec::new(),
        clause,
    }
}

/// A bare TOML key, from the end of the nearest id.
fn label(node: Node<'_, '_>) -> String {
    let keys = ["AttributeURI", "PolicyId", "RuleId"];
    let id = node.ancestors().find_map(|holder| keys.iter().find_map(|&key| holder.attribute(key)));
    let end = id.and_then(|id| id.rsplit(['#', '/']).next()).unwrap_or_default();
    let label = String::from_iter(end.chars().filter(|c| c.is_ascii_alphanumeric() || "-_".contains(*c)).take(60));
    if label.is_empty() { "imported".to_owned() } else { label }
}
