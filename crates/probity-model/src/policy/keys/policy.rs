//! `[policy.NAME]`.

use super::deletion::{DELETE, REQUESTS};
use super::derive::DERIVE;
use super::obligation::OBLIGATION;
use super::reader::{Entry, Key, key, value};
use super::spec::{KeySpec, Shape};
use super::stages::{COLLECT, FORWARD, STORE, USE};
use super::values::{NAMES, STATED_MOMENT, SWITCH, stated};
use crate::Stage;
use crate::policy::{Allowed, Clause, Moment, Policy, PolicyId, PolicyIndex, Stated, Storage, Terms};
use crate::toml_reader::Result;

pub const POLICY: Key<(Vec<Policy>, PolicyIndex)> =
    key("policy", value(Shape::NamedTables(KEYS), policies)).about("The terms that stick to a collection.").required();
const KEYS: &[KeySpec] = &[
    TYPES.spec,
    FROM.spec,
    FORBIDDEN.spec,
    DECLARE.spec,
    COLLECT.spec,
    USE.spec,
    STORE.spec,
    FORWARD.spec,
    REQUESTS.spec,
    DELETE.spec,
    DERIVE.spec,
    OBLIGATION.spec,
    HOLDERS.spec,
];
const TYPES: Key<Allowed> =
    key("types", NAMES).about("The types that get this policy when an event names none.").example("['contact']");
const FROM: Key<Stated<Moment>> = key("from", STATED_MOMENT)
    .about("When this policy became the default for its types.")
    .example("2026-03-01")
    .matters_with(&["policy.*.types"]);
const FORBIDDEN: Key<Option<Clause>> = key("forbidden", SWITCH)
    .about("Forbids collect, use, store and forward.")
    .excludes(&[COLLECT.spec, USE.spec, STORE.spec, FORWARD.spec])
    .example("true");
const DECLARE: Key<Stated<Vec<Stage>>> = key("declare", value(Shape::FlagOrChoices(&Stage::NAMES), stages))
    .about("The stages to declare before collection; true means all five.")
    .example("['use']");
const HOLDERS: Key<Allowed> =
    key("holders", NAMES).about("In a design, who may and must have the data.").example("['shop']");

fn policies(tables: &Entry<'_>) -> Result<(Vec<Policy>, PolicyIndex)> {
    let mut policies: Vec<Policy> = Vec::new();
    let mut index = PolicyIndex::default();
    for entry in tables.tables()? {
        let (id, policy) = (PolicyId::at(policies.len()), policy(&entry)?);
        if let Some(types) = entry.table()?.entry(&TYPES.spec) {
            for item in types.items()? {
                let name = item.text()?;
                if let Some(other) = index.defaults.insert(name, policy.in_force_from(), id) {
                    let other = &policies[other.index()].clause;
                    let message = format!("\"{name}\" is already a type of {other}, on line {}", other.line());
                    let help = "a type has one default policy at a time; give the newer one a `from`, or name it in each event's `policy` field";
                    return Err(item.error(message).help(help));
                }
            }
        }
        index.by_name.insert(policy.name.clone(), id);
        policies.push(policy);
    }
    Ok((policies, index))
}

fn policy(entry: &Entry<'_>) -> Result<Policy> {
    if !entry.is_table() {
        let help = "start it with a line like [policy.contact]";
        return Err(entry.key_error("a policy needs a name of its own").help(help));
    }
    let table = entry.table()?;
    let forbidden = table.get_or_default(&FORBIDDEN)?;
    if forbidden.is_some() {
        let help = "`forbidden` forbids collect, use, store and forward; remove one of the two keys";
        table.refuse_excluded(&FORBIDDEN.spec).map_err(|error| error.help(help))?;
    }
    if let Some(from) = table.entry(&FROM.spec).filter(|_| table.entry(&TYPES.spec).is_none()) {
        let message = "`from` says when a policy became the default for its `types`, and this one has none";
        return Err(from.key_error(message).help("add `types`, or remove `from`"));
    }
    let unstated = Terms { forbidden: forbidden.clone(), ..Terms::default() };
    let no_forwarding = Terms { forbidden: forbidden.clone().or_else(|| Some(entry.clause())), ..Terms::default() };
    Ok(Policy {
        name: entry.key().to_owned(),
        clause: entry.clause(),
        types: table.get(&TYPES)?,
        from: table.get(&FROM)?,
        holders: table.get(&HOLDERS)?,
        declare: table.get(&DECLARE)?.filter(|stages| !stages.value.is_empty()),
        collect: table.get(&COLLECT)?.unwrap_or_else(|| unstated.clone()),
        usage: table.get(&USE)?.unwrap_or(unstated),
        forward: table.get(&FORWARD)?.unwrap_or(no_forwarding),
        store: table.get(&STORE)?.unwrap_or_else(|| Storage { forbidden: forbidden.clone(), ..Storage::default() }),
        requests: table.get_or_default(&REQUESTS)?,
        delete: table.get_or_default(&DELETE)?,
        derive: table.get_or_default(&DERIVE)?,
        obligations: table.get_or_default(&OBLIGATION)?,
        forbidden,
    })
}

fn stages(entry: &Entry<'_>) -> Result<Stated<Vec<Stage>>> {
    if let Some(all) = entry.as_flag() {
        return Ok(stated(entry, if all { Stage::ALL.to_vec() } else { Vec::new() }));
    }
    let listed = entry.items()?.iter().map(|item| item.choice(Stage::NAMES)).collect::<Result<Vec<_>>>()?;
    Ok(stated(entry, Stage::ALL.into_iter().filter(|&stage| listed.contains(&(stage as usize))).collect()))
}
