//! What is still held of one datum, and until when.

use probity_model::story::{HeldCopy, Until, Whereabouts};

use crate::Audit;
use crate::rules::deadline::{Clock, Due, Limit};
use crate::rules::{erasure_deadline, retention};
use crate::state::{Collection, Datum, Request};

pub fn fill(whereabouts: &mut Whereabouts, audit: &Audit, subject: &str) {
    let Some(id) = audit.state.find_datum(subject, &whereabouts.data_type) else { return };
    let (datum, clock, as_of) = (&audit.state.data[id], Clock::of_datum(&audit.file, &audit.state, id), audit.as_of());
    whereabouts.hold = clock.subject.hold_at(clock.term(), as_of);
    whereabouts.restriction = clock.subject.restriction_at(clock.term(), as_of);
    for (collection, copy) in audit.state.copies_by_age(datum) {
        let policy = collection.policy.map(|policy| &audit.file[policy]);
        whereabouts.copies.push(HeldCopy {
            location: copy.describe(),
            collected: collection.origin.mark,
            policy: policy.map(|policy| policy.clause.to_string()),
            hidden: copy.place.is_some() && policy.is_some_and(|policy| policy.store.hidden.is_some()),
            until: first_limit(&clock, datum, collection, copy.place.as_deref()),
        });
    }
}

/// When a copy of `collection` at `place` must be gone.
pub fn first_limit(clock: &Clock<'_>, datum: &Datum, collection: &Collection, place: Option<&str>) -> Until {
    // A hold or an extension can put an older duty's deadline after a newer one's.
    let duties = datum.erasures.iter().flat_map(|erasures| {
        let purges = erasures.purges.iter().filter(|purge| !purge.keep.allows_place(place));
        let age = erasures.age(collection.origin.mark);
        let runs = purges.flat_map(move |purge| purge.runs_from(age).map(|run| (purge.kind, run)));
        runs.flat_map(|(kind, run)| clock.duties(kind, run).map(move |duty| (kind, duty)))
    });
    let purges = duties.filter_map(|(kind, duty)| {
        let due = erasure_deadline::due(clock, kind, duty)?;
        Some(until(&due, if kind == Request::Erasure { "erasure request" } else { "unregistering" }))
    });
    let retention = retention::due(clock, collection).map(|due| until(&due, "retention"));
    purges.chain(retention).min().unwrap_or(Until::Unlimited)
}

fn until(due: &Due<'_>, reason: &'static str) -> Until {
    match due.limit {
        Limit::At(_) if due.is_suspended() => Until::Release,
        Limit::At(deadline) => Until::Deadline(deadline, reason),
        Limit::Manual(words) => Until::Manual(words.to_owned()),
        Limit::Unstated => Until::Manual("erasure was requested, and the policy sets no time for that".to_owned()),
    }
}
