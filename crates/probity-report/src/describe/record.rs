//! The record of processing activities of GDPR Art. 30(1), as far as a policy can fill it in.

use probity_model::policy::{Allowed, Deletion, Derivation, Keep, Moment, Requests, Stated, Storage, Terms};
use probity_model::text::listed;
use probity_model::{Policy, PolicyFile, Rule, Stage};

use super::words::{NOT_STATED, delay, group, limit, moment, names, period, types};

/// With the point of Art. 30(1) that asks for each.
pub const HEADINGS: [&str; 8] = [
    "(a) Controller",
    "(b) Purposes",
    "(c) Data subjects",
    "(c) Personal data",
    "(d) Recipients",
    "(e) Transfers abroad",
    "(f) Erasure",
    "(g) Security",
];

#[derive(Default)]
pub struct Cell {
    stated: Vec<String>,
    gaps: Vec<String>,
}

impl Cell {
    fn stating(text: impl Into<String>) -> Cell {
        Cell { stated: vec![text.into()], gaps: Vec::new() }
    }

    fn lacking(gap: &str) -> Cell {
        Cell { stated: Vec::new(), gaps: vec![gap.to_owned()] }
    }

    /// A list would mislead if it did not say that an emergency can widen it.
    fn note_emergencies(&mut self, file: &PolicyFile, rules: &[Rule]) {
        let kinds = file.break_glass.iter().filter(|kind| rules.iter().any(|&rule| kind.excuses.contains(rule)));
        let kinds = listed(kinds.map(|kind| &kind.kind), "or");
        if !kinds.is_empty() {
            self.stated.push(format!("others in an emergency ({kinds}), subject to review"));
        }
    }

    pub fn stated_text(&self) -> Option<String> {
        (!self.stated.is_empty()).then(|| self.stated.join("; "))
    }

    pub fn gap_text(&self) -> Option<String> {
        (!self.gaps.is_empty()).then(|| format!("{NOT_STATED}: {}", self.gaps.join("; ")))
    }
}

/// One for each policy under which data may be processed.
pub fn activities(file: &PolicyFile) -> impl Iterator<Item = (&str, [Cell; 8])> {
    let allowed = file.policies.iter().filter(|policy| policy.forbidden.is_none());
    allowed.map(|policy| (policy.name.as_str(), cells(policy, file)))
}

/// A field that is bound to `_` here or below is one that the record leaves out.
fn cells(policy: &Policy, file: &PolicyFile) -> [Cell; 8] {
    let Policy {
        name: _,
        clause: _,
        types,
        from,
        forbidden: _,
        holders: _,
        declare: _,
        collect,
        usage,
        forward,
        store,
        requests,
        delete,
        derive,
        obligations: _,
    } = policy;
    [
        controller(file),
        purposes([(Stage::Collect, collect), (Stage::Use, usage), (Stage::Forward, forward)], file),
        Cell::lacking("the categories of people"),
        personal_data(types, from, file),
        recipients(forward, file),
        Cell::lacking("any third country or international organisation, and the safeguards"),
        erasure(delete, requests),
        security(policy, store, derive, file),
    ]
}

fn controller(file: &PolicyFile) -> Cell {
    let mut cell = file.controller.as_ref().map_or_else(|| Cell::lacking("its name"), Cell::stating);
    cell.gaps.push("contact details, and any joint controller, representative or data protection officer".to_owned());
    cell
}

fn personal_data(list: &Option<Allowed>, from: &Option<Stated<Moment>>, file: &PolicyFile) -> Cell {
    let mut cell = match types(list) {
        Some(types) if limit(list).is_some() => Cell::stating(types),
        _ => Cell::lacking("the categories of data"),
    };
    if let Some(from) = from {
        cell.stated.push(format!("collected from {} on", moment(from.value, file)));
    }
    cell
}

