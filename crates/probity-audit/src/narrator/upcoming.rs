//! The deadlines ahead that are not yet findings: those of retention and of storage reviews.

use probity_model::{Deadline, Rule};

use crate::Audit;
use crate::rules::deadline::Clock;
use crate::rules::{retention, storage_review};

/// The first `most`, soonest first.
pub fn soonest(audit: &Audit, most: usize) -> Vec<Deadline> {
    let (file, state, as_of) = (&audit.file, &audit.state, audit.as_of());
    let retentions = state.collections.values().filter_map(|collection| {
        let clock = Clock::of_datum(file, state, collection.datum);
        let time = retention::due(&clock, collection)?.ahead_of(as_of)?;
        Some((time, collection.origin.mark, Rule::Retention, &state.data[collection.datum]))
    });
    let reviews = state.data.values().filter_map(|datum| {
        let time = storage_review::next_close(file, datum).filter(|&closes| closes >= as_of)?;
        Some((time, datum.began.mark, Rule::StorageReview, datum))
    });
    let mut all: Vec<_> = retentions.chain(reviews).filter(|&(_, _, rule, _)| !file.rules_off.contains(rule)).collect();
    all.sort_unstable_by_key(|&(time, mark, rule, _)| (time, mark, rule));
    all.into_iter()
        .take(most)
        .map(|(time, mark, rule, datum)| {
            let (subject, data_type) = (state.subjects[datum.subject].name.to_string(), datum.data_type.to_string());
            Deadline { time, mark, rule, subject, data_type }
        })
        .collect()
}
