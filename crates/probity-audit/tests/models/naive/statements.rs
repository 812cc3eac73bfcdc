//! The rules about what a subject was told or signed up for: declarations and registrations.

use probity_model::Verdict;

use super::history::{History, Step};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, any_covers, in_scope};

pub fn said_before<'a>(history: &History<'a>, step: Step, datum: Datum, kinds: &[Kind]) -> Vec<&'a Event> {
    history.scan(0..step, kinds).into_iter().filter(|event| event.subjects == [datum.subject]).collect()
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
