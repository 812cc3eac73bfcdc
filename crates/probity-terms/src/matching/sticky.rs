//! The agreed policy: the controller's terms, under the names that the preferences use.
//!
//! An event can name a table, and a notice can name an obligation. A name that meant one thing here
//! and another in the preferences would let a log keep only this file.

use std::collections::BTreeSet;

use probity_model::policy::{Action, Allowed, Liability, Moment, Obligation, Stated, Trigger};
use probity_model::{Period, Policy, PolicyFile, Rule, Time};

use super::files::Files;
use super::holds::grace_can_overshoot;
use super::obligations::Answers;
use super::pairing::Pair;
use crate::write::syntax::{comment, lines};
use crate::write::{self, unused_name};

#[derive(Debug)]
pub struct Sticky {
    pub toml: String,
    /// Each way in which it differs from the controller's policy. They are comments in it too.
    pub notes: Vec<String>,
}

pub fn write(files: &Files<'_>, pairs: &[Pair<'_>], answers: &[Answers], has_other_taxonomy: bool) -> Sticky {
    let Files { preferences, policy, clocks: _ } = files;
    // The pairs have the policies.
    let PolicyFile {
        file,
        controller,
        calendar,
        policies: _,
        break_glass,
        unlinkable,
        events,
        promises,
        rules_off: _,
        taxonomy,
        left_out,
        warnings: _,
        index: _,
    } = policy;
    let mut taken =
        BTreeSet::from_iter(pairs.iter().filter(|pair| pair.has_one_name()).map(|pair| pair.offered.name.clone()));
    let (mut tables, mut notes) = (Vec::new(), Vec::new());
    for (pair, answers) in pairs.iter().zip(answers) {
        let offered = pair.offered;
        if pair.types.is_empty() && !pair.has_one_name() {
            notes.push(format!("{} is left out, as the preferences have no table of that name", offered.clause));
            continue;
        }
        let mut table = offered.clone();
        let types = Allowed::new(pair.types.iter().map(|&entry| entry.to_owned()), offered.clause.clone());
        table.types = Some(types).filter(|types| !types.is_empty());
        let start = pair.start(files).filter(|_| table.types.is_some());
        table.from = start.map(|value| Stated { value, clause: offered.clause.clone() });
        if !pair.has_one_name() {
            let base = &pair.preferred.unwrap_or(offered).name;
            let is_foreign = |name: &str| [preferences, policy].iter().any(|file| file.named(name).is_some());
            let is_own = |name: &str| name == base && (pair.preferred.is_some() || preferences.named(name).is_none());
            table.name = unused_name(base, |name| taken.contains(name) || (is_foreign(name) && !is_own(name)));
            taken.insert(table.name.clone());
        }
        if table.name != offered.name {
            notes.push(format!(
                "[policy.{}] has the terms of {}; an event that names a policy must use the new name",
                table.name, offered.clause
            ));
        }
        if let Some(start) = start.filter(|start| start.time != offered.in_force_from()) {
            let start = write::moment(start, calendar);
            notes.push(format!("[policy.{}] begins on {start}, as its table in the preferences does", table.name));
        }
        if let Some(preferred) = pair.preferred {
            tighten(files, preferred, &mut table, &mut notes);
            adopt_ids(preferred, answers, &mut table, &mut notes);
        }
        tables.push(table);
    }
    tell_notices_apart(preferences, &mut tables, &mut notes);
    let tables = tables.iter().map(|table| write::policy(table, calendar));
    if has_other_taxonomy {
        notes.push("the two files have different taxonomies, and only that of the preferences applies".to_owned());
    }
    if !preferences.left_out.is_empty() {
        notes.push("the preferences lack some rules, which were not compared and stay for review".to_owned());
    }
    notes.dedup();
    let mut head = comment(&format!("The sticky policy agreed between {} and {file}.", preferences.file));
    head.extend(notes.iter().map(|note| comment(&format!("Note: {note}."))));
    head += &write::preamble(controller.as_deref(), calendar);
    let kinds = break_glass.iter().map(write::break_glass);
    let last = [write::rules_off(policy.all_off()), write::taxonomy("agreed", taxonomy.terms())];
    let pairs = unlinkable.iter().map(|pair| format!("[[unlinkable]]\n{}", lines(write::unlinkable(pair))));
    let lacking = BTreeSet::from_iter(left_out.iter().chain(&preferences.left_out).map(|rule| &rule.value));
    let parts = [head]
        .into_iter()
        .chain(tables)
        .chain(kinds)
        .chain(pairs)
        .chain(events.tables().iter().map(write::event))
        .chain(promises.iter().map(write::promise))
        .chain(last.into_iter().flatten());
    let parts = parts.chain(lacking.into_iter().map(|rule| write::left_out(rule)));
    Sticky { toml: Vec::from_iter(parts).join("\n"), notes }
}

