//! Events that change what is permitted for a subject: consent, notices, holds and the like.

use std::collections::BTreeSet;

use probity_model::name::EVERYTHING;
use probity_model::text::shortened;
use probity_model::{Event, Field, Kind, Stage, Time};

use crate::Audit;
use crate::findings::Anchor;
use crate::rules::break_glass;
use crate::state::consents::Statement;
use crate::state::{Emergency, NameMap, Registration};

impl Audit {
    pub(super) fn consent(&mut self, event: &Event<'_>) {
        if self.needs.consent.is_empty() {
            return;
        }
        let subject = self.state.subject_or_new(event.required(Field::Subject));
        if event.kind == Kind::Withdraw {
            self.state.unusual.set(subject, true);
        }
        let (consents, names) = (&mut self.state.subjects[subject].consents, &mut self.state.names);
        consents.has_statement = true;
        let basis = names.intern(event.get(Field::Basis).unwrap_or("consent"));
        for &stage in self.needs.consent.iter().filter(|&&stage| speaks_of(event, stage)) {
            let statement =
                Statement { mark: event.mark, basis: basis.clone(), stage, is_consent: event.kind == Kind::Consent };
            // Nested `for_each` spares these flattened iterators the state that `for` makes them keep.
            let (taxonomy, parties) = (&self.file.taxonomy, stage.party_field().map(|field| event.scope(field)));
            let anyone = parties.is_none().then_some(EVERYTHING);
            parties.into_iter().flatten().chain(anyone).for_each(|party| {
                taxonomy.scope(event, Field::Type).for_each(|data_type| {
                    taxonomy.scope(event, Field::Purpose).for_each(|purpose| {
                        consents.record([data_type, purpose, party], statement.clone(), names);
                    });
                });
            });
        }
    }

    pub(super) fn declare(&mut self, event: &Event<'_>) {
        if !self.needs.declarations {
            return;
        }
        let subject = self.state.subject_or_new(event.required(Field::Subject));
        let stages = Stage::ALL.into_iter().filter(|&stage| speaks_of(event, stage));
        let stages = stages.fold(0, |bits, stage| bits | 1 << stage as u8);
        for scope in self.file.taxonomy.scope(event, Field::Type) {
            *self.state.subjects[subject].file_mut().declared.entry(scope, &mut self.state.names) |= stages;
        }
    }

    pub(super) fn change_registration(&mut self, event: &Event<'_>) {
        if !self.needs.registrations {
            return;
        }
        let subject = self.state.subject_or_new(event.required(Field::Subject));
        let blank =
            || Registration { services: NameMap::default(), types: NameMap::default(), last_change: event.mark };
        let registration = self.state.subjects[subject].file_mut().registration.get_or_insert_with(blank);
        registration.last_change = event.mark;
        let leaves_all = !event.has(Field::Purpose) && !event.has(Field::Type);
        for (set, field) in [(&mut registration.services, Field::Purpose), (&mut registration.types, Field::Type)] {
            for name in event.all(field).chain(leaves_all.then_some(EVERYTHING)) {
                match event.kind {
                    Kind::Register => set.insert(name, &mut self.state.names, ()),
                    _ => self.file.taxonomy.spread(name).for_each(|scope| drop(set.take_covered_by(scope))),
                }
            }
        }
    }

    pub(super) fn switch(&mut self, event: &Event<'_>) {
        let subject = self.state.subject_or_new(event.required(Field::Subject));
        self.state.subjects[subject].has_switch = true;
        self.state.unusual.set(subject, true);
        let file = self.state.subjects[subject].file_mut();
        let history = match event.kind {
            Kind::Restrict => &mut file.restriction.on,
            Kind::Unrestrict => &mut file.restriction.off,
            Kind::Hold => &mut file.hold.on,
            _ => &mut file.hold.off,
        };
        for scope in self.file.taxonomy.scope(event, Field::Type) {
            history.record(scope, event.mark, &mut self.state.names);
        }
        self.state.tidy_subject(subject);
    }

    pub(super) fn break_glass(&mut self, event: &Event<'_>) {
        let declared =
            self.file.break_glass.iter().enumerate().find(|(_, terms)| terms.kind == event.required(Field::Kind));
        let reason = event.get(Field::Reason).filter(|reason| !reason.is_empty());
        let reason = reason.map(|reason| self.state.names.intern(&shortened(reason, 300)));
        let mut anchor = Anchor::stated(event, "");
        for name in event.all(Field::Subject).collect::<BTreeSet<_>>() {
            anchor.subject = Some(name);
            self.findings.add(anchor, Some(break_glass::flag(event, declared.map(|(_, terms)| terms))));
            let Some((kind, terms)) = declared else { continue };
            let until = terms.window.map_or(Time::MAX, |window| self.file.calendar.add(event.mark.time, window));
            let subject = self.state.subject_or_new(name);
            for scope in self.file.taxonomy.scope(event, Field::Type) {
                let open = self.state.subjects[subject].file_mut().emergencies.entry(scope, &mut self.state.names);
                open.retain(|other| other.kind != kind || other.until > until);
                open.push(Emergency { kind, opened: event.mark, until, reason: reason.clone() });
            }
        }
    }
}

/// Whether a statement covers `stage`. With no `stage` field, `by` implies use and `to` forward.
fn speaks_of(event: &Event<'_>, stage: Stage) -> bool {
    if event.has(Field::Stage) {
        return event.all(Field::Stage).any(|name| name == stage.name());
    }
    let names_a_party = event.has(Field::By) || event.has(Field::To);
    !names_a_party || stage.party_field().is_some_and(|field| event.has(field))
}
