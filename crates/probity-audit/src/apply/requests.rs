//! Events that open, extend and answer duties towards a subject or a recipient.

use probity_model::{Event, Field, Rule};

use super::core::Core;
use crate::coverage::Occasion;
use crate::findings::Anchor;
use crate::rules::deadline::{Clock, Moment};
use crate::rules::{access_deadline, delete_order, near_miss, unmatched_request};
use crate::state::{DatumId, Name, Origin, Request, Run, SubjectId};

impl Core {
    /// Whether an event's `type` covers any data that is held on `subject`.
    pub(super) fn covers_held_data(&self, subject: Option<SubjectId>, event: &Event<'_>) -> bool {
        let Some(subject) = subject else { return false };
        self.file.taxonomy.scope(event, Field::Type).any(|scope| self.state.subjects[subject].held.mentions(scope))
    }

    pub(super) fn request(&mut self, event: &Event<'_>, kind: Request) {
        // An access request that misses its subject changes nothing later, so one finding tells all.
        let is_told_once = kind == Request::Access && !self.file.rules_off.contains(Rule::UnmatchedRequest);
        let meant = if is_told_once { near_miss::subject_meant(event, &self.state) } else { None };
        let meant = meant.map(|subject| subject.name.clone());
        if meant.is_none() {
            self.note_near_miss(event);
        }
        let name = event.required(Field::Subject);
        let subject = self.state.subject_or_new(name);
        if kind == Request::Erasure {
            self.state.subjects[subject].bars.get_or_insert_default().bar(kind, event, &mut self.state.names);
        }
        if self.covers_held_data(Some(subject), event) {
            return self.open_duties(subject, event, kind);
        }
        let flag = unmatched_request::flag(event, meant.as_deref()).stating(event.get(Field::Reason));
        self.findings.add(Anchor::stated(event, name), Some(flag));
        self.state.tidy_subject(subject);
    }

    pub(super) fn unregister(&mut self, event: &Event<'_>) {
        self.note_near_miss(event);
        self.change_registration(event);
        if event.has(Field::Purpose) && !event.has(Field::Type) || !self.needs.unregistering {
            return;
        }
        let subject = self.state.subject_or_new(event.required(Field::Subject));
        let bars = self.state.subjects[subject].bars.get_or_insert_default();
        bars.bar(Request::Unregister, event, &mut self.state.names);
        if self.covers_held_data(Some(subject), event) {
            self.open_duties(subject, event, Request::Unregister);
        }
    }

    /// Logs a request, which joins the runs that its data have, and starts one for each datum that has none.
    fn open_duties(&mut self, subject: SubjectId, event: &Event<'_>, kind: Request) {
        let (person, names) = (&mut self.state.subjects[subject], &mut self.state.names);
        let (log, request) = (person.requests.get_or_insert_default().of_mut(kind), Origin::of(event));
        for scope in event.scope(Field::Type) {
            log.record(scope, request, names);
        }
        for id in log.take_without_run(&person.held, self.file.taxonomy.scope(event, Field::Type), names) {
            self.start_run(id, event, kind);
        }
    }

    fn start_run(&mut self, id: DatumId, event: &Event<'_>, kind: Request) {
        let run = Run { policy: self.state.newest_policy(id), from: event.mark, until: None };
        let terms = run.policy.map(|policy| &self.file[policy].delete);
        self.coverage
            .note(run.policy, if kind == Request::Unregister { Occasion::Unregistered } else { Occasion::Requested });
        let outlives_the_datum = kind == Request::Access || kind == Request::Erasure && self.is_partial;
        let datum = &self.state.data[id];
        if outlives_the_datum
            && run.policy.is_some()
            && let Some(requests) = &mut self.state.subjects[datum.subject].requests
        {
            requests.of_mut(kind).runs.entry(&datum.data_type, &mut self.state.names).push(run);
        }
        if kind == Request::Erasure {
            self.state.open_purge(id, kind, run, &self.file);
            // Every copy may already be in a kept place.
            self.remove_and_settle(id, &[], event);
        } else if kind == Request::Unregister && terms.is_some_and(|terms| terms.after_unregister.is_some()) {
            self.state.open_purge(id, kind, run, &self.file);
        }
    }

    /// Only noted here. Each request looks for its extension when it is judged.
    pub(super) fn extend(&mut self, event: &Event<'_>) {
        let Some(subject) = self.state.find_subject(event.required(Field::Subject)) else { return };
        for scope in event.scope(Field::Type) {
            self.state.subjects[subject].details_mut().extensions.record(scope, event.mark, &mut self.state.names);
        }
        self.state.tidy_subject(subject);
    }

    /// A forward to the subject, with no ref, answers for every type that it covers.
    pub(super) fn answer_access(&mut self, name: &str, event: &Event<'_>) {
        let Some(subject) = self.state.find_subject(name) else { return };
        let Some(requests) = &mut self.state.subjects[subject].requests else { return };
        let open = &mut requests.of_mut(Request::Access).runs;
        let answered: Vec<_> =
            self.file.taxonomy.scope(event, Field::Type).flat_map(|scope| open.take_covered_by(scope)).collect();
        for (data_type, runs) in answered {
            self.close_access_duties(subject, &data_type, runs, event);
        }
        self.state.tidy_subject(subject);
    }

    pub(super) fn answer_access_to_datum(&mut self, id: DatumId, event: &Event<'_>) {
        let (subject, data_type) = (self.state.data[id].subject, self.state.data[id].data_type.clone());
        if let Some(requests) = &mut self.state.subjects[subject].requests
            && let Some(runs) = requests.of_mut(Request::Access).runs.remove(&data_type)
        {
            self.close_access_duties(subject, &data_type, runs, event);
        }
    }

    fn close_access_duties(&mut self, subject: SubjectId, data_type: &Name, runs: Vec<Run>, event: &Event<'_>) {
        if let Some(requests) = &mut self.state.subjects[subject].requests {
            requests.of_mut(Request::Access).end_run(data_type, event.mark, &mut self.state.names);
        }
        let clock = Clock { file: &self.file, subject: &self.state.subjects[subject], data_type };
        for run in runs {
            let duties = clock.duties_that_may_be_late(Request::Access, run, event.mark.time);
            self.findings.add_for_each(clock.identity(), duties, |duty| {
                access_deadline::check(&clock, duty, Moment::Met(event.mark))
            });
        }
    }

    pub(super) fn delete_order(&mut self, event: &Event<'_>) {
        let Some(id) = self.state.find_subject(event.required(Field::Subject)) else { return };
        for recipient in event.all(Field::To) {
            let (details, names) = (self.state.subjects[id].details_mut(), &mut self.state.names);
            for scope in event.scope(Field::Type) {
                details.orders.entry(recipient, names).insert(scope, names, event.mark);
            }
            let Some(open) = details.order_duties.get_mut(recipient) else { continue };
            let met: Vec<_> =
                self.file.taxonomy.scope(event, Field::Type).flat_map(|scope| open.take_covered_by(scope)).collect();
            if open.is_empty() {
                details.order_duties.remove(recipient);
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
