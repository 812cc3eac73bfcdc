//! The findings on data still held and duties still open, at one instant.

use probity_model::Time;

use crate::facts::Facts;
use crate::findings::Findings;
use crate::monitor::Subjects;
use crate::rules::deadline::{Clock, Moment};
use crate::rules::{self, access_deadline, data_returned, delete_order, erasure_deadline};
use crate::state::{CopyView, Datum, Duty, Request, State};

pub fn judge(subjects: &Subjects, now: Time, Facts { file, state }: Facts<'_>, findings: &mut Findings) {
    match subjects {
        // In the order of memory, which is much faster.
        Subjects::All => {
            for datum in state.data.values() {
                let clock = Clock::new(file, &state.subjects[datum.subject], &datum.data_type);
                judge_holding(&clock, state, datum, now, findings);
            }
            for subject in state.subjects.values() {
                judge_duties(Clock::new(file, subject, ""), now, findings);
            }
        }
        Subjects::Only(names) => {
            for subject in names.iter().filter_map(|name| state.find_subject(name)).map(|id| &state.subjects[id]) {
                for (data_type, &id) in subject.held.iter() {
                    judge_holding(&Clock::new(file, subject, data_type), state, &state.data[id], now, findings);
                }
                judge_duties(Clock::new(file, subject, ""), now, findings);
            }
        }
    }
    for finding in &mut findings.list {
        finding.is_open = true;
    }
}

fn judge_holding(clock: &Clock<'_>, state: &State, datum: &Datum, now: Time, findings: &mut Findings) {
    let copies = state.copies_by_age(datum);
    for held in copies.chunk_by(|a, b| a.collection.origin.mark == b.collection.origin.mark) {
        rules::while_collection_held(clock, held, now, findings);
    }
    if let Some(erasures) = &datum.erasures {
        for purge in erasures.purges.iter().filter(|purge| !purge.open.is_empty()) {
            let mut outside = copies.clone();
            outside.retain(|copy| !purge.keep.allows_place(copy.place));
            let age = |copy: &CopyView<'_>| erasures.age(copy.collection.origin.mark);
            outside.sort_by_key(age);
            let duties = purge.open.iter().flat_map(|&run| clock.duties(purge.kind, run));
            findings.add_for_each(clock.identity(), duties, |duty| {
                let left = &outside[..outside.partition_point(|copy| age(copy) <= duty.opened.mark)];
                erasure_deadline::open(clock, purge.kind, duty, left, now)
            });
        }
        for bound in &erasures.bound {
            let Some(policy) = bound.policy else { continue };
            let (clock, mut left) = (Clock { bound_by: &bound.types, ..*clock }, copies.clone());
            left.retain(|copy| bound.awaits(copy.collection.origin.mark, copy.place));
            let flag = erasure_deadline::open(&clock, bound.kind, Duty { opened: bound.opened, policy }, &left, now);
            findings.add(clock.anchor(bound.opened), flag);
        }
        if let Some(duty) = &erasures.returned {
            let flag = data_returned::check(clock.file, duty, Moment::Open(now), "it was still held");
            findings.add(clock.anchor(duty.opened), flag);
        }
    }
    rules::while_datum_held(clock, datum, now, findings);
}

/// The duties that do not depend on the data being held.
fn judge_duties(clock: Clock<'_>, now: Time, findings: &mut Findings) {
    for (data_type, runs) in clock.subject.requests.iter().flat_map(|requests| requests.of(Request::Access).runs.iter())
    {
        let clock = Clock { data_type, ..clock };
        let duties = runs.iter().flat_map(|&run| clock.duties(Request::Access, run));
        findings.add_for_each(clock.identity(), duties, |duty| access_deadline::open(&clock, duty, now));
    }
    let Some(details) = clock.subject.details() else { return };
    for (recipient, by_type) in details.order_duties.iter() {
        for (data_type, duties) in by_type.iter() {
            let clock = Clock { data_type, ..clock };
            for &duty in duties {
                findings.add(
                    clock.anchor(duty.duty.opened),
                    delete_order::check(&clock, recipient, duty, Moment::Open(now)),
                );
            }
        }
    }
}
