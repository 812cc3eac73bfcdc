//! Which assumptions an audit relied on, and which of those go to a person.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::text::counted;
use crate::{Assumption, Event, Finding, FindingDraft, FindingId, Mark, Rule, RuleSet, Verdict};

/// Which assumptions go to a person: `--strict` and `--assume`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Strictness {
    pub is_strict: bool,
    pub accepted: Vec<Assumption>,
}

impl Strictness {
    /// Whether relying on `assumption` is a finding.
    pub fn questions(&self, assumption: Assumption, rules_off: RuleSet) -> bool {
        self.is_strict && !self.accepted.contains(&assumption) && !rules_off.contains(Rule::Assumption)
    }

    /// One finding for each of `reliances` that is questioned.
    pub fn findings(&self, reliances: &Reliances, rules_off: RuleSet) -> Vec<Finding> {
        reliances.iter().filter(|it| self.questions(it.assumption, rules_off)).map(Reliance::finding).collect()
    }
}

/// How often an audit relied on one assumption.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reliance {
    pub assumption: Assumption,
    /// The number of events.
    pub count: u64,
    /// The first of them by log and line, and its fingerprint.
    pub first: Mark,
    pub fingerprint: u64,
}

impl Reliance {
    fn finding(&self) -> Finding {
        let Reliance { assumption, count, first, fingerprint } = *self;
        let key = [assumption.name().as_bytes(), &first.time.nanos().to_be_bytes()].concat();
        let events = counted(count, "event", "events");
        let message = assumption.question(&format!("{}, for {events} from this line on", assumption.statement()));
        let id = FindingId(xxh3_64_with_seed(&key, fingerprint));
        FindingDraft::new(id, Rule::Assumption, Verdict::Review, first, message, assumption.remedy()).into()
    }
}

/// The assumptions that an audit relied on, in the order of [`Assumption::ALL`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reliances(Vec<Reliance>);

impl Reliances {
    pub fn iter(&self) -> impl Iterator<Item = &Reliance> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Counts one more event. `fingerprint` is called only if it is the first.
    pub fn note(&mut self, assumption: Assumption, mark: Mark, fingerprint: impl FnOnce() -> u64) {
        self.add_with(assumption, 1, mark, fingerprint);
    }

    /// Counts what the reader assumed to make `event`.
    #[inline]
    pub fn note_event(&mut self, event: &Event<'_>) {
        for assumption in event.assumptions() {
            self.note(assumption, event.mark, || event.fingerprint());
        }
    }

    /// Adds those of an audit of other subjects.
    pub fn absorb(&mut self, other: &Reliances) {
        for reliance in other.iter() {
            self.add(*reliance);
        }
    }

    pub fn add(&mut self, Reliance { assumption, count, first, fingerprint }: Reliance) {
        self.add_with(assumption, count, first, || fingerprint);
    }

    fn add_with(&mut self, assumption: Assumption, count: u64, first: Mark, fingerprint: impl FnOnce() -> u64) {
        let place = |mark: Mark| (mark.source, mark.line, mark.part);
        match self.0.binary_search_by_key(&assumption, |known| known.assumption) {
            Err(index) => self.0.insert(index, Reliance { assumption, count, first, fingerprint: fingerprint() }),
            Ok(index) => {
                let known = &mut self.0[index];
                known.count += count;
                if place(first) < place(known.first) {
                    (known.first, known.fingerprint) = (first, fingerprint());
                }
            }
        }
    }
}
