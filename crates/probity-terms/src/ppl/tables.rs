//! Gives each table a name of its own, and each type to one table.

use std::collections::{BTreeMap, BTreeSet};

use probity_model::Policy;
use probity_model::name::{EVERYTHING, ancestors};
use probity_model::policy::Allowed;

use super::document::Grant;
use super::reader::Reader;
use crate::write::unused_name;

pub fn from_grants(reader: &mut Reader<'_>, mut grants: Vec<Grant>) -> Vec<Policy> {
    // Whatever could win over a grant, or be displaced by it, is placed before it.
    grants.sort_by_key(|grant| (!grant.overrides, grant.table.forbidden.is_some(), grant.types.is_some()));
    let (mut tables, mut names) = (Vec::<Policy>::new(), BTreeSet::new());
    // For each entry, the line of the table that has it, and whether that is a denial that wins.
    let mut owners = BTreeMap::<String, (usize, bool)>::new();
    for Grant { mut table, types, overrides } in grants {
        let (line, permits) = (table.clause.line(), table.forbidden.is_none());
        if names.contains(&table.name) {
            table.name = unused_name(&format!("{}-{}", table.name, tables.len() + 1), |name| names.contains(name));
        }
        let (mut own, mut is_denied) = (Vec::new(), false);
        if types.is_none() && permits {
            reader.warn_at(
                line,
                "any-type",
                format!("nothing limits the types of \"{}\", so it covers all", table.name),
            );
        }
        for entry in types.unwrap_or_else(|| BTreeSet::from([EVERYTHING.to_owned()])) {
            let rivals = Vec::from_iter(ancestors(&entry).filter_map(|wider| Some((wider, *owners.get(wider)?))));
            let denial = rivals.iter().find(|&&(_, (_, wins))| wins);
            match denial.or(rivals.first()) {
                Some(&(_, (other, true))) if permits => {
                    is_denied = true;
                    reader.warn_at(line, "denial", format!("the denial at line {other} is taken to win on {entry}"));
                }
                Some(_) if !permits && !overrides => {
                    reader.warn_at(line, "denial", format!("a permission wins over this denial on {entry}"));
                }
                Some(&(wider, (other, _))) if wider == entry => {
                    reader.warn_at(line, "overlap", format!("the terms at line {other} govern {entry}, and not these"));
                }
                rival => {
                    if let Some((_, (other, _))) = rival.filter(|_| permits) {
                        reader.warn_at(
                            line,
                            "overlap",
                            format!("these terms govern {entry}, not those at line {other}"),
                        );
                    }
                    own.push(entry);
                }
            }
        }
        if own.is_empty() && (is_denied || !permits) {
            continue;
        }
        if own.is_empty() {
            reader.warn_at(line, "no-type", format!("\"{}\" applies only to events that name it", table.name));
        }
        owners.extend(own.iter().map(|entry| (entry.clone(), (line, overrides))));
        table.types = Some(Allowed::new(own, table.clause.clone())).filter(|types| !types.is_empty());
        names.insert(table.name.clone());
        tables.push(table);
    }
    tables.sort_by_key(|table| table.clause.line());
    if let [_, second, ..] = tables.as_slice() {
        let message = "there are several tables, and an event's `policy` field may name any of them for any type";
        reader.warn_at(second.clause.line(), "several-tables", message);
    }
    tables
}