/// Closes two gaps that come from how the audit counts, not from anything the controller asks for.
fn tighten(files: &Files<'_>, preferred: &Policy, table: &mut Policy, notes: &mut Vec<String>) {
    if grace_can_overshoot(files, preferred, table) {
        table.delete.after_hold = Some(Stated { value: Period::default(), clause: table.clause.clone() });
        notes.push(format!(
            "[policy.{}] allows no grace after a legal hold, which could carry a deadline past the preferred one",
            table.name
        ));
    }
    let limits_places = preferred.store.places.as_ref().is_some_and(Allowed::is_limiting)
        && !files.preferences.rules_off.contains(Rule::StorePlace);
    if limits_places
        && table.forbidden.is_none()
        && let Some(clause) = table.store.forbidden.take()
    {
        table.store.places = Some(Allowed::new([], clause));
        notes.push(format!(
            "[policy.{}] lists no places instead of `store = false`, so that a copy with no `place` does not pass",
            table.name
        ));
    }
}

/// The audit reads a notice's `to` only if some obligation in the file has `each`. If just the preferences had one,
/// a notice to a third party would meet a duty to the subject here, and not there.
fn tell_notices_apart(preferences: &PolicyFile, tables: &mut [Policy], notes: &mut Vec<String>) {
    let has_each = |tables: &[Policy]| {
        tables.iter().flat_map(|table| &table.obligations).any(|duty| duty.each_recipient.is_some())
    };
    if !has_each(&preferences.policies) || has_each(tables) || preferences.rules_off.contains(Rule::Obligation) {
        return;
    }
    let notifies = |table: &Policy| table.obligations.iter().any(|duty| matches!(duty.action, Action::Notify { .. }));
    let Some(table) = tables.iter_mut().find(|table| notifies(table)) else { return };
    let id = unused_name("notices-apart", |id| table.obligations.iter().any(|duty| duty.id == id));
    notes.push(format!(
        "in [policy.{}], obligation \"{id}\" never fires; it keeps a notice to a third party from counting as one to \
         the subject",
        table.name
    ));
    table.obligations.push(Obligation {
        id,
        clause: table.clause.clone(),
        when: Trigger::At(Moment { time: Time::from_unix(0, 0), is_date: false }),
        each_recipient: Some(table.clause.clone()),
        within: Some(Period::default()),
        action: Action::Notify { channel: None },
        liability: Liability::Means,
        doc: None,
    });
}

fn adopt_ids(preferred: &Policy, answers: &Answers, table: &mut Policy, notes: &mut Vec<String>) {
    let ids = |table: &Policy| BTreeSet::from_iter(table.obligations.iter().map(|duty| duty.id.clone()));
    let (reserved, mut own) = (ids(preferred), ids(table));
    for (at, duty) in table.obligations.iter_mut().enumerate() {
        let id = match answers.get(&at).and_then(|&index| preferred.obligations.get(index)) {
            Some(answered) => answered.id.clone(),
            None if reserved.contains(&duty.id) => {
                unused_name(&duty.id, |id| reserved.contains(id) || own.contains(id))
            }
            None => continue,
        };
        if id != duty.id {
            notes.push(format!(
                "in [policy.{}], obligation \"{}\" is now \"{id}\"; an event's `for` must use the new id",
                table.name, duty.id
            ));
            own.insert(id.clone());
            duty.id = id;
        }
    }
}
