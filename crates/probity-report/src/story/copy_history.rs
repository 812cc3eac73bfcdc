//! When each copy came and went, found by looking at the audit's facts on both sides of an event.

use std::collections::BTreeMap;

use probity_audit::{CopyFacts, Location};
use probity_model::{Event, Kind, Mark};

use super::parts::{Ending, Provenance, Stay, Until};

/// Tells a copy from the others: the event that put it where it is, that of its collection, its ref and its place.
type CopyKey = (Mark, Mark, Option<String>, Option<String>);

pub type Stays = BTreeMap<CopyKey, Stay>;

pub fn stays(copies: Vec<CopyFacts<'_>>) -> Stays {
    let mut stays = Stays::new();
    for copy in copies {
        let (until, provenance) = (Until::of(&copy), Provenance::of(&copy));
        let Location { address, place, is_snapshot } = copy.location;
        let (address, place) = (address.map(String::from), place.map(String::from));
        let key = (copy.made, copy.collected, address.clone(), place.clone());
        let data_type = copy.data_type.to_owned();
        stays.insert(
            key,
            Stay { data_type, until, provenance, address, place, is_snapshot, began: copy.made, ended: None },
        );
    }
    stays
}

#[derive(Default)]
pub struct CopyHistory(Stays);

impl CopyHistory {
    pub fn follow(&mut self, event: &Event<'_>, before: Stays, after: &Stays) {
        for (key, stay) in before.into_iter().filter(|(key, _)| !after.contains_key(key)) {
            // A copy that has only been given its ref goes on under that.
            if stay.address.is_none()
                && after.keys().any(|other| (other.0, other.1, &other.3) == (key.0, key.1, &key.3))
            {
                continue;
            }
            let ending = match event.kind {
                Kind::Delete => Ending::Deleted,
                Kind::Anonymize => Ending::Anonymised,
                Kind::Store if stay.address.is_none() && stay.place.is_some() => Ending::Overwritten,
                Kind::Collect | Kind::Derive | Kind::Copy => Ending::Overwritten,
                _ => Ending::Moved,
            };
            self.0.insert(key, Stay { ended: Some((event.mark, ending)), ..stay });
        }
    }

    pub fn finish(mut self, still_held: Stays) -> Vec<Stay> {
        self.0.extend(still_held);
        self.0.into_values().collect()
    }
}
