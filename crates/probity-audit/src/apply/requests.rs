//! Events that open, extend and answer duties towards a subject or a recipient.

use probity_model::policy::Keep;
use probity_model::{Event, Field, Kind, Rule};

use crate::Audit;
use crate::checklist::Occasion;
use crate::findings::Anchor;
use crate::rules::deadline::{Clock, Moment};
use crate::rules::{access_deadline, delete_order, unmatched_request};
use crate::state::{DatumId, Duty, Origin, SubjectId};

impl Audit {
    /// The held data that an event's `subject` and `type` cover.
    fn covered_by(&self, event: &Event<'_>) -> Vec<DatumId> {
        let subject = self.state.find_subject(event.required(Field::Subject));
        subject
            .map(|subject| self.state.covered_data(subject, self.file.taxonomy.scope(event, Field::Type)))
            .unwrap_or_default()
    }

    pub(super) fn request(&mut self, event: &Event<'_>) {
        let (covered, opened) = (self.covered_by(event), Origin::of(event));
        if covered.is_empty() {
            self.findings.add(
                Anchor::stated(event, event.required(Field::Subject)),
                Some(unmatched_request::flag(event).stating(event.get(Field::Reason))),
            );
        }
        for id in covered {
            let policy = self.state.newest_policy(id);
            self.exercise.note(policy, Occasion::Requested);
            if event.kind == Kind::DeleteRequest {
                let keep = policy.map(|policy| self.file[policy].delete.keep.clone()).unwrap_or_default();
                self.state.open_purge(id, Rule::ErasureDeadline, policy, &keep, opened);
                // Every copy may already be in a kept place.
                self.remove_and_settle(id, &[], event);
            } else if let Some(policy) = policy {
                let datum = &self.state.data[id];
                let duties = &mut self.state.subjects[datum.subject].file_mut().access_duties;
                duties.entry(&datum.data_type, &mut self.state.names).push(Duty { opened, policy });
            }
        }
    }

    pub(super) fn unregister(&mut self, event: &Event<'_>) {
        if event.has(Field::Purpose) && !event.has(Field::Type) {
            return;
        }
        for id in self.covered_by(event) {
            let policy = self.state.newest_policy(id);
            self.exercise.note(policy, Occasion::Unregistered);
            if policy.is_some_and(|policy| self.file[policy].delete.after_unregister.is_some()) {
                self.state.open_purge(id, Rule::UnregisterDeadline, policy, &Keep::default(), Origin::of(event));
            }
        }
    }

    /// Only noted here. Each request looks for its extension when it is judged.
    pub(super) fn extend(&mut self, event: &Event<'_>) {
        let Some(subject) = self.state.find_subject(event.required(Field::Subject)) else { return };
        for scope in self.file.taxonomy.scope(event, Field::Type) {
            self.state.subjects[subject].file_mut().extensions.record(scope, event.mark, &mut self.state.names);
        }
        self.state.tidy_subject(subject);
    }

    /// A forward to the subject, with no ref, answers for every type that it covers.
    pub(super) fn answer_access(&mut self, name: &str, event: &Event<'_>) {
        let Some(subject) = self.state.find_subject(name) else { return };
        let open = &mut self.state.subjects[subject].file_mut().access_duties;
        let answered: Vec<_> =
            self.file.taxonomy.scope(event, Field::Type).flat_map(|scope| open.take_covered_by(scope)).collect();
        for (data_type, duties) in answered {
            self.close_access_duties(subject, &data_type, &duties, event);
        }
        self.state.tidy_subject(subject);
    }

    pub(super) fn answer_access_to_datum(&mut self, id: DatumId, event: &Event<'_>) {
        let (subject, data_type) = (self.state.data[id].subject, self.state.data[id].data_type.clone());
        let duties = self.state.subjects[subject].file_mut().access_duties.remove(&data_type);
        self.close_access_duties(subject, &data_type, &duties.unwrap_or_default(), event);
    }

    fn close_access_duties(&mut self, subject: SubjectId, data_type: &str, duties: &[Duty], event: &Event<'_>) {
        let clock = Clock { file: &self.file, subject: &self.state.subjects[subject], data_type };
        for &duty in duties {
            self.findings.add(clock.anchor(duty.opened), access_deadline::check(&clock, duty, Moment::Met(event.mark)));
        }
    }

    pub(super) fn delete_order(&mut self, event: &Event<'_>) {
        let Some(id) = self.state.find_subject(event.required(Field::Subject)) else { return };
        for (recipient, scope) in event
            .all(Field::To)
            .flat_map(|to| self.file.taxonomy.scope(event, Field::Type).map(move |scope| (to, scope)))
        {
            let (file, names) = (self.state.subjects[id].file_mut(), &mut self.state.names);
            file.orders.entry(recipient, names).insert(scope, names, event.mark);
            let Some(open) = file.order_duties.get_mut(recipient) else { continue };
            let met = open.take_covered_by(scope);
            if open.is_empty() {
                file.order_duties.remove(recipient);
            }
            for (data_type, duties) in met {
                let clock = Clock { file: &self.file, subject: &self.state.subjects[id], data_type: &data_type };
                for duty in duties {
                    let flag = delete_order::check(&clock, recipient, duty, Moment::Met(event.mark));
                    self.findings.add(clock.anchor(duty.duty.opened), flag);
                }
            }
        }
        self.state.tidy_subject(id);
    }
}