fn purposes(stages: [(Stage, &Terms); 3], file: &PolicyFile) -> Cell {
    let mut cell = Cell::default();
    let mut unlimited = Vec::new();
    for (stage, Terms { forbidden, purposes, parties: _, optional_parties: _, contexts: _, consent: _, minimal: _ }) in
        stages
    {
        match limit(purposes) {
            _ if forbidden.is_some() => {}
            Some(list) => cell.stated.push(format!("{} for {}", stage.participle(), names(list, "and"))),
            None => unlimited.push(stage.participle()),
        }
    }
    if !unlimited.is_empty() {
        cell.gaps.push(format!("why it is {}", listed(unlimited, "or")));
    }
    cell.note_emergencies(file, &[Rule::UsePurpose, Rule::ForwardPurpose]);
    if cell.stated.is_empty() && cell.gaps.is_empty() {
        cell.gaps.push("why it is stored".to_owned());
    }
    cell
}

fn recipients(forward: &Terms, file: &PolicyFile) -> Cell {
    let (mut cell, rule) = match limit(&forward.parties) {
        _ if forward.forbidden.is_some() => (Cell::stating("none"), Rule::ForbiddenStage),
        Some(list) => (Cell::stating(names(list, "and")), Rule::ForwardRecipient),
        None => return Cell::lacking("who receives it, though it may be forwarded"),
    };
    cell.note_emergencies(file, &[rule]);
    cell
}

fn erasure(delete: &Deletion, requests: &Requests) -> Cell {
    let Deletion {
        retention,
        after_unregister,
        after_inactivity,
        not_before,
        by: _,
        keep,
        notify_within: _,
        orders: _,
        after_hold: _,
    } = delete;
    let Keep { places, purposes: _, lasts } = keep;
    let Requests { within, extension: _, pause: _, calendar: _ } = requests;
    let mut cell = Cell::default();
    for (limit, start) in [(retention, "collection"), (after_unregister, "the person's leaving"), (within, "a request")]
    {
        if let Some(limit) = limit {
            cell.stated.push(delay(&limit.value, start));
        }
    }
    if let Some(it) = after_inactivity {
        cell.stated.push(format!("within {} of the person's last activity", period(it.value)));
    }
    if let Some(it) = not_before {
        cell.stated.push(format!("not before {} after collection", period(it.value)));
    }
    if let Some(places) = places {
        let lasts = lasts.as_ref().map(|it| format!(" for up to {}", period(it.value))).unwrap_or_default();
        cell.stated.push(format!("a request may leave copies in {}{lasts}", names(places, "or")));
    }
    if retention.is_none() {
        cell.gaps.push("a time limit counted from collection".to_owned());
    }
    cell
}

fn security(policy: &Policy, store: &Storage, derive: &Derivation, file: &PolicyFile) -> Cell {
    let Storage { forbidden: _, places, hidden, review: _ } = store;
    let Derivation { forbidden: _, into: _, with: _, frees: _, min_group } = derive;
    let mut cell = Cell::lacking("a general description of the measures");
    if let Some(list) = limit(&policy.usage.parties) {
        cell.stated.push(format!("used only by {}", names(list, "or")));
    }
    if let Some(list) = limit(places) {
        cell.stated.push(format!("stored only in {}", names(list, "or")));
    }
    if hidden.is_some() {
        cell.stated.push("stored so that the controller cannot read it".to_owned());
    }
    if let Some(list) = limit(&policy.delete.by) {
        cell.stated.push(format!("deleted only by {}", names(list, "or")));
    }
    if let Some(it) = min_group {
        cell.stated.push(format!("a whole place is anonymised only with {}", group(it.value)));
    }
    let covers =
        |name: &String| file.default_at(name, policy.in_force_from()).is_some_and(|id| file[id].name == policy.name);
    for pair in file.unlinkable.iter().filter(|pair| pair.types.iter().any(covers)) {
        cell.stated.push(format!("{} cannot link {} with {}", pair.entity, pair.types[0], pair.types[1]));
    }
    cell
}
