//! A table that forgets what has run out, with no timer for each entry.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::join::Key;

/// A sweep of fewer entries than this would not be worth its start.
const LEAST_SWEEP: usize = 256;

/// It is swept once it has had twice as many additions as it had entries at the last sweep. So each addition pays
/// for a constant share of a sweep, and the table is never more than three times what was then live.
#[derive(Serialize, Deserialize)]
pub struct SweptMap<V> {
    entries: HashMap<Key, V>,
    additions_left: usize,
}

impl<V> Default for SweptMap<V> {
    fn default() -> SweptMap<V> {
        SweptMap { entries: HashMap::default(), additions_left: LEAST_SWEEP }
    }
}

impl<V: Default> SweptMap<V> {
    #[inline]
    pub fn get_mut(&mut self, key: &[u8]) -> Option<&mut V> {
        self.entries.get_mut(key)
    }

    /// The entry to add something to. `sweep` drops what has run out of an entry, and says whether anything is left.
    #[inline]
    pub fn for_addition(&mut self, key: Key, sweep: impl FnMut(&mut V) -> bool) -> &mut V {
        if self.additions_left == 0 {
            self.sweep(sweep);
        }
        self.additions_left -= 1;
        self.entries.entry(key).or_default()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[cold]
    fn sweep(&mut self, mut sweep: impl FnMut(&mut V) -> bool) {
        self.entries.retain(|_, value| sweep(value));
        self.additions_left = LEAST_SWEEP.max(2 * self.entries.len());
        self.entries.shrink_to(self.entries.len() + self.additions_left);
    }
}
