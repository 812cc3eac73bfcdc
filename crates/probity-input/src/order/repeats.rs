//! Drops events that were delivered more than once.

use foldhash::{HashMap, HashSet};
use probity_model::text::counted;
use probity_model::{Event, Field, Mark, Time};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

/// An id is compared with at least this many before it, to warn of its reuse.
const IDS_REMEMBERED: usize = 100_000;

#[derive(Default, Serialize, Deserialize)]
pub struct Repeats {
    /// A repeat has the same time, so only the current instant's events need be known.
    instant: Option<Time>,
    contents: HashSet<u64>,
    /// The newer and the older generation of ids, each with the log and line that had it.
    ids: [HashMap<u64, (u32, u64)>; 2],
    pub count: u64,
    pub reuses: Reuses,
}

/// The events that have the id of an earlier one, but other content.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Reuses {
    count: u64,
    /// With the log and line of that earlier one.
    first: Option<(Mark, (u32, u64))>,
}

impl Repeats {
    #[inline]
    pub fn is_repeat(&mut self, event: &Event<'_>) -> bool {
        event.has(Field::Id) && self.check(event)
    }

    fn check(&mut self, event: &Event<'_>) -> bool {
        let (id, mark) = (event.required(Field::Id), event.mark);
        if id.is_empty() {
            return false;
        }
        if self.instant.replace(mark.time) != Some(mark.time) {
            self.contents.clear();
            self.contents.shrink_to(64);
        }
        if !self.contents.insert(event.content_digest()) {
            self.count += 1;
            return true;
        }
        if self.ids[0].len() == IDS_REMEMBERED {
            self.ids.swap(0, 1);
            self.ids[0].clear();
        }
        let (key, here) = (xxh3_64(id.as_bytes()), (mark.source, mark.line));
        // The events of one record share its id.
        if let Some(earlier) =
            self.ids[0].insert(key, here).or_else(|| self.ids[1].get(&key).copied()).filter(|&earlier| earlier != here)
        {
            self.reuses.absorb(Reuses { count: 1, first: Some((mark, earlier)) });
        }
        false
    }
}

impl Reuses {
    pub fn absorb(&mut self, other: Reuses) {
        self.count += other.count;
        self.first = self.first.into_iter().chain(other.first).min();
    }

    /// `names` are those of the logs.
    pub fn warning(&self, names: &[String]) -> Option<String> {
        let (mark, (source, line)) = self.first?;
        let [here, there] = [mark.source, source].map(|source| &names[source as usize]);
        let all = counted(self.count, "such event", "such events");
        Some(format!(
            "{here}:{}: has the same id as {there}:{line} but other content, so both are kept ({all})",
            mark.line
        ))
    }
}
