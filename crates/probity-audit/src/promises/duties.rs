//! Triggers that wait for a later event.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};
use slotmap::{DefaultKey, SlotMap};
use smallvec::{SmallVec, smallvec};

use super::join::{ComparedValues, Join, Key, Sighting, Trigger};

/// So many entries for closed duties are never worth a sweep.
const FEW_STALE: usize = 256;

#[derive(Serialize, Deserialize)]
pub struct Duties<T> {
    /// Each with the number of its entries in `tables`.
    open: SlotMap<DefaultKey, (T, u32)>,
    /// By join. A duty that is closed through one leaves stale entries in the others.
    tables: Vec<HashMap<Key, SmallVec<[Bucket; 1]>>>,
    entries: usize,
    stale: usize,
}

/// Duties that the same events close, so that an event which closes none of them need not look at each.
#[derive(Serialize, Deserialize)]
struct Bucket {
    excluded: ComparedValues,
    duties: SmallVec<[DefaultKey; 2]>,
}

impl<T> Default for Duties<T> {
    fn default() -> Duties<T> {
        Duties { open: SlotMap::new(), tables: Vec::new(), entries: 0, stale: 0 }
    }
}

impl<T> Duties<T> {
    /// `closing` are the places in `joins` through which an event can close it.
    #[inline]
    pub fn open(&mut self, duty: T, trigger: &Trigger<'_>, joins: &[Join], closing: &[usize]) {
        if self.stale > FEW_STALE.max(self.entries / 2) {
            self.sweep();
        }
        self.tables.resize_with(joins.len(), HashMap::default);
        let id = self.open.insert((duty, 0));
        for &place in closing {
            let excluded = joins[place].excluded(trigger);
            joins[place].for_each_key(trigger, |key| {
                let buckets = self.tables[place].entry(Key::from_slice(key)).or_default();
                match buckets.last_mut().filter(|last| last.excluded == excluded) {
                    Some(last) => last.duties.push(id),
                    None => buckets.push(Bucket { excluded: excluded.clone(), duties: smallvec![id] }),
                }
                self.open[id].1 += 1;
                self.entries += 1;
            });
        }
    }

    /// Hands `closed` each duty that `sighting` is tied to.
    #[inline]
    pub fn close(&mut self, sighting: &Sighting, closed: impl FnMut(T)) {
        self.close_under(sighting.join, &sighting.keys, &sighting.values, closed);
    }

    #[inline]
    pub fn close_under(&mut self, join: usize, keys: &[Key], values: &ComparedValues, mut closed: impl FnMut(T)) {
        if self.open.is_empty() {
            return;
        }
        for key in keys {
            let mut others = SmallVec::<[Bucket; 1]>::new();
            for bucket in self.tables[join].remove(key).into_iter().flatten() {
                if !values.differ_from(&bucket.excluded) {
                    match others.last_mut().filter(|last| last.excluded == bucket.excluded) {
                        Some(last) => last.duties.extend(bucket.duties),
                        None => others.push(bucket),
                    }
                    continue;
                }
                for id in bucket.duties {
                    if let Some((duty, entries)) = self.open.remove(id) {
                        self.stale += entries as usize;
                        closed(duty);
                    }
                    (self.entries, self.stale) = (self.entries - 1, self.stale - 1);
                }
            }
            if !others.is_empty() {
                self.tables[join].insert(key.clone(), others);
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.open.values().map(|(duty, _)| duty)
    }

    #[cold]
    fn sweep(&mut self) {
        for table in &mut self.tables {
            table.retain(|_, buckets| {
                buckets.retain(|bucket| {
                    bucket.duties.retain(|id| self.open.contains_key(*id));
                    !bucket.duties.is_empty()
                });
                !buckets.is_empty()
            });
            table.shrink_to(2 * table.len());
        }
        (self.entries, self.stale) = (self.entries - self.stale, 0);
    }
}
