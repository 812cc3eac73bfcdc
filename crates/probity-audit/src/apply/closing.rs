//! Events that close requests and delete nothing: an answer, a `cancel`, a `refuse`, and a `register` after leaving.

use probity_model::text::shortened;
use probity_model::{Event, Field, Kind};

use super::core::Core;
use crate::rules::deadline::Clock;
use crate::rules::{access_deadline, erasure_deadline};
use crate::state::{Closing, DatumId, Name, Reply, Request, Run, SubjectId, Term};

fn reply_of(event: &Event<'_>) -> Reply {
    let reason = event.get(Field::Reason).filter(|reason| !reason.trim().is_empty());
    let closing = match event.kind {
        Kind::Cancel => Closing::Cancelled,
        Kind::Refuse => Closing::Refused { reason: reason.map(|reason| shortened(reason, 2000).into_owned()) },
        Kind::Register => Closing::Reopened,
        _ => Closing::Sent,
    };
    Reply { mark: event.mark, closing, is_exact: false }
}

impl Core {
    pub(super) fn cancel_or_refuse(&mut self, event: &Event<'_>) {
        let name = event.required(Field::Subject);
        if event.required(Field::Request) == "access" {
            return self.close_access_requests(name, event);
        }
        let Some(subject) = self.state.find_subject(name) else { return };
        self.record_reply(subject, Request::Erasure, event);
        self.close_duties_to_delete(subject, Request::Erasure, event);
        self.end_erasure_bars(subject, event);
        if event.kind == Kind::Cancel {
            self.close_duties_to_delete(subject, Request::KeptCopies, event);
        }
    }

    /// Closes the duties of this kind on each datum that the event covers.
    pub(super) fn close_duties_to_delete(&mut self, subject: SubjectId, kind: Request, event: &Event<'_>) {
        if self.state.subjects[subject].requests.is_none() {
            return;
        }
        let reply = reply_of(event);
        for id in self.state.covered_data(subject, self.file.taxonomy.scope(event, Field::Type)) {
            let datum = &mut self.state.data[id];
            let Some(erasures) = &mut datum.erasures else { continue };
            if kind == Request::KeptCopies {
                erasures.free_kept();
            }
            let runs = erasures.take_open(kind);
            if let Some(requests) = self.state.subjects[subject].requests.as_mut().filter(|_| !runs.is_empty()) {
                requests.of_mut(kind).end_run(&datum.data_type, event.mark, &mut self.state.names);
            }
            let clock = Clock::of_datum(&self.file, &self.state, id);
            for run in runs {
                let duties = clock.duties_to_judge_at(kind, run, &reply);
                self.findings.add_for_each(clock.identity(), duties, |duty| {
                    erasure_deadline::closed(&clock, kind, duty, &reply)
                });
            }
        }
        self.close_bound_duties(subject, kind, &reply, event);
    }

    /// The bar ends on what the event covers, but for data that was erased with nothing kept.
    fn end_erasure_bars(&mut self, subject: SubjectId, event: &Event<'_>) {
        let state = &self.state;
        let has_kept_copies = |&id: &DatumId| {
            let Some(erasures) = &state.data[id].erasures else { return false };
            state.collections_of(id).any(|it| erasures.erasure_of(state.collections[it].origin.mark).is_some())
        };
        let mut kept = state.covered_data(subject, self.file.taxonomy.scope(event, Field::Type));
        kept.retain(has_kept_copies);
        let person = &mut self.state.subjects[subject];
        let Some(bars) = &mut person.bars else { return };
        for id in kept {
            bars.forget_erased(&self.state.data[id].data_type);
        }
        bars.cancel(event, &mut self.state.names);
        // In a partial log, a later deletion casts no doubt on an erasure that was called off.
        if let Some(requests) = &mut person.requests {
            let past = &mut requests.of_mut(Request::Erasure).runs;
            for (data_type, runs) in
                Vec::from_iter(self.file.taxonomy.scope(event, Field::Type).flat_map(|it| past.take_covered_by(it)))
            {
                if bars.on(Term::new(&self.file, &data_type), false).is_some() {
                    *past.entry_of(&data_type) = runs;
                }
            }
        }
        self.close_unbarred_returns(subject, event.scope(Field::Type).collect(), "the erasure was called off", event);
    }

    /// Keeps the reply for data that may yet be adopted.
    fn record_reply(&mut self, subject: SubjectId, kind: Request, event: &Event<'_>) {
        let Some(requests) = self.state.subjects[subject].requests.as_mut().filter(|_| self.state.past.is_some())
        else {
            return;
        };
        for scope in event.scope(Field::Type) {
            requests.of_mut(kind).record_reply(scope, reply_of(event), &mut self.state.names);
        }
    }

    /// Closes the access duties on every type that a forward to the subject with no ref, a `cancel` or a `refuse` covers.
    pub(super) fn close_access_requests(&mut self, name: &str, event: &Event<'_>) {
        let Some(subject) = self.state.find_subject(name) else { return };
        self.record_reply(subject, Request::Access, event);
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
        let Some(requests) = &mut self.state.subjects[subject].requests else { return };
        let log = requests.of_mut(Request::Access);
        if self.state.past.is_some() {
            log.record_reply(&data_type, Reply { is_exact: true, ..reply_of(event) }, &mut self.state.names);
        }
        if let Some(runs) = log.runs.remove(&data_type) {
            self.close_access_duties(subject, &data_type, runs, event);
        }
    }

    fn close_access_duties(&mut self, subject: SubjectId, data_type: &Name, runs: Vec<Run>, event: &Event<'_>) {
        if let Some(requests) = &mut self.state.subjects[subject].requests {
            requests.of_mut(Request::Access).end_run(data_type, event.mark, &mut self.state.names);
        }
        let (clock, reply) = (Clock::new(&self.file, &self.state.subjects[subject], data_type), reply_of(event));
        for run in runs {
            let duties = clock.duties_to_judge_at(Request::Access, run, &reply);
            self.findings.add_for_each(clock.identity(), duties, |duty| access_deadline::closed(&clock, duty, &reply));
        }
    }
}
