//! What was deleted lately, so that a use after deletion can cite the deletion.

use std::collections::VecDeque;

use hashbrown::HashMap;
use probity_model::Mark;

use super::datum::Address;
use super::names::Name;
use super::prefetch::prefetch;

/// How many deletions are remembered, unless all must be.
const REMEMBERED: usize = 65_536;

/// A ref with no type, or a subject with one.
type Key = (Address, Option<Name>);

/// What the log showed of something that is not held now.
#[derive(Clone, Copy)]
pub enum Past {
    NeverHeld,
    Deleted(Mark),
    /// Either never held, or deleted too long ago to remember.
    Unknown,
}

/// A queue that is indexed only when asked, which a log with no untracked data never does.
pub struct Departed {
    unindexed: VecDeque<(Key, Mark)>,
    /// Older than everything in `unindexed`.
    indexed: VecDeque<(Key, Mark)>,
    index: HashMap<Key, Mark>,
    remembers_all: bool,
    has_forgotten: bool,
}

impl Departed {
    pub fn new(remembers_all: bool) -> Departed {
        let (unindexed, indexed) = Default::default();
        Departed { unindexed, indexed, index: HashMap::new(), remembers_all, has_forgotten: false }
    }

    pub fn record(&mut self, key: Key, mark: Mark) {
        if !self.remembers_all && self.unindexed.len() + self.indexed.len() == REMEMBERED {
            self.has_forgotten = true;
            match self.indexed.pop_front() {
                Some((oldest, when)) if self.index.get(&oldest) == Some(&when) => {
                    self.index.remove(&oldest);
                }
                Some(_) => {}
                None => drop(self.unindexed.pop_front()),
            }
        }
        if self.unindexed.len() == REMEMBERED / 16 {
            // One step to its full size touches half the memory that doubling would.
            self.unindexed.reserve_exact(REMEMBERED - self.unindexed.len());
        }
        self.unindexed.get(2).inspect(|soon_gone| prefetch(*soon_gone, size_of::<(Key, Mark)>()));
        self.unindexed.push_back((key, mark));
    }

    pub fn past(&mut self, key: &Key) -> Past {
        for (key, mark) in self.unindexed.drain(..) {
            if !self.remembers_all {
                self.indexed.push_back((key.clone(), mark));
            }
            self.index.insert(key, mark);
        }
        match self.index.get(key) {
            Some(&mark) => Past::Deleted(mark),
            None if self.has_forgotten => Past::Unknown,
            None => Past::NeverHeld,
        }
    }
}

#[cfg(test)]
mod tests {
    use probity_model::Time;

    use super::*;

    fn filled(remembers_all: bool) -> Departed {
        let mut departed = Departed::new(remembers_all);
        for n in 0..REMEMBERED as u64 + 10 {
            departed.record(key(n), Mark { line: n, ..Mark::first_at(Time::MIN) });
            if n == 5 {
                assert!(matches!(departed.past(&key(6)), Past::NeverHeld));
            }
        }
        departed
    }

    fn key(n: u64) -> Key {
        (n.to_string().into(), None)
    }

    #[test]
    fn what_is_forgotten_is_not_called_never_held() {
        let mut departed = filled(false);
        assert!(matches!(departed.past(&key(2)), Past::Unknown));
        assert!(matches!(departed.past(&key(9)), Past::Unknown));
        assert!(matches!(departed.past(&key(10)), Past::Deleted(mark) if mark.line == 10));
    }

    #[test]
    fn a_partial_audit_forgets_nothing() {
        let mut departed = filled(true);
        assert!(matches!(departed.past(&key(2)), Past::Deleted(_)));
        assert!(matches!(departed.past(&key(u64::MAX)), Past::NeverHeld));
    }
}
