//! Events that change what is permitted for a subject: consent, notices, holds and the like.

use crate::rules::deadline::Clock;
use crate::rules::inactivity;
use std::collections::BTreeSet;

use probity_model::name::{EVERYTHING, covers};
use probity_model::text::shortened;
use probity_model::{Event, Field, Kind, Mark, Stage, Time, is_bare_date};

use super::core::Core;
use crate::state::consents::{Graces, Statement};
use crate::state::{Emergency, Name, NameMap, Registration, Request};

impl Core {
    pub(super) fn consent(&mut self, event: &Event<'_>) {
        let is_consent = event.kind == Kind::Consent;
        let is_doubted = !is_consent && self.note_near_miss(event);
        let subject = self.state.subject_or_new(event.required(Field::Subject));
        let until = self.read_time(event, Field::Until).map(|until| match is_bare_date(event.required(Field::Until)) {
            true => self.file.calendar.end_of_day(until),
            false => until,
        });
        if !is_consent || until.is_some() {
            self.state.has_exceptions.set(subject, true);
        }
        let (consents, names) = (&mut self.state.subjects[subject].consents, &mut self.state.names);
        let statement = Statement {
            mark: event.mark,
            stages: 0,
            is_consent,
            is_doubted,
            was_consent: is_consent,
            basis: event.get(Field::Basis).map_or(Name::CONSENT, |basis| names.intern(basis)),
            until: until.map(Box::new),
        };
        let is_past_every_grace = |withdrawn: Mark| {
            self.needs
                .graces
                .iter()
                .flatten()
                .all(|&grace| self.file.calendar.add(withdrawn.time, grace) < event.mark.time)
        };
        let graces: Graces<'_> = if self.needs.graces.is_some() { Some(&is_past_every_grace) } else { None };
        let mut record = |stages: u8, party: &str| {
            for data_type in event.scope(Field::Type) {
                for purpose in event.scope(Field::Purpose) {
                    consents.record(
                        [data_type, purpose, party],
                        Statement { stages, ..statement.clone() },
                        graces,
                        names,
                    );
                }
            }
        };
        // `by` limits only the stage of use, and `to` only that of forwarding.
        let mut for_anyone = stages_of(event);
        for (stage, field) in [(1 << Stage::Use as u8, Field::By), (1 << Stage::Forward as u8, Field::To)] {
            if for_anyone & stage != 0 && event.has(field) {
                for_anyone &= !stage;
                for party in event.all(field) {
                    record(stage, party);
                }
            }
        }
        if for_anyone != 0 {
            record(for_anyone, EVERYTHING);
        }
        if is_consent && covers("consent", &statement.basis) {
            self.come_back(subject, event);
        }
    }

    pub(super) fn declare(&mut self, event: &Event<'_>) {
        if !self.needs.declarations {
            return;
        }
        let subject = self.state.subject_or_new(event.required(Field::Subject));
        let stages = stages_of(event);
        for scope in event.scope(Field::Type) {
            *self.state.subjects[subject].details_mut().declared.entry(scope, &mut self.state.names) |= stages;
        }
    }

    pub(super) fn register(&mut self, event: &Event<'_>) {
        self.change_registration(event);
        if let Some(subject) = self.state.find_subject(event.required(Field::Subject)) {
            self.close_duties_to_delete(subject, Request::Unregister, event);
            self.come_back(subject, event);
        }
    }

    /// Starts the clock of inactivity again, for each datum that is not overdue.
    pub(super) fn active(&mut self, event: &Event<'_>) {
        if !self.needs.activity {
            return;
        }
        let name = event.required(Field::Subject);
        if let Some(past) = &mut self.state.past {
            past.note_active(name, event.mark);
        }
        let Some(subject) = self.state.find_subject(name) else { return };
        for (data_type, &id) in self.state.subjects[subject].held.iter() {
            let (clock, datum) =
                (Clock::new(&self.file, &self.state.subjects[subject], data_type), &mut self.state.data[id]);
            if inactivity::can_restart(&clock, datum, event.mark.time) {
                datum.details_mut().active = Some((event.mark.time, event.mark));
            }
        }
    }

    pub(super) fn change_registration(&mut self, event: &Event<'_>) {
        if !self.needs.registrations {
            return;
        }
        let subject = self.state.subject_or_new(event.required(Field::Subject));
        let blank =
            || Registration { services: NameMap::default(), types: NameMap::default(), last_change: event.mark };
        let registration = self.state.subjects[subject].details_mut().registration.get_or_insert_with(blank);
        registration.last_change = event.mark;
        let leaves_all = !event.has(Field::Purpose) && !event.has(Field::Type);
        for (set, field) in [(&mut registration.services, Field::Purpose), (&mut registration.types, Field::Type)] {
            for name in event.all(field).chain(leaves_all.then_some(EVERYTHING)) {
                match event.kind {
                    Kind::Register => set.insert(name, &mut self.state.names, ()),
                    _ => {
                        for scope in self.file.taxonomy.spread(name) {
                            set.take_covered_by(scope);
                        }
                    }
                }
            }
        }
    }

    pub(super) fn switch(&mut self, event: &Event<'_>) {
        if matches!(event.kind, Kind::Restrict | Kind::Hold) {
            self.note_near_miss(event);
        }
        let subject = self.state.subject_or_new(event.required(Field::Subject));
        self.state.subjects[subject].has_switch = true;
        self.state.has_exceptions.set(subject, true);
        let details = self.state.subjects[subject].details_mut();
        let history = match event.kind {
            Kind::Restrict => &mut details.restriction.on,
            Kind::Unrestrict => &mut details.restriction.off,
            Kind::Hold => &mut details.holds.get_or_insert_default().switch.on,
            _ => &mut details.holds.get_or_insert_default().switch.off,
        };
        for scope in event.scope(Field::Type) {
            history.record(scope, event.mark, &mut self.state.names);
        }
        self.state.tidy_subject(subject);
    }

    pub(super) fn break_glass(&mut self, event: &Event<'_>) {
        let mut declared = self.file.break_glass.iter().enumerate();
        let Some((kind, terms)) = declared.find(|(_, terms)| terms.kind == event.required(Field::Kind)) else { return };
        let reason = event.get(Field::Reason).filter(|reason| !reason.is_empty());
        let reason = reason.map(|reason| self.state.names.intern(&shortened(reason, 300)));
        let until = terms.window.map_or(Time::MAX, |window| self.file.calendar.add(event.mark.time, window));
        for name in event.all(Field::Subject).collect::<BTreeSet<_>>() {
            let subject = self.state.subject_or_new(name);
            for scope in event.scope(Field::Type) {
                let open = self.state.subjects[subject].details_mut().emergencies.entry(scope, &mut self.state.names);
                open.retain(|other| other.kind != kind || other.until > until);
                open.push(Emergency { kind, opened: event.mark, until, reason: reason.clone() });
            }
        }
    }
}

/// A bit for each stage that a statement covers. With no `stage` field, `by` implies use and `to` forward.
fn stages_of(event: &Event<'_>) -> u8 {
    let named = event.all(Field::Stage).filter_map(Stage::from_name).fold(0, |bits, stage| bits | 1 << stage as u8);
    let implied =
        u8::from(event.has(Field::By)) << Stage::Use as u8 | u8::from(event.has(Field::To)) << Stage::Forward as u8;
    match (named, implied) {
        (0, 0) => (1 << Stage::ALL.len()) - 1,
        (0, implied) => implied,
        (named, _) => named,
    }
}
