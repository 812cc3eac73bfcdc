//! When each copy came and went, found by looking at the audit's facts on both sides of an event.

use std::collections::BTreeMap;

use probity_audit::CopyFacts;
use probity_model::{Event, Kind, Mark};

use super::parts::{Ending, Stay, Until};

/// By the event that began each, since an event makes or moves at most one copy.
pub type Snapshot = BTreeMap<Mark, Stay>;

pub fn snapshot(copies: Vec<CopyFacts<'_>>) -> Snapshot {
    let stay = |copy: CopyFacts<'_>| Stay {
        data_type: copy.data_type.to_owned(),
        until: Until::of(&copy),
        address: copy.location.address.map(String::from),
        place: copy.location.place.map(String::from),
        began: copy.made,
        ended: None,
    };
    copies.into_iter().map(|copy| (copy.made, stay(copy))).collect()
}

#[derive(Default)]
pub struct CopyHistory(Snapshot);

impl CopyHistory {
    pub fn follow(&mut self, event: &Event<'_>, before: Snapshot, after: &Snapshot) {
        for (began, stay) in before.into_iter().filter(|(began, _)| !after.contains_key(began)) {
            let ending = match event.kind {
                Kind::Delete => Ending::Deleted,
                Kind::Anonymize => Ending::Anonymised,
                Kind::Store if stay.address.is_some() || stay.place.is_none() => Ending::Moved,
                _ => Ending::Overwritten,
            };
            self.0.insert(began, Stay { ended: Some((event.mark, ending)), ..stay });
        }
    }

    pub fn finish(mut self, still_held: Snapshot) -> Vec<Stay> {
        self.0.extend(still_held);
        self.0.into_values().collect()
    }
}
