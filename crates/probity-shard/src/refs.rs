//! Makes sure that no ref is used for two subjects, whom different judges might then have.
//!
//! Each use of a ref is a claim. Claims are dealt by ref, so those that conflict meet.

use std::collections::BTreeMap;

use foldhash::HashMap;
use probity_input::InputError;
use probity_model::text::shortened;
use probity_model::{Event, Field, Mark};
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
}

#[derive(Default)]
pub struct PendingClaims {
    made: HashMap<u128, u64>,
    /// By shard.
    claims: BTreeMap<u32, Vec<Claim>>,
    waiting: usize,
}

impl PendingClaims {
    pub fn see(&mut self, event: &Event<'_>, Mark { source, line, .. }: Mark, shards: u32) {
        for address in [Field::Ref, Field::ToRef].into_iter().filter_map(|field| event.get(field)) {
            let (key, subject) = (xxh3_128(address.as_bytes()), xxh3_64(event.required(Field::Subject).as_bytes()));
            if self.made.len() == REMEMBERED {
                self.made.clear();
            }
            if self.made.insert(key, subject) != Some(subject) {
                let claim = Claim { address: address.to_owned(), subject, source, line };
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

/// The first claim to each ref: its subject, log and line.
#[derive(Default)]
pub struct RefOwners(HashMap<[u8; 16], (u64, u32, u64)>);

impl RefOwners {
    /// `names` are those of the logs.
    pub fn admit(
        &mut self,
        Claim { address, subject, source, line }: Claim,
        names: &[String],
    ) -> Result<(), InputError> {
        let first = *self.0.entry(xxh3_128(address.as_bytes()).to_le_bytes()).or_insert((subject, source, line));
        if first.0 == subject {
            return Ok(());
        }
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
