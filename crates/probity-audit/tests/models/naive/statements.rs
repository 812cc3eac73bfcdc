//! The rules about what a subject said or was told: consent, declarations and registrations.

use probity_model::Verdict;

use super::history::{History, Step};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, any_covers, distinct, in_scope};

/// Stands for every name that no statement mentions.
const ANY_OTHER: Name = "unmentioned";

fn said_before<'a>(history: &History<'a>, step: Step, datum: Datum, kinds: &[Kind]) -> Vec<&'a Event> {
    history.scan(0..step, kinds).into_iter().filter(|event| event.subjects == [datum.subject]).collect()
}

pub fn consent(history: &History, step: Step, datum: Datum, stage: Name, parties: &[Name]) -> Option<Verdict> {
    let said = said_before(history, step, datum, &[Kind::Consent, Kind::Withdraw]);
    let relevant = Vec::from_iter(said.iter().copied().filter(|it| it.covers(datum) && covers_stage(it, stage)));
    let every_purpose = distinct(relevant.iter().flat_map(|it| it.purposes.clone()).chain([ANY_OTHER]));
    let every_party = distinct(relevant.iter().flat_map(|it| parties_at(it, stage).to_vec()).chain([ANY_OTHER]));

    let judge = |purposes: &[Name], parties: &[Name]| {
        let answers =
            |purpose: Name| Vec::from_iter(parties.iter().map(|party| agrees(&relevant, stage, purpose, party)));
        let narrower = every_purpose.iter().filter(|narrow| any_covers(purposes, narrow));
        if !purposes.iter().any(|purpose| answers(purpose).contains(&true)) {
            Some(history.missing(!said.is_empty()))
        } else {
            purposes
                .iter()
                .chain(narrower)
                .any(|purpose| answers(purpose).contains(&false))
                .then_some(Verdict::Undecidable)
        }
    };
    let mut verdicts = Vec::new();
    for purposes in readings(&history.events[step].purposes, &every_purpose) {
        for parties in readings(parties, &every_party) {
            verdicts.extend(judge(purposes, parties));
        }
    }
    verdicts.into_iter().min()
}

/// For each value to judge, what it may be: itself if it is stated, and otherwise anything.
fn readings<'a>(stated: &'a [Name], anything: &'a [Name]) -> Vec<&'a [Name]> {
    if stated.is_empty() { vec![anything] } else { stated.chunks(1).collect() }
}

fn agrees(statements: &[&Event], stage: Name, purpose: Name, party: Name) -> bool {
    let basis = |statement: &Event| statement.basis.unwrap_or("consent");
    let covering = Vec::from_iter(
        statements.iter().filter(|it| in_scope(&it.purposes, purpose) && in_scope(parties_at(it, stage), party)),
    );
    covering.iter().any(|any| covering.iter().rfind(|it| basis(it) == basis(any)).unwrap().kind == Kind::Consent)
}

fn covers_stage(statement: &Event, stage: Name) -> bool {
    if !statement.stages.is_empty() {
        return statement.stages.contains(&stage);
    }
    statement.by.is_empty() && statement.to.is_empty() || !parties_at(statement, stage).is_empty()
}

fn parties_at(statement: &Event, stage: Name) -> &[Name] {
    match stage {
        "use" => &statement.by,
        "forward" => &statement.to,
        _ => &[],
    }
}

pub fn transparency(history: &History, step: Step, datum: Datum, stages: &[Name]) -> Option<Verdict> {
    let told = said_before(history, step, datum, &[Kind::Declare]);
    let is_declared = |stage: &Name| told.iter().any(|it| it.covers(datum) && in_scope(&it.stages, stage));
    (!stages.iter().all(is_declared)).then(|| history.missing(!told.is_empty()))
}

pub fn minimisation(history: &History, step: Step, datum: Datum) -> Option<Verdict> {
    let said = said_before(history, step, datum, &[Kind::Register, Kind::Unregister]);
    let (mut services, mut types) = (Vec::<Name>::new(), Vec::<Name>::new());
    for event in &said {
        if event.kind == Kind::Register {
            services.extend(&event.purposes);
            types.extend(&event.types);
        } else if event.purposes.is_empty() && event.types.is_empty() {
            services.clear();
            types.clear();
        } else {
            services.retain(|service| !any_covers(&event.purposes, service));
            types.retain(|data_type| !any_covers(&event.types, data_type));
        }
    }
    let purposes = &history.events[step].purposes;
    if !any_covers(&types, datum.data_type) || purposes.iter().any(|purpose| !any_covers(&services, purpose)) {
        return Some(history.missing(!said.is_empty()));
    }
    (purposes.is_empty() && !services.contains(&"*")).then_some(Verdict::Undecidable)
}
