//! Events that open and extend duties towards a subject, and that meet those towards a recipient.

use probity_model::{Event, Field, Kind, Rule};

use super::core::Core;
use crate::coverage::Occasion;
use crate::findings::Anchor;
use crate::rules::deadline::{Clock, Moment};
use crate::rules::{delete_order, near_miss, unmatched_request};
use crate::state::{DatumId, Origin, Request, Run, SubjectId};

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
        if self.open_duties(subject, event, kind) {
            return;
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
        self.open_duties(subject, event, Request::Unregister);
    }

    /// Opens a duty for each datum that a request covers. Returns whether there is any.
    fn open_duties(&mut self, subject: SubjectId, event: &Event<'_>, kind: Request) -> bool {
        let (covers_own_types, has_bonds) =
            (self.covers_held_data(Some(subject), event), self.state.subjects[subject].has_bonds);
        if covers_own_types || has_bonds || self.state.past.is_some() {
            self.log_request(subject, event, kind);
        }
        let covers_bonds = has_bonds && kind != Request::Access && self.open_bound_duties(subject, event, kind);
        covers_own_types || covers_bonds
    }

    /// Logs a request, which joins the runs that its data have, and starts one for each datum that has none.
    fn log_request(&mut self, subject: SubjectId, event: &Event<'_>, kind: Request) {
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
        self.coverage.note(run.policy, Occasion::of_request(kind));
        let outlives_the_datum =
            kind == Request::Access || kind == Request::Erasure && self.is_partial && !self.is_preexisting;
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
        } else if kind == Request::Unregister && self.opens_duty(kind, run.policy) {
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

    /// A `pause` or a `resume`, which is likewise only noted.
    pub(super) fn pause(&mut self, event: &Event<'_>) {
        let Some(subject) = self.state.find_subject(event.required(Field::Subject)) else { return };
        let pauses = self.state.subjects[subject].details_mut().pauses.get_or_insert_default();
        let history = if event.kind == Kind::Pause { &mut pauses.on } else { &mut pauses.off };
        for scope in event.scope(Field::Type) {
            history.record(scope, event.mark, &mut self.state.names);
        }
        self.state.tidy_subject(subject);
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
                let clock = Clock::new(&self.file, &self.state.subjects[id], &data_type);
                for duty in duties {
                    let flag = delete_order::check(&clock, recipient, duty, Moment::Met(event.mark));
                    self.findings.add(clock.anchor(duty.duty.opened), flag);
                }
            }
        }
        self.state.tidy_subject(id);
    }
}
