//! The rules about what a subject said or was told: consent, declarations and registrations.

use probity_model::Verdict;

use super::history::{History, Step};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, TAXONOMY, any_covers, covers, distinct, in_scope};

/// Stands for every name that no statement mentions.
const ANY_OTHER: Name = "unmentioned";

fn said_before<'a>(history: &History<'a>, step: Step, datum: Datum, kinds: &[Kind]) -> Vec<&'a Event> {
    history.scan(0..step, kinds).into_iter().filter(|event| event.subjects == [datum.subject]).collect()
}

/// The statements before `step` that bear on a stage of `datum`.
pub fn relevant(history: &History, step: Step, datum: Datum, stage: Name) -> Vec<Step> {
    let mut steps = history.covering(0..step, &[Kind::Consent, Kind::Withdraw], datum);
    steps.retain(|&step| covers_stage(history.events[step], stage));
    steps
}

/// The verdict on each party and purpose that the event states, with the statement that decides it.
fn verdicts(
    history: &History,
    step: Step,
    datum: Datum,
    stage: Name,
    parties: &[Name],
) -> Vec<(Verdict, Option<Step>)> {
    let relevant = relevant(history, step, datum, stage);
    let named = || relevant.iter().map(|&step| history.events[step]);
    let terms = TAXONOMY.iter().map(|&(term, _)| term).filter(|_| history.file.has_taxonomy);
    let every_purpose = distinct(named().flat_map(|it| it.purposes.clone()).chain(terms).chain([ANY_OTHER]));
    let every_party = distinct(named().flat_map(|it| parties_at(it, stage).to_vec()).chain([ANY_OTHER]));
    let agrees = |purpose: &str, party: &str| {
        decisive(history, &relevant, stage, purpose, party).is_some_and(|it| history.events[it].kind == Kind::Consent)
    };
    let judge = |purposes: &[Name], parties: &[Name]| {
        let answers = |purpose: Name| Vec::from_iter(parties.iter().map(|party| agrees(purpose, party)));
        let narrower = every_purpose.iter().filter(|narrow| any_covers(purposes, narrow));
        if !purposes.iter().any(|purpose| answers(purpose).contains(&true)) {
            return Some((Verdict::Violation, decisive(history, &relevant, stage, purposes.last()?, parties.last()?)));
        }
        let may_refuse = purposes.iter().chain(narrower).any(|purpose| answers(purpose).contains(&false));
        may_refuse.then_some((Verdict::Undecidable, None))
    };
    let mut verdicts = Vec::new();
    for parties in readings(parties, &every_party) {
        for purposes in readings(&history.events[step].purposes, &every_purpose) {
            verdicts.extend(judge(purposes, parties));
        }
    }
    verdicts
}

pub fn consent(history: &History, step: Step, datum: Datum, stage: Name, parties: &[Name]) -> Option<Verdict> {
    let gravest = verdicts(history, step, datum, stage, parties).into_iter().map(|(verdict, _)| verdict).min()?;
    let has_spoken = !said_before(history, step, datum, &[Kind::Consent, Kind::Withdraw]).is_empty();
    Some(if gravest == Verdict::Violation { history.missing(has_spoken) } else { gravest })
}

/// If some party and purpose surely has no consent, the withdrawal, if any, that took it from the first such.
pub fn refusal(history: &History, step: Step, datum: Datum, stage: Name, parties: &[Name]) -> Option<Option<Step>> {
    let mut all = verdicts(history, step, datum, stage, parties).into_iter();
    all.find(|&(verdict, _)| verdict == Verdict::Violation).map(|(_, withdrawal)| withdrawal)
}

/// For each value to judge, what it may be: itself if it is stated, and otherwise anything.
fn readings<'a>(stated: &'a [Name], anything: &'a [Name]) -> Vec<&'a [Name]> {
    if stated.is_empty() { vec![anything] } else { stated.chunks(1).collect() }
}

/// Of the `relevant` statements, the latest consent that still stands, or else the latest withdrawal.
pub fn decisive(history: &History, relevant: &[Step], stage: Name, purpose: &str, party: &str) -> Option<Step> {
    let covers_act = |it: &Event| in_scope(&it.purposes, purpose) && in_scope(parties_at(it, stage), party);
    let covering = Vec::from_iter(relevant.iter().copied().filter(|&step| covers_act(history.events[step])));
    let stands = |&given: &Step| {
        history.events[given].kind == Kind::Consent && !covering.iter().any(|&later| takes_back(history, later, given))
    };
    covering.iter().copied().rfind(stands).or(covering.last().copied())
}

/// Whether `later` is a withdrawal, after `given`, of a basis that covers that one's.
pub fn takes_back(history: &History, later: Step, given: Step) -> bool {
    let basis = |step: Step| history.events[step].basis.unwrap_or("consent");
    later > given && history.events[later].kind == Kind::Withdraw && covers(basis(later), basis(given))
}

pub fn covers_stage(statement: &Event, stage: Name) -> bool {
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

/// The services and types that the subject is registered with.
pub fn registration(history: &History, step: Step, subject: Name) -> (Vec<Name>, Vec<Name>) {
    let said = said_before(history, step, Datum { subject, data_type: "*" }, &[Kind::Register, Kind::Unregister]);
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
    (services, types)
}

pub fn minimisation(history: &History, step: Step, datum: Datum) -> Option<Verdict> {
    let said = said_before(history, step, datum, &[Kind::Register, Kind::Unregister]);
    let (services, types) = registration(history, step, datum.subject);
    let purposes = &history.events[step].purposes;
    if !any_covers(&types, datum.data_type) || purposes.iter().any(|purpose| !any_covers(&services, purpose)) {
        return Some(history.missing(!said.is_empty()));
    }
    (purposes.is_empty() && !services.contains(&"*")).then_some(Verdict::Undecidable)
}
