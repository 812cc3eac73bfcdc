//! The record of processing activities of GDPR Art. 30(1), as far as a policy can fill it in.

use probity_model::text::listed;
use probity_model::{Policy, PolicyFile, Rule};

use super::NOT_STATED;
use super::words::{delay, limit, names, types};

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
    fn new(stated: impl IntoIterator<Item = String>, gap: Option<&str>) -> Cell {
        Cell { stated: stated.into_iter().collect(), gaps: gap.into_iter().map(str::to_owned).collect() }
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
    file.policies.iter().filter(|policy| policy.forbidden.is_none()).map(|policy| {
        let contact = "contact details, and any joint controller, representative or data protection officer";
        let mut controller = Cell::new(file.controller.clone(), file.controller.is_none().then_some("its name"));
        controller.gaps.push(contact.to_owned());
        let data = types(&policy.types).filter(|_| limit(&policy.types).is_some());
        let cells = [
            controller,
            purposes(policy, file),
            Cell::new(None, Some("the categories of people")),
            Cell::new(data.clone(), data.is_none().then_some("the categories of data")),
            recipients(policy, file),
            Cell::new(None, Some("any third country or international organisation, and the safeguards")),
            erasure(policy),
            security(policy, file),
        ];
        (policy.name.as_str(), cells)
    })
}

fn purposes(policy: &Policy, file: &PolicyFile) -> Cell {
    let mut cell = Cell::default();
    let mut unlimited = Vec::new();
    for (stage, terms) in policy.terms() {
        match limit(&terms.purposes) {
            _ if terms.forbidden.is_some() => {}
            Some(list) => cell.stated.push(format!("{} for {}", stage.participle(), names(list, "and"))),
            None => unlimited.push(stage.participle()),
        }
    }
    cell.gaps.extend((!unlimited.is_empty()).then(|| format!("why it is {}", listed(unlimited, "or"))));
    cell.stated.extend(emergencies(file, &[Rule::UsePurpose, Rule::ForwardPurpose]));
    if cell.stated.is_empty() && cell.gaps.is_empty() {
        cell.gaps.push("why it is stored".to_owned());
    }
    cell
}

fn recipients(policy: &Policy, file: &PolicyFile) -> Cell {
    match limit(&policy.forward.parties) {
        _ if policy.forward.forbidden.is_some() => {
            Cell::new(["none".to_owned()].into_iter().chain(emergencies(file, &[Rule::ForbiddenStage])), None)
        }
        Some(list) => {
            Cell::new([names(list, "and")].into_iter().chain(emergencies(file, &[Rule::ForwardRecipient])), None)
        }
        None => Cell::new(None, Some("who receives it, though it may be forwarded")),
    }
}

/// A list would mislead if it did not say that an emergency can widen it.
fn emergencies(file: &PolicyFile, rules: &[Rule]) -> Option<String> {
    let kinds = file.break_glass.iter().filter(|kind| rules.iter().any(|&rule| kind.excuses.contains(rule)));
    let kinds = listed(kinds.map(|kind| &kind.kind), "or");
    (!kinds.is_empty()).then(|| format!("others in an emergency ({kinds}), subject to review"))
}

fn erasure(Policy { delete, requests, .. }: &Policy) -> Cell {
    let limits = [
        (&delete.retention, "collection"),
        (&delete.after_unregister, "the person's leaving"),
        (&requests.within, "a request"),
    ];
    let limits = limits.into_iter().filter_map(|(limit, start)| Some(delay(&limit.as_ref()?.value, start)));
    let kept =
        delete.keep.places.as_ref().map(|places| format!("a request may leave copies in {}", names(places, "or")));
    Cell::new(limits.chain(kept), delete.retention.is_none().then_some("a time limit counted from collection"))
}

fn security(policy: &Policy, file: &PolicyFile) -> Cell {
    let covers = |name: &String| file.default_for(name).is_some_and(|id| file[id].name == policy.name);
    let pairs = file.unlinkable.iter().filter(|pair| pair.types.iter().any(covers));
    let measures = [
        limit(&policy.usage.parties).map(|list| format!("used only by {}", names(list, "or"))),
        limit(&policy.store.places).map(|list| format!("stored only in {}", names(list, "or"))),
        policy.store.hidden.as_ref().map(|_| "stored so that the controller cannot read it".to_owned()),
    ];
    let unlinkable = pairs.map(|pair| format!("{} cannot link {} with {}", pair.entity, pair.types[0], pair.types[1]));
    Cell::new(measures.into_iter().flatten().chain(unlinkable), Some("a general description of the measures"))
}
