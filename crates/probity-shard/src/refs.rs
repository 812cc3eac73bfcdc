//! Makes sure that no ref is used for two subjects, whom different judges might then have.
//!
//! Each use of a ref is a claim. Claims are dealt by ref, so those that conflict meet. A name in the `from`
//! of a `derive` may be a ref or a type, so it conflicts only with a claim that is surely to a ref.

use std::collections::BTreeMap;

use foldhash::HashMap;
use probity_input::InputError;
use probity_model::text::shortened;
use probity_model::{Event, Field, Kind, Mark};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

/// How many claims a dealer remembers, so as not to make them again.
const REMEMBERED: usize = 1 << 20;

#[derive(Serialize, Deserialize)]
pub struct Claim {
    address: String,
    subject: u64,
    source: u32,
    line: u64,
    is_surely_ref: bool,
}

#[derive(Default)]
pub struct PendingClaims {
    made: HashMap<u128, u64>,
    /// By name in a `from`, the first two subjects. One of two is always another than the ref's owner.
    mentioned: HashMap<u128, Vec<u64>>,
    /// By shard.
    claims: BTreeMap<u32, Vec<Claim>>,
    waiting: usize,
}

impl PendingClaims {
    pub fn see(&mut self, event: &Event<'_>, Mark { source, line, .. }: Mark, shards: u32, reads_every_ref: bool) {
        let refs = event
            .all(Field::Ref)
            .filter(|_| reads_every_ref || event.kind != Kind::Update)
            .chain(event.all(Field::ToRef));
        for (address, is_surely_ref) in refs.map(|it| (it, true)).chain(event.all(Field::From).map(|it| (it, false))) {
            let (key, subject) = (xxh3_128(address.as_bytes()), xxh3_64(event.required(Field::Subject).as_bytes()));
            if self.made.len() + self.mentioned.len() >= REMEMBERED {
                self.made.clear();
                self.mentioned.clear();
            }
            let is_new = match is_surely_ref {
                true => self.made.insert(key, subject) != Some(subject),
                false => add_to_first_two(self.mentioned.entry(key).or_default(), subject, |&it| it),
            };
            if is_new {
                let claim = Claim { address: address.to_owned(), subject, source, line, is_surely_ref };
                self.claims.entry((key % u128::from(shards)) as u32).or_default().push(claim);
                self.waiting += 1;
            }
        }
    }

    /// The claims by shard, once there are `least` of them.
    pub fn take(&mut self, least: usize) -> BTreeMap<u32, Vec<Claim>> {
        if self.waiting < least {
            return BTreeMap::new();
        }
        self.waiting = 0;
        std::mem::take(&mut self.claims)
    }
}

/// Keeps `new` if `all` has fewer than two, and none of its subject. Returns whether it did.
fn add_to_first_two<T>(all: &mut Vec<T>, new: T, subject_of: impl Fn(&T) -> u64) -> bool {
    let is_new = all.len() < 2 && all.iter().all(|known| subject_of(known) != subject_of(&new));
    all.extend(is_new.then_some(new));
    is_new
}

/// A claim's subject, log and line.
type Claimant = (u64, u32, u64);

#[derive(Default)]
pub struct RefOwners {
    /// The first claim to each ref.
    owners: HashMap<[u8; 16], Claimant>,
    mentions: HashMap<[u8; 16], Vec<Claimant>>,
}

impl RefOwners {
    /// `names` are those of the logs.
    pub fn admit(
        &mut self,
        Claim { address, subject, source, line, is_surely_ref }: Claim,
        names: &[String],
    ) -> Result<(), InputError> {
        let (key, claimant) = (xxh3_128(address.as_bytes()).to_le_bytes(), (subject, source, line));
        if is_surely_ref {
            self.owners.entry(key).or_insert(claimant);
        } else {
            add_to_first_two(self.mentions.entry(key).or_default(), claimant, |it| it.0);
        }
        let mentions = self.mentions.get(&key).into_iter().flatten().filter(|_| is_surely_ref);
        let Some(&first) = self.owners.get(&key).into_iter().chain(mentions).find(|it| it.0 != subject) else {
            return Ok(());
        };
        let (there, here) = ((source, line).min((first.1, first.2)), (source, line).max((first.1, first.2)));
        let cause = format!(
            "the ref \"{}\" is shared with another subject, at {}:{}, and Spark judges subjects apart; \
            give each subject's copies their own refs, or run `probity check` on one machine",
            shortened(&address, 80),
            names[there.0 as usize],
            there.1
        );
        Err(InputError::at(&names[here.0 as usize], here.1, cause))
    }
}
