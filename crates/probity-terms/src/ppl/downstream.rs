//! `AuthzDownstreamUsage`: whether data may be forwarded, to whom and for what.

use std::collections::BTreeSet;

use probity_model::Policy;
use probity_model::policy::{Allowed, Cause, Terms, Trigger};
use roxmltree::Node;

use super::reader::{Reader, elements, name, outline};
use super::target::{Names, controllers, intersection, union};
use super::xml::Result;
use super::{obligations, purposes};

pub fn read(reader: &mut Reader<'_>, usage: Node<'_, '_>, table: &mut Policy) -> Result<()> {
    match usage.attribute("allowed").map(str::trim) {
        Some("true" | "1") => table.forward = Terms::default(),
        Some("false" | "0") => return Ok(()),
        None => {
            reader.leave_out(usage, "downstream", "`allowed` is not stated, so forwarding is forbidden");
            return Ok(());
        }
        Some(other) => return Err(reader.error(usage, format!("`allowed` is \"{other}\", not true or false"))),
    }
    let Some(policy) = reader.one(usage, "Policy")? else { return Ok(()) };
    let permits = elements(policy).filter(|&rule| name(rule) == "Rule" && rule.attribute("Effect") == Some("Permit"));
    let permits = Vec::from_iter(permits);
    let mut recipients = controllers(policy);
    if elements(policy).any(|child| name(child) == "Rule") {
        let permitted = permits.iter().map(|&rule| controllers(rule)).fold(Some(BTreeSet::new()), union);
        recipients = intersection(recipients, permitted);
    }
    let own = stated_purposes(reader, policy)?;
    let mut allowed = if permits.is_empty() { own.clone() } else { Some(BTreeSet::new()) };
    for rule in permits {
        allowed = union(allowed, stated_purposes(reader, rule)?.or(own.clone()));
    }
    let recipients = recipients.map(|names| names.iter().map(|name| reader.literal(policy, name)).collect());
    let list = |names: Names| names.map(|names| Allowed::new(names, table.clause.clone()));
    table.forward.parties = list(recipients);
    table.forward.purposes = list(allowed);
    let text = format!("Confirm that the recipient is allowed and bound by this: {}", outline(policy));
    let when = Trigger::On { cause: Cause::Forward, only: None, contexts: None };
    table.obligations.push(obligations::manual(reader.clause(policy), "downstream".to_owned(), when, text));
    let message = "the recipient's own conditions and duties are not in this log, so each forward is for review";
    reader.leave_out(policy, "downstream", message);
    Ok(())
}

/// The purposes in the terms of a policy or rule. With none stated, the review must judge.
fn stated_purposes(reader: &mut Reader<'_>, holder: Node<'_, '_>) -> Result<Names> {
    let sets = elements(holder).flat_map(elements).filter(|&set| name(set) == "AuthorizationsSet");
    let own = sets.filter(|set| set.parent_element().is_some_and(|terms| name(terms) != "Rule"));
    let lists = Vec::from_iter(own.flat_map(elements).filter(|&list| name(list) == "AuthzUseForPurpose"));
    if lists.is_empty() { Ok(None) } else { purposes::read(reader, &lists) }
}
