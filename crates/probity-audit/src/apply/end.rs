//! What is still open at the instant judged.

use probity_model::{Rule, Time};

use crate::Audit;
use crate::findings::Findings;
use crate::rules::deadline::{Clock, Moment};
use crate::rules::{access_deadline, data_returned, delete_order, erasure_deadline, retention, storage_review};
use crate::state::{Collection, Datum, Request, State};

impl Audit {
    pub(crate) fn judge_what_is_open(&mut self, as_of: Time) {
        for datum in self.state.data.values() {
            let clock =
                Clock { file: &self.file, subject: &self.state.subjects[datum.subject], data_type: &datum.data_type };
            judge_holding(&clock, &self.state, datum, as_of, &mut self.findings);
        }
        for subject in self.state.subjects.values() {
            judge_duties(Clock { file: &self.file, subject, data_type: "" }, as_of, &mut self.findings);
        }
    }
}

fn judge_holding(clock: &Clock<'_>, state: &State, datum: &Datum, as_of: Time, findings: &mut Findings) {
    let copies = state.copies_by_age(datum);
    for held in copies.chunk_by(|(a, _), (b, _)| a.origin.mark == b.origin.mark) {
        let collection = held[0].0;
        findings.add(clock.anchor(collection.origin), retention::still_held(clock, held, as_of));
        if let Some(deadline) = retention::due(clock, collection).and_then(|due| due.ahead_of(as_of)) {
            findings.expect(clock.anchor(collection.origin), Rule::Retention, deadline);
        }
    }
    if let Some(erasures) = &datum.erasures {
        for purge in erasures.purges.iter().filter(|purge| !purge.open.is_empty()) {
            let mut outside = copies.clone();
            outside.retain(|(_, copy)| !purge.keep.allows_place(copy.place.as_deref()));
            let age = |collection: &Collection| erasures.age(collection.origin.mark);
            outside.sort_by_key(|(collection, _)| age(collection));
            let duties = purge.open.iter().flat_map(|&run| clock.duties(purge.kind, run));
            findings.add_for_each(clock, duties, |duty| {
                let left = &outside[..outside.partition_point(|(collection, _)| age(collection) <= duty.opened.mark)];
                erasure_deadline::open(clock, purge.kind, duty, left, as_of)
            });
        }
        if let Some(duty) = &erasures.returned {
            let flag = data_returned::check(clock.file, duty, Moment::Open(as_of), "it was still held");
            findings.add(clock.anchor(duty.opened), flag);
        }
    }
    findings.add(clock.anchor(datum.began), storage_review::missed(clock.file, datum, as_of));
    if let Some(deadline) = storage_review::next_close(clock.file, datum).filter(|&closes| closes >= as_of) {
        findings.expect(clock.anchor(datum.began), Rule::StorageReview, deadline);
    }
}

/// The duties that do not depend on the data being held.
fn judge_duties(clock: Clock<'_>, as_of: Time, findings: &mut Findings) {
    for (data_type, runs) in clock.subject.requests.iter().flat_map(|requests| requests.of(Request::Access).runs.iter())
    {
        let clock = Clock { data_type, ..clock };
        let duties = runs.iter().flat_map(|&run| clock.duties(Request::Access, run));
        findings.add_for_each(&clock, duties, |duty| access_deadline::check(&clock, duty, Moment::Open(as_of)));
    }
    let Some(file) = clock.subject.file() else { return };
    for (recipient, by_type) in file.order_duties.iter() {
        for (data_type, duties) in by_type.iter() {
            let clock = Clock { data_type, ..clock };
            for &duty in duties {
                findings.add(
                    clock.anchor(duty.duty.opened),
                    delete_order::check(&clock, recipient, duty, Moment::Open(as_of)),
                );
            }
        }
    }
}
